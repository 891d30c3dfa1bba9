"""The standards and their inputs, as form fields."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from colorimetry.methods import METHODS, Method
from colorimetry.methods.base import Option
from labsite.accounts.models import Laboratory
from labsite.ui.fields import NumberField
from labsite.ui.words import plain_number, spell


def offered_methods() -> list[Method]:
    """Those that the laboratory uses: one at least. Records and the API may have any."""
    unused = Laboratory.load().unused_methods
    return [method for key, method in METHODS.items() if key not in unused]


def method_choices(methods: Iterable[Method] | None = None) -> list[tuple[str, str]]:
    """Of the offered methods, unless others are given."""
    listed = offered_methods() if methods is None else methods
    return [(method.id, spell(method.name)) for method in listed]


def _field(option: Option) -> forms.Field:
    common: dict[str, Any] = {
        "label": spell(option.label),
        "help_text": spell(option.hint) if option.hint else "",
        "initial": option.default,
    }
    if option.kind == "flag":
        return forms.BooleanField(required=False, **common)
    if option.kind == "text":
        return forms.CharField(required=False, max_length=int(option.maximum or 200), **common)
    if option.kind == "number":
        return NumberField(
            required=option.default is not None,
            min_value=option.minimum,
            max_value=option.maximum,
            **common,
        )
    by_text = {str(value): value for value, _label in option.choices}
    common["choices"] = [(str(value), spell(label)) for value, label in option.choices]
    common["coerce"] = by_text.get
    if option.kind == "choices":
        widget = forms.CheckboxSelectMultiple
        return forms.TypedMultipleChoiceField(required=False, widget=widget, **common)
    if option.name == "mode":
        # Its choices begin alike, and a drop-down list cuts off what tells them apart.
        common["widget"] = forms.RadioSelect
    return forms.TypedChoiceField(required="" not in by_text, **common)


class OptionsForm(forms.Form):
    """A method's conditions or sample details. `cleaned_data` is what the method takes."""

    def __init__(self, options: Iterable[Option], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.options = tuple(options)
        self.fields.update({option.name: _field(option) for option in self.options})

    def usual(self) -> list[forms.BoundField]:
        return [self[option.name] for option in self.options if not option.advanced]

    def advanced(self) -> list[forms.BoundField]:
        return [self[option.name] for option in self.options if option.advanced]


def shown(option: Option, value: Any) -> str:
    """An option's value in words."""
    labels = dict(option.choices)
    if option.kind == "choices":
        return ", ".join(spell(labels[item]) for item in value)
    if option.kind == "flag":
        return "✓" if value else ""
    if option.kind == "number":
        return "" if value is None else plain_number(value)
    return spell(labels[value]) if value in labels else str(value or "")


def stated_options(options: Iterable[Option], values: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Label and value of each option that has one."""
    pairs = [(option, values.get(option.name, option.default)) for option in options]
    return [
        (spell(option.label), text) for option, value in pairs if (text := shown(option, value))
    ]
