"""Lamps by the Planckian locus: in u, v, or in x, y with their quadrangle and SDCM ellipse."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.safestring import SafeString

from colorimetry.cct import CCT_RANGE
from colorimetry.curves import planckian_locus
from colorimetry.figures import DECLARED_CCTS
from colorimetry.figures.quadrangle import corners_of, planckian_xy
from colorimetry.readings import Floats
from reports.charts import svg
from reports.charts.gauges import Gauge, add_gauges
from reports.charts.marks import Mark
from reports.charts.plot import BOTTOM, LEFT, RIGHT, TOP, Plot, padded, round_ticks
from reports.wording import phrase

WIDTH = 400
# By the axes. Quadrangles are taller than a stretch of the locus.
_HEIGHTS = {"uv": 248, "xy": 310}
_NAMED_K = (1000, 1500, 2000, 2500, 3000, 4000, 5000, 6500, 10_000, 20_000)
_LABEL_ROOM = 44

Light = tuple[float, float, Mark]


@dataclass(frozen=True, eq=False)
class Ellipse:
    name: str
    outline: Floats


def quadrangle_outlines() -> dict[int, Floats]:
    """Each declared colour temperature's quadrangle, as a closed line in x, y."""
    return {kelvins: corners_of(kelvins)[[0, 1, 2, 3, 0]] for kelvins in DECLARED_CCTS}


def nearest_on(locus: Floats, points: Floats) -> Floats:
    """The point of the locus that is nearest to each of the points."""
    return locus[(points @ locus.T - (locus**2).sum(axis=1) / 2).argmax(axis=1)]


def _framed(points: Floats, axes: str, language: str) -> Plot:
    """Both axes have one scale, so that a distance is the one that the eye sees."""
    xs, ys = points.T
    aspect = (WIDTH - LEFT - RIGHT) / (_HEIGHTS[axes] - TOP - BOTTOM)
    across = 1.3 * max(0.06, float(np.ptp(xs)), float(np.ptp(ys)) * aspect)
    plot = Plot(padded(xs, across), padded(ys, across / aspect), width=WIDTH, height=_HEIGHTS[axes])
    plot.axes(round_ticks(plot.xs, language), round_ticks(plot.ys, language), *axes)
    return plot


def _draw_locus(plot: Plot, locus: Floats, language: str) -> None:
    plot.outline(locus, stroke_width=1.3)
    plot.name_line(phrase("chart.locus", language), stroke=svg.INK, stroke_width=1.3)


def _is_clear(plot: Plot, x: float, y: float, room: float) -> bool:
    return LEFT + room < x < plot.right - room and TOP + 12 < y < plot.bottom - 20


def _add_lights(
    plot: Plot, lights: Sequence[Light], gauges: Sequence[Gauge], language: str
) -> None:
    plot.scatter(lights)
    if any(mark.is_doubtful for *_, mark in lights):
        plot.name_marks((mark for *_, mark in lights), language)
    add_gauges(plot, gauges, language)


def locus_chart(
    lights: Sequence[Light], gauges: Sequence[Gauge] = (), *, language: str
) -> SafeString:
    """`lights` are at their u, v."""
    locus = planckian_locus(np.geomspace(*CCT_RANGE, 1200).tolist())
    points = np.array([light[:2] for light in lights])
    plot = _framed(np.vstack([points, nearest_on(locus, points)]), "uv", language)
    _draw_locus(plot, locus, language)
    taken = float(plot.right)
    for kelvins, (u, v) in zip(_NAMED_K, planckian_locus(_NAMED_K).tolist(), strict=True):
        x, y = plot.x(u), plot.y(v)
        if _is_clear(plot, x, y, 0) and x < taken - _LABEL_ROOM:
            taken = x
            plot.parts.append(svg.element("circle", cx=x, cy=y, r=2))
            name = phrase("chart.kelvins", language, value=kelvins)
            plot.parts.append(svg.text(x + 2, y + 16, name, fill=svg.MUTED, font_size=11))
    _add_lights(plot, lights, gauges, language)
    return plot.finish(phrase("chart.chromaticity", language))


def quadrangle_chart(
    lights: Sequence[Light],
    declared: int,
    ellipse: Ellipse | None,
    gauges: Sequence[Gauge] = (),
    *,
    language: str,
) -> SafeString:
    """`lights` are at their x, y. Nothing is green, since a lamp inside may fail by its Ra."""
    outlines = quadrangle_outlines()
    held = [np.array([light[:2] for light in lights]), outlines[declared]]
    plot = _framed(np.vstack([*held, ellipse.outline] if ellipse else held), "xy", language)
    taken = float(plot.right + _LABEL_ROOM)
    for kelvins, outline in outlines.items():
        if kelvins != declared:
            plot.outline(outline, stroke="#9aa5b1", stroke_width=0.8)
            x, y = plot.x(outline[:4, 0].mean()), plot.y(outline[:4, 1].mean())
            if _is_clear(plot, x, y, 14) and x < taken - 26:
                taken = x
                plot.parts.append(
                    svg.text(x, y + 14, str(kelvins), "middle", fill=svg.MUTED, font_size=10)
                )
    _draw_locus(plot, planckian_xy(np.geomspace(*CCT_RANGE, 1200)), language)
    name = phrase("chart.quadrangle", language, value=declared)
    bold = {"stroke": svg.BLUE, "stroke_width": "1.8"}
    plot.line(outlines[declared].tolist(), name, **bold)
    plot.name_line(name, **bold)
    if ellipse:
        dashed = {"stroke": "#8a3ffc", "stroke_width": "1.4", "stroke_dasharray": "5 3"}
        plot.line(ellipse.outline.tolist(), ellipse.name, **dashed)
        plot.name_line(ellipse.name, **dashed)
    _add_lights(plot, lights, gauges, language)
    return plot.finish(phrase("chart.chromaticity_xy", language))
