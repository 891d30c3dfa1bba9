"""Trends are drawn from the issued results themselves: the dashboard's summaries hold drafts."""

from operator import attrgetter

from django.db.models import Count, Max, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.issue.downloads import protocol_or_404
from labsite.orders.models import Evaluation
from labsite.orders.summaries.batches import Batch, batches_of
from labsite.orders.summaries.columns import day_column
from labsite.orders.summaries.naming import method_name
from labsite.orders.summaries.trends import Trend
from labsite.portal.filters import Filters
from labsite.specifications.models import Version
from labsite.ui.addresses import address
from labsite.ui.tables import Column, list_page, paged_in_memory, verdict_column
from labsite.ui.templatetags import ui
from reports.models import Protocol

MOST_PROTOCOLS = 40
MOST_POINTS = 200


def _in_force(request: Request) -> QuerySet:
    return Protocol.objects.visible_to(request.user).filter(state=Protocol.State.ISSUED)


@allow(Role.CUSTOMER)
def trends(request: Request) -> HttpResponse:
    filters = Filters(request)
    products = filters.narrow(_in_force(request), "issued_on").values(
        "customer_id", "product", "method"
    )
    rows = products.annotate(count=Count("pk"), day=Max("issued_on"), latest=Max("pk"))
    listed = [
        Column(
            _("product"),
            lambda row: row["product"],
            sort="product",
            href=lambda row: address("portal:trend", row["latest"]),
        ),
        Column(_("method"), lambda row: method_name(row["method"]), "nowrap"),
        Column(_("Protocols"), lambda row: row["count"], "num", "count"),
        Column(_("Latest protocol"), lambda row: row["day"], "num", "day"),
    ]
    if filters.has_several:
        listed.insert(
            1, Column(_("organisation"), lambda row: filters.customers[row["customer_id"]])
        )
    listing = paged_in_memory(request, list(rows.order_by("-latest")), listed)
    return list_page(request, "products", listed, listing, "portal/trends.html", filters=filters)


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
    filters = Filters(request)
    filters.fields = {name: filters.fields[name] for name in ("since", "until")}
    alike = _in_force(request).filter(
        customer_id=named.customer_id, product=named.product, method=named.method
    )
    brief = filters.narrow(alike, "issued_on").only("order_id", "number", "verdict")
    latest = brief.order_by("-pk")[:MOST_PROTOCOLS]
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
    listed = [
        day_column(),
        Column(_("batch"), attrgetter("name"), sort="batch"),
        Column(_("protocol"), number, "nowrap", href=link),
        Column(_("Samples counted"), attrgetter("samples"), "num"),
        *shown.columns(),
        verdict_column(_("Its samples")),
        Column(
            _("The protocol's conclusion"),
            lambda batch: ui.term(protocols[batch.order_id].verdict, "verdict"),
            "",
            show=lambda batch: ui.verdict(protocols[batch.order_id].verdict),
        ),
    ]
    return list_page(
        request,
        "trend",
        listed,
        paged_in_memory(request, batches, listed),
        "portal/trend.html",
        filters=filters,
        protocol=named,
        method=method_name(named.method),
        specifications=[(key, name, key == chosen) for key, (name, _batches) in groups.items()],
        trend=shown,
        most=MOST_PROTOCOLS if len(protocols) == MOST_PROTOCOLS else 0,
    )
