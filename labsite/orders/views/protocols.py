"""The register of protocols, and what a manager does with one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from labsite.accounts.access import Request, allow
from labsite.accounts.forms import SmallFileField
from labsite.accounts.models import STAFF, Role, User
from labsite.orders.forms import facts
from labsite.orders.forms.filters import ProtocolFilters
from labsite.orders.forms.order import CustomerForm, StepForm
from labsite.orders.issue import amending, downloads, issuing, letters
from labsite.orders.issue.downloads import protocol_or_404
from labsite.orders.models import Letter, Order, State
from labsite.orders.summaries.tested import Tested, with_tests
from labsite.orders.tables import ProtocolTable
from labsite.orders.views.common import holding, order_or_404, step_with_reason
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import form_page, posted, refusals_flashed, reloaded
from labsite.ui.revisions import Fact, Facts
from labsite.ui.words import language
from reports.errors import ReportError
from reports.models import IssueSettings, Protocol


class SignatureForm(forms.Form):
    signature = SmallFileField(megabytes=1, label=gettext_lazy("Detached signature (.sig)"))


class WithdrawalForm(StepForm):
    end_access = forms.BooleanField(
        label=gettext_lazy("It went to the wrong customer: end their access"),
        help_text=gettext_lazy(
            "The order and its protocols leave their portal, archives and API, and nothing more "
            "is issued to them. The order can then be reissued to the right customer. "
            "What they have already downloaded cannot be recalled."
        ),
        required=False,
    )


@allow(*STAFF)
def register(request: Request) -> HttpResponse:
    protocols = Protocol.objects.visible_to(request.user)
    if "export" in request.GET:
        protocols = protocols.annotate(replaced=F("replaces__number"))
    filters = ProtocolFilters(request.GET, with_tests(protocols), request=request)
    table = ProtocolTable(filters, request)
    context = {"filters": filters, "table": table}
    return table.export("protocols") or render(request, "orders/register.html", context)


def _steps(protocol: Protocol, order: Order, *, by: User) -> dict[str, Any]:
    """What a manager can do with it now. The next step stands on the page, the rest in its menu."""
    if not by.is_manager:
        return {}
    state, is_closed = protocol.state, Protocol.objects.is_closed(order.pk)
    is_last, is_withdrawn = order.protocol_id == protocol.pk, state == Protocol.State.WITHDRAWN
    may_amend = is_last and not is_closed and order.state in (State.ISSUED, State.WITHDRAWN)
    may_reissue = is_last and order.state != State.CANCELLED
    may_sign = state in (Protocol.State.HELD, Protocol.State.ISSUED) and not protocol.gost_signature
    may_withdraw = not is_withdrawn and state != Protocol.State.REPLACED
    may_end_access = is_withdrawn and not protocol.access_ended
    awaits_signature = may_sign and state == Protocol.State.HELD
    steps = [
        (
            may_sign and not awaits_signature,
            "attach_signature",
            protocol,
            "signature",
            _("Attach a GOST signature"),
        ),
        (may_amend, "amend", order, "pencil", _("Amend the protocol")),
        (
            may_reissue and not is_closed,
            "reissue",
            order,
            "arrow-back-up",
            _("Reissue to the right customer"),
        ),
        (may_end_access, "end_access", protocol, "lock", _("End the customer's access")),
        (may_withdraw, "withdraw", protocol, "ban", _("Withdraw")),
    ]
    return {
        "must_reissue": may_reissue and is_closed,
        "signature_form": SignatureForm() if awaits_signature else None,
        "rare_steps": [
            (reverse(f"orders:{name}", args=[record.pk]), icon, words)
            for is_offered, name, record, icon, words in steps
            if is_offered
        ],
    }


@allow(*STAFF)
def protocol_page(request: Request, pk: int) -> HttpResponse:
    protocol = protocol_or_404(request, pk)
    gave_up = issuing.sealing_gave_up(protocol)
    protocol.refresh_from_db(fields=["state", "error"])
    is_sealing = protocol.state == Protocol.State.PENDING and not protocol.error and not gave_up
    if "HX-Request" in request.headers:
        if "stopped" in request.GET:
            # The work goes on trying by itself, and the page must not outlast its error.
            is_stopped = protocol.state == Protocol.State.PENDING and not is_sealing
            return HttpResponse(status=204) if is_stopped else reloaded()
        state = {"state": issuing.seal_protocol.state(pk)}
        return render(request, "jobs/state.html", state) if is_sealing else reloaded()
    protocol, order = protocol_or_404(request, pk), order_or_404(request, protocol.order_id)
    was_issued = Protocol.objects.published().filter(pk=pk).exists()
    context = {
        "methods": Tested.read(protocol).methods(),
        "protocol": protocol,
        "successor": protocol.successor,
        "in_force": protocol.version_in_force,
        "order": order,
        "is_sealing": is_sealing,
        "was_issued": was_issued,
        "error": protocol.error_text(language()),
        "needs_signature": IssueSettings.load().require_gost_signature,
        "sealing": issuing.seal_protocol.state(pk),
        "letters": [
            (letter.recipient, *letters.state_of(letter))
            for letter in Letter.objects.filter(protocol=pk).select_related("recipient")
        ],
        **_steps(protocol, order, by=request.user),
    }
    return render(request, "orders/protocol.html", context)


@allow(*STAFF)
def protocol_file(request: Request, pk: int, kind: str) -> HttpResponse:
    return downloads.protocol_file(request, protocol_or_404(request, pk), kind)


@allow(Role.MANAGER)
def attach_signature(request: Request, pk: int) -> HttpResponse:
    protocol = protocol_or_404(request, pk)
    form = SignatureForm(posted(request), request.FILES or None)
    back = reverse("orders:protocol", args=[pk])
    if form.is_valid():
        with refusals_shown_on(form):
            data = form.cleaned_data["signature"].read()
            issuing.attach_signature(protocol, data, by=request.user)
            messages.success(request, _("The signature is checked and attached."))
            return redirect(back)
    title = _("GOST signature of protocol %(number)s") % {"number": protocol.number}
    intro = _(
        "Download the PDF, sign it with your certified tool, and upload the signature's file."
    )
    return form_page(
        request, form, title=title, back=back, intro=intro, submit=_("Check and attach")
    )


@allow(Role.MANAGER)
@require_POST
def release(request: Request, pk: int) -> HttpResponse:
    with refusals_flashed(request):
        issuing.release(protocol_or_404(request, pk), by=request.user)
    return redirect("orders:protocol", pk)


@allow(Role.MANAGER)
@require_POST
def seal_again(request: Request, pk: int) -> HttpResponse:
    issuing.seal_again(protocol_or_404(request, pk), by=request.user)
    return redirect("orders:protocol", pk)


def _of_protocol(protocol: Protocol) -> Facts:
    """A step on one protocol may touch all those of its order."""
    protocols = Protocol.objects.filter(order_id=protocol.order_id).only("number", "state")
    return {
        f"protocol-{item.pk}": Fact(item.state, f"{item}: {item.state_text(language())}")
        for item in protocols
    }


def _of_amendment(order: Order) -> Facts:
    reason = Fact(order.amendment_reason, f"{_('Reason')}: {order.amendment_reason or '—'}")
    return {**facts.of_order(order), "reason": reason}


@allow(Role.MANAGER)
@holding(Protocol)
def withdraw(request: Request, pk: int) -> HttpResponse:
    protocol = protocol_or_404(request, pk)
    form = WithdrawalForm(posted(request), facts=_of_protocol(protocol))
    back = reverse("orders:protocol", args=[pk])
    if form.is_valid():
        with refusals_shown_on(form):
            amending.withdraw(protocol, by=request.user, **form.cleaned_data)
            return redirect(back)
    return form_page(
        request,
        form,
        back=back,
        title=_("Withdraw protocol %(number)s") % {"number": protocol.number},
        intro=_(
            "The PDF stays. A customer who has it will see that it is withdrawn, and why. "
            "This cannot be undone."
        ),
        submit=_("Withdraw"),
        danger=True,
    )


@allow(Role.MANAGER)
def end_access(request: Request, pk: int) -> HttpResponse:
    protocol = protocol_or_404(request, pk)
    return step_with_reason(
        request,
        amending.end_customers_access,
        protocol,
        back=reverse("orders:protocol", args=[pk]),
        facts_of=_of_protocol,
        title=_("End the customer's access to protocol %(number)s") % {"number": protocol.number},
        intro=WithdrawalForm.base_fields["end_access"].help_text,
        submit=_("End the customer's access"),
        danger=True,
    )


@allow(Role.MANAGER)
@holding(Order)
def amend(request: Request, pk: int) -> HttpResponse:
    """Starts an amendment, or changes the reason of the one that is under way."""
    order = order_or_404(request, pk)
    if Protocol.objects.is_closed(pk):
        messages.error(request, ReportError("wrong_customer").text(language()))
        return redirect("orders:reissue", pk)
    reason, back = order.amendment_reason, order.get_absolute_url()
    form = StepForm(posted(request), facts=_of_amendment(order), initial={"reason": reason})
    if form.is_valid():
        with refusals_shown_on(form):
            step = amending.reword_amendment if reason else amending.start_amendment
            step(order, by=request.user, reason=form.cleaned_data["reason"])
            return redirect(back)
    if reason:
        return form_page(request, form, back=back, order=order, title=_("Reason for the amendment"))
    return form_page(
        request,
        form,
        back=back,
        order=order,
        title=_("Amend the protocol"),
        intro=_(
            "The order goes back to work, and ends in a new protocol with its own number. "
            "That one names the protocol it replaces, prints this reason and lists what changed."
        ),
        submit=_("Start the amendment"),
    )


@allow(Role.MANAGER)
def abandon(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    return step_with_reason(
        request,
        amending.abandon_amendment,
        order,
        back=order.get_absolute_url(),
        facts_of=_of_amendment,
        title=_("Drop the amendment"),
        intro=_(
            "The order is put back as it was issued. Samples and readings added since are set "
            "aside, and stay on record. A withdrawn protocol stays withdrawn."
        ),
        submit=_("Drop the amendment"),
        danger=True,
    )


@allow(Role.MANAGER)
@holding(Order)
def reissue(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = CustomerForm(order, posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            amending.reissue(order, by=request.user, **form.cleaned_data)
            return redirect(order)
    return form_page(
        request,
        form,
        back=order.get_absolute_url(),
        order=order,
        title=_("Reissue to the right customer"),
        intro=_(
            "The order's protocols are withdrawn, and %(customer)s loses access to them. The order "
            "goes back to work with all its measurements, to be signed for the right customer."
        )
        % {"customer": order.customer},
        submit=_("Reissue to the right customer"),
        danger=True,
    )
