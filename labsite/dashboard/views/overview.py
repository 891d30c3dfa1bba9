from operator import attrgetter
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.dashboard import columns, counts, progress
from labsite.dashboard.filters import Filters, OverviewFilters
from labsite.dashboard.meanwhile import meanwhile
from labsite.dashboard.turnaround import BANDS, Turnaround, issued_orders
from labsite.dashboard.views import common
from labsite.dashboard.views.trends import drift_columns
from labsite.equipment.fitness import attention
from labsite.jobs import stopped
from labsite.orders.issue.issuing import sealing_jobs
from labsite.ui.tables import Table, written
from labsite.ui.words import language
from reports.charts import Bar, Part, stacked_bars
from reports.models import IssueSettings, Protocol

MOST_ROWS = 10
FEW_ROWS = 5
_OF_UNISSUED = ("number", "product", "state", "error")


def _tiles(filters: Filters, whole: counts.Group) -> list[dict[str, Any]]:
    return [
        {
            "verdict": verdict,
            "count": written(whole.counts[verdict]),
            "rate": columns.percent(whole.rate(verdict)),
            "href": filters.link("samples", verdict=verdict),
        }
        for verdict in counts.shown_verdicts(whole)
    ]


def _chart(filters: Filters, periods: list[counts.Group]) -> SafeString:
    def part(period: counts.Group, verdict: str) -> Part:
        href = filters.link("samples", **period.filters, verdict=verdict)
        return Part(verdict, period.counts[verdict], href)

    bars = [
        Bar(period.name, [part(period, v) for v in counts.VERDICTS if period.counts[v]])
        for period in periods
    ]
    titles = {
        "day": _("Samples by day"),
        "week": _("Samples by week, from the day shown"),
        "month": _("Samples by month"),
        "year": _("Samples by year"),
    }
    unit = counts.unit_for(periods[0].filters["since"], periods[-1].filters["until"])
    return stacked_bars(bars, title=titles[unit], language=language(), size=(930, 270))


def _turnaround(filters: Filters, found: Turnaround) -> dict[str, Any]:
    return {
        "count": found.count(),
        "href": filters.link("turnaround"),
        "shares": [
            {"percent": percent, "days": days, "href": filters.link("turnaround", most=days)}
            for percent in (50, 90)
            if (days := found.days_for(percent)) is not None
        ],
        "bands": [
            {
                "days": f"{least}–{most}" if most else f"≥ {least}",
                "count": found.count(least, most),
                "href": filters.link("turnaround", least=least, most=most),
            }
            for least, most in BANDS
        ],
    }


def _head(
    rows: QuerySet, listed: list[columns.Column], href: str, count: int | None = None
) -> dict[str, Any]:
    """The first rows of a list, for dashboard/head.html."""
    first = list(rows[:FEW_ROWS])
    if count is None:
        count = len(first) if len(first) < FEW_ROWS else rows.count()
    return {"count": count, "href": href, "table": Table(listed, first)}


def _breakdown(
    filters: Filters, by: str, whole: counts.Group, groups: list[counts.Group], count: int
) -> dict[str, Any]:
    first = columns.name_column(filters, common.DIMENSION_LABELS[by][0])
    listed = columns.group_columns(filters, counts.shown_verdicts(whole), first)
    return {
        "tabs": [
            {"label": label, "query": filters.query(by=name), "current": name == by}
            for name, (_name, label) in common.DIMENSION_LABELS.items()
        ],
        "count": count,
        "href": filters.link("breakdown", by),
        "table": Table(listed, groups),
    }


def _limits(filters: Filters, limits: list[counts.Group]) -> dict[str, Any]:
    return {
        "count": len(limits),
        "href": filters.link("breakdown", "limit"),
        "table": Table(columns.limit_columns(filters), limits[:FEW_ROWS]),
    }


def _to_attend(filters: Filters) -> dict[str, Any]:
    """What is so today, whatever the filters."""
    user = filters.user
    orders = progress.unfinished(user).order_by("deadline", "pk")
    waiting = common.waiting_orders(user).order_by("submitted_at", "pk")
    found, whole_list = progress.counts(orders), reverse("dashboard:in_progress")
    protocols = Protocol.objects.visible_to(user)
    unissued = protocols.filter(state__in=("pending", "held")).only(*_OF_UNISSUED)
    unissued = unissued.annotate(is_due=Exists(sealing_jobs().filter(subject=OuterRef("pk"))))
    return {
        "waiting": _head(
            waiting, columns.waiting_columns(), filters.link("waiting"), found["submitted"]
        ),
        "progress": found | _head(orders, progress.columns(), whole_list, found["count"]),
        "unreported": protocols.unreported().count(),
        "unchecked": protocols.unchecked().count(),
        "outdated": protocols.outdated().count(),
        "stopped": stopped.listed()[:MOST_ROWS],
        "numbers_unconfirmed": IssueSettings.load().numbers_unconfirmed,
        "is_manager": user.role == Role.MANAGER,
        "unissued": sorted(unissued.order_by(), key=attrgetter("pk")),
        "attention": attention(),
    }


def _failing(filters: Filters) -> dict[str, Any]:
    lots = common.failed_lots(filters).order_by("-tested_on", "-pk")
    drifting = common.tested_series(filters).exclude(drifting="").order_by("-tested_on", "-pk")
    drifting = drifting.only("product", "drifting", "customer__name")
    return {
        "lots": _head(lots, columns.lot_columns(), filters.link("lots")),
        "drifting": _head(drifting, drift_columns(filters), filters.link("trends", drifting=1)),
    }


@allow(*common.READERS)
def dashboard(request: Request) -> HttpResponse:
    filters = OverviewFilters(request)
    by = request.GET["by"] if request.GET.get("by") in common.DIMENSION_LABELS else "customer"
    tallies = common.tallies(filters)
    by_period = meanwhile(counts.by_period, tallies)
    by_dimension = meanwhile(counts.by_dimension, tallies, filters, by, MOST_ROWS)
    by_limit = meanwhile(counts.by_limit, tallies)
    turnaround = meanwhile(Turnaround.of, issued_orders(filters))
    context = _to_attend(filters) | _failing(filters)
    periods = by_period()
    whole = counts.whole(periods)
    context |= {
        "filters": filters,
        "total": whole.total and written(whole.total),
        "tiles": _tiles(filters, whole),
        "chart": _chart(filters, periods) if periods else "",
        "turnaround": _turnaround(filters, turnaround()),
        "limits": _limits(filters, by_limit()),
        "breakdown": _breakdown(filters, by, whole, *by_dimension()),
    }
    return render(request, "dashboard/dashboard.html", context)
