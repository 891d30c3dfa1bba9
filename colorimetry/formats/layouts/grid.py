"""A file as rows and columns, with what each cell was taken for: what a person points at."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from colorimetry.formats import reader
from colorimetry.formats.core.marks import Mark, Marks, mark_keyed_facts, marks_of
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Origin, Series
from colorimetry.formats.core.table import Table, cell_at_fault
from colorimetry.formats.layouts.area import table_of
from colorimetry.formats.layouts.schema import (
    MEANING_KEYS,
    TEXT_KEYS,
    Layout,
    check_layout,
    wavelength_lanes,
)
from colorimetry.formats.parsed import ParsedFile
from colorimetry.formats.registry import native_format
from colorimetry.formats.tables.blocks import find_blocks
from colorimetry.formats.tables.row_header import find_header
from colorimetry.messages import Message, Refusal, say


@dataclass
class Grid:
    """`guess` is the layout nearest to what was guessed, for a correction to start from.

    There is either `parsed` or a `refusal`, which may have a `fault`: its row and column.
    """

    table: Table = field(default_factory=lambda: Table([], []))
    sheets: list[str] = field(default_factory=list)
    marks: Marks = field(default_factory=dict)
    guess: Layout = field(default_factory=dict)
    parsed: ParsedFile | None = None
    refusal: Message | None = None
    fault: tuple[int, int | None] | None = None
    is_marked: bool = False


def open_grid(
    data: bytes,
    layout: Mapping[str, Any],
    *,
    name: str = "",
    quantity: str | None = None,
    scale: str | None = None,
    expected: str | None = None,
) -> Grid:
    """Read as `read` does, and keep the cells. Whatever is wrong is the grid's `refusal`."""
    grid = Grid()
    try:
        if native_format(data):
            raise Refusal(say("file.native_has_no_layout"))
        with reader.guarded():
            opening = check_layout({key: layout.get(key) for key in TEXT_KEYS})
            source = reader.open_source(data, opening)
            grid.sheets = [sheet.name for sheet in source.sheets]
            found: list[Series] = []
            grid.table = table_of(source)
            grid.marks = marks_of(grid.table, [])
            try:
                shown = check_layout(layout)
                code, found = reader.find(data, source, shown)
                reader.check_points(found)
                interpretation = reader.interpret(source, shown, quantity, scale, expected)
                grid.parsed = reader.settle(code, found, interpretation, name)
            except Refusal as refusal:
                grid.refusal = refusal.message
            _fill(grid, found, source.tables, layout)
    except Refusal as refusal:
        grid.refusal, grid.parsed = refusal.message, None
    return grid


def _fill(grid: Grid, found: list[Series], tables: list[Table], layout: Mapping[str, Any]) -> None:
    """Of several sheets, the one at fault is shown, or else the first that was read."""
    sheet = found[0].sheet if found else ""
    if grid.refusal and (fault := cell_at_fault(grid.refusal)):
        sheet, grid.fault = fault[0], fault[1:]
    grid.table = table = next((own for own in tables if sheet and own.sheet == sheet), grid.table)
    rows = dict(zip(table.lines, table.rows, strict=True))
    origins = [
        origin
        for series in found
        for origin in series.origins
        if series.sheet in ("", table.sheet) and _is_split_alike(origin, rows)
    ]
    grid.marks, grid.is_marked = marks_of(table, origins), bool(origins)
    if not origins and "direction" in layout:
        _mark_wavelengths(grid, layout)
    mark_keyed_facts(table, grid.marks)
    if "direction" not in layout:
        kept = {key: layout[key] for key in TEXT_KEYS + MEANING_KEYS if layout.get(key)}
        grid.guess = (
            _from_origins(table, origins, found) if origins else _from_cells(table)
        ) | kept
        if table.sheet and grid.sheets[1:]:
            grid.guess["sheet"] = table.sheet


