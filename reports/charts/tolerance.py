"""Differences from a reference in the Δa*Δb* plane and along ΔL*, within their tolerance.

The plane and the strip are sections through the reference. Each is green only if no doubtful
result falls inside it, and otherwise the gauges below tell the verdict.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np
from django.utils.safestring import SafeString

from colorimetry.methods.tolerances import Tolerance
from colorimetry.readings import Floats
from reports.charts import svg
from reports.charts.gauges import Gauge, add_gauges
from reports.charts.marks import Mark
from reports.charts.plot import Plot, round_ticks
from reports.wording import phrase

WIDTH, HEIGHT, STRIP = 400, 266, 116
# Makes the plane square, so that a circle is drawn as one.
PLANE = 270
SHADE = 0.1
_DASHES = ("", "6 3", "2 2", "8 3 2 3")
_UNCERTAIN = {"stroke": svg.BLUE, "stroke_width": "0.8"}

Named = Sequence[tuple[str, Tolerance]]


@dataclass(frozen=True, eq=False)
class Offset:
    """`lab` is ΔL*, Δa*, Δb*. `ellipse`, about (0, 0), and `in_lightness` are their uncertainty."""

    lab: tuple[float, float, float]
    mark: Mark
    ellipse: Floats | None = None
    in_lightness: float = 0


def tolerance_chart(
    offsets: Sequence[Offset],
    tolerances: Callable[[float], Named],
    gauges: Sequence[Gauge],
    reference_name: str,
    *,
    language: str,
    sparing: bool = False,
) -> SafeString:
    """`tolerances` gives the named figures, with their unbounded sides at the distance given.

    A `sparing` chart has gauges only if its sections do not tell every verdict.
    """
    ellipses = [o.ellipse + o.lab[1:] for o in offsets if o.ellipse is not None]
    bounded = [figure for _, figure in tolerances(0)]
    sizes = [abs(value) for offset in offsets for value in offset.lab[1:]]
    sizes += [float(np.abs(figure.outline).max(initial=0)) for figure in bounded]
    reach = _reach(sizes, [float(np.abs(outline).max()) for outline in ellipses])
    heights = [abs(offset.lab[0]) for offset in offsets]
    heights += [abs(bound or 0) for figure in bounded for bound in figure.lightness]
    height = _reach(heights, [abs(offset.lab[0]) + offset.in_lightness for offset in offsets])

    plane = Plot((-reach, reach), (-reach, reach), width=PLANE, height=HEIGHT)
    strip = Plot((-1, 1), (-height, height), width=STRIP, height=HEIGHT)
    plane.width = WIDTH
    ticks = round_ticks(plane.xs, language)
    plane.axes(ticks, ticks, "Δa*", "Δb*")
    strip.axes([], round_ticks(strip.ys, language), y_title="ΔL*")
    doubtful = np.array([offset.lab for offset in offsets if offset.mark.is_doubtful]).reshape(
        -1, 3
    )
    figures = tolerances(3 * reach)
    is_told = _draw_outlines(plane, figures, doubtful[:, 1:], language)
    _draw_lightness(plane, strip, figures, doubtful[:, 0])

    for outline in ellipses:
        plane.line(
            outline.clip(*plane.xs).tolist(), fill=svg.BLUE, fill_opacity=SHADE, **_UNCERTAIN
        )
    # Side by side, so that equal lightnesses do not hide one another.
    places = np.linspace(-0.7, 0.4, len(offsets)) if len(offsets) > 1 else [0]
    for x, offset in zip(places, offsets, strict=True):
        if offset.in_lightness:
            ends = (offset.lab[0] + np.array([-1, 1]) * offset.in_lightness).clip(*strip.ys)
            strip.line([(x, end) for end in ends], **_UNCERTAIN)
    plane.mark(0, 0, "cross")
    strip.mark(0, 0, "cross")
    plane.scatter((*offset.lab[1:], offset.mark) for offset in offsets)
    strip.scatter(
        (x, o.lab[0], replace(o.mark, href="", label=o.mark.label if len(offsets) < 5 else ""))
        for x, o in zip(places, offsets, strict=True)
    )

    plane.name_mark(reference_name, "cross")
    plane.name_marks((offset.mark for offset in offsets), language)
    if ellipses:
        words = phrase("chart.ellipse", language)
        plane.name_area(words, rx=6, fill=svg.BLUE, fill_opacity=SHADE, **_UNCERTAIN)
    plane.parts.append(svg.element("g", "".join(strip.parts), transform=f"translate({PLANE} 0)"))
    add_gauges(plane, [] if sparing and is_told else gauges, language)
    return plane.finish(phrase("chart.tolerance", language))


def _reach(sizes: Sequence[float], uncertain: Sequence[float]) -> float:
    """Room for the results and the limits. An uncertainty that would dwarf them is cut off."""
    needed = max(0.2, *sizes)
    return 1.2 * max([needed, *(size for size in uncertain if size <= 2 * needed)])


def _holds(outline: Floats, points: Floats) -> np.ndarray:
    """By the turn of the outline around each point."""
    towards = outline @ [1, 1j] - (points @ [1, 1j])[:, None]
    return np.abs(np.angle(towards[:, 1:] * towards[:, :-1].conj()).sum(axis=1)) > 1


def _style(is_true: bool, dashes: str) -> dict[str, str]:
    colour = svg.GREEN if is_true else svg.MUTED
    return {"stroke": colour, "stroke_width": "1.5" if is_true else "1", "stroke_dasharray": dashes}


def _draw_outlines(plane: Plot, figures: Named, doubtful: Floats, language: str) -> bool:
    """Returns whether every doubtful result lies outside them."""
    drawn = [(*named, dashes) for named, dashes in zip(figures, cycle(_DASHES))]
    drawn = [(name, figure, dashes) for name, figure, dashes in drawn if len(figure.outline)]
    inside = np.ones(len(doubtful), dtype=bool)
    for _, figure, _ in drawn:
        inside &= _holds(figure.outline, doubtful)
    is_true = not inside.any()
    # Where figures overlap, shading each would show more than is allowed.
    fill = svg.GREEN if is_true and len(drawn) == 1 else "none"
    for name, figure, dashes in drawn:
        style = _style(is_true, dashes)
        outline = figure.outline.clip(*plane.xs).tolist()
        plane.line(outline, name, fill=fill, fill_opacity=SHADE, **style)
        is_section = not is_true and figure.lightness != (None, None)
        plane.name_line(
            phrase("chart.section", language, name=name) if is_section else name, **style
        )
    return is_true


def _draw_lightness(plane: Plot, strip: Plot, figures: Named, doubtful: Floats) -> None:
    lows = [low for _, figure in figures if (low := figure.lightness[0]) is not None]
    highs = [high for _, figure in figures if (high := figure.lightness[1]) is not None]
    low, high = max(lows, default=strip.ys[0]), min(highs, default=strip.ys[1])
    is_true = not ((low <= doubtful) & (doubtful <= high)).any()
    if is_true and (lows or highs):
        strip.box(strip.xs, (low, high), fill=svg.GREEN, fill_opacity=SHADE)
    for (name, figure), dashes in zip(figures, cycle(_DASHES)):
        style = _style(is_true, dashes)
        for bound in figure.lightness:
            if bound is not None:
                strip.line([(-1, bound), (1, bound)], name, **style)
        if not len(figure.outline):
            plane.name_line(name, **style)
