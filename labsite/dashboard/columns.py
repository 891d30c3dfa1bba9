"""Columns that more than one page has."""

from collections.abc import Sequence
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext as _

from colorimetry.rounding import round_half_away
from labsite.dashboard.counts import Group
from labsite.dashboard.filters import Filters
from labsite.orders.models import Purpose
from labsite.orders.summaries.naming import method_name
from labsite.ui.addresses import address
from labsite.ui.columns import Column, NumberColumn, written
from labsite.ui.icons import icon
from labsite.ui.templatetags import ui
from labsite.ui.verdicts import UNDER_WAY, verdict_name


def percent(rate: float | None) -> str:
    """A rate as text. One failure in thousands must not be rounded away."""
    if rate is None:
        return ""
    if 0 < rate < 0.1 or 99.9 < rate < 100:
        return f"<{ui.number(0.1)} %" if rate < 1 else f">{ui.number(99.9)} %"
    return f"{ui.number(rate, 1)} %"


def drift_mark(drifts: dict[str, str], words: str) -> str:
    if not drifts:
        return ""
    return format_html('<span class="is-warn">{} {}</span>', icon("trending-up"), words)


def order_link(row: Any) -> str:
    return address("orders:order", row.order_id)


def order_columns() -> dict[str, Column]:
    """The order of a result or a batch, marked as unsigned if it is a log of routine control."""

    def mark(row: Any) -> str:
        return _("control, unsigned") if row.order.purpose == Purpose.CONTROL else ""

    order = Column(
        _("order"), "order__number", order_by="order_id", link=order_link, under=mark, css="nowrap"
    )
    return {"order": order, "purpose": Column(_("Note"), mark, visible=False)}


def product_columns() -> dict[str, Column]:
    return {
        "customer": Column(_("customer"), "customer__name", order_by=True),
        "product": Column(_("product"), order_by=True),
    }


def method_column(*, visible: bool = True) -> Column:
    return Column(_("method"), lambda row: method_name(row.method), css="nowrap", visible=visible)


def total_column(filters: Filters, **kwargs: Any) -> Column:
    def link(group: Group) -> str:
        return filters.link("samples", **group.filters) if group.total else ""

    return NumberColumn(_("Samples counted"), "total", link=link, **kwargs)


def verdict_link(filters: Filters, group: Group, verdict: str) -> str:
    found = group.counts[verdict]
    return filters.link("samples", **group.filters, verdict=verdict) if found else ""


def _count_columns(filters: Filters, verdict: str) -> dict[str, Column]:
    def show(group: Group) -> str:
        if not (count := group.counts[verdict]):
            return "—"
        rate = percent(group.rate(verdict))
        return format_html("{} <small>{}</small>", written(count), f"({rate})" if rate else "")

    def rate(group: Group) -> float | None:
        return None if (exact := group.rate(verdict)) is None else round_half_away(exact, 3)

    label = verdict_name(verdict)
    columns: dict[str, Column] = {
        verdict: NumberColumn(
            label,
            lambda group: group.counts[verdict],
            order_by=True,
            link=lambda group: verdict_link(filters, group, verdict),
            show=show,
        )
    }
    if verdict not in (UNDER_WAY, "none"):
        columns[f"{verdict}_rate"] = NumberColumn(f"{label}, %", rate, visible=False)
    return columns


def count_columns(filters: Filters, verdicts: Sequence[str]) -> dict[str, Column]:
    columns = {"total": total_column(filters, order_by=True)}
    for verdict in verdicts:
        columns |= _count_columns(filters, verdict)
    return columns


def name_column(filters: Filters, label: Any, page: str = "dashboard", **kwargs: Any) -> Column:
    """The name narrows the page to its group."""
    return Column(label, "name", link=lambda group: filters.link(page, **group.filters), **kwargs)