def _mark_wavelengths(grid: Grid, layout: Mapping[str, Any]) -> None:
    """A layout that reads nothing yet still shows where it looks for the wavelengths."""
    lanes = {*wavelength_lanes(dict(layout))}
    for line, marks in grid.marks.items():
        for column in range(len(marks)):
            if (line if layout["direction"] == "rows" else column + 1) in lanes:
                marks[column] = Mark.WAVELENGTH


def _is_split_alike(origin: Origin, rows: dict[int, list[str]]) -> bool:
    """A format may split its lines in its own way, and its marks would then be on other cells."""
    row = origin.lane if origin.in_rows else next(iter(origin.points), 0)
    return origin.table.rows[row] == rows.get(origin.table.lines[row])


def _from_origins(table: Table, origins: list[Origin], found: list[Series]) -> Layout:
    """A layout holds one table: of stacked ones, the first."""
    first = origins[0]
    own = [
        origin
        for origin in origins
        if origin.points and (origin.header, origin.points[0]) == (first.header, first.points[0])
    ]
    lines, width = first.table.lines, max(map(len, table.rows))

    def numbered(places: Any, *, are_rows: bool) -> list[int]:
        return sorted({lines[place] if are_rows else place + 1 for place in places})

    lanes = numbered((origin.lane for origin in own), are_rows=first.in_rows)
    axes = numbered({o.axis for o in own} - {None}, are_rows=first.in_rows)
    longest = max((origin.points for origin in own), key=len)
    points = numbered(longest, are_rows=not first.in_rows)
    rows, columns = (lanes, points) if first.in_rows else (points, lanes)
    layout: Layout = {"direction": "rows" if first.in_rows else "columns"}
    layout |= _limits("row", rows, table.lines, axes if first.in_rows else [])
    layout |= _limits("column", columns, [*range(1, width + 1)], [] if first.in_rows else axes)
    if axes:
        layout["wavelengths"] = axes if axes[1:] else axes[0]
    elif coordinates := next((s.coordinates for s in found if not s.has_spectrum), None):
        layout["quantity"] = coordinates.space
    if names := numbered(first.names, are_rows=not first.in_rows):
        layout["names"] = names[0]
    return layout


def _limits(word: str, taken: list[int], every: list[int], axes: list[int]) -> Layout:
    limits: Layout = {f"first_{word}": taken[0]}
    if taken[-1] < every[-1]:
        limits[f"last_{word}"] = taken[-1]
    known = {*taken, *axes}
    if skipped := [n for n in every if taken[0] < n < taken[-1] and n not in known]:
        limits[f"skip_{word}s"] = skipped
    return limits


def _from_cells(table: Table) -> Layout:
    """Where the reading failed, the wavelengths may still have been found."""
    if blocks := find_blocks(table):
        block = max(blocks, key=lambda block: len(block.rows))
        layout = {"wavelengths": block.axis + 1, "first_row": table.lines[block.rows[0]]}
        if block.header and len(table.rows[block.header[-1]]) > 1:
            layout["names"] = table.lines[block.header[-1]]
        return {"direction": "columns", **layout}
    header = find_header(table, range(len(table.rows)))
    if not header:
        return _from_outline(table)
    columns = header.bands[0].columns if header.bands else header.triples[0].positions
    line = table.lines[header.row]
    return {
        "direction": "rows",
        **({"wavelengths": line} if header.bands else {"quantity": header.triples[0].space}),
        **({"names": 1} if min(columns) else {}),
        "first_row": line + 1,
        "first_column": min(columns) + 1,
        "last_column": max(columns) + 1,
    }


def _from_outline(table: Table) -> Layout:
    """With no wavelengths in sight, spectra run the table's longer way, under a row of names."""
    if max(map(len, table.rows), default=0) > len(table.rows):
        return {"direction": "rows"}
    top = next((i for i, row in enumerate(table.rows) if number(row[0]) is not None), 0)
    is_headed = top and len(table.rows[top - 1]) == len(table.rows[top]) > 1
    return {"direction": "columns", **({"names": table.lines[top - 1]} if is_headed else {})}
