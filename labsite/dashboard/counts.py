"""Samples' current results, counted by verdict."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.db.models import F, Func, IntegerField, Max, Min, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from colorimetry.drift import COMPONENTS
from colorimetry.limits import FAILING
from labsite.accounts.models import Customer, User
from labsite.dashboard.causes import reason_in_words
from labsite.dashboard.filters import DIMENSIONS, NO_INSTRUMENT, Filters
from labsite.dashboard.models import Tally
from labsite.equipment.models import Instrument
from labsite.orders.models import Purpose
from labsite.orders.summaries.naming import figure_name, limits_in, method_name
from labsite.ui.verdicts import UNDER_WAY

VERDICTS = ("pass", "conditional_pass", "unjudged", "conditional_fail", "fail", "none")
_ALWAYS_SHOWN = ("pass", "fail", "unjudged")
_SHOWN_IF_FOUND = ("conditional_pass", "conditional_fail", UNDER_WAY, "none")
UNRATED = (UNDER_WAY, "none")
_MOST_DAYS = {"day": 31, "week": 26 * 7, "month": 3 * 366}


@dataclass
class Group:
    """Some samples, counted by verdict. `filters` pick them out of the rest."""

    name: str
    filters: dict[str, Any]
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def judged(self) -> int:
        """The samples that had requirements to meet, and whose test has ended."""
        return self.total - sum(self.counts[key] for key in UNRATED)

    def rate(self, verdict: str) -> float | None:
        """In percent of those that are `judged`."""
        judged = self.judged
        return 100 * self.counts[verdict] / judged if judged and verdict not in UNRATED else None


def _counted(tallies: QuerySet, by: str | Func) -> dict[Any, dict[str, int]]:
    counts: dict[Any, dict[str, int]] = defaultdict(dict)
    for key, verdict, samples in tallies.values_list(by, "verdict").annotate(Sum("samples")):
        counts[key][verdict] = samples
    return counts


def whole(groups: list[Group]) -> Group:
    return Group("", {}, sum((group.counts for group in groups), Counter()))


def shown_verdicts(group: Group) -> list[str]:
    """The verdicts that get a column or a tile. A conditional one is never folded into another."""
    return [*_ALWAYS_SHOWN, *filter(group.counts.get, _SHOWN_IF_FOUND)]


def names_of(by: str, keys: Collection[Any]) -> dict[Any, str]:
    """What the groups of a dimension are called."""
    if by == "customer":
        return dict(Customer.objects.filter(pk__in=keys).values_list("pk", "name"))
    if by == "technician":
        return dict(User.objects.filter(pk__in=keys).values_list("pk", "full_name"))
    if by == "instrument":
        named = {item.pk: str(item) for item in Instrument.objects.filter(pk__in=keys)}
        return {None: _("no instrument"), **named}
    return {key: method_name(key) if by == "method" else key for key in keys}


def by_dimension(tallies: QuerySet, by: str, most: int | None = None) -> tuple[list[Group], int]:
    """The `most` groups with most failures, or else most samples; and how many there are in all."""
    counted = _counted(tallies, by)

    def rank(key: Any) -> tuple[int, int, str]:
        counts = counted[key]
        return -sum(counts.get(verdict, 0) for verdict in FAILING), -sum(counts.values()), str(key)

    keys = sorted(counted, key=rank)[:most]
    names = names_of(by, keys)
    groups = [Group(names[key], {by: key or NO_INSTRUMENT}, Counter(counted[key])) for key in keys]
    return groups, len(counted)


def commonest_limits(tallies: QuerySet, by: str, groups: list[Group]) -> dict[Any, tuple[str, str]]:
    """For each group that has failures, the limit and the side on which most of them are.

    Of two that are as common, ΔL*, Δa* or Δb* tells more than a ΔE.
    """
    keys = [group.filters[by] for group in groups if any(map(group.counts.get, FAILING))]
    theirs = Q(**{f"{by}__in": keys})
    if by == "instrument":
        theirs = Q(instrument__in=[key for key in keys if key != NO_INSTRUMENT]) | Q(
            instrument=None
        )
    failing = tallies.filter(theirs, verdict__in=FAILING).values_list(by, "failed_limits", "causes")
    found: dict[Any, Counter[tuple[str, str]]] = defaultdict(Counter)
    for key, limits, causes, samples in failing.annotate(Sum("samples")):
        sides = dict(cause.split(":") for cause in causes.split())
        for limit in limits_in(limits):
            found[key or NO_INSTRUMENT][limit, sides.get(limit, "")] += samples
    return {
        key: max(sorted(own), key=lambda cause: (own[cause], cause[0] in COMPONENTS))
        for key, own in found.items()
    }


def commonest_reason(tallies: QuerySet) -> str:
    """Why most of the samples with no verdict have none, in a few words."""
    unjudged = tallies.filter(failed_limits="", verdict="unjudged").exclude(causes="")
    found: Counter[str] = Counter()
    for code, samples in unjudged.values_list("causes").annotate(Sum("samples")):
        found[reason_in_words(code)] += samples
    return max(sorted(found), key=found.__getitem__, default="")


def unsigned(tallies: QuerySet) -> int:
    """How many are results of routine control."""
    return tallies.filter(purpose=Purpose.CONTROL).aggregate(all=Sum("samples", default=0))["all"]


def period_before(filters: Filters) -> Group | None:
    """As many days as the filters' period has, just before it."""
    if not (days := filters.days_before()):
        return None
    tallies = filters.narrow(Tally.objects.visible_to(filters.user), DIMENSIONS)
    tallies = filters.up_to_date(tallies).filter(tested_on__range=days)
    counts = dict(tallies.values_list("verdict").annotate(Sum("samples")))
    return Group("", {"since": days[0], "until": days[1]}, Counter(counts))


def by_limit(tallies: QuerySet) -> list[Group]:
    """A group for each failed limit. A sample beyond two limits counts under each."""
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
