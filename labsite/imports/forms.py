from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from labsite.accounts.forms import SmallFileField
from labsite.accounts.models import Customer
from labsite.imports.columns import LEFT_OUT, Guesser
from labsite.imports.kinds import KINDS, Kind
from labsite.imports.models import Import
from labsite.imports.sheets import Sheet, columns_of
from labsite.imports.steps import MOST_COLUMNS
from labsite.ui.pickers import PickerWidget

MOST_MEGABYTES = 10
_EXAMPLES = 3

_CUSTOMERS = partial(Customer.objects.filter, is_active=True)


class UploadForm(forms.Form):
    file = SmallFileField(label=_("xlsx or CSV file"), megabytes=MOST_MEGABYTES)


class SeenForm(forms.Form):
    """Carries the import's revision, for its steps."""

    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, record: Import, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.record = record
        self.initial["revision"] = record.revision

    def clean_revision(self) -> int:
        self.record.revision = self.cleaned_data["revision"]
        return self.record.revision


class RowsForm(SeenForm):
    """Where the table stands in the file."""

    prefix = "rows"

    sheet = forms.TypedChoiceField(label=_("Sheet of the workbook"), coerce=int)
    header_row = forms.IntegerField(
        label=_("Row of the headings"),
        min_value=1,
        required=False,
        help_text=_("Leave it empty to have it found."),
    )
    last_row = forms.IntegerField(
        label=_("Last row"),
        min_value=2,
        max_value=10**7,
        required=False,
        help_text=_("If totals or signatures stand below the table."),
    )

    def __init__(self, data: Any, record: Import, sheets: Sequence[Sheet]) -> None:
        initial = {name: getattr(record, name) for name in ("sheet", "header_row", "last_row")}
        super().__init__(data, record, initial=initial)
        self.sheets = sheets
        field: Any = self.fields["sheet"]
        field.choices = [(place, one.name or record.name) for place, one in enumerate(sheets)]

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        sheet = self.sheets[given["sheet"]]
        is_other_sheet = "sheet" in self.changed_data and "header_row" not in self.changed_data
        if is_other_sheet or not given["header_row"]:
            given["header_row"] = guesser_for(self.record).header_of(sheet)[1]
        if given["header_row"] >= min(len(sheet.rows), given["last_row"] or len(sheet.rows)):
            self.add_error("header_row", _("There are no rows below these headings."))


def guesser_for(record: Import) -> Guesser:
    with translation.override(record.language):
        return Guesser(KINDS[record.kind](record.user).columns)


class ColumnsForm(SeenForm):
    """What each column of the sheet holds. One is left out only by a choice."""

    def __init__(self, data: Any, record: Import, kind: Kind, sheet: Sheet) -> None:
        super().__init__(data, record)
        self.kind = kind
        self.columns = columns_of(sheet, record.header_row, record.last_row)
        self.is_too_wide = len(self.columns) > MOST_COLUMNS
        del self.columns[MOST_COLUMNS:]
        groups: dict[str, list[tuple[str, str]]] = {}
        for key, column in kind.columns.items():
            groups.setdefault(column.group, []).append((key, column.label))
        choices: list[Any] = [("", _("— choose —")), (LEFT_OUT, _("do not import"))]
        choices += [*groups.pop("", []), *groups.items()]
        guesses = guesser_for(record).keys_of([column.heading for column in self.columns])
        for source, guess in zip(self.columns, guesses, strict=True):
            self.fields[f"column-{source.letter}"] = forms.ChoiceField(
                label=str(source),
                choices=choices,
                initial=record.matches.get(source.letter, guess),
                help_text=" · ".join(
                    text[:40] for text in [*dict.fromkeys(source.cells.values())][:_EXAMPLES]
                ),
                error_messages={"required": _("Say what it holds, or choose “do not import”.")},
            )
        for key, offered in kind.default_choices().items():
            self.fields[f"default-{key}"] = forms.ChoiceField(
                label=kind.columns[key].label,
                choices=[("", "—"), *offered],
                required=False,
                initial=record.defaults.get(key),
                widget=PickerWidget(offer=_CUSTOMERS) if key == "customer" else None,
            )

    def _named(self, prefix: str) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(prefix)]

    def of_columns(self) -> list[forms.BoundField]:
        return self._named("column-")

    def of_defaults(self) -> list[forms.BoundField]:
        return self._named("default-")

    def chosen(self, prefix: str) -> dict[str, str]:
        given = self.cleaned_data.items()
        return {
            name.removeprefix(prefix): one for name, one in given if name.startswith(prefix) and one
        }

    def clean(self) -> None:
        if self.is_too_wide:
            self.add_error(None, _("The table has over %(most)s columns.") % {"most": MOST_COLUMNS})
        matched = set()
        for letter, key in self.chosen("column-").items():
            if key in matched and key != LEFT_OUT:
                self.add_error(f"column-{letter}", _("Another column holds this already."))
            matched.add(key)
        for keys in self.kind.needs:
            if not set(keys) & (matched | self.chosen("default-").keys()):
                if (default := f"default-{keys[0]}") in self.fields:
                    self.add_error(default, _("No column holds this, so choose it here."))
                else:
                    label = self.kind.columns[keys[0]].label
                    self.add_error(None, _("A column is needed for “%(name)s”.") % {"name": label})
