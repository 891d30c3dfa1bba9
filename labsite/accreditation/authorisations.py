"""Granting and ending authorisations, and asking who had one on a day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS
from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.accreditation.models import Authorisation
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import require_in_order, stated
from labsite.specifications.models import Characteristic

Right = Literal["test", "approve"]


def are_required() -> bool:
    """Whether work needs an authorisation: from the first one on, even if all have ended."""
    return Authorisation.objects.exists()


class Rights:
    """The authorisations of some people, read once."""

    def __init__(self, people: Iterable[int]) -> None:
        self._held: dict[tuple[int, str], list[Authorisation]] = defaultdict(list)
        for item in Authorisation.objects.filter(person__in=set(people)):
            self._held[item.person_id, item.method_key].append(item)

    def allow(self, person: int, right: Right, method: str, day: date) -> bool:
        """Whether the person had the right. `method` is a standard's id or an own one's key."""
        held = self._held[person, method]
        return any(getattr(item, f"may_{right}") and item.covers(day) for item in held)


def _validate(new: Authorisation) -> None:
    new.clean_fields()
    require_in_order(new.valid_from, new.valid_until)
    if not (new.may_test or new.may_approve):
        raise ValidationError({"may_test": _("Tick at least one of the two rights.")})
    if not new.person.is_lab_staff:
        raise ValidationError({"person": _("Only the laboratory's staff can be authorised.")})
    if new.may_approve and not new.person.is_manager:
        raise ValidationError({"may_approve": _("Only a manager can approve protocols.")})
    alike = ("method", "characteristic", "may_test", "may_approve", "valid_from", "valid_until")
    standing = new.person.authorisations.filter(ended_on=None)
    if standing.filter(**{name: getattr(new, name) for name in alike}).exists():
        text = _("This authorisation is already entered: %(name)s.") % {"name": new}
        raise ValidationError({"methods": text})


@transaction.atomic
def authorise(
    *, person: User, methods: Sequence[str], by: User, **terms: Any
) -> list[Authorisation]:
    """Grant one for each of `methods`. `terms` are the rights, the dates and the basis."""
    require(by, Role.MANAGER)
    own = {item.key: item for item in Characteristic.objects.with_keys(methods)}
    if not methods or set(methods) - own.keys() - METHODS.keys():
        raise ValidationError({"methods": _("There is no such method.")})
    person = User.objects.select_for_update(no_key=True).get(pk=person.pk)
    granted = []
    for key in dict.fromkeys(methods):
        method = "" if key in own else key
        new = Authorisation(person=person, method=method, characteristic=own.get(key), **terms)
        _validate(new)
        granted.append(trail.save(new, by=by, parent=person))
    return granted


@transaction.atomic
def end(authorisation: Authorisation, *, ended_on: date, reason: str, by: User) -> Authorisation:
    """End an authorisation. Ended from its first day it covers nothing, and so is struck out.

    One that has been ended can be ended earlier, and never later.
    """
    require(by, Role.MANAGER)
    stored = Authorisation.objects.select_for_update(no_key=True).get(pk=authorisation.pk)
    ended_on = max(ended_on, stored.valid_from)
    if not stored.covers(ended_on):
        raise ValidationError({"ended_on": _("It is already not in force on that day.")})
    stored.ended_on, stored.end_reason = ended_on, stated(reason)
    return trail.save(
        stored, by=by, action=Action.REVOKED, parent=stored.person, reason=stored.end_reason
    )
