"""Correcting and withdrawing an issued protocol. The old PDF always stays."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.issue import letters
from labsite.orders.issue.signing import draft_of, reopen
from labsite.orders.locks import given, locked, locked_in, locked_open
from labsite.orders.models import Order, State, UploadState
from labsite.orders.results.calculating import drop_results
from labsite.ui.forms import worded_refusals
from reports import issue
from reports.models import Protocol
from reports.recalculation import changes
from reports.snapshot import Snapshot

_TYPED = ("marking", "batch", "preparation", "features")


@transaction.atomic
def start_amendment(order: Order, *, by: User, reason: str) -> Order:
    """Reopen the order. Its protocol stays in force until the new one is issued."""
    require(by, Role.MANAGER)
    order = locked_in(order.pk, State.ISSUED, State.WITHDRAWN)
    order.amendment_reason = given(reason)
    reopen(order, State.IN_WORK)
    return trail.save(order, by=by, action=Action.REOPENED, reason=order.amendment_reason)


def _is_as_issued(present: Snapshot, issued: Snapshot) -> bool:
    """Against an earlier format: the same samples and points, which today's rules judge alike."""
    if (
        present["format"] == issued["format"]
        and present["outcome"]["core"] == issued["outcome"]["core"]
    ):
        parts = ("order", "samples", "references", "job")
        return all(present.get(part) == issued.get(part) for part in parts)

    def substance(snapshot: Snapshot) -> Any:
        return snapshot["order"], {
            sample["key"]: (
                [sample[part] for part in ("name", "specification", "details")],
                sorted((point["key"], point["position"]) for point in sample["points"]),
                [snapshot["samples"][sample["key"]].get(part) for part in _TYPED],
            )
            for sample in snapshot["job"]["samples"]
        }

    is_judged_alike = present["outcome"]["verdict"] == issued["outcome"]["verdict"]
    return substance(present) == substance(issued) and is_judged_alike and not changes(issued)


@transaction.atomic
def abandon_amendment(order: Order, *, by: User, reason: str) -> Order:
    """For an order reopened by mistake, and unchanged; or one whose protocol is withdrawn."""
    require(by, Role.MANAGER)
    order = locked_open(order.pk)
    protocol = order.protocol
    in_force = Protocol.objects.filter(order_id=order.pk, state=Protocol.State.ISSUED)
    if order.issued_at and not in_force.exists():
        for upload in order.uploads.brief().pending():
            upload.move_to(UploadState.DISCARDED)
        order.state, order.amendment_reason, order.return_reason = State.WITHDRAWN, "", ""
        drop_results(order)
        return trail.save(order, by=by, reason=given(reason))
    if protocol is None or protocol.state != Protocol.State.ISSUED:
        raise ValidationError(_("The order has no protocol in force."))
    if (
        not _is_as_issued(draft_of(order).snapshot, protocol.snapshot)
        or order.uploads.pending().exists()
    ):
        raise ValidationError(
            _("The order now differs from its protocol, so the amendment must be issued.")
        )
    order.state, order.amendment_reason, order.return_reason = State.ISSUED, "", ""
    return trail.save(order, by=by, reason=given(reason))


@transaction.atomic
def withdraw(protocol: Protocol, *, by: User, reason: str, end_access: bool = False) -> None:
    """One that has not reached the customer keeps its number, and its order goes back to work."""
    require(by, Role.MANAGER)
    order = locked(protocol.order_id)
    with worded_refusals():
        protocol = issue.withdraw(protocol, reason=given(reason), person=by.full_name)
    trail.log(Action.WITHDRAWN, protocol, by=by, parent=order, reason=reason)
    if end_access and not protocol.withdrawn_before_issue:
        end_customers_access(protocol, by=by, reason=reason)
    if protocol.withdrawn_before_issue:
        order.return_reason = reason
        reopen(order, State.RETURNED)
    else:
        order.evaluations.filter(is_issued=True).update(is_issued=False)
        letters.tell_customer(protocol, "withdrawn")
        if order.state == State.ISSUED:
            order.state = State.WITHDRAWN
            drop_results(order)
    trail.save(order, by=by, reason=reason)


@transaction.atomic
def end_customers_access(protocol: Protocol, *, by: User, reason: str) -> None:
    """For a withdrawn protocol that its customer should never have had."""
    require(by, Role.MANAGER)
    order = locked(protocol.order_id)
    with worded_refusals():
        issue.end_access(protocol)
    ended = {"access_ended": [False, True]}
    trail.log(Action.CHANGED, protocol, by=by, parent=order, changes=ended, reason=given(reason))
