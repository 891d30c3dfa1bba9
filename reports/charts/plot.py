"""A framed plot that is drawn on in the data's own units."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from django.utils.safestring import SafeString

from colorimetry.readings import Floats
from colorimetry.rounding import format_number
from reports.charts import svg
from reports.charts.marks import KINDS, Mark, drawn, marker, thinned
from reports.wording import phrase

Span = tuple[float, float]
Bounds = tuple[float | None, float | None]
Ticks = Sequence[tuple[float, str]]

LEFT, RIGHT, TOP, BOTTOM = 48, 14, 22, 36
# A line is a pixel and a half wide, so finer detail cannot be seen.
COLUMN = 2
LEGEND_ROW = 18
LEGEND_LETTERS = 52


def padded(values: Iterable[float], least: float) -> Span:
    """A span of at least `least` that holds the values, with room to spare."""
    numbers = list(values) or [0.0]
    low, high = min(numbers), max(numbers)
    half = max((high - low) * 0.58, least / 2)
    return (low + high) / 2 - half, (low + high) / 2 + half


def round_ticks(span: Span, language: str, most: int = 6, least_step: float = 0) -> Ticks:
    """Multiples of 1, 2 or 5 times a power of ten."""
    rough = max((span[1] - span[0]) / most, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(span[0] / step - 1e-9), math.floor(span[1] / step + 1e-9) + 1)
    return [(count * step, format_number(count * step, decimals, language)) for count in counts]


class Plot:
    def __init__(self, xs: Span, ys: Span, *, width: float, height: float) -> None:
        self.xs, self.ys = xs, ys
        self.width, self.height = width, height
        self.right, self.bottom = width - RIGHT, height - BOTTOM
        self.parts: list[str] = []
        self._legend_x, self._depth = math.inf, height

    def x(self, value: float) -> float:
        return float(LEFT + (value - self.xs[0]) / (self.xs[1] - self.xs[0]) * (self.right - LEFT))

    def y(self, value: float) -> float:
        share = (value - self.ys[0]) / (self.ys[1] - self.ys[0])
        return float(self.bottom - share * (self.bottom - TOP))

    def axes(self, x_ticks: Ticks, y_ticks: Ticks, x_title: str = "", y_title: str = "") -> None:
        grid = [f"M{self.x(value):.1f} {TOP}V{self.bottom}" for value, _ in x_ticks]
        grid += [f"M{LEFT} {self.y(value):.1f}H{self.right}" for value, _ in y_ticks]
        frame = f"M{LEFT} {TOP}H{self.right}V{self.bottom}H{LEFT}Z"
        self.parts += [
            svg.element("path", d="".join(grid), fill="none", stroke=svg.GRID, stroke_width=0.6),
            svg.element("path", d=frame, fill="none", stroke=svg.MUTED, stroke_width=0.8),
            *(svg.text(self.x(at), self.bottom + 15, words, "middle") for at, words in x_ticks),
            *(svg.text(LEFT - 5, self.y(at) + 4, words, "end") for at, words in y_ticks),
            svg.text(self.right, self.height - 5, x_title, "end") if x_title else "",
            svg.text(LEFT, TOP - 8, y_title) if y_title else "",
        ]

    def line(
        self, points: Iterable[Sequence[float]], hint: str = "", /, **style: str | float
    ) -> None:
        path = " ".join(f"{self.x(x):.1f},{self.y(y):.1f}" for x, y in points)
        style = {"fill": "none", "stroke": svg.INK, "stroke_linejoin": "round", **style}
        self.parts.append(svg.element("polyline", svg.hint(hint), points=path, **style))

    def curve(self, xs: Floats, ys: Floats, /, **style: str | float) -> None:
        """A line of ascending `xs`, thinned to the lowest and highest point of each column.

        So no peak is lost, however many points there are and however unevenly they lie.
        """
        columns = (xs - self.xs[0]) / (self.xs[1] - self.xs[0]) * (self.right - LEFT) // COLUMN
        kept = {0, xs.size - 1}
        for run in np.split(np.arange(xs.size), np.flatnonzero(np.diff(columns)) + 1):
            kept |= {int(run[ys[run].argmin()]), int(run[ys[run].argmax()])}
        self.line(((xs[index], ys[index]) for index in sorted(kept)), **style)

    def outline(self, corners: Floats, /, **style: str | float) -> None:
        """A line that may leave the frame, and is cut there."""
        steps = np.linspace(0, len(corners) - 1, max(400, len(corners)))
        xs, ys = (np.interp(steps, np.arange(len(corners)), side) for side in corners.T)
        inside = (self.xs[0] <= xs) & (xs <= self.xs[1]) & (self.ys[0] <= ys) & (ys <= self.ys[1])
        if inside.all():
            self.line(corners.tolist(), **style)
            return
        for run in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(inside)) + 1):
            if inside[run[0]]:
                kept = [*run[:-1:3], run[-1]]
                self.line(zip(xs[kept], ys[kept], strict=True), **style)

    def box(self, xs: Span, ys: Span, hint: str = "", **style: str | float) -> None:
        left, top = self.x(min(xs)), self.y(max(ys))
        width, height = self.x(max(xs)) - left, self.y(min(ys)) - top
        shape = svg.element(
            "rect", svg.hint(hint), x=left, y=top, width=width, height=height, **style
        )
        self.parts.append(shape)

    def mark(self, x: float, y: float, kind: str) -> None:
        self.parts.append(marker(self.x(x), self.y(y), kind))

    def scatter(self, marks: Iterable[tuple[float, float, Mark]]) -> None:
        placed = thinned([(self.x(x), self.y(y), mark) for x, y, mark in marks])
        self.parts += [drawn(*place) for place in placed]
        self.parts += [svg.text(x + 8, y + 4, mark.label) for x, y, mark in placed if mark.label]

    def name_marks(self, marks: Iterable[Mark], language: str) -> None:
        present = {mark.kind for mark in marks}
        for kind in KINDS:
            if kind in present:
                self.name_mark(phrase(f"chart.{kind}", language), kind)

    def name_line(self, label: str, **style: str | float) -> None:
        x, y = self._legend_entry(label)
        self.parts.append(svg.element("path", d=f"M{x:.1f} {y - 4}h22", **style))

    def name_mark(self, label: str, kind: str) -> None:
        x, y = self._legend_entry(label)
        self.parts.append(marker(x + 15, y - 4, kind))

    def name_area(self, label: str, **style: str | float) -> None:
        x, y = self._legend_entry(label)
        self.parts.append(svg.element("rect", x=x + 8, y=y - 10, width=14, height=11, **style))

    def finish(self, label: str) -> SafeString:
        return svg.picture(self.width, self._depth, label, self.parts)

    def add_row(self, height: float) -> float:
        """Make room below all that is drawn, and return its top."""
        self._legend_x, self._depth = math.inf, self._depth + height
        return self._depth - height

    def _legend_entry(self, label: str) -> tuple[float, float]:
        """Write the label, and return where its sample goes."""
        shown = svg.shorten(label, LEGEND_LETTERS)
        needed = 27 + svg.text_width(shown)
        if self._legend_x + needed > self.width:
            self.add_row(LEGEND_ROW)
            self._legend_x = 8
        x, y = self._legend_x, self._depth - 5
        self._legend_x += needed + 14
        words = svg.text(x + 27, y, shown)
        self.parts.append(words if shown == label else svg.element("g", svg.hint(label) + words))
        return x, y
