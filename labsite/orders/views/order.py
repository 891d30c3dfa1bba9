"""An order's own page."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.equipment.daily.ambient import ambient_on, ambient_url
from labsite.orders.findings.finding import blocking
from labsite.orders.findings.of_order import of_order
from labsite.orders.forms.files import UploadForm, last_instrument
from labsite.orders.forms.order import BenchForm
from labsite.orders.forms.samples import ChosenSamplesForm
from labsite.orders.forms.values import TableCells
from labsite.orders.intake import values
from labsite.orders.models import Calculation, Order, OrderAmbient, State, Upload, UploadState
from labsite.orders.models.upload import BUSY_STATES, UNDECIDED_STATES, WAITING_STATES
from labsite.orders.results.ambient import day_url
from labsite.orders.results.calculating import calculate, catch_up
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.results.stored import LAPSED
from labsite.orders.summaries.naming import method_name
from labsite.orders.summaries.order_methods import methods_of
from labsite.orders.views import columns
from labsite.orders.views.charts import Charts
from labsite.orders.views.common import order_or_404, same_view, saved_cells, view_asked
from labsite.orders.views.points import names_offered
from labsite.orders.views.table import WorkTable
from labsite.ui.pages import posted, reloaded, with_query
from labsite.ui.words import plain_number
from reports.models import Protocol

UPLOADS_SHOWN, DAYS_SHOWN = 30, 5
_OF_FILE = ("order", "name", "state", "progress", "error")


def _in_words(ambient: dict[str, float]) -> str:
    units = {"temperature": "°C", "humidity": "%", "pressure": _("kPa"), "voltage": _("V")}
    return "; ".join(f"{plain_number(value)} {units[name]}" for name, value in ambient.items())


def _room_days(order: Order, circumstances: Circumstances) -> list[dict[str, Any]]:
    if not (room := order.room):
        return []
    days = circumstances.all_days[-DAYS_SHOWN:] or [clock.today()]
    recorded, back = ambient_on(room, days), order.get_absolute_url()
    return [
        {"day": day, "words": _in_words(recorded.get(day, {})), "url": ambient_url(room, day, back)}
        for day in days
    ]


def _later_days(order: Order, used: Circumstances) -> list[tuple[OrderAmbient, str]]:
    """Of an order with no room, the days that its typed conditions do not serve."""
    if order.room_id:
        return []
    return [
        (OrderAmbient(day=day, **ambient), day_url(order, day))
        for day, ambient in used.ambient_by_day.items()
        if day != used.typed_day
    ]


def _at_the_bench(request: Request, table: WorkTable, waiting: list[Upload]) -> dict[str, Any]:
    order = table.order
    uploads = Upload.objects.visible_to(request.user)
    instrument = request.GET.get("instrument") or last_instrument(order, request.user)
    chosen_form = ChosenSamplesForm(order, shown=table.listing.records)
    chosen_form.initial["specification"] = request.GET.get("specification", order.specification_id)
    return {
        "upload_form": UploadForm(order, initial={"instrument": instrument}),
        "bench_form": BenchForm(instance=order),
        "room_days": _room_days(order, table.used),
        "later_days": _later_days(order, table.used),
        "chosen_form": chosen_form,
        "names": names_offered(order),
        "takes_coordinates": order.standard.takes_coordinates,
        "in_inbox": uploads.filter(state=UploadState.INBOX).count(),
        "unsettled": [upload for upload in waiting if upload.state in UNDECIDED_STATES],
    }


def _progress(order: Order) -> dict[str, Any]:
    files = order.uploads.only(*_OF_FILE).order_by("pk")
    waiting = list(files.filter(state__in=WAITING_STATES))
    busy = [upload for upload in waiting if upload.state in BUSY_STATES]
    # Read after the files: an import asks for the calculation as it ends.
    order.calculation = Calculation.objects.get(order=order)
    is_running = order.calculation.is_running
    return {
        "order": order,
        "waiting": waiting,
        "busy": busy,
        "is_working": bool(busy) or is_running,
        "calculating": calculate.state(order.pk) if is_running else None,
    }


def _steps(order: Order, *, has_samples: bool) -> list[tuple[str, str]]:
    """The way from receipt to issue, each step being "done", "current" or still to come."""
    names = [_("Receipt"), _("Measurements"), _("Signing"), _("Handing over")]
    reached: dict[str, int] = {State.SUBMITTED: 2, State.APPROVED: 3, State.ISSUED: 4}
    if order.is_control or order.state in LAPSED:
        return []
    now = reached.get(order.state, int(has_samples))
    return [
        (name, "done" if at < now else "current" * (at == now)) for at, name in enumerate(names)
    ]


def _page(request: Request, order: Order, cells: TableCells) -> HttpResponse:
    circumstances = Circumstances(order)
    catch_up(order, circumstances)
    context, may_work = _progress(order), order.is_open and request.user.is_tester
    is_unsigned = not order.is_control and (order.is_open or order.state == State.SUBMITTED)
    is_judged = is_unsigned and not context["is_working"]
    findings = of_order(order, circumstances) if is_judged else []
    table = WorkTable(request, order, cells if may_work else None, circumstances)
    if not context["is_working"] and (page := table.page_of_added()) > 1:
        return redirect(with_query(request.get_full_path(), page=page))
    protocols = Protocol.objects.visible_to(request.user).filter(order_id=order.pk)
    context |= {
        "table": table,
        "cells": cells,
        "is_judged": is_judged,
        "findings": findings,
        "blocking": len(blocking(findings)),
        "steps": _steps(order, has_samples=bool(table.rows or table.only)),
        "is_ready": may_work and is_judged and not blocking(findings),
        "test_methods": (
            methods_of([order])[order.pk] if table.own_columns else method_name(order.method)
        ),
        "has_lapsed": order.state in LAPSED,
        "uploads": order.uploads.only(*_OF_FILE).order_by("-pk")[:UPLOADS_SHOWN],
        "attachments": order.attachments.filter(is_removed=False).order_by("pk"),
        "protocols": list(protocols.only("number", "issued_on", "state")),
        "may_work": may_work,
        "view": request.GET.urlencode(),
    }
    if may_work:
        context |= _at_the_bench(request, table, context["waiting"])
    if order.is_control:
        request.section = "/control/"  # type: ignore[attr-defined]
    return render(request, "orders/order.html", context)


@allow(*STAFF)
def order_page(request: Request, pk: int) -> HttpResponse:
    return _page(request, order_or_404(request, pk), TableCells())


def _saved_values(request: Request, order: Order, cells: TableCells) -> bool:
    try:
        if cells.values:
            values.enter(order, cells.values, by=request.user, reason=cells.reason, seen=cells.seen)
    except ValidationError as error:
        cells.refuse(error)
    return not cells.errors


@allow(*TESTERS)
def save_cells(request: Request, pk: int) -> HttpResponse:
    """Save the edited cells. A refusal shows the order's page here, so its links lead here too."""
    order, cells = order_or_404(request, pk), TableCells(posted(request))
    if request.method != "POST":
        return redirect(f"{order.get_absolute_url()}?{request.GET.urlencode()}")
    with transaction.atomic():
        if saved_cells(request, order, cells) and _saved_values(request, order, cells):
            return redirect(same_view(request, order))
        transaction.set_rollback(True)
    return _page(request, order, cells)


