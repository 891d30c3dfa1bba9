"""Samples' current results, counted by verdict."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.db.models import F, Func, IntegerField, Max, Min, QuerySet, Sum

from labsite.dashboard.filters import NO_INSTRUMENT, Filters
from labsite.orders.summaries.naming import figure_name, limits_in
from labsite.ui.verdicts import UNDER_WAY

VERDICTS = ("pass", "conditional_pass", "unjudged", "conditional_fail", "fail", "none")
_ALWAYS_SHOWN = ("pass", "fail", "unjudged")
_SHOWN_IF_FOUND = ("conditional_pass", "conditional_fail", UNDER_WAY, "none")
_UNRATED = (UNDER_WAY, "none")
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
        """In percent of the samples that had requirements to meet, and whose test has ended."""
        judged = self.total - sum(self.counts[key] for key in _UNRATED)
        return 100 * self.counts[verdict] / judged if judged and verdict not in _UNRATED else None


def _counted(tallies: QuerySet, by: str | Func) -> dict[Any, dict[str, int]]:
    counts: dict[Any, dict[str, int]] = defaultdict(dict)
    for key, verdict, samples in tallies.values_list(by, "verdict").annotate(Sum("samples")):
        counts[key][verdict] = samples
    return counts


def whole(groups: list[Group]) -> Group:
    return Group("", {}, sum((group.counts for group in groups), Counter()))


def shown_verdicts(group: Group) -> list[str]:
    """A conditional verdict is never folded into another."""
    return [*_ALWAYS_SHOWN, *filter(group.counts.get, _SHOWN_IF_FOUND)]


def by_dimension(
    tallies: QuerySet, filters: Filters, by: str, most: int | None = None
) -> tuple[list[Group], int]:
    """The `most` largest groups, and how many there are in all."""
    counted, names = _counted(tallies, by), filters.names[by]
    if None in counted:
        counted[NO_INSTRUMENT] = counted.pop(None)
    ranked = sorted(
        (
            (-sum(counts.values()), names.get(str(key), str(key)), key)
            for key, counts in counted.items()
        ),
        key=lambda row: (*row[:2], str(row[2])),
    )
    groups = [Group(name, {by: key}, Counter(counted[key])) for _total, name, key in ranked[:most]]
    return groups, len(ranked)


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


def _place_among(ends: list[date], start: int = 0) -> str:
    """SQL that finds a day's period by halving. Django takes longer to build so many `When`s
    than the database takes to run them."""
    if len(ends) == 1:
        return str(start)
    half = len(ends) // 2
    earlier, later = _place_among(ends[:half], start), _place_among(ends[half:], start + half)
    return f"CASE WHEN %(expressions)s <= '{ends[half - 1]}' THEN {earlier} ELSE {later} END"


def by_period(tallies: QuerySet) -> list[Group]:
    """From the first day with a result to the last, empty periods included."""
    days = tallies.aggregate(first=Min("tested_on"), last=Max("tested_on"))
    if not days["first"]:
        return []
    spans = list(periods(**days))
    template = _place_among([last for _name, _first, last in spans])
    place = Func(F("tested_on"), template=template, output_field=IntegerField())
    # A day that gains its first result meanwhile must not be counted under another.
    counted = _counted(tallies.filter(tested_on__range=(days["first"], days["last"])), place)
    return [
        Group(name, {"since": first, "until": last}, Counter(counted[index]))
        for index, (name, first, last) in enumerate(spans)
    ]
