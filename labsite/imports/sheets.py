"""A workbook or a CSV file as tables of text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple
from unicodedata import category

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from colorimetry.formats.core.decoding import decode
from colorimetry.formats.core.limits import check_cells, check_lines
from colorimetry.formats.core.workbook import is_workbook, open_workbook
from labsite.ui.forms import worded_refusals

_SAMPLED_ROWS = 200
_WAVELENGTH = re.compile(r"[RTρτ]? ?(\d{3}(?:[.,]\d+)?) ?(?:nm|нм)?", re.I)
_LEAST_WAVELENGTHS = 5
_NOTHING = {"-", "–", "—"}


class Sheet(NamedTuple):
    """With `has_percents`, a cell that shows 84 % may hold 0.84."""

    name: str
    rows: list[list[str]]
    has_percents: bool = False


@dataclass(frozen=True)
class SheetColumn:
    """`cells` are the filled ones, by their row's number. `letter` is as a spreadsheet shows it."""

    letter: str
    heading: str
    cells: dict[int, str]

    def __str__(self) -> str:
        return f"{self.letter} «{self.heading}»" if self.heading else self.letter


def squeezed(text: str) -> str:
    """On one line, with single spaces and no invisible characters."""
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return "".join(c for c in text if category(c) not in ("Cc", "Cf", "Cs"))


def read_sheets(data: bytes) -> list[Sheet]:
    """The sheets of a workbook or a CSV file that are visible and not empty."""
    with worded_refusals():
        if is_workbook(data):
            book = open_workbook(data)
            sheets = [
                Sheet(name, [_cells(line.split("\t")) for line in lines], book.percent_formats)
                for name, is_visible, lines in book.sheets
                if is_visible
            ]
        else:
            sheets = [Sheet("", _csv_rows(decode(data).text))]
    if not (filled := [sheet for sheet in sheets if any(map(any, sheet.rows))]):
        raise ValidationError(_("The file holds no table."))
    return filled


def _cells(row: list[str]) -> list[str]:
    return ["" if (text := squeezed(cell)) in _NOTHING else text for cell in row]


def _separator(text: str) -> str:
    """Guess the separator. A comma also stands in numbers and addresses, so it comes last."""
    lines = [line[:10_000] for line in text.split("\n", _SAMPLED_ROWS)[:_SAMPLED_ROWS]]

    def regular_rows(mark: str) -> int:
        widths = Counter(len(next(csv.reader([line], delimiter=mark), [])) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {mark: regular_rows(mark) for mark in "\t;,"}
    return next(mark for mark, score in scores.items() if 2 * score >= max(scores.values()))


def _csv_rows(text: str) -> list[list[str]]:
    separator, rows = _separator(text), []
    check_lines(text.count("\n"))
    check_cells(text.count(separator))
    try:
        # Strict, or a quotation mark that is never closed would swallow the rows below it.
        for row in csv.reader(io.StringIO(text), delimiter=separator, strict=True):
            rows.append(_cells(row))
    except csv.Error:
        cause = _("Row %(row)s has a quotation mark out of place. Mend it, or save it as xlsx.")
        raise ValidationError(cause % {"row": len(rows) + 1}) from None
    return rows


def _numbers_the_columns(row: list[str]) -> bool:
    """Official forms have a row of 1, 2, 3… under the headings."""
    filled = [cell for cell in row if cell]
    return len(filled) > 2 and filled == [str(number + 1) for number in range(len(filled))]


def columns_of(sheet: Sheet, header_row: int, last_row: int | None = None) -> list[SheetColumn]:
    """The sheet's columns that hold anything below the header. Rows count from 1."""
    header = sheet.rows[header_row - 1]
    found: dict[int, dict[int, str]] = {}
    for number, row in enumerate(sheet.rows[header_row:last_row], header_row + 1):
        if row == header or (number == header_row + 1 and _numbers_the_columns(row)):
            continue
        for place, cell in enumerate(row):
            if cell:
                found.setdefault(place, {})[number] = cell
    return _with_one_spectrum(
        [
            SheetColumn(xl_col_to_name(place), "".join(header[place : place + 1]), found[place])
            for place in sorted(found)
        ]
    )


def _with_one_spectrum(columns: list[SheetColumn]) -> list[SheetColumn]:
    """Columns headed by wavelengths become one, whose cells are like "400: 12,5; 410: 12,9"."""
    bands = [(one, found[1]) for one in columns if (found := _WAVELENGTH.fullmatch(one.heading))]
    if len(bands) < _LEAST_WAVELENGTHS:
        return columns
    pairs: dict[int, list[str]] = {}
    for column, wavelength in bands:
        for number, cell in column.cells.items():
            pairs.setdefault(number, []).append(f"{wavelength}: {cell}")
    (first, shortest), (last, longest) = bands[0], bands[-1]
    spectrum = SheetColumn(
        f"{first.letter}-{last.letter}",
        f"{shortest}…{longest} nm",
        {number: "; ".join(row) for number, row in pairs.items()},
    )
    return [*(one for one in columns if not _WAVELENGTH.fullmatch(one.heading)), spectrum]
