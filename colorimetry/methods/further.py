"""Figures beyond a standard, as characteristics like any other. `colorimetry.figures` has them.

One is calculated only where a limit, the specification's `further` or the job asks for it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from colorimetry.figures import (
    DECLARED_CCTS,
    FIGURES,
    Further,
    Setting,
    figures_for,
    formula_of,
    further_figures,
)
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods.base import Characteristic, Method, Option
from colorimetry.methods.job import Job, Limit, Point, Specification
from colorimetry.methods.judging import Judge, Values, as_json, withhold
from colorimetry.methods.results import Check, SampleResult
from colorimetry.rounding import round_half_away
from colorimetry.rulings import Ruling
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.further import assess_further

# The conditions that figures may need, by name.
_NEEDED = {
    "declared_cct": Option(
        "declared_cct",
        "choice",
        "",
        (
            ("", say("declared_cct.none")),
            *((K, say("declared_cct.at", cct=K)) for K in DECLARED_CCTS),
        ),
        hint=say("hint.declared_cct"),
        advanced=True,
        group="further",
    ),
}


def characteristics_for(subject: str) -> tuple[Characteristic, ...]:
    return tuple(
        Characteristic(
            figure.key,
            figure.symbol,
            figure.decimals,
            ideal=figure.ideal,
            unsigned=figure.unsigned,
            least=figure.least,
            most=figure.most,
            source=figure.source,
            within=figure.within,
            other_unit=figure.other_unit,
        )
        for figure in figures_for(subject)
    )


def options_for(subject: str) -> tuple[Option, ...]:
    figures = figures_for(subject)
    choices = tuple((figure.key, figure.label) for figure in figures)
    hint = say("hint.further")
    asking = Option("further", "choices", (), choices, hint=hint, advanced=True, group="further")
    needed = dict.fromkeys(name for figure in figures for name in figure.needs)
    return asking, *(_NEEDED[name] for name in needed)


def further_problems(method: Method, specification: Specification) -> list[tuple[str, Message]]:
    """Limits that no sample could be judged by under these conditions."""
    conditions, problems = method.complete(specification.conditions), []
    for limit in specification.limits:
        if figure := FIGURES.get(limit.characteristic):
            cause = formula_of(figure.key).refusal(Setting(conditions))
            if figure.quantity and figure.quantity != conditions["quantity"]:
                cause = say(f"figure.needs_{figure.quantity}")
            if unset := [name for name in figure.needs if not conditions[name]]:
                cause = say("problem.needs_option", option=_NEEDED[unset[0]].label)
            if cause:
                problems.append(
                    ("limits", say("problem.further", symbol=figure.symbol, cause=cause))
                )
    return problems


def with_asked(
    method: Method, specification: Specification, job: Job, *, judged: bool
) -> Specification:
    """The specification with every figure that is asked for, and the limits that they bring.

    Only a `judged` specification's own asking brings a limit. A condition that is set asks for the
    figures that need it, unless one of them is asked for already.
    """
    figures, own = figures_for(method.subject), specification.conditions.get("further", ())
    limited = {limit.characteristic for limit in specification.limits}
    asked = {*own, *job.further, *job.conditions.get("further", ())}
    if unknown := asked - {figure.key for figure in figures}:
        raise Refusal(say("problem.limit_unknown", key=min(unknown), method=method.designation))
    asked |= limited
    conditions = dict(specification.conditions)
    for name, option in _NEEDED.items():
        needing = {figure.key for figure in figures if name in figure.needs}
        value = conditions.get(name) or job.conditions.get(name)
        if needing and value and option.allows(value):
            conditions[name] = value
            asked |= set() if asked & needing else needing
    if not (keys := [figure.key for figure in figures if figure.key in asked]):
        return specification
    brought = [
        Limit(figure.key, *figure.limit)
        for figure in figures
        if judged and figure.limit and figure.key in {*own} - limited
        if all(specification.conditions.get(name) for name in figure.needs)
    ]
    limits = [*specification.limits, *brought]
    return replace(specification, conditions=conditions | {"further": keys}, limits=limits)


def is_further(limit: Limit) -> bool:
    return limit.characteristic in FIGURES


class Asked(NamedTuple):
    """One sample's further figures. `alone` holds those of each of several readings."""

    found: Further
    alone: Sequence[Mapping[str, float | None]] = ()

    def check(
        self,
        judge: Judge,
        limit: Limit,
        assessment: Assessment,
        withheld: Message | None = None,
        subject: str = "",
    ) -> Check:
        key = limit.characteristic
        absent = self.found["absent"].get(key)
        value = self.found["figures"][key]
        check = judge.hold(
            limit,
            value,
            assessment.of(key),
            subject=subject,
            withheld=withheld,
            missing=Message.from_json(absent) if absent else None,
        )
        if value is not None and not withheld and judge.follows(Ruling.IMPOSSIBLE_RESULT):
            printed = round_half_away(value, judge.method.characteristic(key).decimals)
            if doubt := formula_of(key).doubt(printed, check["uncertainty"]):
                withhold([check], doubt)
        return check

    def of_reading(self, place: int, key: str) -> float | None:
        """One reading's figure. One of two backings is no single reading's, so is the mean's."""
        paired = any(formula_of(key).backings)
        return (self.found["figures"] if paired else self.alone[place])[key]

    def among(self, limits: Sequence[Limit], rows: Sequence[Values]) -> Sequence[Values]:
        """Each reading's figure for every limit, given its row for the standard's own."""
        merged = []
        for place in range(len(self.alone)):
            own = iter(rows[place] if rows else ())
            merged.append(
                [
                    self.of_reading(place, limit.characteristic) if is_further(limit) else next(own)
                    for limit in limits
                ]
            )
        return merged or rows

    def attach(self, result: SampleResult) -> None:
        absent = self.found["absent"]
        result["figures"] |= self.found["figures"]
        result["details"]["further"] = self.found
        unsaid = [reason for reason in absent.values() if reason not in result["reasons"]]
        result["notes"] = as_json([*result["notes"], *unsaid])


def ask(
    method: Method,
    specification: Specification,
    samples: Sequence[Sequence[Point]],
    assessments: Sequence[Assessment],
    singly: Sequence[Sequence[Point]] | None = None,
) -> Sequence[Asked | None]:
    """The figures of each sample's points; their uncertainty is added to its assessment.

    `singly` are the readings of each sample's main result, where they are not all its points.
    """
    conditions: Mapping[str, Any] = method.complete(specification.conditions)
    if not (keys := conditions.get("further")):
        return [None] * len(samples)
    found = further_figures(keys, samples, conditions)
    limits = [limit for limit in specification.limits if is_further(limit)]
    assess_further(assessments, samples, keys, conditions, method.characteristics, limits)
    several = [points if limits and len(points) > 1 else () for points in singly or samples]
    readings = [[point.reading] for points in several for point in points]
    alone = iter(further_figures([limit.characteristic for limit in limits], readings, conditions))
    return [
        Asked(own, [next(alone)["figures"] for _ in points])
        for own, points in zip(found, several, strict=True)
    ]
