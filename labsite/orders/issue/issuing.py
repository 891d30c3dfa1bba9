"""From an approved protocol to its customer."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.jobs.models import Job
from labsite.jobs.work import PROTOCOLS, TryLater, work
from labsite.orders.issue import letters
from labsite.orders.locks import locked
from labsite.orders.models import Order, State
from labsite.ui.forms import worded_refusals
from reports import issue
from reports.errors import ReportError
from reports.models import Protocol


@receiver(issue.locking)
def _lock_order_first(order_id: int, **signal: Any) -> None:
    list(Order.objects.select_for_update(no_key=True).filter(pk=order_id).values("pk"))


@work("orders.seal", queue=PROTOCOLS)
def seal_protocol(protocol_id: int) -> None:
    try:
        issue.seal(protocol_id, on_sealed=_sealed)
    except ReportError as error:
        # The protocol shows the cause, and is sealed as soon as someone has mended it.
        raise TryLater(str(error)) from error


def _sealed(protocol: Protocol) -> None:
    changes = {"sha256": [None, protocol.sha256]}
    trail.log(Action.SEALED, protocol, by=None, parent=locked(protocol.order_id), changes=changes)
    _deliver(protocol, by=None)


def _deliver(protocol: Protocol, *, by: User | None) -> None:
    order = locked(protocol.order_id)
    is_awaited = order.state == State.APPROVED and order.protocol_id == protocol.pk
    if protocol.state != Protocol.State.ISSUED or not is_awaited:
        return
    order.evaluations.filter(is_issued=True).update(is_issued=False)
    order.evaluations.current().update(is_issued=True)
    order.state, order.amendment_reason = State.ISSUED, ""
    order.issued_at = order.issued_at or clock.now()
    trail.save(order, by=by, action=Action.ISSUED)
    letters.tell_customer(protocol, "replacing" if protocol.replaces_id else "issued")


def sealing_jobs() -> QuerySet[Job]:
    return Job.objects.filter(work=seal_protocol.name)


def sealing_gave_up(protocol: Protocol) -> bool:
    due = sealing_jobs().filter(subject=protocol.pk)
    return protocol.state == Protocol.State.PENDING and not due.exists()


@transaction.atomic
def seal_again(protocol: Protocol, *, by: User) -> None:
    require(by, Role.MANAGER)
    issue.clear_error(protocol)
    sealing_jobs().filter(subject=protocol.pk).update(obstacle="")
    seal_protocol.request(protocol.pk)


@transaction.atomic
def attach_signature(protocol: Protocol, data: bytes, *, by: User) -> None:
    require(by, Role.MANAGER)
    with worded_refusals():
        protocol = issue.attach_gost_signature(protocol, data)
    changes = {"gost_signer": [None, protocol.gost_signer]}
    trail.log(Action.SIGNED, protocol, by=by, parent=locked(protocol.order_id), changes=changes)
    _deliver(protocol, by=by)


@transaction.atomic
def release(protocol: Protocol, *, by: User) -> None:
    """Issue a held protocol, now that the laboratory asks for no GOST signature."""
    require(by, Role.MANAGER)
    with worded_refusals():
        _deliver(issue.release(protocol), by=by)


@transaction.atomic
def record_registry_number(protocol: Protocol, number: str, *, by: User) -> None:
    """Its number in ФГИС Росаккредитации. An empty one puts it back among the unreported."""
    require(by, Role.MANAGER)
    with worded_refusals():
        before = issue.record_registry_number(protocol, number)
    if before != number:
        changes = {"registry_number": [before or None, number or None]}
        trail.log(
            Action.CHANGED, protocol, by=by, parent=locked(protocol.order_id), changes=changes
        )
