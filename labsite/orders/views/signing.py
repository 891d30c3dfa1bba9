"""Reading the draft, and signing or returning it."""

from collections.abc import Callable
from typing import Any

from csp.decorators import csp_replace
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.clickjacking import xframe_options_sameorigin

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS, Role
from labsite.accounts.signing import PasswordCheck
from labsite.orders.findings.finding import blocking
from labsite.orders.forms import facts
from labsite.orders.forms.order import StepForm
from labsite.orders.issue import signing
from labsite.orders.models import Order, State
from labsite.orders.results.calculating import catch_up
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.views.common import holding, locked_notice, order_or_404
from labsite.ui.forms import refusals_shown_on, worded_refusals
from labsite.ui.pages import download, form_page, posted, refusals_flashed
from reports import issue

# A draft's PDF is made within the request. A larger order is read on a page of its own.
MOST_SAMPLES_IN_DRAFT_PDF = 200


class ReturnForm(StepForm):
    # It shares the signing page, where programs take `seen` for the signature's digest.
    seen_name = "return-seen"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].label = _("reason for return")


def _review(
    request: Request, order: Order, form: PasswordCheck, used: Circumstances | None = None
) -> HttpResponse:
    found, digest = signing.review(order, request.user, used)
    is_blocked = bool(blocking(found))
    step, may_sign = ("submit", request.user.is_tester)
    if not order.is_open:
        step, may_sign = ("approve", request.user.is_manager)
    context = {
        "order": order,
        "form": form,
        "findings": found,
        "digest": digest,
        "is_blocked": is_blocked,
        "is_long": order.calculation.sample_count > MOST_SAMPLES_IN_DRAFT_PDF,
        "may_calculate": order.is_open and may_sign and order.calculation.failed,
        "sign_at": may_sign
        and digest
        and not is_blocked
        and reverse(f"orders:{step}", args=[order.pk]),
    }
    if order.state == State.SUBMITTED and request.user.is_manager:
        context["return_form"] = ReturnForm(facts=facts.of_order(order))
    return render(request, "orders/review.html", context)


@allow(*STAFF)
def review(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if order.is_control or (not order.is_open and order.state != State.SUBMITTED):
        return redirect(order)
    catch_up(order, used := Circumstances(order))
    order.calculation.refresh_from_db()
    return _review(request, order, PasswordCheck(request=request), used)


@allow(*TESTERS)
def submit(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if order.is_control:
        return redirect(order)
    if not order.is_open:
        return locked_notice(request, order)
    form = PasswordCheck(posted(request), request=request)
    if form.is_valid():
        with refusals_shown_on(form):
            signing.submit(order, by=request.user, seen=request.POST.get("seen", ""))
            messages.success(request, _("The order is signed and awaits approval."))
            return redirect(order)
    return _review(request, order, form)


@allow(Role.MANAGER)
def approve(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if order.state != State.SUBMITTED:
        return locked_notice(request, order)
    form = PasswordCheck(posted(request), request=request)
    if form.is_valid():
        with refusals_shown_on(form):
            protocol = signing.approve(order, by=request.user, seen=request.POST.get("seen", ""))
            return redirect("orders:protocol", protocol.pk)
    return _review(request, order, form)


@allow(Role.MANAGER)
@holding(Order)
def return_order(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = ReturnForm(posted(request), facts=facts.of_order(order))
    if form.is_valid():
        with refusals_shown_on(form):
            signing.return_order(order, by=request.user, reason=form.cleaned_data["reason"])
            return redirect(order)
    title, back = _("Return order %(number)s") % {"number": order.number}, order.get_absolute_url()
    return form_page(request, form, back=back, title=title, submit=_("Return for rework"))


def _unsigned_or_404(request: Request, pk: int) -> Order:
    order = order_or_404(request, pk)
    if not order.is_open and order.state != State.SUBMITTED:
        raise Http404
    return order


def _draft_shown(request: Request, order: Order) -> signing.Draft:
    """Opened from a signing page, it is the draft that the page signs or none."""
    draft, seen = signing.draft_of(order), request.GET.get("seen")
    if seen and not signing.is_same_protocol(seen, draft.contents.digest):
        raise ValidationError(_("The draft has changed. Open the signing page again."))
    return draft


def shown_in_frame(view: Callable[..., HttpResponse]) -> Callable[..., Any]:
    """A protocol's style sheet is inline, so its page has a policy of its own, with no script."""
    policy = {
        "default-src": ["'none'"],
        "style-src": ["'unsafe-inline'"],
        "font-src": ["'self'"],
        "frame-ancestors": ["'self'"],
    }
    return xframe_options_sameorigin(csp_replace(policy)(view))


@allow(*STAFF)
@shown_in_frame
def draft_page(request: Request, pk: int) -> HttpResponse:
    try:
        with worded_refusals():
            draft = _draft_shown(request, _unsigned_or_404(request, pk))
            page = issue.draft_html(draft.snapshot, replaces=draft.replaces, reason=draft.reason)
    except ValidationError as error:
        return HttpResponse(" ".join(error.messages), "text/plain; charset=utf-8")
    return HttpResponse(page)


@allow(*STAFF)
def draft_pdf(request: Request, pk: int) -> HttpResponse:
    order = _unsigned_or_404(request, pk)
    if order.calculation.sample_count > MOST_SAMPLES_IN_DRAFT_PDF:
        raise Http404
    with refusals_flashed(request):
        draft = _draft_shown(request, order)
        data = issue.render_draft(draft.snapshot, replaces=draft.replaces, reason=draft.reason)
        return download(data, f"draft-{order.number}.pdf", "application/pdf")
    return redirect(order)
