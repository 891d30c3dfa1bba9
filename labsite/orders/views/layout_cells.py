"""The part of a grid that fits a page: its ends, and what is around the cells that matter."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from colorimetry.formats.core.marks import Mark
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.table import letters
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.layouts.grid import Grid

# How many are shown from the start, from the end, and on each side of a place that matters.
_ROWS, _COLUMNS = (30, 8, 8), (12, 4, 3)
_CLASSES = {Mark.VALUE: "value", Mark.WAVELENGTH: "axis", Mark.NAME: "name", Mark.FACT: "fact"}


@dataclass
class Cell:
    column: int
    text: str = ""
    classes: str = ""


@dataclass
class Lane:
    """A row or a column. One with `hidden` stands for those that are folded away from it on."""

    number: int
    label: str
    hidden: int = 0
    cells: list[Cell] = field(default_factory=list)


def _shown(count: int, around: Iterable[int], sizes: tuple[int, int, int]) -> Iterator[range]:
    """Each index that is shown, as a range of one, and each run that is folded away."""
    head, tail, side = sizes
    near = {index for place in around for index in range(place - side, place + side + 1)}
    kept = {*range(head), *range(count - tail, count), *near}
    following = 0
    for index in sorted(own for own in kept if 0 <= own < count):
        if index > following:
            yield range(following, index)
        yield range(index, following := index + 1)


def window(grid: Grid, row: int, column: int) -> tuple[list[Lane], list[Lane]]:
    """The columns and the rows to draw, with the cell at `row` and `column` chosen."""
    table = grid.table
    filled = [index for index, line in enumerate(table.lines) if Mark.VALUE in grid.marks[line]]
    fault_row, fault_column = grid.fault or (0, 0)
    rows_around = [*filled[:1], *filled[-1:]]
    rows_around += [bisect_left(table.lines, line) for line in (row, fault_row)]
    marks = grid.marks[table.lines[filled[0]]] if filled else bytearray()
    columns_around = [column - 1, (fault_column or 1) - 1]
    columns_around += [marks.find(Mark.VALUE), marks.rfind(Mark.VALUE)]
    name = letters if table.sheet else lambda index: str(index + 1)
    width = max(map(len, table.rows), default=0)
    columns = [
        Lane(run[0] + 1, name(run[0]), len(run) * (len(run) > 1))
        for run in _shown(width, columns_around, _COLUMNS)
    ]
    rows = []
    for run in _shown(len(table.rows), rows_around, _ROWS):
        line = table.lines[run[0]]
        rows.append(lane := Lane(line, str(line), len(run) * (len(run) > 1)))
        if not lane.hidden:
            lane.cells = [_cell(grid, run[0], own, (row, column)) for own in columns]
    return columns, rows


def _cell(grid: Grid, index: int, column: Lane, chosen: tuple[int, int]) -> Cell:
    if column.hidden:
        return Cell(column.number, "…", "folded")
    line, text = grid.table.lines[index], grid.table.cell(index, column.number - 1)
    mark = grid.marks[line][column.number - 1] if text else Mark.NONE
    is_left_out = grid.parsed and grid.is_marked and number(text) is not None
    classes = [_CLASSES.get(Mark(mark), "left-out" if is_left_out else "")]
    if grid.fault in ((line, column.number), (line, None)):
        classes.append("fault")
    if chosen == (line, column.number):
        classes.append("chosen")
    return Cell(column.number, excerpt(text), " ".join(classes).strip())
