"""A change of colour from stage to stage of an exposure."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from django.utils.safestring import SafeString

from reports.charts import svg
from reports.charts.marks import Mark
from reports.charts.plot import LEFT, RIGHT, Bounds, Plot, padded, round_ticks
from reports.charts.spectra import STROKES
from reports.wording import phrase

WIDTH, HEIGHT = 400, 248
_NAMED, _GRADE_LETTERS = 6, 14

Line = tuple[str, Sequence[tuple[float, float, Mark]]]


def extent(
    points: Sequence[tuple[float, float, Mark]], limits: Sequence[tuple[float | None, Bounds]]
) -> tuple[float, tuple[float, float]]:
    """The last stage, and a range of values that starts at zero unless one is below it."""
    last = max([*(stage for stage, *_ in points), *(stage or 0 for stage, _ in limits)])
    levels = [0, *(value for _, value, _ in points)]
    levels += [bound for _, bounds in limits for bound in bounds if bound is not None]
    low, high = padded(levels, least=0.2)
    return last, (low if min(levels) < 0 else 0, high)


def series_chart(
    lines: Sequence[Line],
    limits: Sequence[tuple[float | None, Bounds]],
    grades: Mapping[str, float | None],
    *,
    title: str,
    unit: str,
    language: str,
) -> SafeString:
    """A limit holds at its stage, or with none at all. `grades` have their upper bounds."""
    points = [point for _, own in lines for point in own]
    last, ys = extent(points, limits)
    # The grades are named at the right, clear of the last stage.
    names = max((svg.text_width(svg.shorten(name, _GRADE_LETTERS)) for name in grades), default=0)
    xs = (0, last * 1.07 / (1 - names / (WIDTH - LEFT - RIGHT)) or 1)
    plot = Plot(xs, ys, width=WIDTH, height=HEIGHT)
    plot.axes(round_ticks(xs, language, least_step=1), round_ticks(ys, language), unit, title)
    _draw_grades(plot, grades, language)

    barrier = {"stroke": svg.GREEN, "stroke_width": "2.2"}
    for stage, bounds in limits:
        ends = xs if stage is None else (max(0, stage - last / 25), stage + last / 25)
        for bound in bounds:
            if bound is not None:
                plot.line(
                    [(end, bound) for end in ends], phrase("chart.limit", language), **barrier
                )
    for (name, own), (colour, dashes) in zip(lines, cycle(STROKES)):
        style = {"stroke": colour, "stroke_dasharray": dashes, "stroke_width": "1.3"}
        plot.line([(0, 0), *((stage, value) for stage, value, _ in own)], name, **style)
        if 1 < len(lines) <= _NAMED:
            plot.name_line(name, **style)
    plot.scatter(points)
    if limits:
        plot.name_line(phrase("chart.limit", language), **barrier)
    plot.name_marks((mark for *_, mark in points if mark.is_doubtful), language)
    return plot.finish(phrase("chart.series", language, symbol=title))


def _draw_grades(plot: Plot, grades: Mapping[str, float | None], language: str) -> None:
    style = {"stroke": svg.MUTED, "stroke_width": "0.8", "stroke_dasharray": "2 3"}
    below, top = 0.0, plot.ys[1]
    for name, upper in grades.items():
        above = top if upper is None else min(upper, top)
        if above < top:
            plot.line([(x, above) for x in plot.xs], name, **style)
        if plot.y(below) - plot.y(above) > svg.FONT_SIZE:
            at = plot.right - 4, plot.y((below + above) / 2) + 4
            plot.parts.append(
                svg.text(*at, svg.shorten(name, _GRADE_LETTERS), "end", fill=svg.MUTED)
            )
        below = above
    if grades:
        plot.name_line(phrase("chart.grades", language), **style)
