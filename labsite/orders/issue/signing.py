"""Submission, return and approval. The pages check the signer's password before calling these."""

from dataclasses import dataclass

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, Laboratory, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.findings.readiness import blockers
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.issue.snapshots import content_digest, signer, snapshot_of
from labsite.orders.locks import given, locked_in, locked_open
from labsite.orders.models import Calculation, Order, State
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.inputs import Inputs
from labsite.ui.forms import worded_refusals
from reports import issue
from reports.glyphs import check_printable
from reports.models import Protocol
from reports.snapshot import Snapshot


@dataclass(frozen=True)
class Draft:
    """What a person is shown to sign. They send `digest` back with their password."""

    snapshot: Snapshot
    digest: str
    replaces: Protocol | None
    reason: str


def draft_of(order: Order) -> Draft:
    """Raises while the order has no results, or they no longer answer to its records."""
    inputs = Inputs.of(order)
    if not inputs.measured:
        raise ValidationError(_("The order has no results yet."))
    if inputs.fingerprint != Calculation.objects.get(order=order).inputs:
        raise ValidationError(
            _(
                "The results are out of date: the order, an instrument's uncertainty or "
                "the program has changed. They must be calculated again."
            ),
            code="stale",
        )
    content = snapshot_of(inputs)
    replaces = order.protocol if order.issued_at else None
    return Draft(content, content_digest(content), replaces, order.amendment_reason)


def _signable(order: Order, seen: str) -> Draft:
    if found := blockers(order):
        raise ValidationError([blocker.text for blocker in found])
    draft = draft_of(order)
    if draft.digest != seen:
        raise ValidationError(
            _("The protocol has changed since you opened it. Read it again before you sign."),
            code="conflict",
        )
    return draft


@transaction.atomic
def submit(order: Order, *, by: User, seen: str) -> Order:
    require(by, *TESTERS)
    order = locked_open(order.pk)
    draft = _signable(order, seen)
    order.state, order.signed_content, order.return_reason = State.SUBMITTED, draft.digest, ""
    order.submitted_by, order.submitted_at = by, clock.now()
    signed: Snapshot = {**draft.snapshot, "signers": [signer("tested", by, order.submitted_at)]}
    with worded_refusals():
        check_printable(signed)
    return trail.save(order, by=by, action=Action.SUBMITTED)


def reopen(order: Order, state: State) -> None:
    """Under the order's lock: unlock it for work, which takes the signature off."""
    order.state, order.signed_content = state, ""
    order.submitted_by = order.submitted_at = None
    recalculate(order)


@transaction.atomic
def return_order(order: Order, *, by: User, reason: str) -> Order:
    require(by, Role.MANAGER)
    order = locked_in(order.pk, State.SUBMITTED)
    order.return_reason = given(reason)
    reopen(order, State.RETURNED)
    return trail.save(order, by=by, action=Action.RETURNED, reason=order.return_reason)


def objections(order: Order, draft: Draft, approver: User) -> list[str]:
    found = []
    if approver.pk == order.submitted_by_id and not Laboratory.load().allow_self_approval:
        found.append(_("You submitted this order, so another manager must approve it."))
    if draft.digest != order.signed_content:
        found.append(
            _(
                "Details of the customer, the laboratory, an instrument or a file changed"
                " after the order was signed. Return it, to be signed again."
            )
        )
    return found


@transaction.atomic
def approve(order: Order, *, by: User, seen: str) -> Protocol:
    """Freeze and number the protocol. A worker seals it."""
    require(by, Role.MANAGER)
    order = locked_in(order.pk, State.SUBMITTED)
    draft = _signable(order, seen)
    if found := objections(order, draft, by):
        raise ValidationError(found)
    draft.snapshot["signers"].append(signer("approved", by, clock.now()))
    with worded_refusals():
        protocol = issue.reserve(
            draft.snapshot,
            customer_id=order.customer_id,
            order_id=order.pk,
            issued_on=clock.today(),
            site_url=settings.SITE_URL,
            replaces=draft.replaces,
            reason=draft.reason,
        )
    order.state, order.protocol = State.APPROVED, protocol
    trail.save(order, by=by, action=Action.APPROVED)
    seal_protocol.request(protocol.pk)
    return protocol
