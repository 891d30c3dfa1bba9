"""The shapes under which release 2 saved layouts: a digest of the whole table's outline."""

import hashlib
import json
from itertools import groupby
from typing import Any

from colorimetry.formats import reader
from colorimetry.formats.core.labels import label, names_another_axis, wavelength_cell
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import fold, pattern
from colorimetry.formats.registry import native_format
from colorimetry.formats.tables.blocks import looks_like_wavelengths
from colorimetry.formats.tables.kinds import is_not_a_sample
from colorimetry.messages import Refusal

# A file that gives its range in words has other wavelengths when those words change.
RANGE = pattern(
    r"\b(?:start|begin|end|step|interval|range|from|to|нач|кон(?:ец|еч)|шаг|диапазон|от\b|до\b)\w*"
    r"(?:\W+(?:wavelength|длина|волны|сканирования|nm|нм))*\W+\d[\d.,–-]*|\d[\d.,–-]* ?(?:nm|нм)\b"
)
_PINS = ((False, False), (True, False), (False, True), (True, True))


def shapes_of(data: bytes) -> list[str]:
    """The names under which a layout for this file may be kept. A binary file has none."""
    if native_format(data):
        return []
    try:
        with reader.guarded():
            tables = reader.open_source(data, {}).tables
            outlines = [_outline(table) for table in tables]
            sheets = [table.sheet for table in tables if tables[1:]]
    except Refusal:
        return []
    return [
        _digest(
            [
                pins,
                sheets,
                [(form, pins[0] and rows, pins[1] and width) for form, rows, width in outlines],
            ]
        )
        for pins in _PINS
    ]


def _digest(outline: object) -> str:
    return hashlib.sha256(json.dumps(outline).encode()).hexdigest()


def _kind(cell: str) -> str:
    return "number" if wavelength_cell(cell) or number(cell) is not None else cell and "text"


def _is_figures(cells: list[str]) -> bool:
    kinds = [_kind(cell) for cell in cells if cell]
    return 2 * kinds.count("number") >= len(kinds)


def _outline(table: Table) -> tuple[list[Any], list[Any], list[Any]]:
    """A table's form, and what is pinned with its rows and with its columns."""
    runs = groupby(range(len(table.rows)), key=lambda row: _is_figures(table.rows[row]))
    bodies = [list(rows) for is_figures, rows in runs if is_figures] or [[0]]
    body = max(bodies, key=lambda rows: sum(len(table.rows[row]) for row in rows))
    if not table.rows:
        return [], [], []
    top, bottom = table.rows[body[0]], table.rows[body[-1]]
    down = [table.cell(row, 0) for row in body]
    words = {cell for row in table.rows[: body[0] + 1] for cell in row}
    words |= {cell for cell in down if _kind(cell) == "text"}
    meanings = {
        (m.quantity, m.scale, m.basis) for m in map(label, words) if m.firm or m.basis or m.scale
    }
    form = [
        table.separator,
        table.lines[body[0]],
        [kind for kind, _ in groupby(map(_kind, bottom))],
        [_lists_wavelengths(cells) for cells in (down, top)],
        sorted(meanings),
        any(map(names_another_axis, words)),
    ]
    ends = [table.lines[body[-1]], table.lines[-1]]
    above = [" ".join(row)[:200] for row in table.rows[: body[0]]]
    ranges = [found[0] for text in above for found in RANGE.finditer(fold(text))]
    heading = table.rows[body[0] - 1] if body[0] else []
    meanings_across = [(label(cell).quantity, is_not_a_sample(cell)) for cell in heading]
    width = max(len(table.rows[row]) for row in body)
    are_whole = [
        all(table.cell(row, column).lstrip("-").isdigit() for row in body)
        for column in range(width)
    ]
    form.append([kind for kind, _ in groupby(meanings_across)])
    return form, [ends, ranges], [meanings_across, are_whole]


def _lists_wavelengths(cells: list[str]) -> bool:
    listed = [cell.value for cell in map(wavelength_cell, cells) if cell]
    return looks_like_wavelengths(listed) and min(listed) > 100
