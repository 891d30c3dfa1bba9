"""The site's one filter bar, and its filters."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.ui.fields import DayField
from labsite.ui.forms import PeriodForm
from labsite.ui.pickers import Offer, Picker
from labsite.ui.search import search


class FilterSet(django_filters.FilterSet):
    """`Filters(request.GET, rows, request=request)`: `qs` has what fits, `{{ filters }}` draws it.

    Filters named `since` and `until` are checked as a period.
    """

    # Filters that are seldom used, and stand behind a button.
    folded: tuple[str, ...] = ()
    # Parameters of the address that the bar and its "Reset" hand on.
    kept: tuple[str, ...] = ("sort",)
    # Where the bar is sent, if not to the page that shows it.
    path = ""

    def get_form_class(self) -> type[forms.Form]:
        # Here and not in Meta, which a subclass's own would replace.
        own = super().get_form_class()
        return own if issubclass(own, PeriodForm) else type(own.__name__, (own, PeriodForm), {})

    @cached_property
    def qs(self) -> QuerySet:
        """Nothing fits a mistyped filter: a list that ignored it would pass for an answer."""
        if not self.is_bound:
            return self.queryset
        return self.filter_queryset(self.queryset) if self.is_valid() else self.queryset.none()

    @property
    def is_narrowed(self) -> bool:
        return any(self.data.get(self.form.add_prefix(name)) for name in self.filters)

    def __str__(self) -> SafeString:
        fields = self.form.visible_fields()
        folded = [field for field in fields if field.name in self.folded]
        kept = {name: self.data[name] for name in self.kept if self.data.get(name)}
        context = {
            "filters": self,
            "usual": [field for field in fields if field.name not in self.folded],
            "folded": folded,
            "folded_in_use": sum(bool(field.data) for field in folded),
            "is_folded_wrong": any(field.errors for field in folded),
            "kept": kept,
            "reset_url": self.path + (f"?{urlencode(kept)}" if kept or not self.path else ""),
        }
        return SafeString(render_to_string("ui/filter_bar.html", context))


class SearchFilter(django_filters.CharFilter):
    """Rows whose folded text has every word."""

    def __init__(self, field_name: str = "search_text", *, hint: Any = "", **kwargs: Any) -> None:
        kwargs.setdefault("label", _("Search"))
        kwargs.setdefault("widget", forms.SearchInput({"placeholder": hint} if hint else {}))
        super().__init__(field_name, **kwargs)

    def filter(self, qs: QuerySet, value: str) -> QuerySet:
        return search(qs, value, self.field_name) if value else qs


class ChoiceFilter(django_filters.ChoiceFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("empty_label", _("all"))
        super().__init__(*args, **kwargs)


class PickerFilter(django_filters.Filter):
    """One record of those that `offer` gives: see `Picker`."""

    field_class = Picker

    def __init__(self, offer: Offer, field_name: str | None = None, **kwargs: Any) -> None:
        super().__init__(field_name, offer=offer, **{"empty_label": _("all")} | kwargs)


class FlagFilter(django_filters.Filter):
    """A tick box. Ticked, it keeps the rows that meet `when`: a Q, or a function of the rows."""

    field_class = forms.BooleanField

    def __init__(self, when: Q | Callable[[Any], QuerySet] | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.when = when

    def filter(self, qs: QuerySet, value: bool) -> QuerySet:
        if not value or self.when is None:
            return qs
        return qs.filter(self.when) if isinstance(self.when, Q) else self.when(qs)


class _DayFilter(django_filters.Filter):
    field_class = DayField

    def __init__(self, field_name: str = "", *, of_moments: bool = False, **kwargs: Any) -> None:
        super().__init__(field_name, **kwargs)
        self.of_moments = of_moments

    def start_of(self, day: date) -> date:
        return clock.midnight(day) if self.of_moments else day


class SinceFilter(_DayFilter):
    """From a day on. With `of_moments`, the field holds moments, and days are the laboratory's."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("label", _("From the date"))
        super().__init__(*args, **kwargs)

    def filter(self, qs: QuerySet, value: date | None) -> QuerySet:
        return qs.filter(**{f"{self.field_name}__gte": self.start_of(value)}) if value else qs


class UntilFilter(_DayFilter):
    """Up to the end of a day."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("label", _("Up to the date"))
        super().__init__(*args, **kwargs)

    def filter(self, qs: QuerySet, value: date | None) -> QuerySet:
        if not value:
            return qs
        return qs.filter(**{f"{self.field_name}__lt": self.start_of(value + timedelta(days=1))})
