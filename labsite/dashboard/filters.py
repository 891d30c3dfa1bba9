"""What the address narrows every figure and list to."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cache
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import StrIndex
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from colorimetry.limits import VERDICTS
from labsite import clock
from labsite.accounts.access import Request
from labsite.accounts.models import Customer, Role, User
from labsite.dashboard.models import Series, Tally
from labsite.equipment.models import Instrument
from labsite.equipment.models.instrument import AUXILIARY
from labsite.orders.models import Calculation, Evaluation
from labsite.orders.models.order import OPEN_STATES
from labsite.orders.summaries.naming import (
    CHARACTERISTICS,
    figure_name,
    limits_in,
    own_characteristics,
)
from labsite.specifications.models import Characteristic
from labsite.ui.forms import DayField, PeriodForm
from labsite.ui.methods import method_choices
from labsite.ui.verdicts import UNDER_WAY, verdict_name
from labsite.ui.widgets import LongSelect, PlainChoices

USUAL_DAYS = 365
# Of a sample that has only typed values, with no instrument named for them.
NO_INSTRUMENT = "none"
DIMENSIONS = ("customer", "product", "method", "instrument", "technician")
_PERIODS = [
    (30, _("30 days")),
    (90, _("90 days")),
    (USUAL_DAYS, _("A year")),
    (0, _("All time")),
]


def _choice(label: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, widget=LongSelect)


def _first_of(days: int) -> date | None:
    return clock.today() - timedelta(days=days - 1) if days else None


def _written(value: Any) -> str:
    return f"{value:%d.%m.%Y}" if isinstance(value, date) else "" if value is None else str(value)


def _is_given(value: Any) -> bool:
    return value is not False and value not in (None, "")


class Filters(PeriodForm):
    """With no `since` in the address, the period is the last year. An empty one is all time."""

    since = DayField(label=_("From the date"), required=False)
    until = DayField(label=_("Up to the date"), required=False)
    customer = _choice(_("customer"))
    product = _choice(_("product"))
    method = _choice(_("method"))
    instrument = _choice(_("instrument"))
    technician = _choice(_("technician"))

    def __init__(self, request: Request) -> None:
        super().__init__({"since": _written(_first_of(USUAL_DAYS))} | request.GET.dict())
        self.user = request.user
        # A page has hundreds of links to a few paths.
        self._path = cache(reverse)
        self.names = {
            name: {str(key): str(label) for key, label in choices}
            for name, choices in self._choices().items()
            if name in self.fields
        }
        blank = ("", str(_("all")))
        for name, labels in self.names.items():
            self.fields[name].choices = PlainChoices([blank, *labels.items()])  # type: ignore[attr-defined]

    def _choices(self) -> dict[str, Iterable[tuple[Any, Any]]]:
        products = Series.objects.visible_to(self.user).order_by("product").distinct()
        staff = User.objects.visible_to(self.user).exclude(role=Role.CUSTOMER)
        return {
            "customer": Customer.objects.visible_to(self.user).values_list("pk", "name"),
            "product": ((name, name) for name in products.values_list("product", flat=True)),
            "method": method_choices(),
            "instrument": self._instruments(),
            "technician": staff.values_list("pk", "full_name"),
        }

    def _instruments(self) -> Iterator[tuple[Any, Any]]:
        for item in Instrument.objects.visible_to(self.user).exclude(kind__in=AUXILIARY):
            yield item.pk, item
        if Characteristic.objects.exists():
            yield NO_INSTRUMENT, _("no instrument")

    @cached_property
    def wanted(self) -> dict[str, Any]:
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if _is_given(value)}

    def narrow(
        self, rows: QuerySet, by: Iterable[str] = (*DIMENSIONS, "since", "until")
    ) -> QuerySet:
        """A filter that cannot be read leaves no rows, lest they be taken for what was asked."""
        if not self.is_valid():
            return rows.none()
        lookups = {"since": "tested_on__gte", "until": "tested_on__lte"}
        given = {lookups.get(name, name): self.wanted[name] for name in by if name in self.wanted}
        if given.get("instrument") == NO_INSTRUMENT:
            given["instrument"] = None
        return rows.filter(**given)

    @cached_property
    def outdated(self) -> list[int]:
        """The orders whose results are known to be out of date."""
        return list(Calculation.objects.outdated().values_list("order", flat=True))

    def up_to_date(self, rows: QuerySet) -> QuerySet:
        """Usually there are none to leave out, and the sums then run over their indexes alone."""
        return rows.exclude(order__in=self.outdated) if self.outdated else rows

    def query(self, **changes: Any) -> str:
        kept = {name: self.wanted.get(name) for name in Filters.base_fields} | changes
        return urlencode(
            {
                name: _written(value)
                for name, value in kept.items()
                if _is_given(value) or name == "since"
            }
        )

    def link(self, page: str, *args: str, **changes: Any) -> str:
        return f"{self._path(f'dashboard:{page}', args=args)}?{self.query(**changes)}"

    def periods(self) -> list[dict[str, Any]]:
        shown = self.wanted.get("since"), self.wanted.get("until")
        return [
            {
                "label": label,
                "query": self.query(**self.wanted | {"since": _first_of(days), "until": None}),
                "current": self.is_valid() and shown == (_first_of(days), None),
            }
            for days, label in _PERIODS
        ]


class SampleFilters(Filters):
    verdict = _choice(_("verdict"))
    limit = _choice(_("Beyond the limit on"))

    def _choices(self) -> dict[str, Iterable[tuple[Any, Any]]]:
        return super()._choices() | {
            "verdict": [(key, verdict_name(key)) for key in (*reversed(VERDICTS), UNDER_WAY)],
            "limit": self._limits(),
        }

    def _limits(self) -> Iterator[tuple[str, str]]:
        """A figure in a further specular mode is offered once a sample has failed on it."""
        failed = Tally.objects.visible_to(self.user).filter(failed_limits__gt="")
        lists = failed.values_list("failed_limits", flat=True).distinct()
        in_modes = sorted({key for listed in lists for key in limits_in(listed) if "@" in key})
        yield from ((key, figure_name(key)) for key in (*CHARACTERISTICS, *in_modes))
        yield from ((key, item.symbol) for key, item in own_characteristics().items())

    def samples(self, rows: QuerySet) -> QuerySet:
        """Of evaluations, or of their tallies."""
        rows = self.up_to_date(self.narrow(rows, Filters.base_fields))
        verdict = self.wanted.get("verdict")
        if rows.model is Evaluation and verdict in (UNDER_WAY, "unjudged"):
            waits = Q(is_under_way=True, order__state__in=OPEN_STATES)
            rows = rows.filter(waits if verdict == UNDER_WAY else ~waits, verdict="unjudged")
        elif verdict:
            rows = rows.filter(verdict=verdict)
        if "limit" not in self.wanted:
            return rows
        # Not `contains`, which on SQLite ignores case, and so would take X for x.
        place = StrIndex("failed_limits", Value(f",{self.wanted['limit']},"))
        return rows.alias(place=place).filter(place__gt=0)


class TurnaroundFilters(Filters):
    least = forms.IntegerField(
        label=_("Days, at least"), required=False, min_value=0, max_value=99999
    )
    most = forms.IntegerField(
        label=_("Days, at most"), required=False, min_value=0, max_value=99999
    )


class SeriesFilters(Filters):
    instrument = technician = None  # type: ignore[assignment]
    drifting = forms.BooleanField(label=_("Only with drift"), required=False)


class TrendFilters(Filters):
    customer = product = method = instrument = technician = None  # type: ignore[assignment]
    figure = forms.CharField(required=False, widget=forms.HiddenInput)


class OverviewFilters(Filters):
    by = forms.CharField(required=False, widget=forms.HiddenInput)
