"""A scale for each limit, with the figures that were held against it.

A plane shows two dimensions of a tolerance, so a result may fail inside its outline. On the scale
of the limit that it fails, it cannot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from reports.charts import svg
from reports.charts.marks import Mark, drawn, thinned
from reports.charts.plot import RIGHT, Bounds, Plot, padded
from reports.wording import phrase

ROW, START = 34, 116
_ALLOWED, _GUARDED = "#d5e8dc", "#f8e6bf"


@dataclass(frozen=True)
class Gauge:
    """`printed` are the bounds as text. `guards` are how far inside each a result may not pass.

    The scale reaches to the `ideal` value, if there is one.
    """

    name: str
    bounds: Bounds
    printed: tuple[str, str]
    guards: tuple[float, float]
    marks: Sequence[tuple[float, Mark]]
    ideal: float | None


def add_gauges(plot: Plot, gauges: Sequence[Gauge], language: str) -> None:
    if not gauges:
        return
    plot.add_row(4)
    for gauge in gauges:
        _add(plot, gauge)
    plot.name_area(phrase("chart.allowed", language), fill=_ALLOWED, stroke=svg.GREEN)
    if any(any(gauge.guards) for gauge in gauges):
        plot.name_area(phrase("chart.guarded", language), fill=_GUARDED, stroke=svg.AMBER)


def _add(plot: Plot, gauge: Gauge) -> None:
    known = [bound for bound in gauge.bounds if bound is not None]
    values = [*known, *(value for value, _ in gauge.marks)]
    values += [] if gauge.ideal is None else [gauge.ideal]
    first, last = padded(values, max(abs(known[0]) / 10, 1e-3))
    lower, upper = gauge.bounds
    lower, upper = first if lower is None else lower, last if upper is None else upper
    y, end = plot.add_row(ROW) + 16, plot.width - RIGHT

    def x(value: float) -> float:
        return START + (value - first) / (last - first) * (end - START)

    def band(low: float, high: float, fill: str, stroke: str = "") -> str:
        width = max(0, x(high) - x(low))
        return svg.element(
            "rect", x=x(low), y=y - 6, width=width, height=12, fill=fill, stroke=stroke
        )

    parts = [svg.text(8, y + 4, svg.shorten(gauge.name, 15)), band(first, last, "#fff", svg.GRID)]
    parts.append(band(lower, upper, _GUARDED) if any(gauge.guards) else "")
    parts.append(band(lower + gauge.guards[0], upper - gauge.guards[1], _ALLOWED))
    for bound, words, anchor in zip(gauge.bounds, gauge.printed, ("end", "start"), strict=True):
        if bound is not None:
            at = x(bound)
            parts.append(svg.element("path", d=f"M{at:.1f} {y - 7}v16", stroke=svg.GREEN))
            is_narrow = len(known) == 2 and x(upper) - x(lower) < svg.text_width(words) + 8
            parts.append(
                svg.text(at, y + 19, words, anchor if is_narrow else "middle", font_size=10)
            )
    for at, _, mark in thinned([(x(value), y, mark) for value, mark in gauge.marks]):
        parts.append(drawn(at, y, mark))
        if mark.label and mark.is_doubtful:
            parts.append(svg.text(at + 7, y + 4, mark.label, font_size=10))
    plot.parts.append(svg.element("g", "".join(parts), aria_label=gauge.name, role="group"))
