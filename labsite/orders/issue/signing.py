"""Submission, return and approval. The pages check the signer's password before calling these."""

from collections.abc import Iterator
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
from labsite.orders.findings.finding import BLOCKS, WARNS, Finding, blocking, gathered
from labsite.orders.findings.of_order import of_order
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.issue.snapshots import Contents, signer
from labsite.orders.locks import given, locked_in, locked_open
from labsite.orders.models import Order, State
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.inputs import Inputs
from labsite.ui.forms import worded_refusals
from labsite.ui.words import language
from reports import issue
from reports.errors import ReportError
from reports.glyphs import check_printable
from reports.models import IssueSettings, Protocol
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
    contents, inputs = Contents(order), Inputs.of(order)
    if not inputs.measured:
        raise ValidationError(_("The order has no results yet."))
    if inputs.fingerprint != contents.calculation.inputs:
        raise ValidationError(
            _(
                "The results are out of date: the order, an instrument's uncertainty or "
                "the program has changed. They must be calculated again."
            ),
            code="stale",
        )
    replaces = order.protocol if order.issued_at else None
    return Draft(contents.as_snapshot(inputs), contents.digest, replaces, order.amendment_reason)


def _refuse(findings: list[Finding]) -> None:
    if found := blocking(findings):
        raise ValidationError([finding.text for finding in found])


def _signable(order: Order, seen: str) -> Draft:
    _refuse(of_order(order))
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
    draft.snapshot["signers"] = [signer("tested", by, order.submitted_at, order.language)]
    with worded_refusals():
        check_printable(draft.snapshot, draft.reason)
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


def _objections(order: Order, digest: str, approver: User) -> Iterator[Finding]:
    if approver.pk == order.submitted_by_id and not Laboratory.load().allow_self_approval:
        text = _("You submitted this order, so another manager must approve it.")
        yield Finding("own_work", BLOCKS, text)
    if digest and digest != order.signed_content:
        text = _(
            "Something that the protocol prints has changed since the order was signed: details "
            "of the customer, the laboratory or an instrument, the ambient conditions, or the "
            "default form. Return the order, to be signed again."
        )
        yield Finding("changed_since_signed", BLOCKS, text)
    if IssueSettings.load().numbers_unconfirmed:
        yield Finding("numbers_held", BLOCKS, ReportError("numbers_unconfirmed").text(language()))


def review(order: Order, signatory: User) -> tuple[list[Finding], str]:
    """The order's findings with those of this signature, and its draft's digest if it has one.

    It is quick for a large order, whose spectra and results only signing goes through.
    """
    contents = Contents(order)
    found, stored = of_order(order, contents.used), contents.calculation
    is_current = stored.done == stored.wanted and not contents.used.have_changed(stored)
    digest = contents.digest if contents.exist and is_current else ""
    if order.state == State.SUBMITTED and signatory.is_manager:
        found += _objections(order, digest, signatory)
    if order.language != "ru" and signatory.position and not signatory.position_en:
        text = _(
            "Your job title has no English form, so the protocol will print it in Russian. "
            "An administrator can add it."
        )
        found.append(Finding("title_untranslated", WARNS, text))
    return gathered(found), digest


@transaction.atomic
def approve(order: Order, *, by: User, seen: str) -> Protocol:
    """Freeze and number the protocol. A worker seals it."""
    require(by, Role.MANAGER)
    order = locked_in(order.pk, State.SUBMITTED)
    draft = _signable(order, seen)
    _refuse(list(_objections(order, draft.digest, by)))
    draft.snapshot["signers"].append(signer("approved", by, clock.now(), order.language))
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
