"""What a column can hold, and which of them a sheet's headings name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from django import forms
from django.utils.text import capfirst

from labsite.imports.sheets import Sheet
from labsite.ui.search import fold

LEFT_OUT = "-"

_HEADER_WITHIN = 30
_SIGNS = str.maketrans({"δ": "d", "∆": "d", "≤": "max", "≥": "min", "№": "n"})
_ROW_NUMBER = re.compile(r"n|nпп|пп|no")


def heading_key(heading: str) -> str:
    """In lower case, with no spaces or punctuation; Δ becomes d, and № becomes n."""
    key = re.sub(r"[^\w′″]|_", "", fold(heading).translate(_SIGNS))
    # ΔЕ is often typed with a Cyrillic Е.
    return re.sub("delta|дельта", "d", key).replace("dе", "de")


@dataclass(frozen=True)
class Column:
    """`also` is a pattern of the `heading_key`s that people's own sheets give it.

    One that `is_rare` is not in the template, and in an export only where it is filled.
    """

    label: str
    also: str = ""
    group: str = ""
    is_rare: bool = False
    is_text: bool = True

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(self.also or "(?!)")


def columns_for(
    fields: Mapping[str, forms.Field], also: Mapping[str, str], group: str = ""
) -> dict[str, Column]:
    """A column for each of a form's fields that a cell can fill."""
    return {
        key: Column(
            # A symbol such as a* keeps its case.
            str(field.label if len(str(field.label)) < 3 else capfirst(field.label)),
            also.get(key, ""),
            group,
            is_text=not isinstance(field, forms.IntegerField | forms.DateField),
        )
        for key, field in fields.items()
        if not field.widget.is_hidden and not isinstance(field, forms.FileField)
    }


class Guesser:
    """Guesses which row of a sheet is its header, and what each heading names."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self.columns = columns
        self._by_label = {column.label: key for key, column in columns.items()}
        self._by_key: dict[str, str] = {}
        for key, column in columns.items():
            self._by_key.setdefault(heading_key(column.label), key)

    def _labelled(self, heading: str) -> Iterator[str]:
        if key := self._by_label.get(heading) or self._by_key.get(heading_key(heading)):
            yield key

    def _alike(self, heading: str) -> Iterator[str]:
        short = heading_key(heading)
        yield from (key for key, one in self.columns.items() if one.pattern.fullmatch(short))
        if _ROW_NUMBER.fullmatch(short):
            yield LEFT_OUT

    def keys_of(self, headings: Sequence[str]) -> list[str]:
        """For each heading a column's key, `LEFT_OUT`, or "" where a person must say."""
        found = [""] * len(headings)
        for candidates in (self._labelled, self._alike):
            for place, heading in enumerate(headings):
                if not found[place] and heading_key(heading):
                    free = (key for key in candidates(heading[:300]) if key not in found)
                    found[place] = next(free, "")
        return found

    def header_of(self, sheet: Sheet) -> tuple[int, int]:
        """How well the likeliest header fits, and its row. A column's own label counts double."""

        def fit(number: int) -> tuple[int, int]:
            row = [cell for cell in sheet.rows[number - 1] if cell][:100]
            exact = sum(cell in self._by_label for cell in row)
            # One word of a title may happen to name a column.
            known = sum(map(bool, self.keys_of(row))) + exact if len(row) > 1 else 0
            return known, len(row)

        filled = [number for number, row in enumerate(sheet.rows, 1) if any(row)]
        best = max(filled[:_HEADER_WITHIN], key=fit)
        return fit(best)[0], best
