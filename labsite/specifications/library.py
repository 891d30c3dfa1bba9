"""Each change to the library of specifications."""

import json
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from colorimetry import methods
from colorimetry.methods.geometry import specular_of
from colorimetry.preview import describe
from colorimetry.rounding import round_half_away
from labsite.accounts.access import require
from labsite.accounts.models import Customer, Laboratory, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import require_past
from labsite.specifications.models import (
    Characteristic,
    ReferenceKind,
    Specification,
    Version,
    knowing,
)
from labsite.specifications.references import colours_of
from labsite.ui.search import matching, name_key
from labsite.ui.words import spell

DESCRIPTION = (
    "name",
    "document",
    "reference_kind",
    "reference_name",
    "reference_marking",
    "reference_preparation",
    "reference_measured_on",
    "reference_instrument",
    "reference_measured_with",
    "reference_file",
    "reference_origin",
)
UNMEASURED: dict[str, Any] = {
    "reference_kind": "",
    "reference_measured_on": None,
    "reference_instrument": "",
    "reference_measured_with": None,
}


@transaction.atomic
def create_specification(
    *,
    by: User,
    customer: Customer | None,
    method: str,
    name: str,
    rules: methods.Specification,
    **description: Any,
) -> Specification:
    """Make one, with no customer for them all. `description` has the rest of `DESCRIPTION`."""
    require(by, Role.MANAGER)
    if method not in methods.METHODS:
        raise ValidationError({"method": _("There is no such method.")})
    _require_free_name(name, customer, method)
    content = _checked_content(method, rules)
    version = Version(
        number=1, name=name, content=content, created_by=by, **_checked_description(description)
    )
    specification = Specification(customer=customer, method=method, name=name, revision=1)
    specification.save()
    _save_as_current(version, specification)
    specification.save()
    changes = trail.differences(None, specification) | _changes(None, version)
    trail.log(Action.CREATED, specification, by=by, changes=changes)
    return specification


@transaction.atomic
def revise_specification(
    specification: Specification,
    *,
    by: User,
    reason: str,
    rules: methods.Specification | None = None,
    **description: Any,
) -> Specification:
    """Make a new current version. What is not given, of `rules` and `DESCRIPTION`, stays; but a
    new reference does not inherit the old one's points, nor when and on what it was measured.
    """
    require(by, Role.MANAGER)
    stored = Specification.objects.select_for_update(no_key=True).get(pk=specification.pk)
    if stored.revision != specification.revision:
        raise trail.conflict()
    if stored.is_retired:
        raise ValidationError(_("The specification is retired. Bring it back first."))
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason for the change.")})
    current = stored.versions.latest("number")
    before = {name: getattr(current, name) for name in DESCRIPTION}
    before["content"] = _content(stored.standard, current.rules)
    content = _checked_content(stored.method, rules or current.rules, current)
    first, other = before["content"]["reference"], before["content"].get("other_reference")
    is_replaced = content["reference"] not in (first, other or first)
    if is_replaced and content.get("reference_points") == before["content"].get("reference_points"):
        content.pop("reference_points", None)
    after = _checked_description(before | (UNMEASURED if is_replaced else {}) | description)
    after["content"] = content
    named = description.get("reference_instrument")
    is_dropped = named not in (before["reference_instrument"], after["reference_instrument"])
    if named and is_dropped and "reference_measured_with" not in description:
        text = _("An instrument of the laboratory is chosen. Clear one of the two.")
        raise ValidationError({"reference_instrument": text})
    if after == before:
        raise ValidationError(_("Nothing has changed, so no new version was made."))
    if name_key(after["name"]) != name_key(stored.name):
        _require_free_name(after["name"], stored.customer, stored.method)
    version = Version(number=current.number + 1, reason=reason, created_by=by, **after)
    _save_as_current(version, specification)
    return trail.save(specification, by=by, reason=reason, also=_changes(current, version))


@transaction.atomic
def set_retired(specification: Specification, retired: bool, *, by: User, reason: str) -> None:
    """Retire it or bring it back. New samples cannot take a retired one; others keep it."""
    require(by, Role.MANAGER)
    if specification.is_retired and not retired:
        _require_free_name(specification.name, specification.customer, specification.method)
    specification.is_retired = retired
    trail.save(specification, by=by, reason=reason)


def _limited(rules: methods.Specification) -> list[Characteristic]:
    """The laboratory's characteristics that are limited, locked so that no unit changes."""
    keys = [limit.characteristic for limit in rules.limits]
    return list(Characteristic.objects.with_keys(keys).select_for_update(no_key=True))


