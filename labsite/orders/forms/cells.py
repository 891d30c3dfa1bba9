"""Samples' descriptions as cells of a table, of which only the changed are saved."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from labsite.orders.intake.samples import Edit, value_in
from labsite.orders.models import Sample
from labsite.orders.models.sample import NAME_LENGTH, POSITION_LENGTH
from labsite.ui.fields import NumberField
from labsite.ui.revisions import Revision, mark_of
from labsite.ui.words import plain_number

_optional = partial(forms.CharField, required=False)
FIELDS: dict[str, Callable[[], forms.Field]] = {
    "name": partial(forms.CharField, label=_("sample"), max_length=NAME_LENGTH),
    "marking": partial(_optional, label=_("marking"), max_length=300),
    "batch": partial(_optional, label=_("batch"), max_length=100),
    "condition": partial(_optional, label=_("condition"), max_length=300),
    "thickness": partial(
        NumberField, label=_("thickness, mm"), required=False, min_value=0.1, max_value=200
    ),
    "cut_from": partial(_optional, label=_("place of cutting"), max_length=300),
}
_KEY = re.compile(
    r"(name|marking|batch)-(\d{1,15})()"
    rf"|(thickness|cut_from)-(\d{{1,15}})-([^\0]{{1,{POSITION_LENGTH}}})"
)


@dataclass(frozen=True)
class Cell:
    """One that `is_hidden` is in a column that was not chosen."""

    key: str
    label: str
    text: str
    error: str
    is_hidden: bool = False


class Cells:
    """Each cell is sent as `FIELD-SAMPLE[-POSITION]`. The page prints `present` after them."""

    def __init__(self, data: QueryDict | None = None) -> None:
        self.fields = {name: make() for name, make in FIELDS.items()}
        self.edits: dict[str, Edit] = {}
        self.errors: dict[str, str] = {}
        self._typed: dict[str, str] = {}
        self.seen, self.present = Revision.sent(data, "cells-seen"), Revision()
        for key, text in (data or QueryDict()).dict().items():
            if match := _KEY.fullmatch(key):
                self._read(match, str(text))

    def _read(self, match: re.Match[str], text: str) -> None:
        field, sample_id, position = (part for part in match.groups() if part is not None)
        try:
            value = self.fields[field].clean(text)
        except ValidationError as error:
            self.errors[match[0]] = " ".join(error.messages)
        else:
            if match[0] in self.seen and self.seen.showed(match[0], value):
                return
            self.edits[match[0]] = Edit(int(sample_id), field, position, value)
        self._typed[match[0]] = text

    def refuse(self, error: ValidationError) -> None:
        by_key = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        self.errors |= {key: " ".join(texts) for key, texts in by_key.items()}

    def _mark_shown(self, key: str, stored: object, *, is_edited: bool) -> None:
        # An edit that was not refused keeps its claim, so that a later change is still noticed.
        is_waiting = is_edited and key in self.seen and key not in self.errors
        self.present[key] = self.seen[key] if is_waiting else mark_of(stored)

    def cell(self, sample: Sample, field: str, position: str = "") -> Cell:
        key = "-".join(filter(None, (field, str(sample.pk), position)))
        stored = value_in(sample, field, position)
        text = plain_number(stored) if isinstance(stored, float) else stored or ""
        self._mark_shown(key, stored, is_edited=key in self.edits)
        label = f"{self.fields[field].label} {sample.number} {position}".strip()
        return Cell(key, label, self._typed.get(key, text), self.errors.get(key, ""))
