"""The samples behind any count."""

from collections.abc import Iterable
from operator import attrgetter

from django.core.paginator import Paginator
from django.db.models import QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS, lot_key
from labsite.accounts.access import Request, allow
from labsite.dashboard import columns
from labsite.dashboard.filters import SampleFilters
from labsite.dashboard.models import Batch, Tally
from labsite.dashboard.views.common import READERS, with_order_number
from labsite.orders.models import Evaluation
from labsite.orders.models.evaluation import is_judged_unexposed
from labsite.orders.summaries.columns import day_column, figure_column
from labsite.orders.summaries.columns import failures as beyond_limits
from labsite.orders.summaries.naming import CHARACTERISTICS, finder, own_characteristics
from labsite.ui import verdicts
from labsite.ui.addresses import address
from labsite.ui.lists import PAGE_SIZE, Listing, page_number, sort_rows
from labsite.ui.spreadsheets import export_asked
from labsite.ui.tables import Column, Table, exported, verdict_column
from labsite.ui.templatetags import ui

_SORTS = {"day": "tested_on", "order": "order_id", "product": "product", "verdict": "verdict"}


def _columns(filters: SampleFilters, orders: Iterable[int] | QuerySet) -> list[Column]:
    lots = Batch.objects.filter(order__in=orders).exclude(failed_together="")
    failed_lots = {
        (pk, lot_key(name), version)
        for pk, name, version in lots.values_list("order", "name", "version")
    }
    lot_note = _("the lot's products differ too much")
    find = finder()

    def failures(row: Evaluation) -> str:
        with_lot = (row.order_id, lot_key(row.batch), row.specification_id) in failed_lots
        return "; ".join(filter(None, [beyond_limits(row, find), lot_note if with_lot else ""]))

    def name(row: Evaluation) -> str:
        href = address("orders:sample", row.sample_id)
        return format_html('{} <a href="{}">{}</a>', ui.chip(row.result["swatch"]), href, row)

    def verdict(row: Evaluation) -> str:
        is_under_way = row.is_under_way and row.order.is_open
        return verdicts.shown(row.verdict, is_under_way, is_judged_unexposed(row.result))

    def named(field: str, css: str | None) -> Column:
        names, key = filters.names[field], attrgetter(f"{field}_id")
        return Column(filters.fields[field].label, lambda row: names.get(str(key(row))), css)

    return [
        day_column(),
        columns.order_column("order"),
        named("customer", "text"),
        columns.product_column("product"),
        Column(_("batch"), attrgetter("batch")),
        Column(_("sample"), attrgetter("sample_name"), show=name),
        columns.method_column(None),
        named("instrument", None),
        named("technician", None),
        verdict_column(_("verdict"), "verdict", verdict),
        Column(_("Beyond limits"), failures),
    ]


@allow(*READERS)
def samples(request: Request) -> HttpResponse:
    filters = SampleFilters(request)
    current = Evaluation.objects.visible_to(request.user).counted_once()
    rows, sort = sort_rows(request, filters.samples(current), _SORTS, "-day")
    tallies = filters.samples(Tally.objects.visible_to(request.user))
    count = tallies.aggregate(count=Sum("samples", default=0))["count"]

    if export_asked(request, filters):
        used = set(tallies.values_list("method", flat=True).distinct())
        keys = dict.fromkeys(key for name in sorted(used) for key in METHODS[name].headline)
        summed = filters.narrow(Batch.objects.visible_to(request.user))
        for item in CHARACTERISTICS.values():
            is_offered = item.source and any(item in METHODS[name].characteristics for name in used)
            if is_offered and summed.filter(figures__icontains=f'"{item.key}').exists():
                keys[item.key] = None
        for key in own_characteristics():
            if rows.filter(result__typed__has_key=key).exists():
                keys[key] = None
        listed = _columns(filters, tallies.values("order"))
        listed += [figure_column(key, None) for key in keys]
        return exported(request, "samples", listed, with_order_number(rows).iterator(), count)

    # The page is found among the keys alone, which an index holds, and only its rows are read.
    paginator = Paginator(rows.values_list("pk", flat=True), PAGE_SIZE)
    paginator.count = count
    page = paginator.get_page(page_number(request))
    found = with_order_number(current).in_bulk(list(page))
    shown = [found[pk] for pk in page if pk in found]
    context = {
        "title": _("Samples' results"),
        "filters": filters,
        "listing": Listing(page, sort),
        "table": Table(_columns(filters, {row.order_id for row in shown}), shown),
    }
    return render(request, "dashboard/list.html", context)
