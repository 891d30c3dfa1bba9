"""From a form field's value to a cell, and back."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.imports.sheets import squeezed
from labsite.ui.forms import worded_refusals
from labsite.ui.search import fold
from labsite.ui.words import plain_number
from reports.glyphs import as_printable

Cell = str | float | date
# By the keys of the columns. Neither has empty cells.
Cells = dict[str, Cell]
Texts = Mapping[str, str]

_YES = {"да", "yes", "д", "y", "1", "true", "истина", "+", "✓"}
_NO = {"нет", "no", "н", "n", "0", "false", "ложь"}
_ABBREVIATIONS = {"sci": "included", "spin": "included", "sce": "excluded", "spex": "excluded"}
_LOOKALIKES = str.maketrans("авекмнорстух", "abekmhopctyx")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_EXCEL_ERROR = re.compile(r"#(?:N/A|Н/Д|[A-ZА-Я/0]+[!?]|#+)")
_CUT_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d", re.I)


def plain(text: Any) -> str:
    """Equal for names that differ by case, spaces, punctuation or look-alike letters alone."""
    return re.sub(r"[^\w+]|_", "", fold(str(text))).translate(_LOOKALIKES)


def _choices(field: Any) -> list[tuple[str, str]]:
    return [(str(value), str(label)) for value, label in field.choices if value != ""]


def cell_of(field: forms.Field, value: Any) -> Cell | None:
    if isinstance(field, forms.BooleanField):
        return _("yes") if value else _("no")
    if value in field.empty_values:
        return None
    if isinstance(field, forms.MultipleChoiceField):
        labels = dict(_choices(field))
        return "; ".join(labels.get(str(item), str(item)) for item in value)
    if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField):
        return dict(_choices(field)).get(str(value), str(value))
    return value if isinstance(value, int | float | date) else str(value)


def cells_of(fields: Mapping[str, forms.Field], values: Mapping[str, Any]) -> Cells:
    cells = {key: cell_of(field, values[key]) for key, field in fields.items() if key in values}
    return {key: cell for key, cell in cells.items() if cell is not None}


def text_of(cell: Cell | None) -> str:
    if isinstance(cell, date):
        return f"{cell:%d.%m.%Y}"
    return plain_number(cell) if isinstance(cell, int | float) else cell or ""


def _is_same(text: str, cell: Cell | None) -> bool:
    if isinstance(cell, int | float):
        try:
            return math.isclose(float(text.replace(",", ".")), cell, rel_tol=1e-12)
        except ValueError:
            return False
    return text in (squeezed(text_of(cell)), str(cell))


def differing(texts: Texts, stored: Cells) -> dict[str, str]:
    """The cells that differ from the export. The rest are not read, and so change nothing."""
    return {key: text for key, text in texts.items() if not _is_same(text, stored.get(key))}


def _chosen(field: forms.ChoiceField, text: str) -> str:
    """The choice that a text names: by label, by code, or by words of one label alone."""
    choices, wanted = _choices(field), _ABBREVIATIONS.get(text.lower(), text)
    has_codes = not isinstance(field, forms.ModelChoiceField)
    words = re.compile(rf"(?<!\w){re.escape(fold(text))}(?!\w)")
    for found in (
        [value for value, label in choices if label == text or (has_codes and value == wanted)],
        [value for value, label in choices if plain(label) == plain(text)],
        [value for value, _label in choices if has_codes and plain(value) == plain(text)],
        [value for value, label in choices if len(text) > 3 and words.search(fold(label))],
    ):
        if len(found) == 1:
            return found[0]
    offered = "; ".join(label for _value, label in choices)
    raise ValidationError(_("Write one of these: %(choices)s.") % {"choices": offered or "—"})


def is_yes(text: str) -> bool:
    if text.lower() not in _YES | _NO:
        raise ValidationError(_("Write yes or no."))
    return text.lower() in _YES


def typed(field: forms.Field, text: str) -> Any:
    """What a person would have put into the field, for a cell's text."""
    if _EXCEL_ERROR.fullmatch(text):
        raise ValidationError(_("The cell holds an error of the spreadsheet."))
    if isinstance(field, forms.BooleanField):
        return is_yes(text)
    if isinstance(field, forms.MultipleChoiceField):
        has_commas = any("," in label for _value, label in _choices(field))
        parts = re.split(";" if has_commas else "[;,]", text)
        return [_chosen(field, part.strip()) for part in parts if part.strip()]
    if isinstance(field, forms.ChoiceField):
        return _chosen(field, text)
    if isinstance(field, forms.DateField):
        if serial := re.fullmatch(r"([2-7]\d{4})(?:[.,]\d+)?", text):
            return _EXCEL_DAY_ZERO + timedelta(days=int(serial[1]))
        return re.sub(r"[ T]\d\d?:\d\d(?::[\d.]+)?$", "", text)
    if isinstance(field, forms.CharField) and _CUT_NUMBER.fullmatch(text):
        raise ValidationError(_("The spreadsheet has cut off this number's digits. Make it text."))
    with worded_refusals():
        return as_printable(text)


def cleaned(field: forms.Field, text: str) -> Any:
    return field.clean(typed(field, text))


class Faults(dict[str, list[str]]):
    """Gathers a row's faults by their columns, so that a person sees them all at once."""

    @contextmanager
    def of(self, key: str) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self.setdefault(key, []).extend(error.messages)

    def check(self) -> None:
        if self:
            raise ValidationError(self)


def values_of(fields: Mapping[str, forms.Field], texts: Texts, faults: Faults) -> dict[str, Any]:
    """The clean value of each field that has a cell."""
    values = {}
    for key, text in texts.items():
        if key in fields:
            with faults.of(key):
                values[key] = cleaned(fields[key], text)
    return values
