"""Opening, describing and cancelling an order."""

from copy import copy
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from colorimetry.methods.paint_options import CONTROL
from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS, Customer
from labsite.orders.forms import facts
from labsite.orders.forms.order import (
    BenchForm,
    CustomerForm,
    OrderForm,
    OrderOptions,
    StartForm,
    versions_for,
)
from labsite.orders.intake import editing, samples
from labsite.orders.models import Order
from labsite.orders.views.common import holding, locked_notice, order_or_404, step_with_reason
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import form_page, posted, refusals_flashed, with_query

# The conditions of an order that serve its samples whatever their specifications.
_FOR_EVERY_SAMPLE = ("further", "declared_cct")


def _offer_to_make(request: Request, field: Any, label: str, url: str) -> None:
    """A link under the field, to a page that makes a missing record and comes back with it."""
    field.make_label, field.make_url = label, with_query(url, next=request.get_full_path())


def _order_form(request: Request, order: Order) -> OrderForm:
    form = OrderForm(
        posted(request), instance=order, facts=facts.of_customer(order) if order.pk else {}
    )
    if not form.is_bound:
        form.propose({name: request.GET.get(name) for name in ("specification", "room")})
    _offer_to_make(request, form.fields["room"], _("Add a room"), reverse("equipment:add_room"))
    if request.user.is_manager:
        url = reverse("specifications:create")
        url = with_query(url, method=order.method, customer=order.customer_id)
        _offer_to_make(request, form.fields["specification"], _("Make a specification"), url)
    elif not versions_for(order).exists():
        form.fields["specification"].help_text = _("There is none yet. Ask a manager for one.")
    return form


def _describe(request: Request, order: Order) -> HttpResponse:
    # A form writes what was typed into its order, even if it is then refused.
    stored = copy(order)
    data, method, form = posted(request), order.standard, _order_form(request, order)
    shared = [option for option in method.sample_details if option != CONTROL]
    details = OrderOptions(shared, data, initial=order.details, prefix="details")
    conditions = OrderOptions(
        method.conditions, data, initial=order.conditions, prefix="conditions"
    )
    if all([form.is_valid(), details.is_valid(), conditions.is_valid()]):
        order.details = details.cleaned_data
        order.conditions = editing.chosen_conditions(order, conditions.cleaned_data)
        with refusals_shown_on(form):
            if not order.pk:
                editing.open_order(order, by=request.user)
            elif form.cleaned_data.get("rejudge"):
                editing.edit_with_samples(
                    order, by=request.user, reason=form.cleaned_data["reason"]
                )
            else:
                editing.edit_order(order, by=request.user)
            return redirect(order)
    further = [conditions[name] for name in _FOR_EVERY_SAMPLE if name in conditions.fields]
    conditions.options = tuple(o for o in conditions.options if o.name not in _FOR_EVERY_SAMPLE)
    context = {"order": order, "form": form, "details": details, "conditions": conditions}
    return render(request, "orders/describe.html", context | {"further": further, "stored": stored})


def _proposed(request: Request, customer: Customer, method: str) -> Order:
    """As this customer's last order by the method, but for what names the product."""
    orders = Order.objects.visible_to(request.user).filter(customer=customer, method=method)
    last = orders.order_by("-pk").first() or Order(customer=customer, method=method)
    order = editing.order_like(last, request.user)
    offered = versions_for(order)
    if not offered.filter(pk=order.specification_id or 0).exists():
        order.specification = offered.first() if offered.count() == 1 else None
    order.product = ""
    order.received_by = request.user if request.laboratory.records_receipt else None
    return order


@allow(*TESTERS)
@once
def create(request: Request) -> HttpResponse:
    own = Order.objects.visible_to(request.user).filter(created_by=request.user).order_by("-pk")
    initial = {"method": own.values_list("method", flat=True).first(), **request.GET.dict()}
    is_chosen = {"customer", "method"} <= request.GET.keys()
    start = StartForm(request.GET if is_chosen else None, initial=initial)
    if start.is_valid():
        return _describe(request, _proposed(request, **start.cleaned_data))
    url = reverse("accounts:new_customer")
    _offer_to_make(request, start.fields["customer"], _("Add a customer"), url)
    return render(request, "orders/start.html", {"form": start})


@allow(*TESTERS)
@holding(Order)
def edit(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if not order.is_open and request.method != "POST":
        return locked_notice(request, order)
    return _describe(request, order)


@allow(*TESTERS)
@holding(Order)
def bench(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = BenchForm(posted(request), instance=order)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(editing.edit_order(order, by=request.user))
    title = _("Batch and ambient conditions")
    return form_page(request, form, title=title, back=order.get_absolute_url(), order=order)


@allow(*TESTERS)
@require_POST
@once
def repeat(request: Request, pk: int) -> HttpResponse:
    earlier = order_or_404(request, pk)
    with refusals_flashed(request):
        order = editing.repeat_order(earlier, by=request.user)
        text = _("A new order is open, like order %(number)s.")
        messages.success(request, text % {"number": earlier.number})
        return redirect(order)
    return redirect(earlier)


@allow(*TESTERS)
@require_POST
def calculate(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    with refusals_flashed(request):
        editing.calculate_again(order, by=request.user)
    return redirect(order)


@allow(*TESTERS)
@holding(Order)
def correct_customer(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = CustomerForm(order, posted(request), initial=request.GET.dict())
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(editing.correct_customer(order, by=request.user, **form.cleaned_data))
    url = reverse("accounts:new_customer")
    _offer_to_make(request, form.fields["customer"], _("Add a customer"), url)
    intro = [_("It is now %(customer)s.") % {"customer": order.customer}]
    if lost := editing.from_customer(order).values():
        intro.append(
            _("What came from them will be cleared: %(texts)s.") % {"texts": "; ".join(lost)}
        )
    return form_page(
        request,
        form,
        title=_("Correct the customer of order %(number)s") % {"number": order.number},
        intro=" ".join(intro),
        back=order.get_absolute_url(),
    )


@allow(*TESTERS)
def cancel(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    return step_with_reason(
        request,
        editing.cancel_order,
        order,
        back=order.get_absolute_url(),
        title=_("Cancel order %(number)s") % {"number": order.number},
        intro=_("Its records stay, and its results count nowhere. This cannot be undone."),
        submit=_("Cancel the order"),
        danger=True,
    )


@allow(*TESTERS)
@holding(Order)
def move_versions(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    # A specification is not under the order's lock, so the step gets the very versions checked.
    moves = samples.version_moves(order)
    shown = facts.of_versions(moves)
    return step_with_reason(
        request,
        partial(editing.move_to_versions, moves=moves),
        order,
        back=order.get_absolute_url(),
        facts_of=lambda _order: shown,
        title=_("Move to the current version"),
        intro=_("The samples will be judged anew: %(moves)s.")
        % {"moves": facts.moves_in_words(moves)},
        submit=_("Move"),
    )
