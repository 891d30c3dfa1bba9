"""Trends are drawn from the issued results themselves: the dashboard's summaries hold drafts."""

from django.db.models import Count, Max, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.issue.downloads import protocol_or_404
from labsite.orders.models import Evaluation
from labsite.orders.summaries.batches import Batch, batches_of
from labsite.orders.summaries.columns import day_column
from labsite.orders.summaries.naming import method_name
from labsite.orders.summaries.trends import Trend
from labsite.portal.filters import Filters, PeriodFilters
from labsite.specifications.models import Version
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn, NumberColumn, VerdictColumn
from labsite.ui.table import Table
from labsite.ui.templatetags import ui
from reports.models import Protocol

MOST_PROTOCOLS = 40
MOST_POINTS = 200


def _in_force(request: Request) -> QuerySet:
    return Protocol.objects.visible_to(request.user).in_force()


@allow(Role.CUSTOMER)
def trends(request: Request) -> HttpResponse:
    filters = Filters(request, _in_force(request))
    products = filters.qs.values("customer_id", "product", "method")
    rows = products.annotate(count=Count("pk"), day=Max("issued_on"), latest=Max("pk"))
    listed = {
        "product": Column(
            _("product"), order_by=True, link=lambda row: address("portal:trend", row["latest"])
        ),
        "customer": Column(
            _("organisation"),
            lambda row: filters.customers[row["customer_id"]],
            visible=filters.has_several,
        ),
        "method": Column(_("method"), lambda row: method_name(row["method"]), css="nowrap"),
        "count": NumberColumn(_("Protocols"), order_by=True),
        "day": DateColumn(_("Latest protocol"), order_by=True),
    }
    empty = _("There are no protocols yet. Each appears here as soon as the laboratory issues it.")
    table = Table(list(rows.order_by("-latest")), request, columns=listed, empty_text=empty)
    table.filters = filters
    context = {"title": _("Trends"), "filters": filters, "table": table}
    return table.export("products") or render(request, "portal/frame.html", context)


def _by_specification(batches: list[Batch]) -> dict[str, tuple[str, list[Batch]]]:
    """By the specification's key, its latest name and its batches. The last tested comes first."""
    versions = Version.objects.only("name", "specification").in_bulk(
        {b.version_id for b in batches}
    )
    found: dict[str, tuple[str, list[Batch]]] = {}
    for batch in reversed(batches):
        version = versions.get(batch.version_id)
        key = str(version.specification_id) if version else "none"
        name = version.name if version else ui.term("none", "verdict")
        found.setdefault(key, (name, []))[1].append(batch)
    return found


@allow(Role.CUSTOMER)
def trend(request: Request, pk: int) -> HttpResponse:
    """Of the product that a protocol is about."""
    named = protocol_or_404(request, pk)
    alike = _in_force(request).filter(
        customer_id=named.customer_id, product=named.product, method=named.method
    )
    filters = PeriodFilters(request.GET, alike.only("order_id", "number", "verdict"))
    latest = filters.qs.order_by("-pk")[:MOST_PROTOCOLS]
    protocols = {protocol.order_id: protocol for protocol in latest}
    issued = Evaluation.objects.visible_to(request.user).filter(order__in=protocols)
    groups = _by_specification(batches_of(issued))
    asked = request.GET.get("specification", "")
    chosen = asked if asked in groups else next(iter(groups), "")
    batches = groups[chosen][1] if groups else []

    def link(batch: Batch) -> str:
        return address("portal:protocol", protocols[batch.order_id].pk)

    def number(batch: Batch) -> str:
        return str(protocols[batch.order_id])

    shown = Trend(
        batches[:MOST_POINTS][::-1],
        request.GET.get("figure", ""),
        name_of=lambda batch: batch.name or number(batch),
        link_of=link,
    )
    listed = {
        "day": day_column(order_by=("tested_on", "sequence")),
        "batch": Column(_("batch"), "name", order_by=True),
        "protocol": Column(_("protocol"), number, css="nowrap", link=link),
        "samples": NumberColumn(_("Samples counted")),
        **shown.columns(),
        "verdict": VerdictColumn(_("Its samples")),
        "conclusion": VerdictColumn(
            _("The protocol's conclusion"), lambda batch: protocols[batch.order_id].verdict
        ),
    }
    empty = _("This product has no protocol in force in this period.")
    table = Table(batches, request, columns=listed, empty_text=empty)
    table.filters = filters
    context = {
        "filters": filters,
        "table": table,
        "protocol": named,
        "method": method_name(named.method),
        "specifications": [(key, name, key == chosen) for key, (name, _all) in groups.items()],
        "trend": shown,
        "most": MOST_PROTOCOLS if len(protocols) == MOST_PROTOCOLS else 0,
    }
    return table.export("trend") or render(request, "portal/trend.html", context)