def _checked_content(
    method_id: str, rules: methods.Specification, current: Version | None = None
) -> dict[str, Any]:
    own = _limited(rules)
    method = knowing(methods.METHODS[method_id], own)
    errors: dict[str, list[Any]] = {}
    for item in own:
        if item.is_retired and not (current and item in current.characteristics.all()):
            text = _("“%(name)s” is no longer used, so it takes no new limit.")
            errors.setdefault("limits", []).append(text % {"name": item.name})
    for key, message in method.problems(rules):
        errors.setdefault(key, []).append(spell(message))
    if errors:
        raise ValidationError(errors)
    return _content(method, rules)


def _content(method: methods.Method, rules: methods.Specification) -> dict[str, Any]:
    # With the defaults written out, a later release cannot change what a version means.
    rules = replace(rules, conditions=method.complete(rules.conditions))
    other, own = rules.other_reference, method.expects(rules.conditions).get("specular")
    if other and specular_of(other) == own:
        # The reference of the specification's own mode always stands first.
        rules = replace(
            rules,
            reference=other,
            reference_points=rules.other_reference_points,
            other_reference=rules.reference,
            other_reference_points=rules.reference_points,
        )
    return dict(json.loads(json.dumps(rules.to_json())))


def _checked_description(description: dict[str, Any]) -> dict[str, Any]:
    given = UNMEASURED | description
    day, own = given["reference_measured_on"], given["reference_measured_with"]
    if own:
        given["reference_instrument"] = str(own)
    if given["reference_kind"] == ReferenceKind.NOMINAL and (day or given["reference_instrument"]):
        text = _("Nominal values were not measured. Remove the day and the instrument.")
        raise ValidationError({"reference_kind": text})
    if day:
        require_past(day, "reference_measured_on")
    if own and not day:
        text = _("Give the day: the instrument's uncertainty is taken as of then.")
        raise ValidationError({"reference_measured_on": text})
    return given


def _save_as_current(version: Version, specification: Specification) -> None:
    version.specification = specification
    if reference := version.rules.reference:
        version.reference_lab = describe([reference])[0]["lab"]
        expected = specification.standard.expects(version.rules.conditions)
        version.swatch = colours_of([reference], expected)[0].swatch
    version.clean_fields()
    version.save()
    if own := _limited(version.rules):
        version.characteristics.set(own)
    specification.name, specification.current = version.name, version


def _rules_for_trail(version: Version) -> dict[str, Any]:
    """A version's rules as the trail keeps them, which words an event from that event alone."""
    method, rules = version.judged_by(version.specification.standard), version.rules
    limits = [
        limit.to_json() | {"symbol": item.symbol, "decimals": item.decimals}
        for limit in rules.limits
        for item in [method.characteristic(limit.characteristic)]
    ]
    other_lab = describe([rules.other_reference])[0]["lab"] if rules.other_reference else None
    return {
        "limits": limits,
        "decision_rule": rules.decision_rule,
        "warning_level": rules.warning_level,
        "grades": [[grade.name, grade.upper] for grade in rules.grades],
        "reference_lab": [round_half_away(value, 2) for value in version.reference_lab or ()],
        "other_reference_lab": [round_half_away(value, 2) for value in other_lab or ()],
        "conditions": _content(method, rules)["conditions"],
    }


def _changes(older: Version | None, newer: Version) -> dict[str, list[Any]]:
    after = _rules_for_trail(newer)
    if older is None:
        # The conditions are many, and mostly the defaults.
        del after["conditions"]
        return {name: [None, value] for name, value in after.items() if value}
    before = _rules_for_trail(older)
    return {name: [before[name], after[name]] for name in after if before[name] != after[name]}


def is_name_taken(name: str, customer: Customer | None, method: str) -> bool:
    live = Specification.objects.filter(customer=customer, method=method, is_retired=False)
    alike = live.filter(matching(name)).values_list("name", flat=True)
    return name_key(name) in map(name_key, alike)


def name_taken() -> str:
    return _("There is already a specification of this name for this customer and method.")


def _require_free_name(name: str, customer: Customer | None, method: str) -> None:
    """A technician picks a specification by its name, and could not tell twins apart.

    It is no constraint of the database, which may hold twins from an earlier release.
    """
    Laboratory.lock()
    if is_name_taken(name, customer, method):
        raise ValidationError({"name": name_taken()})
