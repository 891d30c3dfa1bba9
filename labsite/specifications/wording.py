"""A version in words, and how two versions differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from colorimetry import delta_e_2000
from colorimetry.messages import say
from colorimetry.methods import Job, Limit, Method, Specification
from colorimetry.methods.base import MODE_MARKS, Characteristic, Option
from colorimetry.methods.exposure import stage_name
from colorimetry.methods.further import with_asked
from colorimetry.methods.job import Grade
from colorimetry.readings import Reading
from colorimetry.rounding import format_limit, format_number
from labsite.audit.changes import Change
from labsite.specifications.models import ReferenceKind, Version
from labsite.specifications.references import colours_of
from labsite.ui.methods import shown
from labsite.ui.templatetags.ui import day, term
from labsite.ui.words import language, plain_number, spell


@dataclass(frozen=True)
class StatedLimit:
    symbol: str
    label: str
    bounds: str
    uncertainty: float | None
    is_in_words: bool = False

    def __str__(self) -> str:
        return f"{self.symbol}{':' * self.is_in_words} {self.bounds}"


def characteristic_name(characteristic: Characteristic) -> str:
    if characteristic.own:
        return characteristic.symbol
    return f"{characteristic.symbol} — {spell(characteristic.label)}"


def is_set(option: Option, conditions: Mapping[str, Any]) -> bool:
    value = conditions.get(option.name, option.default)
    if option.kind == "choices":
        return set(value) != set(option.default or ())
    return bool(value != option.default)


def _stage(limit: Limit, conditions: Mapping[str, Any]) -> str:
    if limit.stage is None:
        return _("at every stage")
    return spell(stage_name(limit.stage, conditions))


def _passes_zero(limit: Limit) -> bool:
    """Of a limit on an angle, which runs anticlockwise from its lower bound to its upper."""
    if limit.lower is None or limit.upper is None:
        return False
    return limit.lower % 360 > limit.upper % 360 > 0


def is_of_exposure(rules: Specification, method: Method) -> bool:
    staged = (method.characteristic(limit.characteristic).staged for limit in rules.limits)
    return bool(rules.conditions.get("exposure")) or any(staged)


def _quadrangle_limit(limit: Limit, item: Characteristic, kelvin: float | None) -> StatedLimit:
    """Names the colour that the lamp must have, and a distance to the edge only if one is set."""
    colour = f"{kelvin:.0f} K" if kelvin else _("the declared colour")
    if (limit.lower, limit.upper) == (0, None):
        symbol, bounds = _("Chromaticity"), _("in the quadrangle of %s") % colour
        return StatedLimit(symbol, spell(item.label), bounds, limit.uncertainty, is_in_words=True)
    bounds = format_limit(limit.lower, limit.upper, item.decimals, language())
    symbol = _("Δxy to the edge of the quadrangle of %s") % colour
    return StatedLimit(symbol, spell(item.label), bounds, limit.uncertainty)


def stated_limit(
    limit: Limit, method: Method, conditions: Mapping[str, Any], *, in_exposure: bool
) -> StatedLimit:
    """`method` must know the characteristic. One of the laboratory's is labelled by its method."""
    item = method.characteristic(limit.characteristic)
    if item.own:
        norm = limit.requirement or format_limit(
            limit.lower, limit.upper, item.decimals, language()
        )
        return StatedLimit(
            item.symbol, item.own.test_method, norm, limit.uncertainty, item.is_description
        )
    if limit.characteristic == "quadrangle":
        return _quadrangle_limit(limit, item, conditions.get("declared_cct"))
    before = spell(say("exposure.before")) if in_exposure else ""
    when = _stage(limit, conditions) if item.staged else before
    where = [MODE_MARKS.get(limit.mode, ""), limit.illuminant, when]
    bounds = format_limit(limit.lower, limit.upper, item.decimals, language())
    if item.circular and _passes_zero(limit):
        bounds += f" ({_('through 0°')})"
    return StatedLimit(
        f"{item.symbol} ({', '.join(filter(None, where))})" if any(where) else item.symbol,
        spell(item.label),
        bounds,
        limit.uncertainty,
    )


