"""The wavelengths that a sample was measured over, and what a standard says of them."""

from collections.abc import Iterable

from colorimetry.grids import JITTER, VISIBLE, grid_of
from colorimetry.lamp_grid import LARGEST_GAP
from colorimetry.messages import Message, say
from colorimetry.methods.details import Span
from colorimetry.readings import Reading
from colorimetry.tristimulus import GLASS_END, PAINT_END, START, STEP


def span_of(readings: Iterable[Reading]) -> Span | None:
    grids = {grid_of(reading.wavelengths) for reading in readings if reading.has_spectrum}
    if not grids:
        return None
    return {
        "first": max(grid.first for grid in grids),
        "last": min(grid.last for grid in grids),
        "step": max(grid.visible_step for grid in grids),
    }


def _short(span: Span | None, code: str, start: int, end: int) -> list[Message]:
    if span is None or (span["first"] <= start + JITTER and span["last"] >= end - JITTER):
        return []
    first, last = round(span["first"], 1), round(span["last"], 1)
    return [say(code, first=first, last=last, start=start, end=end)]


def _coarse(span: Span | None, code: str, needed: int) -> list[Message]:
    if span is None or span["step"] <= needed + JITTER:
        return []
    return [say(code, step=round(span["step"], 1), needed=needed)]


def paint_span_notes(span: Span | None) -> list[Message]:
    return _short(span, "spectrum.ends_repeated", START, PAINT_END)


def glass_span_deviations(span: Span | None) -> list[Message]:
    short = _short(span, "spectrum.ends_repeated", START, GLASS_END)
    return short + _coarse(span, "glass.step", STEP)


def lamp_span_deviations(span: Span | None) -> list[Message]:
    return _short(span, "lamp.range", *VISIBLE) + _coarse(span, "lamp.gap", LARGEST_GAP)
