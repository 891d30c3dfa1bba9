"""Each change to the library of specifications."""

import json
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from colorimetry import methods
from colorimetry.preview import describe
from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import Customer, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.specifications.models import ReferenceKind, Specification, Version
from labsite.specifications.references import colours_of
from labsite.ui.search import fold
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
    """With no customer it serves them all. `description` has the rest of `DESCRIPTION`."""
    require(by, Role.MANAGER)
    if method not in methods.METHODS:
        raise ValidationError({"method": _("There is no such method.")})
    content = _checked(method, rules)
    version = Version(number=1, name=name, content=content, created_by=by, **_settled(description))
    specification = Specification(customer=customer, method=method, name=name, revision=1)
    specification.save()
    _keep(version, specification)
    specification.save()
    trail.log(Action.CREATED, specification, by=by, changes=trail.differences(None, specification))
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
    new reference does not inherit when and on what the old one was measured.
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
    content = _checked(stored.method, rules or current.rules)
    is_replaced = content["reference"] != before["content"]["reference"]
    after = _settled(before | (UNMEASURED if is_replaced else {}) | description)
    after["content"] = content
    if after == before:
        raise ValidationError(_("Nothing has changed, so no new version was made."))
    _keep(Version(number=current.number + 1, reason=reason, created_by=by, **after), specification)
    return trail.save(specification, by=by, reason=reason)


@transaction.atomic
def set_retired(specification: Specification, retired: bool, *, by: User, reason: str) -> None:
    """New samples cannot take a retired specification. Those that have it keep it."""
    require(by, Role.MANAGER)
    specification.is_retired = retired
    trail.save(specification, by=by, reason=reason)


def _checked(method_id: str, rules: methods.Specification) -> dict[str, Any]:
    method = methods.METHODS[method_id]
    errors: dict[str, list[Any]] = {}
    for key, message in method.problems(rules):
        errors.setdefault(key, []).append(spell(message))
    if errors:
        raise ValidationError(errors)
    return _content(method, rules)


def _content(method: methods.Method, rules: methods.Specification) -> dict[str, Any]:
    # With the defaults written out, a later release cannot change what a version means.
    content = replace(rules, conditions=method.complete(rules.conditions)).to_json()
    return dict(json.loads(json.dumps(content)))


def _settled(description: dict[str, Any]) -> dict[str, Any]:
    given = UNMEASURED | description
    day, own = given["reference_measured_on"], given["reference_measured_with"]
    if own:
        given["reference_instrument"] = str(own)
    if given["reference_kind"] == ReferenceKind.NOMINAL and (day or given["reference_instrument"]):
        text = _("Nominal values were not measured. Remove the day and the instrument.")
        raise ValidationError({"reference_kind": text})
    if day and day > clock.today():
        raise ValidationError({"reference_measured_on": _("This day has not come yet.")})
    if own and not day:
        text = _("Give the day: the instrument's uncertainty is taken as of then.")
        raise ValidationError({"reference_measured_on": text})
    return given


def _keep(version: Version, specification: Specification) -> None:
    version.specification = specification
    if reference := version.rules.reference:
        version.reference_lab = describe([reference])[0]["lab"]
        expected = specification.standard.expects(version.rules.conditions)
        version.swatch = colours_of([reference], expected)[0].swatch
    version.clean_fields()
    version.save()
    specification.name, specification.current = version.name, version


def names_in_force(
    customer: Customer | None, method: str, but: Specification | None = None
) -> set[str]:
    """Folded, as `fold` does."""
    rows = Specification.objects.filter(customer=customer, method=method, is_retired=False)
    return set(map(fold, rows.exclude(pk=but and but.pk).values_list("name", flat=True)))


def name_taken() -> str:
    return _("There is already a specification of this name for this customer and method.")


def require_free_name(
    name: str, customer: Customer | None, method: str, but: Specification | None = None
) -> None:
    """A technician picks a specification by its name, and could not tell twins apart."""
    if fold(name) in names_in_force(customer, method, but):
        raise ValidationError({"name": name_taken()})
