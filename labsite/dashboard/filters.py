"""What the address narrows every figure and list to."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cache, cached_property, partial
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Model, Q, QuerySet, Value
from django.db.models.functions import StrIndex
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_filters import CharFilter, Filter

from colorimetry.limits import VERDICTS
from colorimetry.methods import METHODS
from labsite import clock
from labsite.accounts.access import Request
from labsite.accounts.models import STAFF, Customer, User
from labsite.dashboard.models import Series, Tally
from labsite.equipment.models import Instrument
from labsite.equipment.models.instrument import AUXILIARY
from labsite.orders.models import Calculation, Evaluation, Order, Purpose
from labsite.orders.models.order import OPEN_STATES
from labsite.orders.summaries.naming import (
    CHARACTERISTICS,
    figure_name,
    limits_in,
    method_name,
    own_characteristics,
)
from labsite.specifications.models import Specification
from labsite.ui.filters import (
    ChoiceFilter,
    FilterSet,
    FlagFilter,
    PickerFilter,
    SinceFilter,
    UntilFilter,
)
from labsite.ui.methods import offered_methods
from labsite.ui.search import fold
from labsite.ui.verdicts import UNDER_WAY, verdict_name

# Of a sample that has only typed values, with no instrument named for them.
NO_INSTRUMENT = "none"
BY_PERSON_OR_INSTRUMENT = ("instrument", "no_instrument", "technician")
DIMENSIONS = ("customer", "product", "method", "purpose", *BY_PERSON_OR_INSTRUMENT)
_COMMON = ("since", "until", *DIMENSIONS)
_PERIODS = [(30, _("30 days")), (90, _("90 days")), (365, _("A year")), (0, _("All time"))]


def _first_of(days: int) -> date | None:
    return clock.today() - timedelta(days=days - 1) if days else None


def _written(value: Any) -> str:
    if isinstance(value, Model):
        return str(value.pk)
    return f"{value:%d.%m.%Y}" if isinstance(value, date) else "" if value is None else str(value)


def _is_given(value: Any) -> bool:
    return value is not False and value not in (None, "")


def _methods() -> list[tuple[str, str]]:
    """Those in use, and any other that has results."""
    keys = {method.id for method in offered_methods()}
    if len(keys) < len(METHODS):
        keys.update(Series.objects.order_by().values_list("method", flat=True).distinct())
    return [(key, method_name(key)) for key in METHODS if key in keys]


def _staff() -> QuerySet:
    return User.objects.filter(role__in=STAFF).values_list("pk", "full_name")


class Filters(FilterSet):
    """With no `since` in the address, the period is the `usual_days`. An empty one is all time.

    The same filters narrow results, tallies and batches, so rows are given to `narrow`.
    """

    since = SinceFilter("tested_on")
    until = UntilFilter("tested_on")
    customer = PickerFilter(Customer.objects.all, label=_("customer"))
    product = CharFilter(label=_("product"), method="by_product", max_length=300)
    method = ChoiceFilter(label=_("method"), choices=_methods)
    instrument = PickerFilter(
        partial(Instrument.objects.exclude, kind__in=list(AUXILIARY)), label=_("instrument")
    )
    no_instrument = FlagFilter(Q(instrument=None), label=_("no instrument"))
    technician = ChoiceFilter(label=_("technician"), choices=_staff)
    purpose = ChoiceFilter(
        label=_("purpose of the order"), choices=Purpose.choices, method="by_purpose"
    )

    folded: tuple[str, ...] = ("method", *BY_PERSON_OR_INSTRUMENT, "purpose")
    usual_days = 90

    def __init__(self, request: Request) -> None:
        asked = {"since": _written(_first_of(self.usual_days))} | request.GET.dict()
        if asked.get("instrument") == NO_INSTRUMENT:
            asked |= {"instrument": "", "no_instrument": "on"}
        super().__init__(asked, Tally.objects.none(), request=request)
        self.user = request.user
        # A page has hundreds of links to a few paths.
        self._path = cache(reverse)

    @property
    def is_narrowed(self) -> bool:
        return any(self.request.GET.get(name) for name in self.filters)

    @cached_property
    def wanted(self) -> dict[str, Any]:
        self.is_valid()
        return {name: value for name, value in self.form.cleaned_data.items() if _is_given(value)}

    def narrow(self, rows: QuerySet, by: Iterable[str] = _COMMON) -> QuerySet:
        """A filter that cannot be read leaves no rows, lest they be taken for what was asked."""
        if not self.is_valid():
            return rows.none()
        for name in by:
            if name in self.wanted:
                rows = self.filters[name].filter(rows, self.wanted[name])
        return rows

    @cached_property
    def _products(self) -> list[str]:
        """The one of that very name, or else all that have its words."""
        asked, known = self.wanted["product"], Series.objects.values_list("product", flat=True)
        if known.filter(product=asked).exists():
            return [asked]
        words = fold(asked).split()
        return [name for name in known.distinct() if all(word in fold(name) for word in words)]

    def by_product(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return rows.filter(product__in=self._products)

    def by_purpose(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        if rows.model is not Evaluation:
            return rows.filter(purpose=value)
        in_logs = Q(order__in=Order.objects.logs())
        return rows.filter(in_logs if value == Purpose.CONTROL else ~in_logs)

    @cached_property
    def outdated(self) -> list[int]:
        """The orders whose results are known to be out of date."""
        return list(Calculation.objects.outdated().values_list("order", flat=True))

    def up_to_date(self, rows: QuerySet) -> QuerySet:
        """Usually there are none to leave out, and the sums then run over their indexes alone."""
        return rows.exclude(order__in=self.outdated) if self.outdated else rows

    @cached_property
    def _handed_on(self) -> dict[str, str]:
        return {name: _written(self.wanted.get(name)) for name in _COMMON}

    def query(self, **changes: Any) -> str:
        kept = self._handed_on | {name: _written(value) for name, value in changes.items()}
        return urlencode({name: text for name, text in kept.items() if text or name == "since"})

    def link(self, page: str, *args: str, **changes: Any) -> str:
        return f"{self._path(f'dashboard:{page}', args=args)}?{self.query(**changes)}"

    def periods(self) -> list[dict[str, Any]]:
        shown = self.wanted.get("since"), self.wanted.get("until")
        kept = self.wanted | {name: self.data.get(name) for name in self.kept} | {"until": None}
        return [
            {
                "label": label,
                "query": self.query(**kept | {"since": _first_of(days)}),
                "current": self.is_valid() and shown == (_first_of(days), None),
            }
            for days, label in _PERIODS
        ]

    def days_before(self) -> tuple[date, date] | None:
        """The first and the last day of a period as long as this one, just before it."""
        since, until = self.wanted.get("since"), self.wanted.get("until", clock.today())
        if not since or not 0 <= (until - since).days < since.toordinal() - 2:
            return None
        last = since - timedelta(days=1)
        return last - (until - since), last

    def in_words(self) -> str:
        """What is chosen, apart from a period that has a button."""
        said = []
        if self.is_valid() and not any(period["current"] for period in self.periods()):
            said.append(" – ".join(self._handed_on[name] or "…" for name in ("since", "until")))
        for name in filter(self.wanted.get, DIMENSIONS):
            field, value = self.form.fields[name], self.wanted[name]
            if isinstance(self.filters[name], ChoiceFilter):
                value = next(label for key, label in field.choices if str(key) == value)
            said.append(str(field.label if value is True else value))
        return ", ".join(said)


def _verdicts() -> list[tuple[str, str]]:
    return [(key, verdict_name(key)) for key in (*reversed(VERDICTS), UNDER_WAY)]


def _limits() -> Iterator[tuple[str, str]]:
    """A figure in a further specular mode is offered once a sample has failed on it."""
    failed = Tally.objects.filter(failed_limits__gt="")
    lists = failed.values_list("failed_limits", flat=True).distinct()
    in_modes = sorted({key for listed in lists for key in limits_in(listed) if "@" in key})
    yield from ((key, figure_name(key)) for key in (*CHARACTERISTICS, *in_modes))
    yield from ((key, item.symbol) for key, item in own_characteristics().items())


class SampleFilters(Filters):
    verdict = ChoiceFilter(label=_("verdict"), choices=_verdicts, method="by_verdict")
    limit = ChoiceFilter(label=_("Beyond the limit on"), method="by_limit")

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.filters["limit"].extra["choices"] = list(_limits())

    def by_verdict(self, rows: QuerySet, name: str, verdict: str) -> QuerySet:
        if rows.model is Evaluation and verdict in (UNDER_WAY, "unjudged"):
            waits = Q(is_under_way=True, order__state__in=OPEN_STATES)
            return rows.filter(waits if verdict == UNDER_WAY else ~waits, verdict="unjudged")
        return rows.filter(verdict=verdict)

    def by_limit(self, rows: QuerySet, name: str, key: str) -> QuerySet:
        # Not `contains`, which on SQLite ignores case, and so would take X for x.
        return rows.alias(place=StrIndex("failed_limits", Value(f",{key},"))).filter(place__gt=0)

    def samples(self, rows: QuerySet) -> QuerySet:
        """Of evaluations, or of their tallies."""
        return self.up_to_date(self.narrow(rows, self.filters))


class _DaysFilter(Filter):
    field_class = partial(forms.IntegerField, min_value=0, max_value=99999)


class TurnaroundFilters(Filters):
    least = _DaysFilter("days_taken", "gte", label=_("Days, at least"))
    most = _DaysFilter("days_taken", "lte", label=_("Days, at most"))


class SeriesFilters(Filters):
    specification = PickerFilter(Specification.objects.all, label=_("specification"))
    drifting = FlagFilter(~Q(drifting=""), label=_("Only with drift"))


class TrendFilters(Filters):
    customer = product = method = no_instrument = None  # type: ignore[assignment]

    kept = ("sort", "figure")
    folded = ()
    usual_days = 0


class OverviewFilters(Filters):
    kept = ("by",)
    folded = ()
