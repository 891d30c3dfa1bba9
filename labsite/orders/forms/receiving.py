"""Samples as they are received: listed, pasted from a spreadsheet, or counted."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from colorimetry.methods import lot_key
from labsite.orders.forms import facts
from labsite.orders.forms.cells import FIELDS
from labsite.orders.intake.names import folded
from labsite.orders.intake.samples import OF_SPECIMEN
from labsite.orders.models import Order, Sample
from labsite.ui.merging import Guarded
from labsite.ui.words import spell

MOST_AT_ONCE = 1000
_HEADINGS = {
    "name": "образец, образцы, наименование, наименование образца, название, изделие, sample, name",
    "marking": "маркировка, шифр, обозначение, marking",
    "batch": "партия, номер партии, № партии, batch, lot",
    "condition": "состояние, condition",
    "thickness": "толщина, толщина мм, thickness, thickness mm",
    "cut_from": "место вырезки, место отбора, place of cutting",
    "": "№, № п/п, номер, no, number",
}
_BY_HEADING = {folded(word): key for key, words in _HEADINGS.items() for word in words.split(", ")}

Row = dict[str, Any]


def _lines(text: str) -> list[tuple[int, list[str]]]:
    """A comma is part of many a name, so only tabs or semicolons part the columns."""
    is_pasted = "\t" in text
    # A spreadsheet quotes a cell with a line break. In a typed name, quotes are just quotes.
    quoting: Any = csv.QUOTE_MINIMAL if is_pasted else csv.QUOTE_NONE
    rows = csv.reader(
        io.StringIO(text, newline=None), delimiter="\t" if is_pasted else ";", quoting=quoting
    )
    cells = ([" ".join(cell.split()) for cell in row] for row in rows)
    return [(number, row) for number, row in enumerate(cells, 1) if any(row)]


def _header(row: list[str]) -> list[str] | None:
    known = [_BY_HEADING.get(folded(cell)) for cell in row]
    if "name" not in known:
        return None
    if strange := [cell for cell, key in zip(row, known, strict=True) if key is None and cell]:
        text = _("The column “%(name)s” is unknown. Remove it, or give it a known heading.")
        raise ValidationError(text % {"name": strange[0]})
    return [key or "" for key in known]


class ReceivingForm(Guarded, forms.Form):
    listed = forms.CharField(
        label=_("A line for each sample"),
        required=False,
        strip=False,
        max_length=500_000,
        widget=forms.Textarea({"rows": 8, "autofocus": True}),
    )
    stem = forms.CharField(label=_("Name, without a number"), required=False, max_length=200)
    count = forms.IntegerField(
        label=_("How many"), required=False, min_value=1, max_value=MOST_AT_ONCE
    )
    specimens = forms.IntegerField(
        label=_("Specimens of each"), required=False, min_value=1, max_value=30, initial=3
    )
    thickness = FIELDS["thickness"]()

    def __init__(self, order: Order, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs, facts=facts.of_specification(order))
        self.order, self.has_specimens = order, order.standard.has_specimens
        self.initial["stem"] = spell(order.standard.usual_sample_name)
        self.columns = [name for name in FIELDS if self.has_specimens or name not in OF_SPECIMEN]
        labels = "; ".join(str(FIELDS[name]().label) for name in self.columns)
        hint = _("Type them, or paste them from a spreadsheet. The columns: %(columns)s.")
        self.fields["listed"].help_text = hint % {"columns": labels}
        if self.has_specimens:
            self.fields["listed"].help_text += " " + str(
                _("Lines of one product are its specimens.")
            )
        else:
            del self.fields["specimens"], self.fields["thickness"]

    def counted(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name != "listed"]

    def _row(self, columns: list[str], cells: list[str]) -> Row:
        if any(cells[len(columns) :]):
            raise ValidationError(_("There are more columns than expected."))
        typed, row = dict(zip(columns, cells, strict=False)), {}
        for name in self.columns:
            field = FIELDS[name]()
            try:
                row[name] = field.clean(typed.get(name, ""))
            except ValidationError as error:
                raise ValidationError(f"{field.label}: {error.messages[0]}") from error
        return row

    def clean_listed(self) -> list[Row]:
        try:
            lines = _lines(self.cleaned_data["listed"])
        except csv.Error as error:
            raise ValidationError(_("A quotation mark is not closed.")) from error
        header = _header(lines[0][1]) if len(lines) > 1 else None
        if len(lines) > MOST_AT_ONCE + bool(header):
            raise ValidationError(_("At most %(count)s at once.") % {"count": MOST_AT_ONCE})
        rows = []
        for number, cells in lines[bool(header) :]:
            try:
                rows.append(self._row(header or self.columns, cells))
            except ValidationError as error:
                facts = {"line": number, "cause": error.messages[0]}
                raise ValidationError(_("Line %(line)s: %(cause)s") % facts) from error
        return rows

    def _numbered(self) -> Iterator[Sample]:
        data = self.cleaned_data
        used = set(self.order.samples.filter(is_excluded=False).values_list("name", flat=True))
        count, number = data["count"] or 0, 0
        while count:
            number += 1
            if (name := f"{data['stem']} {number}".strip()) not in used:
                count -= 1
                yield Sample(
                    name=name, specimens=self._specimens([{}] * (data.get("specimens") or 0))
                )

    def _specimens(self, rows: list[Row]) -> list[Row]:
        usual = self.cleaned_data.get("thickness")
        return [
            {
                "position": str(number),
                "thickness": row.get("thickness") or usual,
                "cut_from": row.get("cut_from", ""),
            }
            for number, row in enumerate(rows, 1)
        ]

    def _from(self, rows: list[Row]) -> Sample:
        sample = Sample()
        for name in ("name", "marking", "condition"):
            setattr(sample, name, "; ".join(dict.fromkeys(filter(None, (r[name] for r in rows)))))
        sample.batch = next(filter(None, (row["batch"] for row in rows)), "")
        if len({lot_key(row["batch"]) for row in rows} - {""}) > 1:
            text = _("The lines of “%(name)s” name different batches.") % {"name": sample.name}
            raise ValidationError({"listed": text})
        if self.has_specimens:
            several = (self.cleaned_data["specimens"] or 1) if len(rows) == 1 else 1
            sample.specimens = self._specimens(rows * several)
        return sample

    def clean(self) -> None:
        if self.errors:
            return
        groups: dict[object, list[Row]] = {}
        for index, row in enumerate(self.cleaned_data["listed"]):
            groups.setdefault(row["name"] if self.has_specimens else index, []).append(row)
        self.samples = [*map(self._from, groups.values()), *self._numbered()]
        if not self.samples:
            raise ValidationError(_("List the samples, or say how many there are."))
        self._require_distinct()

    def _require_distinct(self) -> None:
        """Readings are matched by folded names, so two that fold alike would get none."""
        counted = self.order.samples.filter(is_excluded=False).values_list("name", flat=True)
        seen = {folded(name): name for name in counted}
        for sample in self.samples:
            if (other := seen.setdefault(folded(sample.name), sample.name)) != sample.name:
                text = _("“%(name)s” and “%(other)s” would be taken for one name. Change one.")
                raise ValidationError({"listed": text % {"name": sample.name, "other": other}})


class AttachmentForm(Guarded, forms.Form):
    """Its files are taken from the request, since there may be several."""

    note = forms.CharField(label=_("note"), required=False, max_length=300)
