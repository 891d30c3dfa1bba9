"""Both specular modes on one sample. Each is evaluated apart, and the results are then joined."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from colorimetry.figures import FIGURES
from colorimetry.messages import Message, MessageJSON, say
from colorimetry.methods.base import Method
from colorimetry.methods.geometry import specular_name, specular_of
from colorimetry.methods.job import Limit, Sample, Specification
from colorimetry.methods.judging import as_json, join_verdicts
from colorimetry.methods.results import Check, SampleResult
from colorimetry.readings import Reading

OPPOSITE = {"included": "excluded", "excluded": "included"}


class Part(NamedTuple):
    """A specification's limits on colour in one mode, with the reference in that mode.

    `specular` is what its readings must be. Both it and `mode` are empty for glass and lamps.
    """

    mode: str
    specular: str
    specification: Specification


def by_specular(readings: Iterable[Reading], own: str) -> tuple[list[Reading], list[Reading]]:
    """Part readings into those of the mode `own`, or of none stated, and the others."""
    mine, others = list[Reading](), list[Reading]()
    for reading in readings:
        (others if specular_of(reading) == OPPOSITE.get(own) else mine).append(reading)
    return mine, others


def names_modes(specification: Specification) -> bool:
    return any(limit.mode for limit in specification.limits)


def _with_reference(spec: Specification, specular: str, own: str) -> Specification | None:
    """The specification with its reference in this mode, if any. `own` is the first one's."""
    for reading, points, unstated in (
        (spec.reference, spec.reference_points, own),
        (spec.other_reference, spec.other_reference_points, OPPOSITE[own]),
    ):
        if reading and (specular_of(reading) or unstated) == specular:
            return replace(spec, reference=reading, reference_points=points)
    return None


def parts_of(method: Method, spec: Specification) -> list[Part]:
    """A specification parted by mode. Its own mode is first, even with no limit."""
    limits = [limit for limit in spec.limits if not method.is_own(limit.characteristic)]
    if not method.modes:
        return [Part("", "", replace(spec, limits=limits))]
    main = method.complete(spec.conditions)["mode"]
    own = method.expects(spec.conditions)["specular"]
    if not (names_modes(spec) or spec.other_reference):
        return [Part(main, own, replace(spec, limits=limits))]
    by_mode: dict[str, list[Limit]] = {main: []}
    for limit in limits:
        by_mode.setdefault(limit.mode or main, []).append(replace(limit, mode=""))
    shared = dict(spec.conditions)
    # A figure that needs both backings decides which one's colour is judged, in every mode.
    if further := [limit.characteristic for limit in limits if limit.characteristic in FIGURES]:
        shared["further"] = list(dict.fromkeys([*shared.get("further", ()), *further]))
    parts = []
    for mode, held in by_mode.items():
        conditions = shared if mode == main else shared | {"mode": mode}
        specular = method.expects(conditions)["specular"]
        found = _with_reference(spec, specular, own)
        found = found or replace(spec, reference=None, reference_points=())
        found = replace(found, other_reference=None, other_reference_points=())
        parts.append(Part(mode, specular, replace(found, conditions=conditions, limits=held)))
    return parts


def reference_problems(method: Method, spec: Specification) -> list[tuple[str, Message]]:
    """Where the reference's readings do not serve the modes that are limited."""
    given = [reading for reading in (spec.reference, spec.other_reference) if reading]
    if not given or not (names_modes(spec) or spec.other_reference):
        return []
    if not method.modes:
        return [("reference", say("problem.no_modes", method=method.designation))]
    own = method.expects(spec.conditions)["specular"]
    if sum(bool(_with_reference(spec, specular, own)) for specular in OPPOSITE) < len(given):
        return [("reference", say("problem.reference_modes"))]
    return [
        ("reference", say("problem.reference_in_mode", mode=specular_name(part.specular)))
        for part in parts_of(method, spec)
        if not (part.specification.reference or spec.reference_in_order)
        if not spec.limits
        or any(
            method.characteristic(limit.characteristic).needs_reference
            for limit in part.specification.limits
        )
    ]


def in_mode(sample: Sample, specular: str, own: str) -> Sample:
    """The sample with only its points of one mode. One that states none is of the `own` mode."""
    points = [
        point
        for point in sample.points
        if (specular_of(point.reading) == OPPOSITE[own]) == (specular != own)
    ]
    return sample if len(points) == len(sample.points) else replace(sample, points=points)


def lacking_stage(
    method: Method, whole: Sample, own: Sample, result: SampleResult, spec: Specification
) -> bool:
    """Whether a limit on change passes over a stage that was measured only in the other mode."""
    at_every_stage = {limit.characteristic for limit in spec.limits if limit.stage is None}
    staged = [
        check
        for check in result["checks"]
        if (key := check["characteristic"]) in at_every_stage and method.characteristic(key).staged
    ]
    told = {point.stage for point in own.points} | {check.get("stage") for check in staged}
    return bool(staged) and any(point.stage and point.stage not in told for point in whole.points)


def mode_name(mode: str) -> Message:
    """A mode in words, silent on correction unless asked for: a change has its own rule."""
    return say("mode.corrected") if mode == "corrected" else specular_name(mode)


def in_words(mode: str, remark: Message | MessageJSON) -> Message:
    said = remark if isinstance(remark, Message) else Message.from_json(remark)
    return say("mode.remark", mode=mode_name(mode), remark=said)


def _marked(check: Check, mode: str) -> Check:
    marked = check.copy()
    marked["mode"], marked["figure"] = mode, f"{check['characteristic']}@{mode}"
    if "reason" in check:
        marked["reason"] = in_words(mode, check["reason"]).to_json()
    return marked


def join(result: SampleResult, main: str, others: Sequence[tuple[str, SampleResult]]) -> None:
    """Add the results in other modes to that in the `main` one."""
    for check in result["checks"]:
        check["mode"] = main
    # What has no limit in one mode may have one in another.
    if others and "untested" in result:
        result["untested"] = as_json(in_words(main, remark) for remark in result["untested"])
    for mode, other in others:
        result.setdefault("modes", {})[mode] = other
        result["checks"] += [_marked(check, mode) for check in other["checks"]]
        result["figures"] |= {f"{key}@{mode}": value for key, value in other["figures"].items()}
        if not result["swatch"]:
            result["swatch"] = other["swatch"]
            result["reference_swatch"] = other["reference_swatch"]
        if other.get("uneven"):
            result["uneven"] = True
        _add_remarks(result, mode, other)
        join_verdicts(result, [other])


def _add_remarks(result: Any, mode: str, other: Any) -> None:
    """Add another mode's remarks, but none twice. A reason always names its mode."""
    for kind in ("reasons", "deviations", "notes", "warnings", "untested"):
        told = result.get(kind, [])
        more = [
            remark if remark["code"].startswith("uncertainty.") else in_words(mode, remark)
            for remark in other.get(kind, ())
            if kind == "reasons" or remark not in told
            if remark["code"] != "warning.condition_ignored"
        ]
        if more:
            result[kind] = as_json([*told, *more])
