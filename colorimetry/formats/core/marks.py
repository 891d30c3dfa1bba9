"""What each cell of a table was taken for, and a note on every number that was not taken."""

import re
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple

from colorimetry.formats.core.facts import role_of
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Origin, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt

_KEYS_QUOTED = 4
_KEYED_FIGURE = re.compile(r"([^:=]{2,60})[:=] ?-?\d+(?:[.,]\d+)? ?[^\d:]{0,12}")
# A key has a few figures, or one for each reading. More are a table of their own.
_FIGURES_OF_A_KEY = 9


class Mark(IntEnum):
    NONE = 0
    VALUE = 1
    WAVELENGTH = 2
    NAME = 3
    FACT = 4
    NOTED = 5


# A line's number → a mark for each of its cells.
Marks = dict[int, bytearray]


def marks_of(table: Table, origins: Iterable[Origin]) -> Marks:
    marks = {line: bytearray(len(row)) for line, row in zip(table.lines, table.rows, strict=True)}
    axes = set()
    for origin in origins:
        runs = [
            (origin.lane, origin.facts, Mark.FACT),
            (origin.lane, origin.names, Mark.NAME),
            (origin.lane, origin.points, Mark.VALUE),
        ]
        if origin.axis is not None and (origin.axis, id(origin.points)) not in axes:
            axes.add((origin.axis, id(origin.points)))
            runs.append((origin.axis, origin.points, Mark.WAVELENGTH))
        for lane, places, mark in runs:
            rows, columns = ([lane], places) if origin.in_rows else (places, [lane])
            if places:
                _mark(marks, origin.table.lines_of(rows), columns, mark)
    return marks


def _mark(marks: Marks, lines: list[int], columns: Sequence[int] | None, mark: int) -> None:
    overwrites = mark != Mark.NOTED
    if overwrites and columns and len(columns) == 1:
        [column] = columns
        for own in filter(None, map(marks.get, lines)):
            if column < len(own):
                own[column] = mark
        return
    for own in filter(None, map(marks.get, lines)):
        width = len(own)
        for column in range(width) if columns is None else columns:
            if column < width and (overwrites or not own[column]):
                own[column] = mark


def mark_keyed_facts(table: Table, marks: Marks) -> None:
    """A cell after a key that we know, as in «Дата; 05.03.2024»."""
    for line, cells in zip(table.lines, table.rows, strict=True):
        own = marks[line]
        if not any(own):
            filled = [column for column, cell in enumerate(cells) if cell][:2]
            if len(filled) == 2 and number(cells[filled[0]]) is None and role_of(cells[filled[0]]):
                own[filled[1]] = Mark.FACT


class _Left(NamedTuple):
    """A row's numbers that nothing accounts for. `keys` are the words that they stand under."""

    row: int
    columns: list[int]
    keys: list[str]


def account_for_numbers(table: Table, found: list[Series], source: Source) -> None:
    """Name in a note each number that is in no reading, is no known fact and has no note yet."""
    origins = [origin for series in found for origin in series.origins]
    marks = marks_of(table, origins)
    mark_keyed_facts(table, marks)
    for lines, columns in source.noted:
        _mark(marks, lines, columns, Mark.NOTED)
    source.noted.clear()
    left = list(_left_over(table, marks, origins, by_maker=source.by_maker))
    for is_keyed in (False, True):
        alike = [own for own in left if bool(own.keys) == is_keyed]
        for _, numbered in groupby(enumerate(alike), key=lambda item: item[1].row - item[0]):
            _note(table, [own for _, own in numbered], source)


def _left_over(
    table: Table, marks: Marks, origins: list[Origin], *, by_maker: bool
) -> Iterator[_Left]:
    headers = {o.table.lines[o.lane]: o.table.rows[o.header] for o in origins if o.in_rows}
    most = max(_FIGURES_OF_A_KEY, len(origins) if not headers else 0)
    for row, (line, cells) in enumerate(zip(table.lines, table.rows, strict=True)):
        own, header = marks[line], headers.get(line)
        if all(own) or (header and by_maker):
            continue
        columns = [c for c, mark in enumerate(own) if not mark and number(cells[c]) is not None]
        if not columns:
            inline = not (by_maker or any(own)) and _KEYED_FIGURE.fullmatch(cells[0])
            if inline and not role_of(inline[1]):
                yield _Left(row, [0], [cells[0]])
            continue
        if header:
            keys = [header[column] for column in columns if column < len(header)]
        else:
            words = (cell for cell in reversed(cells[: columns[0]]) if cell)
            key = next(words, "")
            keys = [key] if number(key) is None and len(columns) <= most else []
        if not (any(keys) and by_maker):
            yield _Left(row, columns, list(filter(None, keys)))


def _note(table: Table, run: list[_Left], source: Source) -> None:
    first = run[0]
    keys = list(dict.fromkeys(key for own in run for key in own.keys))
    cells = table.rows[first.row]
    words = keys or [cells[column] for column in first.columns]
    quoted = "; ".join(map(excerpt, words[:_KEYS_QUOTED])) + "; …" * (len(words) > _KEYS_QUOTED)
    source.note(
        "file.figures_unused" if keys else "file.numbers_left_out",
        place=table.place(first.row, first.columns[0]),
        last=table.lines[run[-1].row],
        count=sum(len(own.columns) for own in run),
        text=quoted,
    )
