"""What a kind of record tells the import about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.audit.records import Record
from labsite.imports.cells import Cells, Faults, Texts, text_of, typed
from labsite.imports.columns import Column


@dataclass
class Plan:
    """What a row would do: `before` and `after` are its record's cells, as an export has them.

    `step` makes the change, and is called only if they differ. `rests_on` are the stored records
    that the plan was made from. No two rows may share one of their `keys`.
    """

    name: str
    before: Cells
    after: Cells
    step: Callable[[], object]
    rests_on: list[Record | None]
    keys: list[Hashable]
    notes: list[str] = field(default_factory=list)


class Kind(ABC):
    """One instance serves one pass over a file, in one language, and may remember its rows."""

    title: ClassVar[Any]
    intro: ClassVar[Any]
    roles: ClassVar[tuple[Role, ...]]
    list_url: ClassVar[str]
    # Of each of these groups, one column must be matched or have a default.
    needs: ClassVar[tuple[tuple[str, ...], ...]]

    def __init__(self, by: User, file_name: str = "", defaults: Texts | None = None) -> None:
        self.by, self.file_name, self.defaults = by, file_name, defaults or {}

    @abstractmethod
    def describe_columns(self) -> dict[str, Column]: ...

    @cached_property
    def columns(self) -> dict[str, Column]:
        return self.describe_columns()

    def default_choices(self) -> dict[str, list[tuple[str, str]]]:
        """By column, what may be chosen on the page for the rows that leave it empty."""
        return {}

    @abstractmethod
    def exported(self) -> Iterator[Cells]: ...

    @abstractmethod
    def plan(self, row: Texts) -> Plan:
        """Say what a row would do, changing nothing. Raises ValidationError, keyed by column."""

    def changes(self, before: Cells, after: Cells) -> list[tuple[str, str, str]]:
        """The column's key, the old text and the new."""
        texts = ((key, text_of(before.get(key)), text_of(after.get(key))) for key in after | before)
        return [(key, old, new) for key, old, new in texts if old != new]


def require_cells(row: Texts, *keys: str) -> None:
    if missing := [key for key in keys if key not in row]:
        raise ValidationError(dict.fromkeys(missing, _("This field is required.")))


def fill(make_form: Callable[..., forms.ModelForm], record: Record, texts: Texts) -> None:
    """Put the cells into the record through its own form. Other fields keep their values."""
    blank, faults = make_form(instance=record), Faults()
    data = {name: blank[name].value() for name in blank.fields if name != "seen"}
    for name in texts.keys() & blank.fields.keys():
        with faults.of(name):
            data[name] = typed(blank.fields[name], texts[name])
    for name, errors in make_form(data, instance=record).errors.items():
        faults.setdefault(name, [str(error) for error in errors])
    faults.check()


def fields_of(form: forms.BaseForm) -> Mapping[str, forms.Field]:
    return {bound.name: bound.field for bound in form.visible_fields()}
