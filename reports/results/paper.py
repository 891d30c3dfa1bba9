"""A whole job's results, for its protocol."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from colorimetry.methods import METHODS, Job
from colorimetry.methods.results import Outcome
from reports.results.glass import GlassGroup
from reports.results.group import Entry, Group
from reports.results.lamp import LampGroup
from reports.results.lot import Lot
from reports.results.paint import PaintGroup
from reports.results.view import Medium

_GROUPS: dict[str, type[Group]] = {"paint": PaintGroup, "glass": GlassGroup, "lamp": LampGroup}


def group_of(job: Job, medium: Medium, entries: Sequence[Entry]) -> Group:
    return _GROUPS[METHODS[job.method].subject](job, medium, entries)


def results_context(
    job: Job,
    outcome: Outcome,
    language: str,
    *,
    numbers: Mapping[str, int],
    short: bool = False,
    unaccredited: Collection[str] = (),
    specimens: Mapping[str, Sequence[Mapping[str, Any]]] | None = None,
) -> dict[str, Any]:
    """`numbers` and `specimens` are by sample's key."""
    medium = Medium(language, True, {}, short, numbers, specimens or {}, unaccredited)
    results = {result["key"]: result for result in outcome["samples"]}
    entries = defaultdict(list)
    for sample in job.samples:
        entries[sample.specification].append(
            Entry(numbers[sample.key], sample, results[sample.key])
        )
    return {
        "results_template": "results/_group.html",
        "on_paper": True,
        "groups": [group_of(job, medium, own) for own in entries.values()],
        "lots": [Lot(job, medium, lot) for lot in outcome["lots"]],
    }
