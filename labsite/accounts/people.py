"""Each change to a person's account. `by` is None for the server's own command."""

from collections.abc import Iterable
from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts import attempts, links
from labsite.accounts.access import require
from labsite.accounts.models import Customer, Role, User
from labsite.accounts.tasks import mail_password_link
from labsite.audit import trail
from labsite.audit.models import Action, Event

# Else anybody could fill a person's mailbox.
RESET_PAUSE = timedelta(minutes=10)


@transaction.atomic
def invite(person: User, *, by: User, customers: Iterable[Customer] = ()) -> str:
    """Make the account, and return the link by which the person sets a password."""
    require(by, Role.ADMINISTRATOR)
    person.set_unusable_password()
    trail.save(person, by=by)
    _set_customers(person, customers, by)
    return offer_link(person, by=by, mail=True)


@transaction.atomic
def change_person(person: User, *, by: User, customers: Iterable[Customer] = ()) -> None:
    require(by, Role.ADMINISTRATOR)
    stored = _lock(person)
    if stored.is_lab_staff != person.is_lab_staff:
        raise ValidationError(_("Staff and customers' contacts need separate logins."))
    _save(person, stored, by)
    _set_customers(person, customers, by)


@transaction.atomic
def set_active(person: User, active: bool, *, by: User, reason: str = "") -> None:
    require(by, Role.ADMINISTRATOR)
    stored = _lock(person)
    person.is_active = active
    _save(person, stored, by, reason)


@transaction.atomic
def unlock(person: User, *, by: User | None) -> None:
    if by:
        require(by, Role.ADMINISTRATOR)
    if person.username in attempts.locked_logins():
        trail.log(Action.UNLOCKED, person, by=by)
    attempts.forget_failures(person)


@transaction.atomic
def offer_link(person: User, *, by: User | None, mail: bool = False) -> str:
    if by:
        require(by, Role.ADMINISTRATOR)
    if not person.is_active:
        raise ValidationError(_("This person may not log in. Allow it first."))
    changes = {}
    if mail and links.can_mail(person):
        mail_password_link.request(person.pk)
        changes["email"] = [None, person.email]
    trail.log(Action.INVITED, person, by=by, changes=changes)
    return links.password_link(person)


@transaction.atomic
def ask_for_reset(*, login_or_email: str) -> None:
    """Mail a password link. Nothing is returned, so nobody learns which logins exist."""
    named = Q(username__in=[login_or_email, login_or_email.lower()])
    people = User.objects.filter(named | Q(email__iexact=login_or_email), is_active=True)
    recent = Event.objects.filter(action=Action.INVITED, at__gt=clock.now() - RESET_PAUSE)
    for person in people.select_for_update(no_key=True):
        if links.can_mail(person) and not recent.about(person).exists():
            offer_link(person, by=None, mail=True)


@transaction.atomic
def set_password(person: User, *, password: str) -> None:
    """Set the password, which ends the person's sessions and any lock-out."""
    # The same link, sent twice at once, must work once.
    if not User.objects.filter(pk=person.pk, password=person.password).update(
        password=make_password(password)
    ):
        raise trail.conflict()
    person.refresh_from_db()
    trail.log(Action.PASSWORD_SET, person, by=person)
    attempts.forget_failures(person)


def _lock(person: User) -> User:
    """Lock the person and every administrator, so that two cannot each remove the other."""
    rows = User.objects.filter(Q(pk=person.pk) | Q(role=Role.ADMINISTRATOR)).order_by("pk")
    return {row.pk: row for row in rows.select_for_update(no_key=True)}[person.pk]


def _save(person: User, stored: User, by: User, reason: str = "") -> None:
    # These change with no new revision, so the form's copy may be stale.
    person.password, person.last_login = stored.password, stored.last_login
    person.session_epoch = stored.session_epoch + (not person.is_active)
    trail.save(person, by=by, reason=reason)
    administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
    # One who was invited and never set a password cannot take over.
    if not any(one.has_usable_password() for one in administrators):
        raise ValidationError(
            _(
                "The laboratory would be left with no administrator who can log in. "
                "Appoint another first."
            )
        )


def _set_customers(person: User, customers: Iterable[Customer], by: User) -> None:
    before, after = set(person.customers.all()), set() if person.is_lab_staff else set(customers)
    if before == after:
        return
    person.customers.set(after)
    names = [sorted(map(str, before)), sorted(map(str, after))]
    trail.log(Action.CHANGED, person, by=by, changes={"customers": names})
    for customer in before ^ after:
        change = [None, str(person)] if customer in after else [str(person), None]
        trail.log(Action.CHANGED, customer, by=by, changes={"contact": change})
