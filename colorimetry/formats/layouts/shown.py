"""Reading a table as its layout says. Nothing is guessed but what the layout leaves open."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from colorimetry.formats.core import conditions
from colorimetry.formats.core.axis import SHORTEST, Axis
from colorimetry.formats.core.delimited import split_table
from colorimetry.formats.core.endings import check_last_number
from colorimetry.formats.core.facts import apply_label, describe, gather, role_of
from colorimetry.formats.core.labels import (
    label,
    label_around_wavelength,
    names_wavelengths,
    wavelength_cell,
)
from colorimetry.formats.core.limits import check_cells, check_readings
from colorimetry.formats.core.marks import account_for_numbers
from colorimetry.formats.core.numbers import not_a_number, number, numbers
from colorimetry.formats.core.safe_xml import TAG, root_name
from colorimetry.formats.core.series import Origin, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.layouts.schema import SPACES, Layout, wavelength_lanes
from colorimetry.formats.tables.blocks import looks_like_wavelengths
from colorimetry.formats.tables.cells import spectrum
from colorimetry.formats.tables.kinds import is_not_a_sample, is_standard
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.tidying import unguarded
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import SPECULAR_MODES, Coordinates, Floats

_NANOMETRES_IN = {"nm": 1.0, "um": 1000.0, "angstrom": 0.1}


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


def read_as_shown(source: Source, layout: Layout) -> list[Series]:
    table = table_of(source)
    for other in source.tables[1:]:
        source.note("file.sheet_not_chosen", sheet=other.sheet)
    found = _Shown(table, source, layout).read()
    for series in found:
        series.sheet = table.sheet
        if table.percent_formats and series.scale == "percent" and "scale" not in layout:
            series.scale = ""
    account_for_numbers(table, found, source)
    return found


class _Shown:
    """A reading lies along a lane, which is a column or a row. Its points go across the lanes."""

    def __init__(self, table: Table, source: Source, layout: Layout) -> None:
        self.table, self.source, self.layout = table, source, layout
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
        self._grids: dict[int | None, tuple[list[int], Axis]] = {}
        self._lanes: list[int] = []

    def cell(self, lane: int, point: int) -> str:
        return self.table.cell(lane, point) if self.in_rows else self.table.cell(point, lane)

    def place(self, lane: int, point: int) -> Message:
        return self.table.place(lane, point) if self.in_rows else self.table.place(point, lane)

    def _within(self, places: dict[int, int], word: str, *, skipped: bool = False) -> list[int]:
        first, last = self.layout.get(f"first_{word}", 1), self.layout.get(f"last_{word}", np.inf)
        skip = {*self.layout.get(f"skip_{word}s", ())}
        return [own for n, own in places.items() if first <= n <= last and (n in skip) == skipped]

    def read(self) -> list[Series]:
        if not (self.space or self.axes or {"start", "step"} <= self.layout.keys()):
            raise Refusal(say("file.layout_needs_wavelengths"))
        offered = [n for n in self._within(self.all_lanes, self.lane_word) if n not in self.axes]
        self.points = self._points(offered)
        # Where no limit is shown, words around the numbers are not taken for damaged values.
        self._lanes = [lane for lane in offered if self._holds_numbers(lane)]
        if self._lanes[1:] and "first_column" not in self.layout and self._counts(self._lanes[0]):
            del self._lanes[0]
        if not self._lanes:
            raise Refusal(say("file.layout_no_values"))
        check_readings(len(self._lanes))
        self._check_commas()
        found = [self._reading(lane) for lane in self._lanes]
        self._note_skipped()
        return found

    def _points(self, lanes: list[int]) -> list[int]:
        """An end that the layout leaves open is where the numbers end."""
        points = [n for n in self._within(self.all_points, self.point_word) if n != self.names]
        is_number = wavelength_cell if self.axes else number
        numeric = [
            index
            for index, point in enumerate(points)
            if any(is_number(self.cell(lane, point)) is not None for lane in self.axes or lanes)
        ]
        if not numeric:
            raise Refusal(say("file.layout_no_values"))
        start = 0 if f"first_{self.point_word}" in self.layout else numeric[0]
        stop = len(points) if f"last_{self.point_word}" in self.layout else numeric[-1] + 1
        return points[start:stop]

    def _check_commas(self) -> None:
        """Until a person chooses the comma, "400,18,5" is as likely two numbers as three."""
        if self.table.separator != "," or self.source.separator or self.in_rows:
            return
        is_named = self.names is not None and all(self.cell(n, self.names) for n in self._lanes)
        if self._lanes[1:] and not is_named and all(map(self._is_whole, self._lanes)):
            raise Refusal(say("file.commas_twice", place=self.table.place(self.points[0])))

    def _counts(self, lane: int) -> bool:
        """Whether a column only numbers the points."""
        cells = [self.cell(lane, point) for point in self.points]
        counts = ([str(n) for n in range(first, first + len(cells))] for first in (0, 1))
        return not self.in_rows and cells in counts

    def _is_whole(self, lane: int) -> bool:
        return all(self.cell(lane, point).lstrip("-").isdigit() for point in self.points)

    def _holds_numbers(self, lane: int) -> bool:
        return any(number(self.cell(lane, point)) is not None for point in self.points)

    def _reading(self, lane: int) -> Series:
        axis = (
            self.axes[max(bisect(self.axes, lane) - 1, 0)] if self.axes and not self.space else None
        )
        points, grid = (self.points, None) if self.space else self._grid(axis)
        cells = [self.cell(lane, point) for point in points]

        def place(index: int) -> Message:
            return self.place(lane, points[index])

        row, column = (lane, points[-1]) if self.in_rows else (points[-1], lane)
        if self.table.may_be_cut(row) and column == len(self.table.rows[row]) - 1 and cells[-1]:
            check_last_number([*filter(None, cells)], self.table.place(row), self.source)
        if grid:
            series = spectrum(cells, grid, place, self.source)
        elif len(cells) == 3:
            first, second, third = numbers(cells, place).tolist()
            series = Series(coordinates=Coordinates(str(self.space), (first, second, third)))
        else:
            raise Refusal(say("file.layout_three_values", found=len(cells)))
        facts = self._describe(series, lane, axis)
        self._follow_layout(series)
        names = [] if self.names is None else [self.names]
        header = self._header if self.in_rows else 0
        series.origins = [
            Origin(self.table, self.in_rows, lane, points, axis, names, facts, header)
        ]
        return series

    def _grid(self, axis: int | None) -> tuple[list[int], Axis]:
        if axis not in self._grids:
            points = self.points
            if axis is None:
                listed = self.layout["start"] + self.layout["step"] * np.arange(len(points))
                locate = partial(self._place_of, self._lanes[0], points)
            else:
                # Beside a longer pair of columns, a shorter one ends early.
                while self.axes[1:] and points[1:] and not self._has_pair(axis, points[-1]):
                    points = points[:-1]
                locate = partial(self._place_of, axis, points)
                listed = self._listed(axis, points)
            unit = self.layout.get("wavelength_unit", "nm" if axis is None else "")
            if unit:
                listed = _in_nanometres(listed, unit)
                if (short := np.flatnonzero(listed < SHORTEST)).size:
                    index, value = int(short[0]), float(listed[short[0]])
                    raise Refusal(say("file.bad_wavelength", place=locate(index), value=value))
            grid = Axis(listed, locate)
            if grid.in_microns:
                self.source.note("file.microns")
            if axis is None:
                first, last = (float(end) for end in listed[[0, -1]])
                step = round(abs(last - first) / (len(listed) - 1), 6)
                self.source.note("file.layout_grid", first=first, last=last, step=step)
            self._grids[axis] = points, grid
        return self._grids[axis]

    def _has_pair(self, axis: int, point: int) -> bool:
        return bool(
            self.cell(axis, point) or (axis + 1 in self._lanes and self.cell(axis + 1, point))
        )

    def _place_of(self, lane: int, points: Sequence[int], index: int) -> Message:
        return self.place(lane, points[index])

    def _listed(self, axis: int, points: Sequence[int]) -> Floats:
        listed = []
        for point in points:
            if not (cell := wavelength_cell(self.cell(axis, point))):
                raise not_a_number(self.cell(axis, point), self.place(axis, point))
            listed.append(cell.value)
        return np.array(listed)

    @cached_property
    def _header(self) -> int:
        """The lane whose cells are the keys of whatever stands beside the values."""
        if self.axes:
            return self.axes[0]
        return max(self._lanes[0] - 1, 0) if self.in_rows else 0

    @cached_property
    def _beside(self) -> list[int]:
        taken = {*self.points}
        return [point for point in self.all_points.values() if point not in taken]

    @cached_property
    def _preamble(self) -> Preamble:
        taken = {*(self._lanes if self.in_rows else self.points)}
        if not self.in_rows and self.names is not None:
            taken.add(self.names)
        rows = [cells for row, cells in enumerate(self.table.rows) if row not in taken]
        # What the axis is, the layout has said.
        return Preamble(rows, {"axis": ""})

    def _describe(self, series: Series, lane: int, axis: int | None) -> list[int]:
        """A layout silences nothing that the file states. Returns the points of its facts."""
        key_lane = self._header if axis is None else axis
        pairs = {p: (self.cell(key_lane, p), self.cell(lane, p)) for p in self._beside}
        name = "" if self.names is None else self.cell(lane, self.names)
        for point, (key, text) in pairs.items():
            meaning = label(text)
            is_heading = point == self.names or not key or names_wavelengths(key)
            is_unit = meaning.firm or meaning.basis or meaning.scale
            is_symbol = meaning.quantity and not (meaning.name or self._lanes[1:])
            if is_heading and series.has_spectrum and (is_unit or is_symbol):
                apply_label(series, meaning, text)
                name = meaning.name if point == self.names else name
            if conditions.specular(text) and len(text) <= len("SPIN"):
                series.specular = conditions.specular(text)
        if axis is not None and (cell := wavelength_cell(self.cell(axis, self.points[0]))):
            apply_label(series, label_around_wavelength(cell.words), cell.words)
            series.specular = series.specular or conditions.specular(cell.words)
        if series.coordinates:
            heading = self.cell(key_lane, self.points[0]) if key_lane != lane else ""
            light, field = conditions.illuminant(heading), conditions.observer(heading)
            series.coordinates = replace(series.coordinates, illuminant=light, observer=field)
        series.name = unguarded(name)
        series.is_standard = len(self._lanes) > 1 and is_standard(name)
        describe(series, gather(pairs.values()) if key_lane != lane else {}, self.source)
        self._preamble.describe(series, self.source)
        if series.specular not in SPECULAR_MODES:
            series.specular = conditions.specular(series.name) or series.specular
        return [point for point, (key, _) in pairs.items() if role_of(key)]

    def _follow_layout(self, series: Series) -> None:
        stated = "photons" if series.basis == "photons" else series.quantity
        if (quantity := self.layout.get("quantity")) and series.has_spectrum:
            self._overrule("quantity", stated, quantity)
            series.quantity = "emission" if quantity == "photons" else quantity
            series.basis = "photons" if quantity == "photons" else ""
        if scale := self.layout.get("scale"):
            self._overrule("scale", series.scale, scale)
            series.scale = scale

    def _overrule(self, kind: str, stated: str, chosen: str) -> None:
        if stated and stated != chosen:
            texts = {"text": say(f"{kind}.{stated}"), "chosen": say(f"{kind}.{chosen}")}
            self.source.note("file.layout_overrules", **texts)

    def _may_be_a_sample(self, lane: int) -> bool:
        name = "" if self.names is None else self.cell(lane, self.names)
        return not (self._is_whole(lane) or is_not_a_sample(name))

    def _note_skipped(self) -> None:
        taken = {*self.axes, *self._lanes}
        lanes = self._within(self.all_lanes, self.lane_word, skipped=True)
        if not self.in_rows:
            lanes = [lane for lane in self.all_lanes.values() if lane not in taken]
        points = self._within(self.all_points, self.point_word, skipped=True)
        parts = [([lane], self.points) for lane in lanes]
        parts += [([*self.axes, *self._lanes], [point]) for point in points]
        for own_lanes, own_points in parts:
            spots = [(lane, point) for lane in own_lanes for point in own_points]
            if numeric := [spot for spot in spots if number(self.cell(*spot)) is not None]:
                place = self.place(*numeric[0])
                is_sample = len(own_lanes) == 1 and self._may_be_a_sample(own_lanes[0])
                code = "file.layout_skipped" if is_sample else "file.layout_figures_skipped"
                self.source.note(code, place=place, count=len(numeric))
                rows, columns = (own_lanes, own_points) if self.in_rows else (own_points, own_lanes)
                self.source.account(self.table, rows, columns)


def _in_nanometres(listed: Floats, unit: str) -> Floats:
    if unit == "cm-1":
        return np.where(listed > 0, 1e7 / np.maximum(listed, 1e-9), 0.0)
    return np.round(listed * _NANOMETRES_IN[unit], 7)
