"""The header of a table that has a reading in each row."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from colorimetry.formats.core.axis import SHORTEST, has_no_holes, in_microns, visible_span
from colorimetry.formats.core.labels import is_mistyped, wavelength_cell
from colorimetry.formats.core.numbers import is_failed_number, number
from colorimetry.formats.core.table import Table
from colorimetry.formats.tables.triples import Triple, find_triples

_FEWEST_BARE = 9


@dataclass(frozen=True)
class Band:
    """The columns of one spectrum. `words` stand around each wavelength, as in "R400 nm"."""

    columns: list[int]
    listed: list[float]
    words: str


@dataclass(frozen=True)
class RowHeader:
    row: int
    bands: list[Band]
    triples: list[Triple]


def find_header(table: Table, rows: Iterable[int]) -> RowHeader | None:
    """The first of the rows that lists wavelengths, or else the first that names coordinates."""
    coordinates_only = None
    for row in rows:
        cells = table.rows[row]
        if coordinates_only and len(cells) < _FEWEST_BARE and number(cells[-1]) is not None:
            continue
        header = header_at(table, row)
        if header and header.bands and (not coordinates_only or _is_worded(header)):
            return header
        if header and not header.bands:
            coordinates_only = coordinates_only or header
    return coordinates_only


def _is_worded(header: RowHeader) -> bool:
    """Below a header of coordinates, three rising numbers are a colour and not wavelengths."""
    return any(band.words or len(band.columns) >= _FEWEST_BARE for band in header.bands)


def header_at(table: Table, row: int) -> RowHeader | None:
    cells = table.rows[row]
    if len(cells) < 3:
        return None
    bands = [band for band in bands_of(cells) if _is_plausible(band)]
    triples = find_triples(cells)
    return RowHeader(row, bands, triples) if bands or triples else None


def bands_of(cells: list[str]) -> list[Band]:
    by_words = defaultdict(list)
    for column, text in enumerate(cells):
        if cell := wavelength_cell(text):
            by_words[cell.words.lower()].append((column, cell.value))
    return [
        Band([column for column, _ in found], [value for _, value in found], words)
        for words, found in by_words.items()
    ]


def _is_plausible(band: Band) -> bool:
    listed = band.listed
    if len(listed) < 3 or visible_span(listed) < 20:
        return False
    if band.words:
        return True
    steps = np.diff(listed)
    ordered = max(np.mean(steps > 0), np.mean(steps < 0))
    if in_microns(listed):
        even = ordered == 1 and np.ptp(steps) < 0.5 * np.abs(steps).min()
        return bool(even and len(listed) > 5 and min(listed) * 1000 >= SHORTEST)
    # In a long row, one mistyped wavelength is to be reported, and must not hide the spectrum.
    too_short = sum(value < SHORTEST for value in listed)
    return too_short <= (len(listed) > 10) and bool(
        ordered >= 0.8 or has_no_holes(np.unique(listed))
    )


def with_corner(table: Table, header: RowHeader) -> RowHeader:
    """Some programs write no cell above the names, which shifts the header to the left."""
    if not header.bands or header.bands[0].columns[0]:
        return header
    width = len(table.rows[header.row])
    rows = map(table.rows.__getitem__, range(header.row + 1, len(table.rows)))
    below = list(takewhile(lambda cells: len(cells) > 2 and cells != table.rows[header.row], rows))
    if 2 * sum(len(cells) == width + 1 and bool(cells[-1]) for cells in below) <= len(below):
        return header
    bands = [replace(band, columns=[c + 1 for c in band.columns]) for band in header.bands]
    return RowHeader(header.row, bands, [])


def damaged_headings(table: Table, header: RowHeader, band: Band) -> list[int]:
    """Columns of numbers within a spectrum, or at its ends, whose wavelengths cannot be read."""
    row, first, last = header.row, band.columns[0], band.columns[-1]
    # Several spectra may interleave, with other figures among them.
    alone = len(header.bands) == 1 or len(band.columns) > 0.9 * (last - first)
    found = [*range(first, last)] if alone else []
    for column, end, listed in (
        (first - 1, first, band.listed),
        (last + 1, last, band.listed[::-1]),
    ):
        if column < 0 or len(listed) < 2:
            continue
        text, below = table.cell(row, column), table.cell(row + 1, column)
        lost = not text and 0 < column < len(table.rows[row]) and not below.isdigit()
        wanted = f"{2 * listed[0] - listed[1]:g}"
        mistyped = is_mistyped(text, table.cell(row, end), *listed[:2]) or text.endswith(
            f" {wanted}"
        )
        if lost or mistyped or is_failed_number(text):
            found.append(column)
    read = {column for other in header.bands for column in other.columns}
    return [
        column
        for column in found
        if column not in read and number(table.cell(row + 1, column)) is not None
    ]
