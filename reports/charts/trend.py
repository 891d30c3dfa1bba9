"""One figure over time, between its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import groupby, pairwise

from django.utils.safestring import SafeString

from colorimetry.limits import decide
from colorimetry.rounding import format_number, round_half_away
from reports.charts import svg
from reports.charts.marks import Mark
from reports.charts.plot import Bounds, Plot, Span, Ticks, padded, round_ticks
from reports.wording import phrase

DAY_S = 86400
LABEL_HEIGHT = 13


@dataclass(frozen=True)
class TrendPoint:
    """A datetime is shown in the zone that it comes in.

    Where `y` is a mean, `span` is the least and the most of its values. `limits` are those that
    they were judged by.
    """

    x: date | datetime
    y: float
    label: str
    href: str = ""
    flagged: bool = False
    span: Span | None = None
    limits: Bounds = (None, None)


def trend_chart(
    points: Sequence[TrendPoint],
    *,
    lines: Sequence[tuple[str, float]] = (),
    title: str,
    decimals: int,
    language: str,
    size: tuple[int, int] = (640, 260),
) -> SafeString:
    """`lines` are named levels, such as a mean or control limits. No points give no chart."""
    shown = sorted((p for p in points if math.isfinite(p.y)), key=lambda point: _day(point.x))
    if not shown:
        return SafeString("")
    xs = padded((_day(point.x) for point in shown), least=3)
    levels = [level for _, level in lines]
    levels += [v for p in shown for v in (p.y, *(p.span or ()), *p.limits) if v is not None]
    ys = padded(levels, least=10.0 ** (1 - decimals))
    plot = Plot(xs, ys, width=size[0], height=size[1])
    plot.axes(_date_ticks(xs, size[0] // 110), round_ticks(ys, language), y_title=title)

    taken = -math.inf
    for name, level in sorted(lines, key=lambda line: -line[1]):
        words = f"{name} {format_number(level, decimals, language)}"
        plot.line([(xs[0], level), (xs[1], level)], words, stroke=svg.MUTED, stroke_dasharray="6 4")
        taken = max(plot.y(level) - 4, taken + LABEL_HEIGHT)
        # At the left, clear of the latest points.
        plot.parts.append(svg.text(plot.x(xs[0]) + 4, taken, words, "start", fill=svg.MUTED))
    for side, sign in enumerate("≥≤"):
        _draw_limit(plot, [(_day(p.x), p.limits[side]) for p in shown], sign, decimals, language)
    plot.line([(_day(point.x), point.y) for point in shown], stroke=svg.BLUE)
    kinds = set()
    for point in shown:
        day = _day(point.x)
        if point.span and point.span[0] < point.span[1]:
            plot.line([(day, end) for end in point.span], stroke=svg.BLUE, stroke_width=0.8)
        for value, kind in _marks(point, decimals).items():
            figure = format_number(value, decimals, language)
            mark = Mark(kind, hint=f"{point.label}, {point.x:%d.%m.%Y}: {figure}", href=point.href)
            plot.scatter([(day, value, mark)])
            kinds.add(kind)
    if any(point.span for point in shown):
        for kind in ("dot", "diamond", "triangle"):
            if kind in kinds:
                plot.name_mark(phrase(f"chart.trend.{kind}", language), kind)
    return plot.finish(title)


def _marks(point: TrendPoint, decimals: int) -> dict[float, str]:
    """By value. A failure is marked at the value that failed, which need not be the mean."""
    bounds = [bound for bound in point.limits if bound is not None]
    if not point.flagged or not bounds:
        return {point.y: "diamond" if point.flagged else "dot"}
    ends = point.span or (point.y,)
    beyond = [v for v in ends if decide(round_half_away(v, decimals), *point.limits) == "fail"]
    if beyond:
        return {point.y: "dot"} | dict.fromkeys(beyond, "diamond")
    nearest = min(ends, key=lambda end: min(abs(end - bound) for bound in bounds))
    return {point.y: "dot", nearest: "triangle"}


def _draw_limit(
    plot: Plot,
    levels: Sequence[tuple[float, float | None]],
    sign: str,
    decimals: int,
    language: str,
) -> None:
    """In steps, so that each point stands by the limit of its own day."""
    edges = [plot.xs[0], *((a + b) / 2 for (a, _), (b, _) in pairwise(levels)), plot.xs[1]]
    least = (plot.xs[1] - plot.xs[0]) / 100
    stretches = zip(levels, pairwise(edges), strict=True)
    for level, run in groupby(stretches, lambda stretch: stretch[0][1]):
        if level is None:
            continue
        own = list(run)
        start, end = own[0][1][0], own[-1][1][1]
        start, end = min(start, own[0][0][0] - least), max(end, own[-1][0][0] + least)
        words = f"{sign} {format_number(level, decimals, language)}"
        plot.line([(start, level), (end, level)], words, stroke=svg.MUTED, stroke_dasharray="6 4")
        if plot.x(end) - plot.x(start) > svg.text_width(words):
            plot.parts.append(svg.text(plot.x(start) + 4, plot.y(level) - 4, words, fill=svg.MUTED))


def _day(moment: date | datetime) -> float:
    clock = moment.time() if isinstance(moment, datetime) else time()
    return moment.toordinal() + (clock.hour * 3600 + clock.minute * 60 + clock.second) / DAY_S


def _date_ticks(span: Span, most: int) -> Ticks:
    # A date is wide, and one at the very edge would be cut off.
    margin = (span[1] - span[0]) * 0.04
    first, last = math.ceil(span[0] + margin), math.floor(span[1] - margin)
    days = range(first, last + 1, max(1, math.ceil((last - first) / max(most, 1))))
    return [(day, f"{date.fromordinal(day):%d.%m.%y}") for day in days]