def stated_limits(version: Version, method: Method) -> list[StatedLimit]:
    """All that a version is judged by, with the limits that a ticked figure brings along."""
    method = version.judged_by(method)
    rules = with_asked(method, version.rules, Job(method.id, []), judged=True)
    conditions, exposed = method.complete(rules.conditions), is_of_exposure(rules, method)
    return [stated_limit(limit, method, conditions, in_exposure=exposed) for limit in rules.limits]


def stated_grades(grades: Sequence[Grade]) -> list[tuple[str, str]]:
    """Each grade's name and its range. A value on a bound takes the lower grade."""
    bounds = [None if grade.upper is None else plain_number(grade.upper) for grade in grades]
    ranges = [
        " ".join(
            [_("over %s") % lower] * (lower is not None)
            + [_("up to %s inclusive") % upper] * (upper is not None)
        )
        for lower, upper in pairwise([None, *bounds])
    ]
    return [(grade.name, text or "—") for grade, text in zip(grades, ranges, strict=True)]


def reference_facts(version: Version) -> dict[str, str]:
    kind, measured_on = version.kind_of_reference, version.reference_measured_on
    return {
        _("kind of reference"): str(ReferenceKind(kind).label) if kind else "",
        _("name or code of the reference"): version.reference_name,
        _("marking of the reference"): version.reference_marking,
        _("preparation of the reference"): version.reference_preparation,
        _("points of the reference"): str(len(version.rules.reference_points) or ""),
        _("reference measured on"): day(measured_on) if measured_on else "",
        _("reference measured with"): version.reference_instrument,
    }


def warning_level(level: float | None) -> str:
    return f"{plain_number(level * 100)} %" if level else ""


def _colour(reference: Reading, expected: dict[str, Any]) -> str:
    colour = colours_of([reference], expected)[0]
    figures = "; ".join(
        f"{name}* {format_number(value, 2, language())}"
        for name, value in zip("Lab", colour.lab or (), strict=False)
    )
    return f"{term(reference.quantity, 'quantity')}: {figures} ({colour.conditions})"


def _facts(version: Version, method: Method) -> dict[str, str]:
    rules = version.rules
    facts = {_("product"): version.name, _("normative document"): version.document}
    facts |= reference_facts(version)
    if other := rules.other_reference:
        expected = method.expects(rules.conditions)
        facts[_("the reference in the other specular mode")] = _colour(other, expected)
    conditions = method.complete(rules.conditions)
    for option in method.conditions:
        value = conditions[option.name]
        flag = _("yes") if value else _("no")
        facts[spell(option.label)] = flag if option.kind == "flag" else shown(option, value)
    for limit in stated_limits(version, method):
        own = "" if limit.uncertainty is None else f", U = {plain_number(limit.uncertainty)}"
        facts[_("limit on %(symbol)s") % {"symbol": limit.symbol}] = limit.bounds + own
    facts[_("Scale of grades")] = "; ".join(map(": ".join, stated_grades(rules.grades)))
    facts[_("Decision rule")] = term(rules.decision_rule, "rule")
    facts[_("Warning level")] = warning_level(rules.warning_level)
    return facts


def _reference_change(older: Version, newer: Version, method: Method) -> list[Change]:
    if older.content["reference"] == newer.content["reference"]:
        return []
    old, new = (
        _colour(rules.reference, method.expects(rules.conditions)) if rules.reference else "—"
        for rules in (older.rules, newer.rules)
    )
    if older.reference_lab and newer.reference_lab:
        shift = delta_e_2000(np.array(older.reference_lab), np.array(newer.reference_lab))
        new += f"; ΔE00 = {format_number(float(shift), 2, language())}"
    return [Change(_("the reference was replaced"), old, new)]


def differences(older: Version, newer: Version, method: Method) -> list[Change]:
    before, after = _facts(older, method), _facts(newer, method)
    return _reference_change(older, newer, method) + [
        Change(label, before.get(label) or "—", after.get(label) or "—")
        for label in before | after
        if before.get(label, "") != after.get(label, "")
    ]
