"""One figure of batches or of checks, in the order of measurement, between its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from django.utils.safestring import SafeString

from colorimetry.rounding import format_limit, format_number
from reports.charts.canvas import Canvas
from reports.charts.marks import mark_of
from reports.charts.plot import Bounds, Span, padded
from reports.wording import phrase

# With more points than this, marks are drawn small.
_ROOMY = 30
# A title of more letters needs the room of two charts.
_SHORT_TITLE = 12


@dataclass(frozen=True)
class SequencePoint:
    """`label` names it under the pointer. `sample` ties it to a row's `data-sample`.

    `span` is the range of a batch's results. `limits` are its own, in place of the chart's.
    """

    value: float | None
    verdict: str
    label: str
    sample: str = ""
    href: str = ""
    span: Span | None = None
    limits: Bounds | None = None


def sequence_chart(
    points: Sequence[SequencePoint],
    *,
    title: str,
    decimals: int,
    language: str,
    limits: Bounds = (None, None),
    ideal: float | None = None,
    warning: float | None = None,
    drift: str = "",
    least_span: float = 0,
) -> SafeString:
    """The oldest point comes first. `drift` is "up", "down" or empty. No values give no chart.

    It is as wide as its box, and as high as the style variable --graph-height. Its scale
    covers `least_span`, so that the scatter of a steady figure with no limit looks small.
    """
    shown = [
        (place, point.value, point)
        for place, point in enumerate(points)
        if point.value is not None and math.isfinite(point.value)
    ]
    if not shown:
        return SafeString("")
    values = [value for _, value, _ in shown]
    own = [point.limits or limits for point in points]
    spans = [(place, point.span) for place, _, point in shown if point.span]
    levels = [level for pair in (*own, [ideal, warning]) for level in pair if level is not None]
    levels += [end for _, span in spans for end in span]
    canvas = Canvas(
        (-0.5, len(points) - 0.5),
        padded([*values, *levels], max(least_span, 10.0 ** (1 - decimals))),
    )
    left, top = canvas.xs[0], canvas.ys[1]
    canvas.text(left, top, title, "title", -34, -8)
    if drift:
        canvas.text(canvas.xs[1], top, phrase(f"chart.drift.{drift}", language), "end drift", 0, -8)

    named = {b: format_limit(None, b, decimals, language)[2:] for b in own[-1] if b is not None}
    start = left
    for pair, run in groupby(own):
        end, tip = start + len(list(run)), f"{title} {format_limit(*pair, decimals, language)}"
        for bound in (bound for bound in pair if bound is not None):
            canvas.segment((start, bound), (end, bound), "limit", tip)
        start = end
    for place, (least, most) in spans:
        if least < most:
            canvas.segment((place, least), (place, most), "trace")
    if ideal is not None:
        canvas.level(ideal, "grid")
    if warning is not None:
        canvas.level(warning, "warning")
    # The scale is told by the limits, and by whatever else stands clear of them.
    for level in (warning, ideal, max([*values, *named]), min([*values, *named])):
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
    css = "sequence long" if len(title) > _SHORT_TITLE else "sequence"
    return canvas.finish(phrase("chart.sequence", language, symbol=title), css)
