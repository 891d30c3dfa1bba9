"""Correcting, withdrawing and reissuing a protocol. The old PDF always stays."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import Customer, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.intake.editing import correct_customer
from labsite.orders.intake.uploading import discard_waiting
from labsite.orders.issue import as_issued, letters
from labsite.orders.issue.signing import reopen
from labsite.orders.locks import given, locked, locked_in
from labsite.orders.models import OPEN_STATES, Order, State
from labsite.orders.models.order import UNFINISHED
from labsite.orders.results.calculating import drop_results
from labsite.specifications.models import Version
from labsite.ui.forms import worded_refusals
from reports import issue
from reports.models import Protocol


def _protocols(order: Order) -> QuerySet[Protocol]:
    """Those made out to its present customer, the last first."""
    return Protocol.objects.filter(order_id=order.pk, customer_corrected=False).order_by("-pk")


def _under_amendment(order: Order, *states: State) -> Order:
    order = locked_in(order.pk, *states)
    if not order.issued_at:
        raise ValidationError(_("The order has no issued protocol to amend."), code="state")
    return order


@transaction.atomic
def start_amendment(order: Order, *, by: User, reason: str) -> Order:
    """Reopen the order. Its protocol stays in force until the new one is issued."""
    require(by, Role.MANAGER)
    order = locked_in(order.pk, State.ISSUED, State.WITHDRAWN)
    with worded_refusals():
        issue.require_right_customer(order.pk)
    as_issued.keep(order, _protocols(order)[0].last_issued)
    order.amendment_reason = given(reason)
    reopen(order, State.IN_WORK)
    return trail.save(order, by=by, action=Action.REOPENED, reason=order.amendment_reason)


@transaction.atomic
def reword_amendment(order: Order, *, by: User, reason: str) -> Order:
    """Change the reason that the new protocol will print."""
    require(by, Role.MANAGER)
    order = _under_amendment(order, *OPEN_STATES)
    order.amendment_reason = given(reason)
    return trail.save(order, by=by)


@transaction.atomic
def abandon_amendment(order: Order, *, by: User, reason: str) -> Order:
    """The order is again as it was issued. A correction that has its number is withdrawn."""
    require(by, Role.MANAGER)
    order, reason = _under_amendment(order, *UNFINISHED), given(reason)
    last = _protocols(order)[0]
    if order.state == State.APPROVED:
        _withdraw(last, order, by=by, reason=reason)
    why = _("The amendment was dropped: %(reason)s") % {"reason": reason}
    as_issued.restore(order, last.last_issued, by=by, reason=why)
    return order


def _withdraw(protocol: Protocol, order: Order, *, by: User, reason: str) -> None:
    with worded_refusals():
        issue.withdraw(protocol, reason=reason, person=by.full_name)
    trail.log(Action.WITHDRAWN, protocol, by=by, parent=order, reason=reason)
    if not protocol.withdrawn_before_issue:
        order.evaluations.filter(is_issued=True).update(is_issued=False)
        letters.tell_customer(protocol, "withdrawn")


@transaction.atomic
def withdraw(protocol: Protocol, *, by: User, reason: str, end_access: bool = False) -> None:
    """Withdraw a protocol. If it has not reached the customer, its order goes back to work."""
    require(by, Role.MANAGER)
    order, reason = locked(protocol.order_id), given(reason)
    _withdraw(protocol, order, by=by, reason=reason)
    if end_access:
        _take_from_customer(order, by=by, reason=reason)
    elif protocol.withdrawn_before_issue:
        order.return_reason = reason
        reopen(order, State.RETURNED)
    elif order.state == State.ISSUED:
        order.state = State.WITHDRAWN
        drop_results(order)
    trail.save(order, by=by, reason=reason)


def _end_access(protocols: QuerySet[Protocol], order: Order, *, by: User, reason: str) -> None:
    for protocol in protocols.filter(access_ended=False):
        if protocol.state not in (Protocol.State.WITHDRAWN, Protocol.State.REPLACED):
            _withdraw(protocol, order, by=by, reason=reason)
        issue.end_access(protocol)
        ended = {"access_ended": [False, True]}
        trail.log(Action.CHANGED, protocol, by=by, parent=order, changes=ended, reason=reason)


def _take_from_customer(order: Order, *, by: User, reason: str) -> None:
    """Its customer is the wrong one: nothing stays with them, and nothing is on its way."""
    _end_access(_protocols(order), order, by=by, reason=reason)
    if order.state != State.CANCELLED:
        discard_waiting(order, by=by, reason=reason)
        order.state, order.amendment_reason, order.return_reason = State.WITHDRAWN, "", ""
        drop_results(order)


@transaction.atomic
def end_customers_access(protocol: Protocol, *, by: User, reason: str) -> None:
    """Take a protocol in any state from its customer, who keeps only a later one in force."""
    require(by, Role.MANAGER)
    order, reason = locked(protocol.order_id), given(reason)
    protocols = _protocols(order)
    if not protocols.filter(pk=protocol.pk, access_ended=False).exists():
        raise ValidationError(_("The customer no longer has access to it."), code="state")
    if protocols.filter(state=Protocol.State.ISSUED, pk__gt=protocol.pk).exists():
        _end_access(protocols.filter(pk__lte=protocol.pk), order, by=by, reason=reason)
    else:
        _take_from_customer(order, by=by, reason=reason)
        trail.save(order, by=by, reason=reason)


@transaction.atomic
def reissue(
    order: Order, customer: Customer, *, by: User, reason: str, specification: Version | None = None
) -> Order:
    """Give an order that has a protocol to the right customer, with all its measurements.

    It goes back to work as if never issued, so its next protocol tells nothing of the wrong one.
    """
    require(by, Role.MANAGER)
    order = locked_in(order.pk, *UNFINISHED, State.ISSUED, State.WITHDRAWN)
    if not order.protocol_id:
        raise ValidationError(_("The order has no issued protocol to amend."), code="state")
    _take_from_customer(order, by=by, reason=given(reason))
    _protocols(order).update(customer_corrected=True)
    order.protocol = order.issued_at = order.days_taken = None
    reopen(order, State.IN_WORK)
    trail.save(order, by=by, reason=reason)
    return correct_customer(order, customer, by=by, reason=reason, specification=specification)
