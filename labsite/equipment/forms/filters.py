"""Filters of the lists of equipment."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite.equipment.models import (
    EquipmentKind,
    InstrumentKind,
)
from labsite.ui.forms import DayField, PeriodForm


class RegisterFilters(forms.Form):
    q = forms.CharField(label=_("Search"), required=False)
    old = forms.BooleanField(label=_("with the disused"), required=False)


def _all_kinds() -> list[tuple[Any, Any]]:
    """The laboratory's own go by their ids."""
    usual = [pair for pair in InstrumentKind.choices if pair[0] != InstrumentKind.OTHER]
    return [("", "—"), *usual, *EquipmentKind.objects.values_list("pk", "name")]


class InstrumentFilters(RegisterFilters):
    kind = forms.ChoiceField(label=_("kind of instrument"), choices=_all_kinds, required=False)
    field_order = ["q", "kind"]


class PeriodFilters(PeriodForm):
    since = DayField(label=_("checks from"), required=False)
    until = DayField(label=_("checks until"), required=False)


def chosen(filters: forms.Form) -> dict[str, Any]:
    """The filters that are filled in rightly. The others show their errors and filter nothing."""
    filters.is_valid()
    return {name: value for name, value in filters.cleaned_data.items() if value}