@allow(*STAFF)
def plot(request: Request, pk: int) -> HttpResponse:
    """The charts of the order's page, which loads them afterwards."""
    table = WorkTable(request, order_or_404(request, pk))
    charts = None if table.is_outdated else Charts(table)
    context = {"table": table, "charts": charts if charts and charts.rows else None}
    return render(request, "orders/charts.html", context)


@allow(*STAFF)
def choose_columns(request: Request, pk: int) -> HttpResponse:
    """The form that chooses the table's columns; or, with its fields, saving the choice."""
    order = order_or_404(request, pk)
    if "was" in request.GET:
        response = redirect(same_view(request, order))
        columns.remember(request, order, response)
        return response
    choice = WorkTable(request, order).choice
    groups = [choice.of_sample, choice.of_figures]
    context = {
        "order": order,
        "groups": groups,
        "was": " ".join(c.key for own in groups for c in own if c.is_shown and not c.is_fixed),
        "kept": view_asked(request),
    }
    return render(request, "orders/table/choose_columns.html", context)


@allow(*STAFF)
def progress(request: Request, pk: int) -> HttpResponse:
    context = _progress(get_object_or_404(Order.objects.visible_to(request.user).only("pk"), pk=pk))
    return render(request, "orders/progress.html", context) if context["is_working"] else reloaded()
