"""Whether a saved layout fits another file, whatever the number and names of its samples.

A shape is a list of traits between dots. One that is empty on either side is not compared.
"""

import hashlib
import json
from itertools import pairwise

from colorimetry.formats import reader
from colorimetry.formats.core.labels import label, names_another_axis, wavelength_cell
from colorimetry.formats.core.words import fold
from colorimetry.formats.layouts.area import Area, table_of
from colorimetry.formats.layouts.released_shapes import RANGE, shapes_of
from colorimetry.formats.layouts.schema import Layout, check_layout
from colorimetry.formats.registry import native_format
from colorimetry.formats.tables.blocks import looks_like_wavelengths
from colorimetry.formats.tables.kinds import PLASTIC
from colorimetry.messages import Message, Refusal, say

_TRAITS = ("sheets", "separator", "wavelengths", "line", "units", "length", "range", "lanes")
_HEADING_ROWS = 30


def teach(data: bytes, layout: Layout) -> tuple[Layout, str]:
    """The layout that a person has shown for a file, ready for the next ones, and its shape.

    It records by name each reading that it skips, and each lane that it reads against its looks.
    A file that the layout cannot open has no shape.
    """
    try:
        with reader.guarded():
            area, sheets = _open(data, layout)
            shape = ".".join(_traits(area, sheets))
            if "direction" not in check_layout(layout):
                return layout, shape
            shown = {*area.shown_lanes}
            if shown and max(shown) == area.numeric_lanes[-1]:
                # An end that cuts nothing off here must not cut off the next file's samples.
                layout = {key: layout[key] for key in layout if key != f"last_{area.lane_word}"}
            answers = {
                area.key(lane): "value" if lane in shown else "skip"
                for lane in area.numeric_lanes
                if (lane in shown) != area.looks_like_a_reading(lane)
            }
    except Refusal:
        return layout, ""
    return layout | {"columns": answers | layout.get("columns", {})}, shape


def misfit(data: bytes, layout: Layout, shape: str) -> Message | None:
    """Why a layout that was saved with `shape` does not fit the file. None if it does.

    The files must always share the separator, the sheets' names and the units in the headings. With
    `direction`: also the line where the numbers begin, and whether wavelengths are listed. With
    `start`: any range or step that the heading gives in words. With `start`, or where the layout
    skips or ends a reading's points: the number of values in a reading. The number of readings
    counts only where the layout skips one that has no name of its own.
    """
    if "." not in shape:
        return None if shape in shapes_of(data) else _because("other")
    try:
        with reader.guarded():
            traits = _traits(*_open(data, layout))
    except Refusal as refusal:
        reasons = {"file.layout_no_values": "values", "file.no_such_sheet": "sheets"}
        return _because(reasons.get(refusal.message.code, "table"))
    for trait, saved, found in zip(_TRAITS, shape.split("."), traits, strict=False):
        if saved and found and saved != found:
            return _because(trait, saved=saved, found=found)
    return None


def _because(trait: str, **figures: str) -> Message:
    return say("file.misfit", reason=say(f"file.misfit_{trait}", **figures))


def _open(data: bytes, layout: Layout) -> tuple[Area, list[str]]:
    if native_format(data):
        raise Refusal(say("file.native_has_no_layout"))
    shown = check_layout(layout)
    source = reader.open_source(data, shown)
    sheets = [table.sheet for table in source.tables if source.tables[1:]]
    table = table_of(source)
    if "direction" not in shown:
        # The table is still guessed, so only its words and separator can tell another export.
        shown = {"direction": "columns", "is_guessed": True}
    return Area(table, shown), sheets


def _digest(trait: object) -> str:
    return hashlib.sha256(json.dumps(trait).encode()).hexdigest()[:6]


def _traits(area: Area, sheets: list[str]) -> list[str]:
    """In the order of `_TRAITS`."""
    table, layout = area.table, area.layout
    # A table of one sample may have no separator to show.
    separator = _digest(table.separator) if any(row[1:] for row in table.rows) else ""
    if "is_guessed" in layout:
        return [_digest(sheets), separator, "", "", _digest(_units(area, _HEADING_ROWS))]
    numeric = [p for p in area.all_points.values() if p != area.names and area.is_numeric(p)]
    if not (numeric and area.numeric_lanes):
        raise Refusal(say("file.layout_no_values"))
    points = _run_through(area.points[0], numeric)
    top = min(area.axes + area.numeric_lanes) if area.in_rows else points[0]
    above = [row for row in range(top) if area.in_rows or row != area.names]
    is_counted = "start" in layout
    ranges = [
        found[0] for row in above for found in RANGE.finditer(fold(" ".join(table.rows[row])[:200]))
    ]
    counts_points = is_counted or layout.keys() & {
        f"last_{area.point_word}",
        f"skip_{area.point_word}s",
    }
    shown = {*area.shown_lanes}
    skips_unnamed = any(
        lane not in shown and "#" in area.key(lane) and area.looks_like_a_reading(lane)
        for lane in area.numeric_lanes
    )
    lanes = area.numeric_lanes[:1] if is_counted else area.axes
    return [
        _digest(sheets),
        separator,
        _digest([_lists_wavelengths(area, lane) for lane in lanes]),
        str(table.lines[top]),
        _digest(_units(area, top + 1)),
        str(len(points)) if counts_points and not area.space else "",
        _digest(ranges) if is_counted else "",
        str(len(area.numeric_lanes)) if skips_unnamed else "",
    ]


def _run_through(first: int, numeric: list[int]) -> list[int]:
    """The points with numbers from the layout's first on, and those that run straight into it."""
    known, start = {*numeric}, first
    while start - 1 in known:
        start -= 1
    return [point for point in numeric if point >= start] or numeric


def _lists_wavelengths(area: Area, lane: int) -> bool:
    cells = (wavelength_cell(area.cell(lane, point)) for point in area.points)
    listed = [cell.value for cell in cells if cell]
    steps = [later - earlier for earlier, later in pairwise(listed)]
    if not area.axes:
        # A smooth spectrum may rise all along too, but not by even steps.
        is_even = bool(steps) and max(steps) - min(steps) < abs(steps[0]) / 2
        return is_even and looks_like_wavelengths(listed) and min(listed) > 100
    rising = sum(step > 0 for step in steps)
    is_ordered = bool(steps) and not 0.1 < rising / len(steps) < 0.9
    return is_ordered and ("wavelength_unit" in area.layout or looks_like_wavelengths(listed))


def _units(area: Area, stop: int) -> list[object]:
    """What the headings say that the values are. A sample's name says nothing."""
    rows = area.table.rows
    words = {cell for row in rows[:stop] for cell in row}
    words |= {area.name(lane) for lane in area.all_lanes.values()}
    meanings = map(label, (word for word in words if word != PLASTIC and not word[:1].isdigit()))
    said = {(m.quantity, m.scale, m.basis) for m in meanings if m.firm or m.basis or m.scale}
    coordinates = [
        fold(area.cell(lane, point))
        for lane in ([area.numeric_lanes[0] - 1] if area.space else [])
        for point in area.points
        if lane >= 0
    ]
    return [sorted(said), any(map(names_another_axis, words)), coordinates]
