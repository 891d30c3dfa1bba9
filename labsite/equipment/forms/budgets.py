from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from colorimetry.methods.base import Characteristic, Method
from colorimetry.uncertainty.budget import Term
from labsite import clock
from labsite.equipment.checks.budget_terms import Proposal, proposals
from labsite.equipment.models import Budget, Instrument, Level
from labsite.equipment.records.budgets import terms_at
from labsite.ui.forms import DayField, NumberField, RecordForm
from labsite.ui.words import spell

AHEAD = timedelta(days=31)

FigureRows = list[tuple[Method, list[tuple[Characteristic, forms.BoundField]]]]


class FigureFields:
    """A number for each characteristic of the methods that an instrument may serve."""

    def __init__(
        self, form: forms.BaseForm, instrument: Instrument, start: Mapping[str, float], name: str
    ) -> None:
        self.form, self.instrument, self.name = form, instrument, name
        for key, characteristic in instrument.characteristics.items():
            form.fields[name + key] = NumberField(
                label=spell(characteristic.label),
                initial=start.get(key),
                required=False,
                min_value=0,
                max_value=10_000,
            )

    def groups(self) -> FigureRows:
        return [
            (method, [(item, self.form[self.name + item.key]) for item in items])
            for method, items in self.instrument.characteristics_by_standard
            if items
        ]

    @property
    def is_used(self) -> bool:
        return any(self.form[self.name + key].value() for key in self.instrument.characteristics)

    @property
    def values(self) -> dict[str, float]:
        given = self.form.cleaned_data
        keys = self.instrument.characteristics
        return {key: value for key in keys if (value := given[self.name + key])}


class UncertaintyForm(RecordForm):
    """The U of the days on which no version of a budget is in force."""

    class Meta(RecordForm.Meta):
        model = Instrument
        fields = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.typed = FigureFields(self, self.instance, self.instance.uncertainty, "")


class TermField(NumberField):
    """A term's value. A fraction may be typed as a certificate gives it, with a percent sign."""

    def __init__(self, term: Term, **kwargs: Any) -> None:
        super().__init__(label=spell(term.label), required=False, min_value=0, **kwargs)
        self.in_nm = term.unit == "nm"

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip().casefold()
        if self.in_nm:
            return super().to_python(text.removesuffix("нм").removesuffix("nm") or text)
        if text.endswith("%") and text != "%":
            return float(f"{super().to_python(text[:-1]) / 100:.12g}")
        return super().to_python(value)


@dataclass(frozen=True)
class TermRow:
    term: Term
    value: forms.BoundField
    source: forms.BoundField
    proposal: Proposal | None


class BudgetForm(forms.Form):
    """The next version, which starts as the latest one."""

    after = forms.IntegerField(widget=forms.HiddenInput)
    valid_from = DayField(
        label=_("in force from"),
        initial=clock.today,
        help_text=_(
            "It serves what was measured on this day and later. Open orders are calculated "
            "again; issued protocols do not change."
        ),
    )
    reason = forms.CharField(label=_("reason for the change"), max_length=2000)

    def __init__(self, *args: Any, instrument: Instrument, level: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instrument, self.level = instrument, level
        self.terms = terms_at(instrument, level)
        latest = instrument.budgets.first()
        if latest is None:
            del self.fields["reason"]
            latest = Budget(number=0, level=Level.TYPED, typed=instrument.uncertainty)
        self.initial["after"] = latest.number
        for term in self.terms:
            label = spell(term.label)
            self.fields[term.name] = TermField(term, initial=latest.terms.get(term.name))
            self._source(term.name, latest, f"{_('Source')}: {label}", spell(term.found_in))
        # A stated U is what a budget replaces, so it is not carried into one.
        replaced = self.terms and latest.level == Level.TYPED
        self.typed = FigureFields(self, instrument, {} if replaced else latest.typed, "typed_")
        self._source("typed", latest, _("Source"), "")
        self.extra = FigureFields(self, instrument, latest.extra, "extra_") if self.terms else None
        self._source("extra", latest, _("Source"), "")

    def _source(self, name: str, latest: Budget, label: Any, example: str) -> None:
        self.fields[f"{name}_source"] = forms.CharField(
            label=label,
            initial=latest.sources.get(name),
            required=False,
            max_length=300,
            widget=forms.TextInput({"placeholder": example and _("e.g. %s") % example.lower()}),
        )

    def clean_valid_from(self) -> date:
        day: date = self.cleaned_data["valid_from"]
        if day > clock.today() + AHEAD:
            raise ValidationError(_("Give a day no more than a month ahead."))
        return day

    def clean(self) -> None:
        """Every instrument has these two errors, and a budget without them would flatter it."""
        for term in self.terms:
            is_basic = term == self.terms[0] or term.name == "wavelength"
            if is_basic and term.name not in self.errors and not self.cleaned_data.get(term.name):
                self.add_error(term.name, _("No instrument is free of this error. Give its value."))

    def rows(self) -> list[TermRow]:
        found = proposals(self.instrument) if self.terms else {}
        return [
            TermRow(term, self[term.name], self[f"{term.name}_source"], found.get(term.name))
            for term in self.terms
        ]

    def version(self) -> dict[str, Any]:
        """What `add_budget` takes."""
        given = self.cleaned_data
        names = [term.name for term in self.terms]
        return {
            "level": self.level,
            "valid_from": given["valid_from"],
            "after": given["after"],
            "reason": given.get("reason", ""),
            "terms": {name: given[name] for name in names},
            "typed": self.typed.values,
            "extra": self.extra.values if self.extra else {},
            "sources": {name: given[f"{name}_source"] for name in [*names, "typed", "extra"]},
        }
