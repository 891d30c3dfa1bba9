"""The cells of the order's table in which the laboratory's own characteristics are typed."""

import re
from dataclasses import dataclass
from functools import partial

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _

from labsite import clock
from labsite.equipment.models import Instrument
from labsite.orders.forms.cells import Cell, Cells
from labsite.orders.intake.numbers import readings_in
from labsite.orders.intake.values import Edit, tidy
from labsite.orders.models import Order, Sample, TypedValue
from labsite.orders.models.value import Entry
from labsite.specifications.models import Characteristic
from labsite.ui.fields import DayField
from labsite.ui.pickers import Picker, offered
from labsite.ui.revisions import mark_of

_KEY = re.compile(r"value-([0-9]{1,15})-([0-9]{1,9})")
_NOT_TESTED = re.compile(r"not tested|n/t|н/и|не испыт(?:ывал\w*|ан\w*)", re.I)
_ANSWERS = {"yes": True, "no": False}
REASON_LENGTH = 2000


@dataclass(frozen=True)
class ValueCell(Cell):
    """A description with a `requirement` also has an answer: "yes", "no" or ""."""

    requirement: str = ""
    answer: str = ""


@offered
def _instruments(kind_id: int | None) -> QuerySet[Instrument]:
    usable = Characteristic(equipment_kind_id=kind_id).instruments().filter(is_retired=False)
    return usable.order_by("pk")


class ColumnForm(forms.Form):
    """The instrument and the day of the values that are typed into one column."""

    use_required_attribute = False

    def __init__(self, characteristic: Characteristic, data: QueryDict | None = None) -> None:
        super().__init__(data, prefix=f"column-{characteristic.pk}")
        self.characteristic = characteristic
        self.fields["instrument"] = Picker(
            partial(_instruments, characteristic.equipment_kind_id),
            label=_("instrument"),
            required=False,
            empty_label="—",
        )
        self.fields["day"] = DayField(label=_("Date of measurement"), required=False)
        self.fields["again"] = forms.BooleanField(
            label=_("also for the values on this page that are already saved"), required=False
        )
        for field in self.fields.values():
            field.widget.attrs["form"] = "cells"

    def start_as_last(self, order: Order) -> None:
        """With the instrument that was last used, and the day that was last given today."""
        item, day = self.characteristic, clock.today()
        values = TypedValue.objects.tested().filter(characteristic=item, measurement=None)
        last = values.filter(order=order).last()
        if last and clock.day_of(last.created_at) == day:
            day = last.measured_on
        instrument_id = last.instrument_id if (last := last or values.last()) else None
        if item.equipment_kind_id and not last:
            only = list(item.instruments().filter(is_retired=False)[:2])
            instrument_id = only[0].pk if len(only) == 1 else None
        self.initial = {"instrument": instrument_id, "day": day}


def _entry_in(text: str, answer: str, characteristic: Characteristic) -> Entry | None:
    if _NOT_TESTED.fullmatch(text.strip()):
        return Entry(not_tested=True)
    if characteristic.is_text and (text.strip() or answer in _ANSWERS):
        return tidy(Entry(text=text, conforms=_ANSWERS.get(answer)))
    return tidy(Entry(readings_in(text, characteristic.unit))) if text.strip() else None


class TableCells(Cells):
    """A value is sent as `value-SAMPLE-CHARACTERISTIC`, and its answer with `-conforms` added."""

    def __init__(self, data: QueryDict | None = None) -> None:
        super().__init__(data)
        self.data = data or QueryDict()
        self.reason = self.data.get("values-reason", "")[:REASON_LENGTH]
        self.values: dict[str, Edit] = {}
        sent = [match for key in self.data if (match := _KEY.fullmatch(key))]
        named = Characteristic.objects.in_bulk({int(match[2]) for match in sent})
        self._columns = {pk: ColumnForm(item, self.data) for pk, item in named.items()}
        for match in sent:
            if column := self._columns.get(int(match[2])):
                self._read_value(match[0], int(match[1]), column)

    def _read_value(self, key: str, sample_id: int, column: ColumnForm) -> None:
        item, text = column.characteristic, str(self.data[key])
        try:
            entry = _entry_in(text, self.data.get(f"{key}-conforms", ""), item)
            if self.seen.showed(key, entry) and not (entry and column["again"].data):
                return
            if not column.is_valid():
                raise ValidationError([text for own in column.errors.values() for text in own])
            given = column.cleaned_data
            self.values[key] = Edit(sample_id, item.pk, entry, given["instrument"], given["day"])
        except ValidationError as error:
            self.errors[key] = " ".join(error.messages)
        self._typed[key] = text

    @property
    def unsaved(self) -> list[str]:
        """What was typed, for a page that no longer has the cells."""
        return [text for text in self._typed.values() if text]

    def column(self, order: Order, characteristic: Characteristic) -> ColumnForm:
        if characteristic.pk not in self._columns:
            self._columns[characteristic.pk] = ColumnForm(characteristic)
            self._columns[characteristic.pk].start_as_last(order)
        return self._columns[characteristic.pk]

    def value_cell(
        self, sample: Sample, characteristic: Characteristic, stored: Entry | None, requirement: str
    ) -> ValueCell:
        key = f"value-{sample.pk}-{characteristic.pk}"
        self._mark_shown(key, stored, is_edited=key in self.values)
        if requirement:
            self.present[f"{key}-requirement"] = mark_of(requirement)
        text = stored.words if stored else ""
        answer = next(
            (word for word, is_so in _ANSWERS.items() if stored and stored.conforms is is_so), ""
        )
        if key in self._typed:
            text, answer = self._typed[key], self.data.get(f"{key}-conforms", "")
        label = f"{characteristic} {sample.number}"
        error = self.errors.get(key, "")
        return ValueCell(key, label, text, error, requirement=requirement, answer=answer)
