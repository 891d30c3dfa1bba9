"""The dashboard's table of where most samples fail, and on what."""

from collections import defaultdict
from typing import Any

from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from labsite.dashboard import columns, counts
from labsite.dashboard.causes import limit_in_words
from labsite.dashboard.counts import Group
from labsite.dashboard.filters import Filters
from labsite.dashboard.models import Series
from labsite.dashboard.views import common
from labsite.dashboard.views.trends import latest_batches
from labsite.orders.summaries.drift import drift_in_words
from labsite.orders.summaries.naming import finder
from labsite.ui.columns import Column, NumberColumn, SwatchColumn, written
from labsite.ui.table import Table
from labsite.ui.verdicts import verdict_name

MOST_ROWS = 8


def _verdict_columns(filters: Filters, whole: Group) -> dict[str, Column]:
    def failing(verdict: str) -> Column:
        def show(group: Group) -> str:
            count = group.counts[verdict]
            return format_html('<b class="is-fail">{}</b>', written(count)) if count else "—"

        return NumberColumn(
            verdict_name(verdict),
            show=show,
            link=lambda group: columns.verdict_link(filters, group, verdict),
        )

    return {
        "total": columns.total_column(filters),
        "pass": NumberColumn(
            verdict_name("pass"),
            lambda group: columns.percent(group.rate("pass")),
            link=lambda group: columns.verdict_link(filters, group, "pass"),
        ),
        **{verdict: failing(verdict) for verdict in FAILING if whole.counts[verdict]},
    }


def _cause_column(filters: Filters, tallies: QuerySet, by: str, groups: list[Group]) -> Column:
    causes, find = counts.commonest_limits(tallies, by, groups), finder()

    def words(group: Group) -> str:
        cause = causes.get(group.filters[by])
        return limit_in_words(*cause, find) if cause else ""

    def link(group: Group) -> str:
        cause = causes.get(group.filters[by])
        return filters.link("samples", **group.filters, limit=cause[0]) if cause else ""

    return Column(_("Most often beyond"), words, link=link)


def _of_products(
    filters: Filters, groups: list[Group], counted: dict[str, Column], cause: Column
) -> dict[str, Column]:
    """One name may stand for several series. A drifting one, or else the latest, is shown."""
    found: dict[str, list[Series]] = defaultdict(list)
    tested = common.tested_series(filters).filter(product__in=[group.name for group in groups])
    for series in tested.order_by("-tested_on", "-pk"):
        found[series.product].append(series)
    shown = {name: min(own, key=lambda one: not one.drifting) for name, own in found.items()}
    find = finder()

    def of_series(read: Any) -> Any:
        return lambda group: read(shown[group.name]) if group.name in shown else ""

    def customers(group: Group) -> str:
        names = list(dict.fromkeys(series.customer.name for series in found[group.name]))
        return names[0] if len(names) == 1 else f"{_('Customers')}: {len(names)}"

    def link(group: Group) -> str:
        own = found[group.name]
        return (
            own[0].get_absolute_url() if len(own) == 1 else filters.link("trends", **group.filters)
        )

    def drift(series: Series) -> str:
        mark = columns.drift_mark(series.drifts, _("drift"))
        words, href = drift_in_words(series.drifts, find), series.get_absolute_url()
        return mark and format_html('<a href="{}" title="{}">{}</a>', href, words, mark)

    return {
        "swatch": SwatchColumn("", of_series(lambda series: series.swatch)),
        "name": Column(_("product"), link=link, under=customers, css="text name"),
        **counted,
        "recent": Column(
            _("Latest batches, share of the tolerance"),
            show=of_series(lambda series: latest_batches(series, filters)),
            css="",
        ),
        "cause": Column(cause.verbose_name, cause.source, link=cause.href, under=of_series(drift)),
    }


def ranking(
    filters: Filters, tallies: QuerySet, by: str, whole: Group, limits: list[Group]
) -> dict[str, Any]:
    """For dashboard/ranking.html. `limits` are those of `counts.by_limit`."""
    label = common.DIMENSION_LABELS[by][0]
    if by == "limit":
        groups, count = limits[:MOST_ROWS], len(limits)
        name = columns.name_column(filters, label, "samples")
        listed = {"name": name, "total": columns.total_column(filters)}
    else:
        groups, count = counts.by_dimension(tallies, by, MOST_ROWS)
        counted, cause = (
            _verdict_columns(filters, whole),
            _cause_column(filters, tallies, by, groups),
        )
        if by == "product":
            listed = _of_products(filters, groups, counted, cause)
        else:
            listed = {"name": columns.name_column(filters, label), **counted, "cause": cause}
    return {
        "tabs": [
            {"label": label, "query": filters.query(by=name), "current": name == by}
            for name, (_name, label) in common.DIMENSION_LABELS.items()
        ],
        "count": count,
        "href": filters.link("breakdown", by),
        "table": Table(groups, columns=listed, empty_text=_("No sample is beyond a limit.")),
    }
