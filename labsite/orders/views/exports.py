from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from colorimetry import formats
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.models import Order
from labsite.orders.results import exports
from labsite.orders.views.common import order_or_404
from labsite.ui.pages import download, refusals_flashed
from labsite.ui.spreadsheets import XLSX_COLUMNS, spreadsheet

_WRITERS = {"txt": formats.write_cgats, "cxf": formats.write_cxf}


def _results(order: Order, kind: str) -> HttpResponse:
    if order.calculation.done != order.calculation.wanted:
        raise ValidationError(_("The results are not calculated yet."))
    if order.calculation.is_outdated:
        raise ValidationError(_("The results are out of date."))
    return spreadsheet(f"results-{order.number}", kind, *exports.results_table(order))


def _spectra(order: Order, kind: str) -> HttpResponse:
    name = f"spectra-{order.number}"
    readings = [reading for reading in exports.named_readings(order) if reading.has_spectrum]
    if not readings:
        raise ValidationError(_("The order has no spectra."))
    if kind in _WRITERS:
        return download(_WRITERS[kind](readings), f"{name}.{kind}")
    header, rows = exports.spectra_table(readings)
    if kind == "xlsx" and len(header) > XLSX_COLUMNS:
        raise ValidationError(_("So many spectra do not fit a sheet. Export them as CGATS."))
    return spreadsheet(name, kind, header, rows)


@allow(*STAFF)
def export(request: Request, pk: int, what: str, kind: str) -> HttpResponse:
    order = order_or_404(request, pk)
    if not (write := {"results": _results, "spectra": _spectra}.get(what)):
        raise Http404
    with refusals_flashed(request):
        response = write(order, kind)
        name = f"{what}-{order.number}.{kind}"
        trail.log(Action.DOWNLOADED, order, by=request.user, name=name)
        return response
    return redirect(order)
