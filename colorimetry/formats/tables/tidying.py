"""Undoing what was done to a table for print or by a locale, before and after it is read.

Commas for both columns and decimals are read, with a note, only where every line has two parts for
each heading.
"""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from colorimetry.formats.core.axis import SHORTEST
from colorimetry.formats.core.labels import names_wavelengths
from colorimetry.formats.core.numbers import is_failed_number, number
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.tables.edges import note_skipped
from colorimetry.formats.tables.subheadings import with_subheadings

_NEIGHBOURS = 60
_SPLIT_NUMBERS = re.compile(r"(?:-?\d+,\d+(?:[eE][+-]?\d+)?,)+")
_GUARDED = re.compile(r"'(?:\s*[=+\-@]|\d\d?/\d\d$)")


def tidied(table: Table, source: Source) -> Table:
    table = _without_padding(with_subheadings(_with_decimal_commas(table, source)), source)
    spare = [
        row
        for row, cells in enumerate(table.rows[:-1])
        if ("2" in cells and _numbers_the_columns(table, row))
        or (not any(cells[1:]) and _counts_the_rows(table, row))
    ]
    for row in spare:
        note_skipped(table, row, source)
    return table.only(row for row in range(len(table.rows)) if row not in spare) if spare else table


def _numbers_the_columns(table: Table, row: int) -> bool:
    """Russian forms put "1, 2, 3…" between the headings and the figures."""
    cells, below = ([cell for cell in table.rows[i] if cell] for i in (row, row + 1))
    if not row or cells[:2] != ["1", "2"] or below[:1] == ["2"]:
        return False
    if table.rows[row].index("1") > table.rows[row + 1].index(below[0]) or len(cells) < len(below):
        return False
    headed = len(cells) > 3 or any(
        names_wavelengths(cell) for above in table.rows[max(0, row - 3) : row] for cell in above
    )
    return headed and cells == [str(place) for place in range(1, len(cells) + 1)]


def _counts_the_rows(table: Table, row: int) -> bool:
    cells, count = table.rows[row], len(table.rows) - row - 1
    return count > 2 and cells[0] == str(count)


def _with_decimal_commas(table: Table, source: Source) -> Table:
    """Under two headings, "400,00,4,25" on every line can only be two numbers."""
    if table.separator != ",":
        return table
    top = (row for row, cells in enumerate(table.rows) if names_wavelengths(cells[0]))
    if (header := next(top, None)) is None:
        return table
    width = 2 * sum(map(bool, table.rows[header]))
    rows = table.rows[: header + 1]
    for cells in table.rows[header + 1 :]:
        if number(cells[0]) is None:
            rows.append(cells)
            continue
        own = cells[:width]
        if width < 4 or len(own) < width or any(cells[width:]):
            return table
        if not _SPLIT_NUMBERS.fullmatch(",".join([*own, ""])):
            return table
        rows.append([f"{own[i]},{own[i + 1]}" for i in range(0, width, 2)])
    if rows != table.rows:
        source.note("file.commas_paired")
    return replace(table, rows=rows)


def _without_padding(table: Table, source: Source) -> Table:
    """The table without the zeros or NaN that fill up a shorter pair of columns."""
    ends = range(len(table.rows) - 1, max(len(table.rows) - _NEIGHBOURS, 0), -1)
    last = next((row for row in ends if _is_figure(table.rows[row][0])), None)
    if last is None:
        return table
    rows = list(table.rows)
    for axis in range(len(rows[last]) - 1):
        first = last + 1
        while first and all(_is_filler(table.cell(first - 1, c)) for c in (axis, axis + 1)):
            first -= 1
        if not 5 <= first <= last or not _ends_a_scan(table, first, axis):
            continue
        padded = range(first, last + 1)
        stop = axis + 2
        while all(_is_filler(table.cell(row, stop)) for row in padded):
            stop += 1
        for row in padded:
            rows[row] = rows[row][:axis] + [""] * (stop - axis) + rows[row][stop:]
        source.note("file.padding", place=table.place(first, axis), count=len(padded))
    if rows == table.rows:
        return table
    return replace(table, rows=rows).only(row for row, cells in enumerate(rows) if any(cells))


def _is_figure(cell: str) -> bool:
    return number(cell) is not None or is_failed_number(cell)


def _is_filler(cell: str) -> bool:
    return cell[:1] in "0nN#" and (number(cell) == 0 or is_failed_number(cell))


def _ends_a_scan(table: Table, stop: int, column: int) -> bool:
    listed = np.array([number(table.cell(row, column)) or 0 for row in range(stop - 5, stop)])
    steps = np.diff(listed)
    return bool(listed.min() >= SHORTEST and np.ptp(steps) < np.abs(steps).min() / 4)


def unguarded(name: str) -> str:
    """A name without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return name[1:] if _GUARDED.match(name) else name


def unfolded(found: list[Series], source: Source) -> list[Series]:
    """Rejoin spectra that were cut, to fit a page, into parts side by side or stacked."""
    if len({float(series.wavelengths[0]) for series in found if series.has_spectrum}) < 2:
        return found
    kept: list[Series] = []
    by_heading: dict[tuple[str, ...], list[Series]] = defaultdict(list)
    for series in found:
        alike = by_heading[series.name, series.quantity, series.scale, series.specular]
        start = next((other for other in alike[-_NEIGHBOURS:] if _goes_on(other, series)), None)
        if start:
            start.wavelengths = np.r_[start.wavelengths, series.wavelengths]
            start.values = np.r_[start.values, series.values]
            start.origins += series.origins
            source.note("file.parts_joined", wavelength=float(series.wavelengths[0]))
        else:
            kept.append(series)
            alike.append(series)
    return kept


def _goes_on(first: Series, second: Series) -> bool:
    if not (first.has_spectrum and second.has_spectrum):
        return False
    before, last = first.wavelengths[-2:]
    return bool(np.isclose(second.wavelengths[0] - last, last - before))
