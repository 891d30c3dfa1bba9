"""Samples' current results, counted by verdict."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet, Sum

from labsite.dashboard.filters import Filters
from labsite.orders.summaries.naming import figure_name, limits_in

VERDICTS = ("pass", "conditional_pass", "unjudged", "conditional_fail", "fail", "none")
_ALWAYS_SHOWN = ("pass", "fail", "unjudged")
_SHOWN_IF_FOUND = ("conditional_pass", "conditional_fail", "none")
_MOST_DAYS = {"day": 31, "week": 26 * 7, "month": 3 * 366}


@dataclass
class Group:
    """`filters` are those that pick its samples out of the rest."""

    name: str
    filters: dict[str, Any]
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def total(self) -> int:
        return self.counts.total()

    def rate(self, verdict: str) -> float | None:
        """In percent of the samples that had requirements to meet."""
        judged = self.total - self.counts["none"]
        return 100 * self.counts[verdict] / judged if judged and verdict != "none" else None


def _summed(tallies: QuerySet, by: str) -> QuerySet:
    return tallies.values_list(by, "verdict").annotate(Sum("samples"))


def _counted(tallies: QuerySet, by: str) -> dict[Any, Counter[str]]:
    counts: dict[Any, Counter[str]] = defaultdict(Counter)
    for key, verdict, samples in _summed(tallies, by):
        counts[key][verdict] = samples
    return counts


def whole(groups: list[Group]) -> Group:
    return Group("", {}, sum((group.counts for group in groups), Counter()))


def shown_verdicts(group: Group) -> list[str]:
    """A conditional verdict is never folded into another."""
    return [*_ALWAYS_SHOWN, *filter(group.counts.get, _SHOWN_IF_FOUND)]


def by_dimension(tallies: QuerySet, filters: Filters, by: str) -> list[Group]:
    groups = [
        Group(filters.names[by].get(str(key), str(key)), {by: key}, counts)
        for key, counts in _counted(tallies, by).items()
    ]
    return sorted(groups, key=lambda group: (-group.total, group.name))


def by_limit(tallies: QuerySet) -> list[Group]:
    """A sample beyond two limits counts under each."""
    limits: dict[str, Counter[str]] = defaultdict(Counter)
    for listed, counts in _counted(tallies.filter(failed_limits__gt=""), "failed_limits").items():
        for key in limits_in(listed):
            limits[key].update(counts)
    groups = [Group(figure_name(key), {"limit": key}, counts) for key, counts in limits.items()]
    return sorted(groups, key=lambda group: (-group.total, group.name))


def unit_for(first: date, last: date) -> str:
    """The shortest period by which a chart can show all these days."""
    days = (last - first).days + 1
    return next((unit for unit, most in _MOST_DAYS.items() if days <= most), "year")


def periods(first: date, last: date) -> Iterator[tuple[str, date, date]]:
    """The name, first day and last day of each."""
    unit = unit_for(first, last)
    while first <= last:
        next_month = (first.replace(day=1) + timedelta(days=31)).replace(day=1)
        name, end = {
            "day": (f"{first:%d.%m}", first),
            "week": (f"{first:%d.%m}", first + timedelta(days=6 - first.weekday())),
            "month": (f"{first:%m.%Y}", next_month - timedelta(days=1)),
            "year": (str(first.year), date(first.year, 12, 31)),
        }[unit]
        yield name, first, min(end, last)
        first = end + timedelta(days=1)


def by_period(tallies: QuerySet) -> list[Group]:
    """From the first day with a result to the last, empty periods included."""
    rows = list(_summed(tallies, "tested_on"))
    spans = list(periods(min(rows)[0], max(rows)[0])) if rows else []
    groups = [Group(name, {"since": first, "until": last}) for name, first, last in spans]
    ends = [last for _name, _first, last in spans]
    for day, verdict, samples in rows:
        groups[bisect_left(ends, day)].counts[verdict] += samples
    return groups
