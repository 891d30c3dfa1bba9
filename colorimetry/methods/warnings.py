"""What the signers should look at before they sign. A warning changes no verdict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from colorimetry.messages import Message, say
from colorimetry.methods.base import Method, Option, is_number
from colorimetry.methods.job import Job, Sample, Specification
from colorimetry.methods.judging import as_json
from colorimetry.methods.results import SampleResult
from colorimetry.readings import Reading
from colorimetry.rounding import round_half_away

# A surface alone reflects about 4 %.
_DARKEST_Y = 1


def warn(result: SampleResult, messages: Iterable[Message]) -> None:
    if messages := list(messages):
        result["warnings"] = as_json([*result.get("warnings", ()), *messages])


def too_dark(luminance: float) -> list[Message]:
    """A warning if a Y that was measured with the specular included is too dark to be so."""
    printed = round_half_away(luminance, 2)
    return [say("warning.too_dark", found=printed)] if printed < _DARKEST_Y else []


def _digest(reading: Reading) -> int:
    return hash(reading.values.tobytes())


def _places(sample: Sample) -> dict[int, set[tuple[Any, ...]]]:
    """Where each of a sample's spectra stands. Coordinates are too short to be telling."""
    places = defaultdict(set)
    for index, point in enumerate(sample.points):
        if point.reading.has_spectrum:
            place = point.position or index, point.stage or 0, point.backing
            places[_digest(point.reading)].add(place)
    return places


def same_values(job: Job) -> dict[str, list[Message]]:
    """By a sample's key: its spectra that stand twice in the job, as no two measurements do."""
    of_references = {
        key: {_digest(one) for one in (spec.reference, *spec.reference_points) if one}
        for key, spec in job.specifications.items()
    }
    found: dict[str, list[Message]] = defaultdict(list)
    owners: dict[int, list[Sample]] = defaultdict(list)
    for sample in job.samples:
        places = _places(sample)
        if any(len(where) > 1 for where in places.values()):
            found[sample.key].append(say("warning.same_at_positions"))
        if not places.keys().isdisjoint(of_references.get(sample.specification, ())):
            found[sample.key].append(say("warning.same_as_reference"))
        for digest in places:
            owners[digest].append(sample)
    for first, *others in owners.values():
        for own, other in [*((one, first) for one in others), *((first, o) for o in others[:1])]:
            found[own.key].append(say("warning.same_as_sample", other=other.name))
    return dict(found)


def _spelled(option: Option, value: Any) -> Message | str | float:
    if option.kind == "flag":
        return say("warning.yes" if value else "warning.no")
    if option.kind == "choices":
        return ", ".join(map(str, value)) or "—"
    label = next((label for choice, label in option.choices if choice == value), None)
    return label or (value if is_number(value) else str(value) or "—")


def ignored_conditions(method: Method, specification: Specification, job: Job) -> Iterator[Message]:
    """The order's conditions that give way to a specification's. Further figures add up."""
    used = method.complete(specification.conditions)
    for option in method.conditions:
        asked = job.conditions.get(option.name)
        if option.name == "further" or asked in (None, "", []) or not option.allows(asked):
            continue
        found, own = _spelled(option, asked), _spelled(option, used[option.name])
        if found != own:
            yield say("warning.condition_ignored", option=option.label, found=found, used=own)
