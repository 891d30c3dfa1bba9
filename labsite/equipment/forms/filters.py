"""Filters of the lists of equipment."""

from datetime import timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import ModelChoiceFilter

from labsite import clock
from labsite.equipment.models import (
    CheckKind,
    CheckState,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Material,
)
from labsite.ui.filters import (
    ChoiceFilter,
    FilterSet,
    FlagFilter,
    PickerFilter,
    SearchFilter,
    SinceFilter,
    UntilFilter,
)

# What has just expired stays in the list, so that it is noticed.
EXPIRED_SHOWN = timedelta(days=14)


class WithRetiredFilter(FlagFilter):
    """A tick box that widens a list: until it is ticked, only the rows that meet `when` show."""

    def filter(self, qs: QuerySet, value: bool) -> QuerySet:
        return super().filter(qs, not value)


def _all_kinds() -> list[tuple[Any, Any]]:
    """The usual kinds of instrument, and then the laboratory's own by their ids."""
    usual = [pair for pair in InstrumentKind.choices if pair[0] != InstrumentKind.OTHER]
    return [*usual, *EquipmentKind.objects.values_list("pk", "name")]


def _of_kind(rows: QuerySet, _name: str, kind: str) -> QuerySet:
    return rows.filter(own_kind=kind) if kind.isdecimal() else rows.filter(kind=kind)


def _usable_or_just_expired(rows: QuerySet) -> QuerySet:
    return rows.filter(is_retired=False, valid_until__gte=clock.today() - EXPIRED_SHOWN)


class InstrumentFilters(FilterSet):
    q = SearchFilter()
    kind = ChoiceFilter(label=_("kind of instrument"), choices=_all_kinds, method=_of_kind)
    old = WithRetiredFilter(Q(is_retired=False), label=_("with the disused"))


class MaterialFilters(FilterSet):
    q = SearchFilter()
    old = WithRetiredFilter(_usable_or_just_expired, label=_("with the disused"))


class CheckFilters(FilterSet):
    instrument = PickerFilter(Instrument.objects.measuring, label=_("instrument"))
    material = ModelChoiceFilter(queryset=Material.objects.all(), widget=forms.HiddenInput)
    kind = ChoiceFilter(label=_("kind of check"), choices=CheckKind.choices)
    state = ChoiceFilter(label=_("outcome"), choices=CheckState.choices)


class PeriodFilters(FilterSet):
    since = SinceFilter("made_on", label=_("checks from"))
    until = UntilFilter("made_on", label=_("checks until"))
