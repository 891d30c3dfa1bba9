"""What waits for a manager or an administrator today, whatever the dashboard's filters."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.access import Request
from labsite.accreditation.validation import validation_due
from labsite.dashboard import progress
from labsite.equipment.fitness import attention
from labsite.fgis.due import to_report
from labsite.orders.issue.issuing import sealing_jobs
from labsite.orders.models.order import overdue
from labsite.ui.addresses import address
from labsite.ui.templatetags.ui import day
from labsite.ui.verdicts import verdict_name
from reports.models import Protocol

# Of one kind. More of them would push the other kinds off the first screen.
MOST_NAMED = 2


class Item(NamedTuple):
    """`tone` is "fail", "warn" or empty."""

    icon: str
    tone: str
    title: str
    note: str
    href: str


def _approvals(request: Request, count: int) -> Iterator[Item]:
    """Those that the reader may approve come first."""
    user, orders = request.user, progress.submitted(request.user)
    is_own = progress.submitted_by(None if request.laboratory.allow_self_approval else user)
    first = orders.annotate(is_own=is_own).order_by("is_own", "submitted_at", "pk")
    for order in first[:MOST_NAMED] if count else ():
        may_approve = user.is_manager and not order.is_own
        title = _("Approve order %s") if may_approve else _("Order %s awaits approval")
        verdict = verdict_name(order.calculation.shown_verdict)
        yield Item(
            "signature",
            "",
            f"{title % order.number} · {day(order.submitted_at)[:5]}",
            f"{order.product} · {verdict}",
            address("orders:review", order.pk),
        )
    if count > MOST_NAMED:
        title = _("All that await approval: %s") % count
        yield Item("list-check", "", title, "", reverse("dashboard:waiting"))


def _overdue(request: Request, count: int) -> Iterator[Item]:
    late = progress.unfinished(request.user).filter(overdue()).order_by("due_on", "pk")
    for order in late[:1] if count else ():
        days = _("%(days)s d late") % {"days": order.days_late}
        if count == 1:
            title = _("Order %s is overdue") % order.number
            note, href = f"{order.product} · {days}", order.get_absolute_url()
        else:
            title, note = f"{_('Overdue orders')}: {count}", f"{order.number} {days}"
            href = f"{reverse('dashboard:in_progress')}?overdue=1"
        yield Item("clock-exclamation", "fail", title, note, href)


def _unissued(request: Request) -> Iterator[Item]:
    protocols = Protocol.objects.visible_to(request.user).filter(state__in=("pending", "held"))
    protocols = protocols.only("number", "product", "state", "error").order_by()
    unissued = protocols.annotate(is_due=Exists(sealing_jobs().filter(subject=OuterRef("pk"))))
    for protocol in sorted(unissued, key=attrgetter("pk")):
        is_due = protocol.is_due  # type: ignore[attr-defined]
        if protocol.error or (protocol.state == "pending" and not is_due):
            tone, note = "fail", _("sealing has stopped")
        elif protocol.state == "held":
            tone, note = "warn", _("waits for a GOST signature")
        else:
            tone, note = "", _("being sealed")
        title, note = _("Protocol %s") % protocol.number, f"{protocol.product} · {note}"
        yield Item("file-certificate", tone, title, note, address("orders:protocol", protocol.pk))


def _duties(request: Request) -> Iterator[Item]:
    """The manager's, to the accreditation body."""
    if due := to_report(request.user):
        note = _("the nearest is due on %s") % day(due.due_on)
        title = _("Protocols to report to FGIS: %s") % due.count
        yield Item("send", "fail" if due.is_late else "warn", title, note, reverse("fgis:list"))
    if words := validation_due():
        yield Item("shield-check", "warn", words, "", reverse("accreditation:validations"))
    protocols = Protocol.objects.visible_to(request.user)
    found = {"unchecked": protocols.unchecked().count(), "outdated": protocols.outdated().count()}
    if any(found.values()):
        note = _("not yet held against today's: %(unchecked)s; would change: %(outdated)s.") % found
        title = _("Protocols calculated by earlier rules")
        yield Item("refresh", "warn", title, note, reverse("orders:recheck"))


def tasks(request: Request, counts: dict[str, int]) -> list[Item]:
    """`counts` are those of `progress.counts`."""
    return [
        *_approvals(request, counts["submitted"]),
        *_overdue(request, counts["overdue"]),
        *(_duties(request) if request.user.is_manager else ()),
        *_unissued(request),
    ]


def instruments() -> list[Item]:
    """One line for each instrument that needs attention, the gravest first."""
    found = defaultdict(list)
    for item in attention():
        found[item.instrument].append(item)
    return [
        Item(
            *(("tool", "fail") if items[0].level == "error" else ("calendar-time", "warn")),
            title=str(instrument),
            note="; ".join(item.text for item in items),
            href=instrument.get_absolute_url(),
        )
        for instrument, items in found.items()
    ]
