"""Which protocols wait to be reported, and until when."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet, Subquery

from labsite import clock
from labsite.accounts.models import User
from labsite.fgis.models import Mark, Reporting
from reports.models import Protocol

State = Protocol.State


@dataclass(frozen=True)
class Backlog:
    """`due_on` is the nearest due day."""

    count: int
    due_on: date

    @property
    def is_late(self) -> bool:
        return self.due_on < clock.today()


def on_protocol_saved(instance: Protocol, created: bool, raw: bool, **signal: Any) -> None:
    """Mark a new protocol that is exempt, so that lists need not read every snapshot."""
    if created and not raw and is_exempt(instance.snapshot):
        Mark.objects.create(protocol=instance, step=Mark.Step.EXEMPT)


def is_exempt(snapshot: Mapping[str, Any]) -> bool:
    """Whether all of its work is outside the scope of accreditation, and so is not reported."""
    return bool(snapshot.get("laboratory", {}).get("unaccredited_protocol"))


def _marks(step: Mark.Step) -> QuerySet[Mark]:
    return Mark.objects.filter(protocol=OuterRef("pk"), step=step)


def _new(reporting: Reporting) -> Q:
    unnumbered = Q(state__in=[State.ISSUED, State.REPLACED], registry_number="")
    unnumbered &= ~Q(pk__in=Mark.objects.filter(step=Mark.Step.EXEMPT).values("protocol"))
    return unnumbered & Q(issued_on__gte=reporting.since) if reporting.since else unnumbered


def _ended() -> Q:
    """Those that the register has, or may have from a file, and that are no longer in force."""
    exported = Q(state=State.WITHDRAWN) & Exists(_marks(Mark.Step.EXPORTED))
    ended = Q(state__in=[State.REPLACED, State.WITHDRAWN]) & ~Exists(_marks(Mark.Step.CORRECTED))
    return ended & (~Q(registry_number="") | exported)


def _keys(kind: Q) -> QuerySet:
    """Asked for alone, one kind is found in an index, and no protocol's wide row is read."""
    return Protocol.objects.filter(kind).order_by().values("pk")


def waiting(user: User, reporting: Reporting) -> QuerySet[Protocol]:
    """The protocols to report or correct. Each has `exported_on`, the day of its first file."""
    keys = _keys(_new(reporting)).union(_keys(_ended()))
    protocols = Protocol.objects.visible_to(user).filter(pk__in=keys)
    return protocols.annotate(exported_on=Subquery(_marks(Mark.Step.EXPORTED).values("made_on")))


def needs_correction(protocol: Protocol) -> bool:
    """Whether it is a waiting protocol's withdrawal or replacement that must be reported."""
    return protocol.state == State.WITHDRAWN or bool(protocol.registry_number)


def due_on(protocol: Protocol, reporting: Reporting) -> date:
    """The last day to report it: counted from its issue, or its withdrawal or replacement."""
    start = protocol.issued_on
    if protocol.withdrawn_at:
        start = clock.day_of(protocol.withdrawn_at)
    elif needs_correction(protocol) and (successor := protocol.successor):
        start = successor.issued_on
    return reporting.calendar.after(start, reporting.working_days)


def to_report(user: User) -> Backlog | None:
    """How many protocols wait, and until when. None if reporting is off, or none waits."""
    reporting = Reporting.load()
    if not reporting.is_on:
        return None
    protocols = Protocol.objects.visible_to(user)
    new = protocols.filter(pk__in=_keys(_new(reporting)))
    found = new.aggregate(count=Count("pk"), first=Min("issued_on"))
    days = [due_on(protocol, reporting) for protocol in protocols.filter(_ended()).order_by()]
    count = found["count"] + len(days)
    if found["first"]:
        days.append(reporting.calendar.after(found["first"], reporting.working_days))
    return Backlog(count, min(days)) if days else None
