"""The dashboard's one screen: how much passes, what fails and why, what drifts, what waits."""

from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.dashboard import counts, progress, waiting
from labsite.dashboard.charts import STACKED, period_bars
from labsite.dashboard.columns import percent, verdict_link
from labsite.dashboard.filters import Filters, OverviewFilters
from labsite.dashboard.meanwhile import meanwhile
from labsite.dashboard.models import Series
from labsite.dashboard.turnaround import Turnaround, issued_orders
from labsite.dashboard.views import common
from labsite.dashboard.views.ranking import ranking
from labsite.jobs import stopped
from labsite.orders.models import Purpose
from labsite.orders.summaries.drift import drift_in_words
from labsite.orders.summaries.naming import finder, symbol
from labsite.ui.columns import written
from labsite.ui.verdicts import UNDER_WAY, verdict_name
from reports.formatting import sentence
from reports.models import IssueSettings

MOST_STOPPED, MOST_DRIFTING = 10, 2
_TONES = {"pass": "pass", "fail": "fail", "conditional_fail": "fail"}


class Link(NamedTuple):
    words: str
    href: str = ""


class Tile(NamedTuple):
    """`key` is a verdict, or "turnaround"."""

    key: str
    label: str
    figure: str
    tone: str
    href: str
    notes: list[Link]
    rate: str = ""


def _passed(filters: Filters, whole: counts.Group, before: counts.Group | None) -> Iterator[Link]:
    found = {"count": written(whole.counts["pass"]), "total": written(whole.judged)}
    yield Link(_("%(count)s of %(total)s") % found)
    if before and before.judged:
        words = _("the period before: %s") % percent(before.rate("pass"))
        yield Link(words, filters.link("dashboard", **before.filters))


def _commonest(filters: Filters, limits: list[counts.Group]) -> Iterator[Link]:
    for place, group in enumerate(limits[:2]):
        name = symbol(group.filters["limit"])
        words = name if place else _("most often: %s") % name
        yield Link(words, filters.link("samples", **group.filters))


def _tiles(filters: Filters, whole: counts.Group, notes: dict[str, list[Link]]) -> Iterator[Tile]:
    for verdict in counts.shown_verdicts(whole):
        if verdict in counts.UNRATED:
            continue
        count, rate = whole.counts[verdict], whole.rate(verdict)
        yield Tile(
            verdict,
            sentence(verdict_name(verdict)),
            (percent(rate) or "—") if verdict == "pass" else written(count),
            _TONES.get(verdict, "warn") if count else "",
            filters.link("samples", verdict=verdict),
            notes.get(verdict, []),
            percent(rate) if count and verdict != "pass" else "",
        )


def _turnaround(filters: Filters, found: Turnaround) -> Tile:
    half, most = found.days_for(50), found.days_for(90)
    if half is None:
        figure, notes = "—", [Link(_("no protocol was issued"))]
    else:
        figure = _("%s d") % half
        notes = [
            Link(_("half of the orders"), filters.link("turnaround", most=half)),
            Link(_("90 %% within %s d") % most, filters.link("turnaround", most=most)),
        ]
    return Tile("turnaround", _("Turnaround time"), figure, "", filters.link("turnaround"), notes)


def _totals(filters: Filters, whole: counts.Group, unsigned: int) -> Iterator[Link]:
    """The counts that have no tile."""
    yield Link(_("In all: %s") % written(whole.total), filters.link("samples"))
    if unsigned:
        words = _("of them in routine control, unsigned: %s") % written(unsigned)
        yield Link(words, filters.link("samples", purpose=Purpose.CONTROL))
    for verdict in (UNDER_WAY, "none"):
        if count := whole.counts[verdict]:
            words = f"{verdict_name(verdict)}: {written(count)}"
            yield Link(words, filters.link("samples", verdict=verdict))


def _chart(filters: Filters, periods: list[counts.Group], whole: counts.Group) -> dict[str, Any]:
    titles = {
        "day": _("Samples by day"),
        "week": _("Samples by week"),
        "month": _("Samples by month"),
        "year": _("Samples by year"),
    }
    title = titles[counts.unit_for(periods[0].filters["since"], periods[-1].filters["until"])]
    return {
        "title": title,
        "picture": period_bars(periods, title, lambda *part: verdict_link(filters, *part)),
        "verdicts": [verdict for verdict in reversed(STACKED) if whole.counts[verdict]],
        "href": filters.link("breakdown", "period"),
    }


def _latest_share(series: Series) -> float:
    """How much of the tolerance its last few batches use. One stray batch does not decide."""
    return median([share for share, _fails, _order in series.recent[-5:]] or [0])


def _products(filters: Filters) -> Iterator[waiting.Item]:
    """Those that drift, the nearest to a limit first; and lots that fail as a whole."""
    drifting = common.tested_series(filters).exclude(drifting="").order_by("-tested_on", "-pk")
    gravest, find = sorted(drifting, key=_latest_share, reverse=True), finder()
    for series in gravest[:MOST_DRIFTING]:
        note = f"{_('drift')}: {drift_in_words(series.drifts, find)}"
        yield waiting.Item("trending-up", "warn", series.product, note, series.get_absolute_url())
    if len(gravest) > MOST_DRIFTING:
        title = _("All that drift: %s") % len(gravest)
        yield waiting.Item("list-check", "warn", title, "", filters.link("trends", drifting=1))
    if lots := common.failed_lots(filters).count():
        title = f"{_('Lots whose products differ too much')}: {lots}"
        yield waiting.Item("square-x", "fail", title, "", filters.link("lots"))


def _today(request: Request) -> dict[str, Any]:
    """What is so today, whatever the filters."""
    found = progress.counts(request.user)
    return {
        "tasks": waiting.tasks(request, found),
        "progress": found,
        "instruments": waiting.instruments(),
        "stopped": stopped.listed()[:MOST_STOPPED],
        "numbers_unconfirmed": IssueSettings.load().numbers_unconfirmed,
        "is_manager": request.user.is_manager,
    }


def _remarks(filters: Filters, tallies: QuerySet) -> tuple[counts.Group | None, str, int]:
    return counts.period_before(filters), counts.commonest_reason(tallies), counts.unsigned(tallies)


@allow(*common.READERS)
def dashboard(request: Request) -> HttpResponse:
    filters = OverviewFilters(request)
    by = request.GET["by"] if request.GET.get("by") in common.DIMENSION_LABELS else "product"
    tallies = common.tallies(filters)
    by_period = meanwhile(counts.by_period, tallies)
    by_limit = meanwhile(counts.by_limit, tallies)
    remarks = meanwhile(_remarks, filters, tallies)
    turnaround = meanwhile(Turnaround.of, issued_orders(filters))
    context = _today(request) | {"filters": filters, "products": list(_products(filters))}
    periods, limits, days = by_period(), by_limit(), turnaround()
    before, reason, unsigned = remarks()
    whole = counts.whole(periods)
    if whole.total:
        notes = {
            "pass": list(_passed(filters, whole, before)),
            "fail": list(_commonest(filters, limits)),
            "unjudged": [Link(_("most often: %s") % reason)] if reason else [],
        }
        context |= {
            "tiles": [*_tiles(filters, whole, notes), _turnaround(filters, days)],
            "totals": list(_totals(filters, whole, unsigned)),
            "chart": _chart(filters, periods, whole),
            "ranking": ranking(filters, tallies, by, whole, limits),
        }
    elif days.count():
        context["tiles"] = [_turnaround(filters, days)]
    return render(request, "dashboard/dashboard.html", context)
