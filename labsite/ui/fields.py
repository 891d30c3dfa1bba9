"""Numbers and dates as people in a Russian laboratory type them."""

import re
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from labsite.ui.words import plain_number

# Django's own messages. Named here, they take the site's wording in place of Django's Russian.
REWORDED = (
    gettext_noop("Ensure this value is less than or equal to %(limit_value)s."),
    gettext_noop("Ensure this value is greater than or equal to %(limit_value)s."),
    gettext_noop("This field is required."),
    gettext_noop("Enter a number."),
    gettext_noop("Select a valid choice. That choice is not one of the available choices."),
    gettext_noop("Select a valid choice. %(value)s is not one of the available choices."),
)
_SPELLINGS = [
    {"°c", "°с", "ºc", "ºс", "°", "c", "с"},
    {"kpa", "кпа"},
    {"v", "в"},
    {"k", "к"},
    {"mm", "мм"},
    {"mm²", "мм²", "mm2", "мм2"},
    {"nm", "нм"},
]
_MERCURY = re.compile(r"(?:ммрт\.?(?:ст\.?)?|mmhg)$")
_KPA_IN_MMHG, _KPA_IN_HPA = 0.133322, 0.1
_MONTHS = ("янв", "фев", "мар", "апр", "ма[йя]", "июн", "июл", "авг", "сен", "окт", "ноя", "дек")
_FIRST_DAY, _LAST_DAY = date(1950, 1, 1), date(2199, 1, 1)


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split()).replace(",", ".").replace("−", "-").replace("–", "-")


class NumberField(forms.FloatField):
    """A unit may follow the number, but only the one that ends the label: no other is guessed."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", forms.TextInput({"inputmode": "decimal", "class": "number"}))
        super().__init__(**kwargs)

    def _without_unit(self, text: str) -> str:
        _name, comma, unit = str(self.label or "").casefold().rpartition(", ")
        spellings = next((same for same in _SPELLINGS if unit in same), {unit}) if comma else ()
        return min((text.removesuffix(spelt) for spelt in spellings), key=len, default=text) or text

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = self._without_unit(_squeezed(value))
        return super().to_python(value)

    def run_validators(self, value: Any) -> None:
        try:
            super().run_validators(value)
        except ValidationError as refusal:
            for error in refusal.error_list:
                if error.params and isinstance(error.params.get("limit_value"), float):
                    error.params["limit_value"] = plain_number(error.params["limit_value"])
            raise

    def prepare_value(self, value: Any) -> Any:
        return plain_number(value) if isinstance(value, float) else value


class PressureField(NumberField):
    """Of the air, in kPa. Most barometers read in mmHg, and some in hPa."""

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and _MERCURY.search(_squeezed(value)):
            height = super().to_python(_MERCURY.sub("", _squeezed(value)) or value)
            return round(height * _KPA_IN_MMHG, 1)
        return super().to_python(value)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is None or not 375 <= value <= 1200:
            return
        unit, factor = (_("mmHg"), _KPA_IN_MMHG) if value < 850 else (_("hPa"), _KPA_IN_HPA)
        raise ValidationError(
            _("This looks like %(unit)s. In kPa it is %(offer)s."),
            code="offer",
            params={"unit": unit, "offer": plain_number(round(value * factor, 1))},
        )


class DayField(forms.DateField):
    input_formats = ["%d.%m.%Y", "%d.%m.%y", "%Y.%m.%d"]
    default_error_messages = {"invalid": _("Enter a date such as 21.12.2026.")}

    def __init__(self, **kwargs: Any) -> None:
        attrs = {"placeholder": _("dd.mm.yyyy"), "class": "day"}
        kwargs.setdefault("widget", forms.DateInput(attrs, format="%d.%m.%Y"))
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip():
            text = re.sub(r"\s*(?:г|года?)?\.?$", "", value.strip().casefold())
            for number, month in enumerate(_MONTHS, 1):
                text = re.sub(rf"(?<=\s){month}[а-я]*", str(number), text)
            value = re.sub(r"[\s./,–-]+", ".", text) or value
        try:
            return super().to_python(value)
        except ValidationError:
            if re.fullmatch(r"\d\d?\.\d\d?\.(\d\d){1,2}", str(value)):
                cause = _("There is no such date. Write the day, the month and the year.")
                raise ValidationError(cause, code="invalid") from None
            raise

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not _FIRST_DAY <= value <= _LAST_DAY:
            raise ValidationError(_("Check the year."), code="year")
