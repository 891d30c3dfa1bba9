"""Columns that more than one page has."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from colorimetry.rounding import round_half_away
from labsite.dashboard.counts import Group
from labsite.dashboard.filters import Filters
from labsite.dashboard.models import Batch
from labsite.orders.summaries.columns import beyond, day_column
from labsite.orders.summaries.naming import characteristic_of, figure_name, limits_in, method_name
from labsite.ui.addresses import address
from labsite.ui.tables import Column, verdict_column, written
from labsite.ui.templatetags import ui
from labsite.ui.verdicts import UNDER_WAY, verdict_name

# What the lists of orders read. An order has many more fields.
OF_ORDER = ("number", "customer__name", "product", "method")


def percent(rate: float | None) -> str:
    """One failure in thousands must not be rounded away."""
    if rate is None:
        return ""
    if 0 < rate < 0.1 or 99.9 < rate < 100:
        return f"<{ui.number(0.1)} %" if rate < 1 else f">{ui.number(99.9)} %"
    return f"{ui.number(rate, 1)} %"


def order_link(row: Any) -> str:
    return address("orders:order", row.order_id)


def order_column(sort: str = "") -> Column:
    return Column(_("order"), attrgetter("order.number"), "nowrap", sort, order_link)


def customer_column(sort: str = "") -> Column:
    return Column(_("customer"), attrgetter("customer.name"), sort=sort)


def product_column(sort: str = "") -> Column:
    return Column(_("product"), attrgetter("product"), sort=sort)


def method_column(css: str | None = "nowrap", sort: str = "") -> Column:
    return Column(_("method"), lambda row: method_name(row.method), css, sort)


def total_column(filters: Filters) -> Column:
    return Column(
        _("Samples counted"),
        attrgetter("total"),
        "num",
        "total",
        lambda group: filters.link("samples", **group.filters) if group.total else "",
    )


def _count_columns(filters: Filters, verdict: str) -> list[Column]:
    def show(group: Group) -> str:
        if not (count := group.counts[verdict]):
            return "—"
        rate = percent(group.rate(verdict))
        return format_html("{} <small>{}</small>", written(count), f"({rate})" if rate else "")

    def href(group: Group) -> str:
        found = group.counts[verdict]
        return filters.link("samples", **group.filters, verdict=verdict) if found else ""

    def rate(group: Group) -> float | None:
        return None if (exact := group.rate(verdict)) is None else round_half_away(exact, 3)

    label = capfirst(verdict_name(verdict))
    count = Column(label, lambda group: group.counts[verdict], "num", verdict, href, show)
    return [count] if verdict in (UNDER_WAY, "none") else [count, Column(f"{label}, %", rate, None)]


def group_columns(filters: Filters, verdicts: Sequence[str], first: Column) -> list[Column]:
    counts = [column for verdict in verdicts for column in _count_columns(filters, verdict)]
    return [first, total_column(filters), *counts]


def name_column(filters: Filters, label: Any, page: str = "dashboard") -> Column:
    """The name narrows the page to its group."""
    return Column(
        label, attrgetter("name"), sort="name", href=lambda row: filters.link(page, **row.filters)
    )


def limit_columns(filters: Filters) -> list[Column]:
    return [name_column(filters, _("Characteristic"), "samples"), total_column(filters)]


def waiting_columns() -> list[Column]:
    return [
        Column(
            _("order"),
            attrgetter("number"),
            "nowrap",
            "order",
            lambda order: address("orders:review", order.pk),
        ),
        customer_column("customer"),
        product_column("product"),
        method_column(None),
        verdict_column(_("verdict"), of=attrgetter("calculation.shown_verdict")),
        Column(_("submitted by"), attrgetter("submitted_by.full_name")),
        Column(_("Waiting since"), attrgetter("submitted_at"), "nowrap", "since"),
    ]


def _lot_failures(lot: Batch) -> str:
    spreads = {key: lot.figures[key] for key in limits_in(lot.failed_together)}
    return "; ".join(
        f"{figure_name(key)}: "
        + beyond(characteristic_of(key).decimals, spread["most"], spread["lower"], spread["upper"])
        for key, spread in spreads.items()
    )


def lot_columns() -> list[Column]:
    return [
        day_column(),
        order_column("order"),
        customer_column("customer"),
        product_column("product"),
        Column(_("batch"), attrgetter("name")),
        verdict_column(_("verdict")),
        Column(_("Beyond limits"), _lot_failures),
    ]
