"""One figure from batch to batch, in the order of measurement, between its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from colorimetry.rounding import format_limit, format_number
from reports.charts.canvas import Canvas
from reports.charts.marks import mark_of
from reports.charts.plot import Bounds, padded
from reports.wording import phrase

# With more points than this, marks are drawn small.
_ROOMY = 30


@dataclass(frozen=True)
class SequencePoint:
    """`label` names it under the pointer. `sample` ties it to a row's `data-sample`."""

    value: float | None
    verdict: str
    label: str
    sample: str = ""
    href: str = ""


def sequence_chart(
    points: Sequence[SequencePoint],
    *,
    title: str,
    decimals: int,
    language: str,
    limits: Bounds = (None, None),
    ideal: float | None = None,
    drift: str = "",
) -> SafeString:
    """The oldest point comes first. `drift` is "up", "down" or empty. No values give no chart.

    It is as wide as its box, and as high as the style variable --graph-height.
    """
    shown = [
        (place, point.value, point)
        for place, point in enumerate(points)
        if point.value is not None and math.isfinite(point.value)
    ]
    if not shown:
        return SafeString("")
    values = [value for _, value, _ in shown]
    levels = [level for level in (*limits, ideal) if level is not None]
    canvas = Canvas((-0.5, len(points) - 0.5), padded([*values, *levels], 10.0 ** (1 - decimals)))
    left, top = canvas.xs[0], canvas.ys[1]
    canvas.text(left, top, title, "title", -34, -8)
    if drift:
        canvas.text(canvas.xs[1], top, phrase(f"chart.drift.{drift}", language), "end drift", 0, -8)

    named = {b: format_limit(None, b, decimals, language)[2:] for b in limits if b is not None}
    for bound in named:
        canvas.level(bound, "limit", f"{title} {format_limit(*limits, decimals, language)}")
    if ideal is not None:
        canvas.level(ideal, "grid")
    # The scale is told by the limits, and by whatever else stands clear of them.
    for level in (ideal, max(values), min(values)):
        if level is not None and all(abs(canvas.down(level) - canvas.down(y)) > 20 for y in named):
            named[level] = format_number(level, decimals, language)
    for level, words in named.items():
        canvas.text(left, level, words, "end", -4, 4)

    canvas.line([place for place, *_ in shown], values, "trace drift" if drift else "trace")
    marks = []
    for place, value, point in shown:
        hint = f"{point.label}\n{title} = {format_number(value, decimals, language)}"
        marks.append((place, value, mark_of(point.verdict, hint, point.sample, point.href)))
    canvas.scatter(marks, "small" if len(points) > _ROOMY else "")
    return canvas.finish(phrase("chart.sequence", language, symbol=title), "sequence")
