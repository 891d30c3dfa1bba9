"""The samples behind any count."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet, Sum
from django.http import HttpResponse
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS, lot_key
from labsite.accounts.access import Request, allow
from labsite.dashboard import columns
from labsite.dashboard.counts import names_of
from labsite.dashboard.filters import SampleFilters
from labsite.dashboard.models import Batch, Tally
from labsite.dashboard.views.common import READERS, list_page, with_order_number
from labsite.orders.models import Evaluation
from labsite.orders.models.evaluation import is_judged_unexposed
from labsite.orders.summaries.columns import day_column, failures, figure_column, swatches
from labsite.orders.summaries.naming import CHARACTERISTICS, finder, own_characteristics
from labsite.ui import verdicts
from labsite.ui.addresses import address
from labsite.ui.columns import Column, SwatchColumn, VerdictColumn
from labsite.ui.table import Table


class SampleTable(Table):
    """Its rows are bare keys, which an index holds. Only those of one page are then read."""

    def prepare(self, records: list[Evaluation]) -> Iterable[Any]:
        keys = [row.pk for row in records]
        found: dict[int, Any] = with_order_number(Evaluation.objects.all()).in_bulk(keys)
        rows = [found[key] for key in keys]
        lots = Batch.objects.filter(order__in={row.order_id for row in rows})
        named = lots.exclude(failed_together="").values_list("order", "name", "version")
        failed = {(order, lot_key(name), version) for order, name, version in named}
        for field in ("customer", "instrument", "technician")[: 3 if self.is_export else 1]:
            names = names_of(field, {getattr(row, f"{field}_id") for row in rows})
            for row in rows:
                setattr(row, f"{field}_name", names.get(getattr(row, f"{field}_id")))
        for row in rows:
            row.lot_fails = (row.order_id, lot_key(row.batch), row.specification_id) in failed
        return rows

    @property
    def is_export(self) -> bool:
        return bool(self.request and self.request.GET.get("export"))


def _columns() -> dict[str, Column]:
    lot_note, find = _("the lot's products differ too much"), finder()

    def beyond(row: Any) -> str:
        return "; ".join(filter(None, [failures(row, find), lot_note if row.lot_fails else ""]))

    def verdict(row: Evaluation) -> str:
        is_under_way = row.is_under_way and row.order.is_open
        return verdicts.shown(row.verdict, is_under_way, is_judged_unexposed(row.result))

    return {
        "swatch": SwatchColumn(show=swatches),
        "sample": Column(
            _("sample"),
            "sample_name",
            under=lambda row: row.batch != row.sample_name and row.batch,
            link=lambda row: address("orders:sample", row.sample_id),
        ),
        "batch": Column(_("batch"), visible=False),
        "product": Column(_("product"), order_by=True, under="customer_name", css="text name"),
        "customer": Column(_("customer"), "customer_name", visible=False),
        **columns.order_columns(),
        "day": day_column(),
        "method": columns.method_column(visible=False),
        "instrument": Column(_("instrument"), "instrument_name", visible=False),
        "technician": Column(_("technician"), "technician_name", visible=False),
        "verdict": VerdictColumn(_("verdict"), verdict, order_by="verdict"),
        "beyond": Column(_("Beyond limits"), beyond),
    }


def _figures(filters: SampleFilters, rows: QuerySet, tallies: QuerySet) -> dict[str, Column]:
    """For a file: the usual figures of the methods that were used, and any others that occur."""
    used = set(tallies.values_list("method", flat=True).distinct())
    keys = dict.fromkeys(key for name in sorted(used) for key in METHODS[name].headline)
    summed = filters.narrow(Batch.objects.visible_to(filters.user))
    for item in CHARACTERISTICS.values():
        is_offered = item.source and any(item in METHODS[name].characteristics for name in used)
        if is_offered and summed.filter(figures__icontains=f'"{item.key}').exists():
            keys[item.key] = None
    for key in own_characteristics():
        if rows.filter(result__typed__has_key=key).exists():
            keys[key] = None
    return {f"figure_{key}": figure_column(key, visible=False) for key in keys}


@allow(*READERS)
def samples(request: Request) -> HttpResponse:
    filters = SampleFilters(request)
    current = Evaluation.objects.visible_to(request.user).current()
    # As `counted_once`, but by their own keys, so that the search stays within an index.
    copies = current.filter(sample__origin__isnull=False).values("pk")
    rows = filters.samples(current.exclude(pk__in=copies))
    tallies = filters.samples(Tally.objects.visible_to(request.user))
    listed = _columns() | (_figures(filters, rows, tallies) if "export" in request.GET else {})
    table = SampleTable(rows.only("pk"), request, columns=listed, order_by="-day")
    table.known_count = tallies.aggregate(count=Sum("samples", default=0))["count"]
    return list_page(request, "samples", table, filters, title=_("Samples' results"))
