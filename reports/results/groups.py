"""A job's samples in groups by specification, each of its subject's own kind."""

from collections import defaultdict
from collections.abc import Sequence

from colorimetry.methods import METHODS, Job
from colorimetry.methods.results import Outcome
from reports.results.formatter import Options
from reports.results.glass import GlassGroup
from reports.results.group import Entry, Group
from reports.results.lamp import LampGroup
from reports.results.paint import PaintGroup

_GROUPS: dict[str, type[Group]] = {"paint": PaintGroup, "glass": GlassGroup, "lamp": LampGroup}


def group_of(job: Job, options: Options, entries: Sequence[Entry]) -> Group:
    return _GROUPS[METHODS[job.method].subject](job, options, entries)


def groups_of(job: Job, outcome: Outcome, options: Options) -> list[Group]:
    results = {result["key"]: result for result in outcome["samples"]}
    entries = defaultdict(list)
    for sample in job.samples:
        entry = Entry(options.numbers[sample.key], sample, results[sample.key])
        entries[sample.specification].append(entry)
    return [group_of(job, options, own) for own in entries.values()]
