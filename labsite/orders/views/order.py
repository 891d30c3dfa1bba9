"""An order's own page."""

from typing import Any

from django.db.models import Count, FilteredRelation, Q
from django.http import HttpResponse
from django.shortcuts import render

from colorimetry.methods import Job, Sample
from colorimetry.methods.results import VERDICTS
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.orders.findings import readiness
from labsite.orders.forms.files import UploadForm, last_instrument
from labsite.orders.forms.order import BenchForm
from labsite.orders.forms.samples import ChosenSamplesForm
from labsite.orders.intake import samples
from labsite.orders.models import Order, State, Upload, UploadState
from labsite.orders.models.upload import BUSY_STATES, UNDECIDED_STATES
from labsite.orders.results import tables
from labsite.orders.views.common import order_or_404
from labsite.specifications.models import Version
from labsite.ui.lists import paged
from labsite.ui.methods import stated_options
from labsite.ui.pages import reloaded
from labsite.ui.words import language
from reports.models import Protocol
from reports.results import render_lots

UPLOADS_SHOWN = 30


def takes_coordinates(order: Order) -> bool:
    return order.standard.subject == "paint"


def _results(request: Request, order: Order) -> dict[str, Any]:
    method, current = order.standard, Q(evaluations__is_current=True)
    rows = order.samples.annotate(now=FilteredRelation("evaluations", condition=current))
    if (verdict := request.GET.get("verdict")) in VERDICTS:
        rows = rows.filter(now__verdict=verdict)
    sorts = {"added": "pk", "name": "name", "verdict": "now__verdict"}
    sorts |= {item.key: f"now__result__figures__{item.key}" for item in method.characteristics}
    listing = paged(
        request,
        rows.select_related("specification").defer("specification__content"),
        sorts,
        "added",
    )
    shown = list(listing.page)
    evaluations = order.evaluations.current()
    counted = [sample.pk for sample in shown if not sample.is_excluded]
    results = dict(evaluations.filter(sample__in=counted).values_list("sample", "result"))
    columns = tables.columns_for(method, list(results.values()))
    return {
        "listing": listing,
        "columns": columns,
        "rows": [(item, tables.line_of(method, columns, results.get(item.pk))) for item in shown],
        "counts": list(
            evaluations.values_list("verdict").annotate(Count("pk")).order_by("verdict")
        ),
        "only": verdict,
    }


def _lots(order: Order) -> str:
    lots = order.calculation.lots
    if not lots or order.state in (State.CANCELLED, State.WITHDRAWN):
        return ""
    named = [Sample(str(pk), name, []) for pk, name in order.samples.values_list("pk", "name")]
    versions = Version.objects.filter(pk__in={lot["specification"] for lot in lots} - {""})
    rules = {str(version.pk): version.rules for version in versions}
    job = Job(order.method, named, rules, conditions=order.conditions)
    return render_lots(job, lots, language())


def _at_the_bench(request: Request, order: Order) -> dict[str, Any]:
    uploads = Upload.objects.visible_to(request.user)
    instrument = last_instrument(order, request.user)
    return {
        "upload_form": UploadForm(order, initial={"instrument": instrument}),
        "bench_form": BenchForm(instance=order),
        "chosen_form": ChosenSamplesForm(order),
        "takes_coordinates": takes_coordinates(order),
        "superseded": samples.superseded_versions(order),
        "in_inbox": uploads.filter(state=UploadState.INBOX).count(),
        "unsettled": list(order.uploads.brief().filter(state__in=UNDECIDED_STATES).order_by("pk")),
    }


def _progress(order: Order) -> dict[str, Any]:
    busy = list(order.uploads.brief().filter(state__in=BUSY_STATES).order_by("pk"))
    # Read after the files: an import asks for the calculation as it ends.
    order.calculation.refresh_from_db()
    return {"order": order, "busy": busy, "is_working": bool(busy) or order.calculation.is_running}


@allow(*STAFF)
def order_page(request: Request, pk: int) -> HttpResponse:
    context = _progress(order_or_404(request, pk))
    order = context["order"]
    rules = order.rules_of(order.specification)
    usual = [option for option in order.standard.conditions if not option.advanced]
    context |= _results(request, order) | {
        "lots": _lots(order),
        "judged_otherwise": order.samples.filter(is_excluded=False)
        .exclude(specification=order.specification_id)
        .count(),
        "conditions": stated_options(usual, rules.conditions),
        "blockers": readiness.blockers(order) if order.is_open else [],
        "uploads": order.uploads.brief().order_by("-pk")[:UPLOADS_SHOWN],
        "protocols": list(Protocol.objects.visible_to(request.user).filter(order_id=pk)),
        "may_work": order.is_open and request.user.is_tester,
    }
    if context["may_work"]:
        context |= _at_the_bench(request, order)
    return render(request, "orders/order.html", context)


@allow(*STAFF)
def progress(request: Request, pk: int) -> HttpResponse:
    context = _progress(order_or_404(request, pk))
    return render(request, "orders/progress.html", context) if context["is_working"] else reloaded()
