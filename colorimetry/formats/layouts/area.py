"""The cells of a table that a layout points at."""

from collections import Counter
from functools import cached_property

import numpy as np

from colorimetry.formats.core.axis import SHORTEST
from colorimetry.formats.core.delimited import split_table
from colorimetry.formats.core.labels import wavelength_cell
from colorimetry.formats.core.limits import check_cells
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.safe_xml import TAG, root_name
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table, column_key
from colorimetry.formats.layouts.schema import SPACES, Layout, wavelength_lanes
from colorimetry.formats.tables.blocks import looks_like_wavelengths
from colorimetry.formats.tables.kinds import is_not_a_sample
from colorimetry.messages import Message, Refusal, say


def table_of(source: Source) -> Table:
    """The one table that a layout speaks of: the text without markup, or the first sheet."""
    if not source.sheets and root_name(source.head):
        lines = [TAG.sub(" ", line) for line in source.lines]
        return split_table(lines, separator=source.separator)
    table = source.tables[0] if source.tables else Table([], [])
    if not (source.separator or source.sheets) and _is_one_column(table):
        return split_table(source.lines, separator="\t")
    return table


def _is_one_column(table: Table) -> bool:
    """Lines such as "18,5" have a decimal comma, unless their first parts are wavelengths."""
    figures = [row for row in table.rows if number(row[0]) is not None]
    if table.separator != "," or not all(
        len(row) < 3 and "." not in "".join(row) for row in figures
    ):
        return False
    listed = [number(row[0]) or 0 for row in figures]
    return not (looks_like_wavelengths(listed) and min(listed) >= SHORTEST)


class Area:
    """A reading lies along a lane, which is a column or a row. Its points go across the lanes."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.in_rows = layout["direction"] == "rows"
        width = max(map(len, table.rows), default=0)
        check_cells(width * len(table.rows))
        rows = {line: row for row, line in enumerate(table.lines)}
        columns = {column + 1: column for column in range(width)}
        self.all_lanes, self.all_points = (rows, columns) if self.in_rows else (columns, rows)
        self.lane_word, self.point_word = ("row", "column") if self.in_rows else ("column", "row")
        self.axes = [self.all_lanes[n] for n in wavelength_lanes(layout) if n in self.all_lanes]
        self.names = self.all_points.get(layout.get("names", 0))
        self.space = layout.get("quantity") if layout.get("quantity") in SPACES else ""

    def cell(self, lane: int, point: int) -> str:
        return self.table.cell(lane, point) if self.in_rows else self.table.cell(point, lane)

    def place(self, lane: int, point: int) -> Message:
        return self.table.place(lane, point) if self.in_rows else self.table.place(point, lane)

    def name(self, lane: int) -> str:
        return "" if self.names is None else self.cell(lane, self.names)

    def key(self, lane: int) -> str:
        """What a person's answer about the lane is kept under."""
        name, place = self.name(lane), self.table.lines[lane] if self.in_rows else lane + 1
        return column_key(name, place, is_unique=self._name_counts[name] == 1)

    @cached_property
    def _name_counts(self) -> Counter[str]:
        return Counter(map(self.name, self.numeric_lanes))

    def within(self, places: dict[int, int], word: str, *, skipped: bool = False) -> list[int]:
        first, last = self.layout.get(f"first_{word}", 1), self.layout.get(f"last_{word}", np.inf)
        skip = {*self.layout.get(f"skip_{word}s", ())}
        return [own for n, own in places.items() if first <= n <= last and (n in skip) == skipped]

    @cached_property
    def _offered(self) -> list[int]:
        return [n for n in self.within(self.all_lanes, self.lane_word) if n not in self.axes]

    def is_numeric(self, point: int) -> bool:
        is_number = wavelength_cell if self.axes else number
        return any(is_number(self.cell(n, point)) is not None for n in self.axes or self._offered)

    @cached_property
    def points(self) -> list[int]:
        """An end that the layout leaves open is where the numbers end."""
        points = [n for n in self.within(self.all_points, self.point_word) if n != self.names]
        numeric = [index for index, point in enumerate(points) if self.is_numeric(point)]
        if not numeric:
            raise Refusal(say("file.layout_no_values"))
        start = 0 if f"first_{self.point_word}" in self.layout else numeric[0]
        stop = len(points) if f"last_{self.point_word}" in self.layout else numeric[-1] + 1
        return points[start:stop]

    @cached_property
    def numeric_lanes(self) -> list[int]:
        """Every lane with a number at the points, whether the layout takes it or not."""
        return [
            lane
            for lane in self.all_lanes.values()
            if lane not in self.axes
            and any(number(self.cell(lane, point)) is not None for point in self.points)
        ]

    @cached_property
    def shown_lanes(self) -> list[int]:
        """Where no limit is shown, words around the numbers are not taken for damaged values."""
        offered = {*self._offered}
        lanes = [lane for lane in self.numeric_lanes if lane in offered]
        is_open = not self.in_rows and "first_column" not in self.layout
        return lanes[1:] if lanes[1:] and is_open and self._counts(lanes[0]) else lanes

    def _counts(self, lane: int) -> bool:
        """Whether a lane only numbers the points."""
        cells = [self.cell(lane, point) for point in self.points]
        return cells in ([str(n) for n in range(first, first + len(cells))] for first in (0, 1))

    def is_whole(self, lane: int) -> bool:
        return all(self.cell(lane, point).lstrip("-").isdigit() for point in self.points)

    def looks_like_a_reading(self, lane: int) -> bool:
        """Unlike a deviation, a counter, a remark, or an unnamed setting that hardly changes."""
        name, cells = self.name(lane), [self.cell(lane, point) for point in self.points]
        numeric = sum(number(cell) is not None for cell in cells)
        if 3 * numeric <= len(cells) or is_not_a_sample(name) or self._counts(lane):
            return False
        return bool(name) or not self.is_whole(lane) or len({*cells}) > len(cells) // 3
