"""Submission, return and approval. The pages check the signer's password before calling these."""

from collections.abc import Iterator
from itertools import takewhile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, Laboratory, Role, User
from labsite.audit import trail
from labsite.audit.models import Action, Event, key_of
from labsite.orders.findings import of_people
from labsite.orders.findings.finding import BLOCKS, WARNS, Finding, blocking, gathered
from labsite.orders.findings.of_order import of_case
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.issue.snapshots import Contents, signer
from labsite.orders.locks import given, locked_in, locked_open
from labsite.orders.models import Order, State, UploadState
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.circumstances import Circumstances, digest
from labsite.orders.results.inputs import Inputs
from labsite.ui.forms import worded_refusals
from labsite.ui.words import language
from reports import issue
from reports.errors import ReportError
from reports.glyphs import check_printable
from reports.models import IssueSettings, Protocol

_HALF = 32


class Draft:
    """What a person is shown to sign. They send `digest` back with their password."""

    def __init__(self, contents: Contents, inputs: Inputs) -> None:
        self.contents, self.snapshot = contents, contents.as_snapshot(inputs)
        self.replaces, self.reason = contents.replaces, contents.order.amendment_reason

    @cached_property
    def findings(self) -> list[Finding]:
        return _findings(self.contents)

    @property
    def digest(self) -> str:
        return _digest(self.contents, self.findings)


def _digest(contents: Contents, findings: list[Finding]) -> str:
    """The first half stands for the protocol's contents, and the second for all else that is shown.

    A change in the second half makes an open page stale, but voids no earlier signature. Findings
    shorten long lists, so what is left out is also taken from the records.
    """
    order = contents.order
    left_out = (
        order.samples.filter(is_excluded=True).values_list("pk", "name"),
        order.measurements.exclude(exclusion_reason="").values_list("pk", "exclusion_reason"),
        order.typed_values.exclude(exclusion_reason="").values_list("pk", "exclusion_reason"),
        order.uploads.filter(state=UploadState.DISCARDED).values_list("pk"),
    )
    shown = [
        [(item.code, item.weight, item.text, item.count) for item in findings],
        [list(records.order_by("pk")) for records in left_out],
        [(item["role"], item["name"], item["position"]) for item in contents.signers],
        contents.withheld,
    ]
    return contents.digest[:_HALF] + digest(shown)[:_HALF]


def is_same_protocol(one: str, other: str) -> bool:
    """Whether two drafts' digests stand for the same contents."""
    return one[:_HALF] == other[:_HALF]


def _findings(contents: Contents) -> list[Finding]:
    """Those that both signers are shown."""
    order = contents.order
    return gathered([*_wrong_customer(order), *_returns(order), *of_case(contents.case)])


def _wrong_customer(order: Order) -> Iterator[Finding]:
    if Protocol.objects.is_closed(order.pk):
        text = ReportError("wrong_customer").text(language())
        url = reverse("orders:reissue", args=[order.pk])
        yield Finding("wrong_customer", BLOCKS, text, url)


def _returns(order: Order) -> Iterator[Finding]:
    """Why this draft was sent back before, so that the signers can see whether it is mended."""
    sent_back = Q(changes__state__1=State.RETURNED.value)
    events = Event.objects.filter(sent_back | Q(action=Action.ISSUED), record=key_of(order))
    for event in takewhile(lambda event: event.action != Action.ISSUED, events.order_by("-pk")):
        text = _("%(name)s returned the order for rework on %(day)s. Reason: “%(reason)s”")
        day = f"{clock.day_of(event.at):%d.%m.%Y}"
        yield Finding(
            "returned", WARNS, text % {"name": event.actor_name, "day": day, "reason": event.reason}
        )


def draft_of(order: Order) -> Draft:
    """The draft to sign. Raises while the order has no results, or they are out of date."""
    return _draft(Contents(order))


def _draft(contents: Contents) -> Draft:
    inputs = Inputs.of(contents.order)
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
    return Draft(contents, inputs)


def _refuse(findings: list[Finding]) -> None:
    if found := blocking(findings):
        raise ValidationError([finding.text for finding in found])


def _signable(order: Order, seen: str) -> Draft:
    if order.is_control:
        raise ValidationError(_("A log of routine control is never signed."), code="state")
    contents = Contents(order)
    findings = _findings(contents)
    _refuse(findings)
    draft = _draft(contents)
    if _digest(contents, findings) != seen:
        raise ValidationError(
            _(
                "The protocol or its findings have changed since you opened this page. "
                "Read them again before you sign."
            ),
            code="conflict",
        )
    draft.findings = findings
    return draft


@transaction.atomic
def submit(order: Order, *, by: User, seen: str) -> Order:
    require(by, *TESTERS)
    order = locked_open(order.pk)
    draft = _signable(order, seen)
    _refuse(list(of_people.submitter(draft.contents.case, by, clock.today())))
    order.state, order.return_reason = State.SUBMITTED, ""
    order.submitted_by, order.submitted_at = by, clock.now()
    draft.snapshot["signers"], order.signed_content = draft.contents.signers, draft.digest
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


def _objections(contents: Contents, seen: str, approver: User) -> Iterator[Finding]:
    order = contents.order
    yield from of_people.approver(contents.case, approver, clock.today())
    back = reverse("orders:return", args=[order.pk])
    if approver.pk == order.submitted_by_id and not Laboratory.load().allow_self_approval:
        text = _(
            "You submitted this order, so another manager must approve it. For a laboratory of "
            "one, an administrator ticks “%(setting)s” in Settings → Details and access."
        ) % {"setting": Laboratory._meta.get_field("allow_self_approval").verbose_name}
        yield Finding("own_work", BLOCKS, text, back)
    if seen and not is_same_protocol(seen, order.signed_content):
        text = _(
            "Something that the protocol prints has changed since the order was signed: details "
            "of the customer, the laboratory, a tester or an instrument, the ambient conditions, "
            "the scope of accreditation, the blank or the program's version. Return the order, to "
            "be signed again."
        )
        yield Finding("changed_since_signed", BLOCKS, text, back)
    if IssueSettings.load().numbers_unconfirmed:
        yield Finding("numbers_held", BLOCKS, ReportError("numbers_unconfirmed").text(language()))


def review(
    order: Order, signatory: User, used: Circumstances | None = None
) -> tuple[list[Finding], str]:
    """The order's findings with those of this signature, and its draft's digest if it has one.

    It is quick for a large order, whose spectra and results only signing goes through.
    """
    contents = Contents(order, used)
    found, stored = _findings(contents), contents.calculation
    is_current = stored.is_settled and not contents.used.have_changed(stored)
    seen = _digest(contents, found) if contents.exist and is_current else ""
    if order.state == State.SUBMITTED and signatory.is_manager:
        found += _objections(contents, seen, signatory)
    elif order.is_open and signatory.is_tester and not order.is_control:
        found += of_people.submitter(contents.case, signatory, clock.today())
    if order.language != "ru" and signatory.position and not signatory.position_en:
        text = _(
            "Your job title has no English form, so the protocol will print it in Russian. "
            "An administrator can add it."
        )
        found.append(Finding("title_untranslated", WARNS, text))
    return gathered(found), seen


@transaction.atomic
def approve(order: Order, *, by: User, seen: str) -> Protocol:
    """Freeze and number the protocol. A worker seals it."""
    require(by, Role.MANAGER)
    order = locked_in(order.pk, State.SUBMITTED)
    draft = _signable(order, seen)
    _refuse(list(_objections(draft.contents, seen, by)))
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
