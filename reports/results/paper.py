"""A whole job's results, for its protocol."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from colorimetry.methods import METHODS, Job
from colorimetry.methods.results import Check, Outcome
from reports.formatting import joined
from reports.results.glass import GlassGroup
from reports.results.group import Entry, Group
from reports.results.lamp import LampGroup
from reports.results.lot import Lot
from reports.results.paint import PaintGroup
from reports.results.view import Medium, View
from reports.snapshot import Specification

_GROUPS: dict[str, type[Group]] = {"paint": PaintGroup, "glass": GlassGroup, "lamp": LampGroup}


def group_of(
    job: Job, medium: Medium, entries: Sequence[Entry], described: Specification | None = None
) -> Group:
    return _GROUPS[METHODS[job.method].subject](job, medium, entries, described)


def numbers_in(job: Job) -> dict[str, int]:
    """A sample of an older job has no number but its place."""
    return {sample.key: sample.number or place for place, sample in enumerate(job.samples, 1)}


def results_context(
    job: Job,
    outcome: Outcome,
    described: Mapping[str, Specification],
    language: str,
    *,
    numbers: Mapping[str, int] | None = None,
    short: bool = False,
    unaccredited: Collection[str] = (),
    specimens: Mapping[str, Sequence[Mapping[str, Any]]] | None = None,
) -> dict[str, Any]:
    """`numbers` and `specimens` are by sample's key."""
    numbers = numbers or numbers_in(job)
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
        "groups": [group_of(job, medium, own, described.get(key)) for key, own in entries.items()],
        "lots": [Lot(job, medium, lot) for lot in outcome["lots"]],
    }


def failures(
    job: Job, outcome: Outcome, language: str, numbers: Mapping[str, int] | None = None
) -> dict[str, list[str]]:
    """Each check that failed, outright or conditionally: by sample's key, or by "lot:INDEX"."""
    context, found = results_context(job, outcome, {}, language, numbers=numbers), {}
    for group in context["groups"]:
        for entry in group.entries:
            named = ((group.subject(check), check) for check in entry.result["checks"])
            found[entry.sample.key] = _failed(group, named)
    for index, lot in enumerate(context["lots"]):
        found[f"lot:{index}"] = _failed(lot, lot.checks())
    return {key: lines for key, lines in found.items() if lines}


def _failed(view: View, checks: Iterable[tuple[str, Check]]) -> list[str]:
    return [
        view.say(
            "failure",
            name=joined([subject, view.symbol(check)], ": "),
            result=view.result(check),
            requirement=view.requirement(check),
        )
        for subject, check in checks
        if check["verdict"] in ("fail", "conditional_fail")
    ]
