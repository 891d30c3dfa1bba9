"""The dashboard's own pictures. static/dashboard.css colours them."""

from collections.abc import Callable, Sequence
from math import ceil

from django.utils.safestring import SafeString

from labsite.dashboard.counts import Group
from labsite.ui.verdicts import verdict_name
from labsite.ui.words import language
from reports.charts.canvas import Canvas, attribute
from reports.charts.plot import round_ticks

# From the axis up, so that failures can be compared by eye.
STACKED = ("fail", "conditional_fail", "unjudged", "conditional_pass", "pass", "none")
_MOST_LABELS, _FEWEST_PLACES = 14, 7
# The least height of a part, as a share of the chart's: one failure in a thousand must show.
_THINNEST = 0.015
_SPARK_WIDTH, _SPARK_HEIGHT, _SPARK_TOP = 140, 30, 1.5


def period_bars(
    periods: Sequence[Group], title: str, link: Callable[[Group, str], str]
) -> SafeString:
    """A bar for each period, with a part for each verdict that leads to its samples."""
    top = max(1, *(sum(period.counts[key] for key in STACKED) for period in periods)) * 1.06
    spare = max(0, _FEWEST_PLACES - len(periods)) / 2
    canvas = Canvas((-0.5 - spare, len(periods) - 0.5 + spare), (0, top))
    canvas.y_axis(round_ticks(canvas.ys, language(), most=5, least_step=1))
    names = {verdict: verdict_name(verdict) for verdict in STACKED}
    for place, period in enumerate(periods):
        base = 0.0
        for verdict in filter(period.counts.get, STACKED):
            count = period.counts[verdict]
            height = max(count, _THINNEST * top)
            words = f"{period.name}, {names[verdict]}: {count}"
            start = attribute("href", link(period, verdict)) + attribute("aria-label", words)
            canvas.parts.append(f'<a{start} tabindex="-1">')
            look = f' class="bar {verdict}"{attribute("data-tip", words)}'
            canvas.box((place - 0.33, place + 0.33), (base, base + height), look)
            canvas.parts.append("</a>")
            base += height
    step = ceil(len(periods) / _MOST_LABELS)
    for index, place in enumerate(range(0, len(periods), step)):
        css = "middle wide-only" if index % 3 else "middle"
        canvas.text(place, 0, periods[place].name, css, 0, 16)
    return canvas.finish(title, "bars")


def sparkline(batches: Sequence[tuple[float, bool]], label: str) -> SafeString:
    """Each batch's share of the tolerance and whether it failed. The dashed line is the limit."""
    if not batches:
        return SafeString("")

    def down(share: float) -> float:
        return round(3 + (_SPARK_HEIGHT - 6) * (1 - min(share, _SPARK_TOP) / _SPARK_TOP), 1)

    step = (_SPARK_WIDTH - 6) / max(len(batches) - 1, _FEWEST_PLACES)
    points = [
        (round(_SPARK_WIDTH - 3 - step * back, 1), down(share), failed)
        for back, (share, failed) in enumerate(reversed(batches))
    ]
    trace = " ".join(f"{x},{y}" for x, y, _failed in points)
    marks = "".join(
        f'<circle cx="{x}" cy="{y}" r="2.4" class="{"fail" if failed else "latest"}"/>'
        for index, (x, y, failed) in enumerate(points)
        if failed or not index
    )
    return SafeString(
        f'<svg class="sparkline" viewBox="0 0 {_SPARK_WIDTH} {_SPARK_HEIGHT}" role="img"'
        f'{attribute("aria-label", label)}><path d="M0 {down(1)}H{_SPARK_WIDTH}"/>'
        f'<polyline points="{trace}"/>{marks}</svg>'
    )
