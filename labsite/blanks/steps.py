"""Saving a blank, making it the laboratory's usual one, and retiring it."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.laboratory import lock_issue_settings
from labsite.accounts.models import Customer, Laboratory, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.issue.snapshots import laboratory_details
from labsite.ui.forms import worded_refusals
from labsite.ui.words import language
from reports.blanks import stored, validation
from reports.blanks.blank import Blank
from reports.models import BlankVersion

EDITORS = (Role.MANAGER, Role.ADMINISTRATOR)


def save(blank: Blank, *, by: User, key: str = "") -> BlankVersion:
    """Validate a blank and store it. Its trial printing takes a second, and so holds no lock."""
    require(by, *EDITORS)
    if found := [error.text(language()) for _code, error in validation.problems(blank)]:
        raise ValidationError(found)
    with worded_refusals():
        validation.try_printing(blank, laboratory_details())
    with transaction.atomic(), worded_refusals():
        version = stored.save(blank, key=key)
        changes = {"version": [blank.version if key else None, version.number]}
        action = Action.CHANGED if key else Action.CREATED
        trail.log(action, version, by=by, parent=Laboratory.load(), changes=changes)
    return version


@transaction.atomic
def make_usual(key: str, *, by: User) -> None:
    """Make it the blank of each order that has none of its own or of its customer."""
    require(by, *EDITORS)
    rules = lock_issue_settings()
    if not stored.is_offered(key):
        raise ValidationError(_("This blank is retired."))
    changes = {"protocol_form": [rules.protocol_form, key]}
    rules.protocol_form = key
    rules.save()
    trail.log(Action.CHANGED, rules, by=by, parent=Laboratory.load(), changes=changes)


@transaction.atomic
def set_retired(key: str, is_retired: bool, *, by: User) -> None:
    """Stop offering a blank, or offer it again. Orders that have chosen it keep it."""
    require(by, *EDITORS)
    is_usual = lock_issue_settings().protocol_form == key
    customers = [customer.name for customer in Customer.objects.filter(protocol_form=key)[:5]]
    if is_retired and (is_usual or customers):
        users = ", ".join([str(Laboratory.load())] * is_usual + customers)
        raise ValidationError(_("Choose another blank first for: %(names)s.") % {"names": users})
    versions = BlankVersion.objects.filter(key=key)
    if versions.exclude(is_retired=is_retired).update(is_retired=is_retired):
        changes = {"is_retired": [not is_retired, is_retired]}
        latest = versions.latest("number")
        trail.log(Action.CHANGED, latest, by=by, parent=Laboratory.load(), changes=changes)
