"""A change of colour from stage to stage of an exposure, with its limits and grades."""

from collections.abc import Mapping, Sequence

from django.utils.safestring import SafeString

from colorimetry.rounding import format_limit
from reports.charts.canvas import Canvas, attribute
from reports.charts.plot import Bounds, round_ticks
from reports.charts.series import Line, extent
from reports.wording import phrase

# The share of the height, in percent, that a grade's name needs.
_NAME_ROOM = 7


def stages_chart(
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
    last, (low, high) = extent(points, limits)
    last = last or 1
    canvas = Canvas((0, 1.08 * last), (low, high))
    canvas.y_axis(round_ticks(canvas.ys, language))
    canvas.x_axis(round_ticks(canvas.xs, language, least_step=1))
    canvas.text(0, high, title, "title", -30, -8)
    canvas.text(canvas.xs[1], canvas.ys[0], unit, "end", 0, 29)

    below = 0.0
    for name, upper in grades.items():
        above = high if upper is None else min(upper, high)
        if above < high:
            canvas.level(above, "grade", name)
        if canvas.down(below) - canvas.down(above) > _NAME_ROOM:
            canvas.text(canvas.xs[1], below, name, "end", -2, -5)
        below = above
    for stage, bounds in limits:
        ends = canvas.xs if stage is None else (max(0, stage - last / 16), stage + last / 16)
        words = f"{title} {format_limit(*bounds, 2, language)}"
        for bound in (bound for bound in bounds if bound is not None):
            canvas.segment((ends[0], bound), (ends[1], bound), "limit barrier", words)
    for _, own in lines:
        stages, values, marks = zip(*own, strict=True)
        canvas.line([0, *stages], [0, *values], "trace", attribute("data-sample", marks[0].sample))
    canvas.scatter(points)
    key = [("limit barrier", phrase("chart.limit", language))] * bool(limits)
    key += [("grade", phrase("chart.grades", language))] * bool(grades)
    return canvas.finish(phrase("chart.series", language, symbol=title), "stages") + Canvas.key(key)
