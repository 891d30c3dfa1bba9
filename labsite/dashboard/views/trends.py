from operator import attrgetter

from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.html import format_html
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.dashboard import columns
from labsite.dashboard.filters import Filters, SeriesFilters, TrendFilters
from labsite.dashboard.models import Batch, Series
from labsite.dashboard.recounting import LATEST_FIRST
from labsite.dashboard.views.common import READERS, tested_series, with_order_number
from labsite.orders.summaries.columns import day_column
from labsite.orders.summaries.drift import drift_in_words
from labsite.orders.summaries.naming import finder, method_name
from labsite.orders.summaries.trends import Trend
from labsite.ui.lists import paged
from labsite.ui.tables import Column, list_page, verdict_column
from labsite.ui.verdicts import OUTDATED

MOST_POINTS = 200


def _drifting(series: Series) -> str:
    return drift_in_words(series.drifts, finder())


def _warning(series: Series) -> str:
    words = _drifting(series)
    return format_html('<span class="tag warn">△ {}</span>', words) if words else "—"


def drift_columns(filters: Filters) -> list[Column]:
    query = filters.query(**dict.fromkeys(filters.names))
    return [
        Column(
            _("product"),
            attrgetter("product"),
            sort="product",
            href=lambda series: f"{series.get_absolute_url()}?{query}",
        ),
        columns.customer_column("customer"),
        Column(_("Drift"), _drifting, "", "drift", show=_warning),
    ]


@allow(*READERS)
def trends(request: Request) -> HttpResponse:
    filters = SeriesFilters(request)
    series = tested_series(filters).select_related("specification")
    if "drifting" in filters.wanted:
        series = series.exclude(drifting="")
    stale = Batch.objects.filter(order__in=filters.outdated, tested_on=F("series__tested_on"))
    outdated = set(stale.values_list("series", flat=True))

    def latest_verdict(row: Series) -> str:
        return OUTDATED if row.pk in outdated else row.verdict

    product, customer, warning = drift_columns(filters)
    listed = [
        product,
        customer,
        columns.method_column(),
        Column(_("specification"), lambda row: row.specification and row.specification.name),
        Column(_("Batches in all"), attrgetter("batch_count"), "num", "batches"),
        Column(_("Last tested"), attrgetter("tested_on"), "nowrap", "day"),
        verdict_column(_("Latest batch"), "verdict", latest_verdict),
        warning,
    ]
    sorts = {"product": "product", "customer": "customer__name", "batches": "batch_count"}
    sorts |= {"day": "tested_on", "verdict": "verdict", "drift": "drifting"}
    listing = paged(request, series, sorts, "-day")
    title = _("Trends of products")
    return list_page(request, "products", listed, listing, title=title, filters=filters)


@allow(*READERS)
def trend(request: Request, pk: int) -> HttpResponse:
    series = get_object_or_404(Series.objects.visible_to(request.user), pk=pk)
    filters = TrendFilters(request)
    batches = filters.up_to_date(filters.narrow(with_order_number(series.batches.all())))
    shown = Trend(
        list(batches.order_by(*LATEST_FIRST)[:MOST_POINTS])[::-1],
        request.GET.get("figure", ""),
        name_of=lambda batch: batch.name or batch.order.number,
        link_of=columns.order_link,
    )
    listed = [
        day_column(),
        Column(_("batch"), attrgetter("name"), sort="batch"),
        columns.order_column("order"),
        Column(_("Samples counted"), attrgetter("samples"), "num", href=columns.order_link),
        *shown.columns(),
        verdict_column(_("verdict")),
    ]
    listing = paged(
        request, batches, {"day": "tested_on", "batch": "name", "order": "order_id"}, "-day"
    )
    return list_page(
        request,
        "trend",
        listed,
        listing,
        "dashboard/trend.html",
        title=series.product,
        filters=filters,
        series=series,
        method=method_name(series.method),
        trend=shown,
    )
