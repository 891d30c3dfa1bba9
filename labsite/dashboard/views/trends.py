"""Products from batch to batch. Technicians may look too."""

from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.dashboard import columns
from labsite.dashboard.charts import sparkline
from labsite.dashboard.filters import Filters, SeriesFilters, TrendFilters
from labsite.dashboard.models import Batch, Series
from labsite.dashboard.recounting import LATEST_FIRST
from labsite.dashboard.views.common import list_page, tested_series, with_order_number
from labsite.orders.summaries.columns import day_column
from labsite.orders.summaries.drift import drift_in_words
from labsite.orders.summaries.naming import finder, method_name
from labsite.orders.summaries.trends import Trend
from labsite.specifications.models import Specification
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn, NumberColumn, SwatchColumn, VerdictColumn
from labsite.ui.table import Table
from labsite.ui.verdicts import OUTDATED

MOST_POINTS = 200
# On a specification's page.
HISTORY_POINTS, HISTORY_ROWS, HISTORY_PRODUCTS = 60, 5, 6


def latest_batches(series: Series, filters: Filters) -> SafeString:
    points = [
        (share, fails) for share, fails, order in series.recent if order not in filters.outdated
    ]
    found = {"count": len(points), "failed": sum(fails for _share, fails in points)}
    return sparkline(points, _("Latest batches: %(count)s; of them failed: %(failed)s") % found)


@allow(*STAFF)
def trends(request: Request) -> HttpResponse:
    filters, find = SeriesFilters(request), finder()
    series = filters.narrow(tested_series(filters), ("specification", "drifting"))
    stale = Batch.objects.filter(order__in=filters.outdated, tested_on=F("series__tested_on"))
    outdated = set(stale.values_list("series", flat=True))
    named = series.annotate(specification_name=F("specification__current__name"))

    def drift(row: Series) -> str:
        return drift_in_words(row.drifts, find)

    listed = {
        "swatch": SwatchColumn(),
        "product": Column(
            _("product"), order_by=True, link=True, under="customer__name", css="text name"
        ),
        "customer": Column(_("customer"), "customer__name", visible=False),
        "specification": Column(
            _("specification"),
            "specification_name",
            under=lambda row: method_name(row.method),
            css="text name",
        ),
        "method": columns.method_column(visible=False),
        "batches": NumberColumn(_("Batches in all"), "batch_count", order_by=True),
        "recent": Column(
            _("Latest batches, share of the tolerance"),
            show=lambda row: latest_batches(row, filters),
            css="",
            exclude_from_export=True,
        ),
        "day": DateColumn(_("Last tested"), "tested_on", order_by=True),
        "verdict": VerdictColumn(
            _("Latest batch"),
            lambda row: OUTDATED if row.pk in outdated else row.verdict,
            order_by="verdict",
        ),
        "drift": Column(
            _("Drift"),
            drift,
            order_by="drifting",
            show=lambda row: columns.drift_mark(row.drifts, drift(row)),
        ),
    }
    table = Table(named, request, columns=listed, order_by="-day")
    return list_page(request, "products", table, filters, title=_("Trends of products"))


def _batch_link(batch: Batch) -> str:
    """A batch that an earlier release stored does not know its sample until it is recounted."""
    is_one_sample = batch.samples == 1 and batch.sequence
    return address("orders:sample", batch.sequence) if is_one_sample else columns.order_link(batch)


def _batches(series: Series, filters: Filters) -> QuerySet:
    batches = filters.up_to_date(filters.narrow(series.batches.all()))
    return with_order_number(batches).order_by(*LATEST_FIRST)


def _trend(request: Request, latest_first: QuerySet) -> Trend[Batch]:  # type: ignore[type-var]
    def name(batch: Batch) -> str:
        own = batch.name or batch.order.number
        return f"{own} ({_('control, unsigned')})" if batch.order.is_control else own

    return Trend(list(latest_first)[::-1], request.GET.get("figure", ""), name, _batch_link)


def _batch_columns(shown: Trend[Batch]) -> dict[str, Column]:  # type: ignore[type-var]
    return {
        "day": day_column(order_by=("tested_on", "sequence")),
        "batch": Column(_("batch"), "name", order_by=True, link=_batch_link),
        **columns.order_columns(),
        "samples": NumberColumn(_("Samples counted"), link=columns.order_link),
        **shown.columns(),
        "verdict": VerdictColumn(_("verdict")),
    }


@allow(*STAFF)
def trend(request: Request, pk: int) -> HttpResponse:
    series = get_object_or_404(Series.objects.visible_to(request.user), pk=pk)
    filters = TrendFilters(request)
    batches = _batches(series, filters)
    shown = _trend(request, batches[:MOST_POINTS])
    return list_page(
        request,
        "trend",
        Table(batches, request, columns=_batch_columns(shown), order_by="-day"),
        filters,
        "dashboard/trend.html",
        title=series.product,
        series=series,
        method=method_name(series.method),
        trend=shown,
    )


@allow(*STAFF)
def history(request: Request, pk: int) -> HttpResponse:
    """A part of a specification's page: the batches of one of the products that it has judged."""
    specification = get_object_or_404(Specification.objects.visible_to(request.user), pk=pk)
    judged = Series.objects.visible_to(request.user).filter(specification=specification)
    judged = judged.exclude(batch_count=0).select_related("customer").order_by("-tested_on", "-pk")
    products = list(judged[: HISTORY_PRODUCTS + 1])
    context: dict[str, object] = {
        "specification": specification,
        "products": products[:HISTORY_PRODUCTS],
        "has_more": len(products) > HISTORY_PRODUCTS,
        "has_namesakes": len({one.product for one in products}) < len(products),
    }
    if products:
        asked = (one for one in products if str(one.pk) == request.GET.get("series"))
        series, filters = next(asked, products[0]), TrendFilters(request)
        shown = _trend(request, _batches(series, filters)[:HISTORY_POINTS])
        latest = shown.batches[: -HISTORY_ROWS - 1 : -1]
        table = Table(latest, columns=_batch_columns(shown), exclude=("samples", "least", "most"))
        context |= {"series": series, "trend": shown, "table": table, "filters": filters}
    return render(request, "dashboard/history.html", context)
