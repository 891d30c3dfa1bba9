from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from labsite.accounts.access import Request
from labsite.orders.forms.cells import Cells
from labsite.orders.intake.descriptions import describe_samples
from labsite.orders.models import Order
from labsite.ui.forms import ReasonForm, refusals_shown_on
from labsite.ui.pages import form_page, posted, with_query


def order_or_404(request: Request, pk: int) -> Order:
    orders = Order.objects.visible_to(request.user)
    return get_object_or_404(orders.select_related("customer", "calculation"), pk=pk)


def locked_notice(request: Request, order: Order) -> HttpResponse:
    text = _("The order is now “%(state)s”, so this cannot be done.")
    messages.error(request, text % {"state": order.get_state_display()})
    return redirect(order)


def same_view(request: Request, order: Order) -> str:
    """The order's page, with the filter, sorting and page that the form's address carries."""
    kept = {name: request.GET[name] for name in ("verdict", "sort", "page") if name in request.GET}
    return with_query(order.get_absolute_url(), **kept)


def saved_cells(request: Request, order: Order, cells: Cells) -> bool:
    if request.method == "POST" and cells.edits and not cells.errors:
        try:
            describe_samples(order, cells.edits, by=request.user)
        except ValidationError as error:
            cells.refuse(error)
    return request.method == "POST" and not cells.errors


def step_with_reason(
    request: Request, step: Callable[..., object], record: Any, *, back: str, **page: Any
) -> HttpResponse:
    """Ask for the reason, then take `step(record, by=, reason=)` and go `back`."""
    form = ReasonForm(posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            step(record, by=request.user, reason=form.cleaned_data["reason"])
            return redirect(back)
    return form_page(request, form, back=back, **page)
