from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, View
from labsite.orders.forms import facts
from labsite.orders.forms.cells import Cells
from labsite.orders.forms.order import StepForm
from labsite.orders.intake.samples import describe_samples
from labsite.orders.locks import locked
from labsite.orders.models import Order
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import form_page, posted, with_query
from labsite.ui.revisions import Facts


def order_or_404(request: Request, pk: int) -> Order:
    orders = Order.objects.visible_to(request.user)
    return get_object_or_404(orders.select_related("customer", "calculation"), pk=pk)


@contextmanager
def _held(request: Request, model: type[models.Model], pk: int) -> Iterator[None]:
    if request.method != "POST":
        yield
        return
    with transaction.atomic():
        found = model._base_manager.filter(pk=pk)
        if key := found.values_list("pk" if model is Order else "order_id", flat=True).first():
            locked(key)
        yield


def holding(model: type[models.Model]) -> Callable[[View], View]:
    """Lock the order of the view's record throughout a POST, so that nothing changes between
    the check of the form's revision and its step."""

    def decorate(view: View) -> View:
        @wraps(view)
        def held(request: Request, pk: int) -> Any:
            with _held(request, model, pk):
                return view(request, pk)

        return held

    return decorate


def locked_notice(request: Request, order: Order) -> HttpResponse:
    text = _("The order is now “%(state)s”, so this cannot be done.")
    messages.error(request, text % {"state": order.get_state_display()})
    return redirect(order)


def view_asked(request: Request) -> dict[str, Any]:
    """What an order's address says of the way that its table is looked at."""
    names = ("verdict", "sort", "page", "light", "mode")
    return {name: request.GET[name] for name in names if name in request.GET}


def same_view(request: Request, order: Order) -> str:
    """The order's page, with the view that the form's address carries."""
    return with_query(order.get_absolute_url(), **view_asked(request))


def saved_cells(request: Request, order: Order, cells: Cells) -> bool:
    if request.method == "POST" and cells.edits and not cells.errors:
        try:
            describe_samples(order, cells.edits, by=request.user, seen=cells.seen)
        except ValidationError as error:
            cells.refuse(error)
    return request.method == "POST" and not cells.errors


def step_with_reason(
    request: Request,
    step: Callable[..., object],
    record: Any,
    *,
    back: str,
    facts_of: Callable[[Any], Facts] = facts.of_record,
    **page: Any,
) -> HttpResponse:
    """Ask for the reason, then take `step(record, by=, reason=)` and go `back`."""
    with _held(request, type(record), record.pk):
        if request.method == "POST":
            record.refresh_from_db()
        form = StepForm(posted(request), facts=facts_of(record))
        if form.is_valid():
            with refusals_shown_on(form):
                step(record, by=request.user, reason=form.cleaned_data["reason"])
                return redirect(back)
    order = record if isinstance(record, Order) else getattr(record, "order", None)
    return form_page(request, form, back=back, order=order, **page)
