"""One figure over time, between its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from django.utils.safestring import SafeString

from colorimetry.rounding import format_number
from reports.charts import svg
from reports.charts.marks import Mark
from reports.charts.plot import Plot, Span, Ticks, padded, round_ticks

DAY_S = 86400
LABEL_HEIGHT = 13


@dataclass(frozen=True)
class TrendPoint:
    """A datetime is shown in the zone that it comes in."""

    x: date | datetime
    y: float
    label: str
    href: str = ""
    flagged: bool = False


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
    levels += [point.y for point in shown]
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
    plot.line([(_day(point.x), point.y) for point in shown], stroke=svg.BLUE)
    for point in shown:
        hint = f"{point.label}, {point.x:%d.%m.%Y}: {format_number(point.y, decimals, language)}"
        mark = Mark("diamond" if point.flagged else "dot", hint=hint, href=point.href)
        plot.scatter([(_day(point.x), point.y, mark)])
    return plot.finish(title)


def _day(moment: date | datetime) -> float:
    clock = moment.time() if isinstance(moment, datetime) else time()
    return moment.toordinal() + (clock.hour * 3600 + clock.minute * 60 + clock.second) / DAY_S


def _date_ticks(span: Span, most: int) -> Ticks:
    # A date is wide, and one at the very edge would be cut off.
    margin = (span[1] - span[0]) * 0.04
    first, last = math.ceil(span[0] + margin), math.floor(span[1] - margin)
    days = range(first, last + 1, max(1, math.ceil((last - first) / max(most, 1))))
    return [(day, f"{date.fromordinal(day):%d.%m.%y}") for day in days]
