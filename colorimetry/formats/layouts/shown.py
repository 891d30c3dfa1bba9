"""Reading a table as its layout says. Nothing is guessed but what the layout leaves open."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from colorimetry.formats.core import conditions
from colorimetry.formats.core.axis import SHORTEST, Axis
from colorimetry.formats.core.endings import check_last_number
from colorimetry.formats.core.facts import apply_label, describe, gather, role_of
from colorimetry.formats.core.interpretation import ask_if_contradicted
from colorimetry.formats.core.labels import (
    label,
    label_around_wavelength,
    names_wavelengths,
    wavelength_cell,
)
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.marks import account_for_numbers
from colorimetry.formats.core.numbers import not_a_number, number, numbers
from colorimetry.formats.core.series import Origin, Series, usual
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.layouts.area import Area, table_of
from colorimetry.formats.layouts.schema import Layout
from colorimetry.formats.tables.cells import spectrum
from colorimetry.formats.tables.kinds import PLASTIC, is_not_a_sample, is_standard
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.tidying import unguarded
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import SPECULAR_MODES, Coordinates, Floats

_NANOMETRES_IN = {"nm": 1.0, "um": 1000.0, "angstrom": 0.1}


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


class _Shown(Area):
    def __init__(self, table: Table, source: Source, layout: Layout) -> None:
        super().__init__(table, layout)
        self.source = source
        self._grids: dict[int | None, tuple[list[int], Axis]] = {}
        self._lanes: list[int] = []
        self._doubted: set[int] = set()

    def read(self) -> list[Series]:
        if not (self.space or self.axes or {"start", "step"} <= self.layout.keys()):
            raise Refusal(say("file.layout_needs_wavelengths"))
        self._lanes = self._choose_lanes()
        if not self._lanes:
            raise Refusal(say("file.layout_no_values"))
        check_readings(len(self._lanes))
        self._check_commas()
        found = [self._reading(lane) for lane in self._lanes]
        if self.in_rows:
            self._name_further_points(found)
        self._note_skipped()
        return found

    def _choose_lanes(self) -> list[int]:
        """An answer goes by a lane's name, and outweighs its place. A surprise is a question."""
        is_taught = "columns" in self.layout
        shown, kept, skipped = {*self.shown_lanes}, [], []
        for lane in self.numeric_lanes:
            if is_taught and (answer := self.layout["columns"].get(self.key(lane))):
                kept += [lane] * (answer == "value")
            elif lane not in shown:
                if self.looks_like_a_reading(lane):
                    self._ask(lane, "value", "file.skipped_looks_like_reading")
                    skipped.append(lane)
            elif is_taught and not self.looks_like_a_reading(lane):
                self._ask(lane, "skip", "file.column_unknown")
            else:
                kept.append(lane)
        # A refusal would leave nothing to ask about.
        return kept or (skipped if is_taught else [])

    def _ask(self, lane: int, proposed: str, code: str) -> None:
        key = self.key(lane)
        message = say(code, place=self.place(lane, self.points[0]), text=excerpt(key))
        self.source.ask_about_column(key, proposed, message)
        self._doubted.add(lane)

    def _name_further_points(self, found: list[Series]) -> None:
        for above, series in pairwise(found):
            if above.name and not series.name and series.batch in ("", above.batch):
                series.name, series.is_standard = above.name, above.is_standard
                series.batch = series.batch or above.batch
                self.source.note("file.name_from_above")

    def _check_commas(self) -> None:
        """Until a person chooses the comma, "400,18,5" is as likely two numbers as three."""
        if self.table.separator != "," or self.source.separator or self.in_rows:
            return
        is_named = self.names is not None and all(self.cell(n, self.names) for n in self._lanes)
        if self._lanes[1:] and not is_named and all(map(self.is_whole, self._lanes)):
            raise Refusal(say("file.commas_twice", place=self.table.place(self.points[0])))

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
                if unit == "cm-1":
                    listed = self.source.from_wavenumbers(listed)
                else:
                    listed = np.round(listed * _NANOMETRES_IN[unit], 7)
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
    def _has_other_names(self) -> bool:
        return not all(label(self.name(lane)).firm for lane in self._lanes)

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
        name = self.name(lane)
        for point, (key, text) in pairs.items():
            meaning = label(text)
            is_heading = point == self.names or not key or names_wavelengths(key)
            is_unit = meaning.firm or meaning.basis or meaning.scale
            if text == PLASTIC and point == self.names and self._has_other_names:
                continue
            # In a bare list of values, a lone "A" is a name unless the layout is for absorbance.
            usual_quantity = "" if meaning.quantity == "absorbance" else meaning.quantity
            agrees = self.axes or self.layout.get("quantity", usual_quantity) == meaning.quantity
            is_symbol = meaning.quantity and agrees and not (meaning.name or self._lanes[1:])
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
            if not stated and (hint := series.quantity_hint):
                ask_if_contradicted(self.source, "quantity", quantity, hint.value)
            series.quantity = "emission" if quantity == "photons" else quantity
            series.basis = "photons" if quantity == "photons" else ""
        if scale := self.layout.get("scale"):
            self._overrule("scale", series.scale, scale)
            if series.scale and not self.table.percent_formats:
                series.scale_hint = usual(series.scale)
            series.scale = scale

    def _overrule(self, kind: str, stated: str, chosen: str) -> None:
        if stated and stated != chosen:
            texts = {"text": say(f"{kind}.{stated}"), "chosen": say(f"{kind}.{chosen}")}
            self.source.note("file.layout_overrules", **texts)
            if not (kind == "scale" and self.table.percent_formats):
                ask_if_contradicted(self.source, kind, chosen, stated)

    def _may_be_a_sample(self, lane: int) -> bool:
        name = self.name(lane)
        return lane in self._doubted or not (self.is_whole(lane) or is_not_a_sample(name))

    def _note_skipped(self) -> None:
        taken = {*self.axes, *self._lanes}
        lanes = list(self.all_lanes.values())
        if self.in_rows:
            by_place = self.within(self.all_lanes, self.lane_word, skipped=True)
            lanes = sorted({*by_place, *self.shown_lanes})
        lanes = [lane for lane in lanes if lane not in taken]
        points = self.within(self.all_points, self.point_word, skipped=True)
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
