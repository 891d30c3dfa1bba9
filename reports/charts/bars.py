"""Counts of verdicts, a bar for each period or group; and a bar for a share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from colorimetry.messages import say
from reports.charts import svg
from reports.charts.plot import LEFT, Plot, round_ticks

# Fill, and the ink that reads on it.
_COLOURS = {
    "pass": (svg.GREEN, "#fff"),
    "conditional_pass": ("#a8d5ba", svg.INK),
    "unjudged": ("#f2c14e", svg.INK),
    "conditional_fail": ("#f1b0a7", svg.INK),
    "fail": (svg.RED, "#fff"),
    "none": ("#c3cad2", svg.INK),
}
WIDEST_BAR = 56


@dataclass(frozen=True)
class Part:
    verdict: str
    count: int
    href: str = ""


@dataclass(frozen=True)
class Bar:
    label: str
    parts: Sequence[Part]


def stacked_bars(
    bars: Sequence[Bar], *, title: str, language: str, size: tuple[int, int] = (640, 260)
) -> SafeString:
    """Upright bars, stacked from the first part up. Where labels would collide, some are left out.

    No bars give no chart.
    """
    if not bars:
        return SafeString("")
    ys = 0, max(1, *(sum(part.count for part in bar.parts) for bar in bars)) * 1.08
    plot = Plot((0, len(bars)), ys, width=size[0], height=size[1])
    plot.axes([], round_ticks(ys, language, least_step=1), y_title=title)
    slot = (plot.right - LEFT) / len(bars)
    half = min(0.38, WIDEST_BAR / slot / 2)
    labels = [svg.shorten(bar.label, max(10, int(slot / 7.5))) for bar in bars]
    every = math.ceil((max(map(svg.text_width, labels)) + 4) / slot)
    names = {verdict: say(f"verdict.{verdict}").text(language) for verdict in _COLOURS}

    for index, bar in enumerate(bars):
        middle, base = index + 0.5, 0
        if index % every == 0:
            plot.parts.append(svg.text(plot.x(middle), plot.bottom + 15, labels[index], "middle"))
        for part in (part for part in bar.parts if part.count):
            fill, ink = _COLOURS[part.verdict]
            words = f"{bar.label}, {names[part.verdict]}: {part.count}"
            stretch = base, base + part.count
            plot.box(
                (middle - half, middle + half), stretch, words, part.href, fill=fill, stroke="#fff"
            )
            fits = svg.text_width(str(part.count)) < 2 * half * slot
            if fits and plot.y(stretch[0]) - plot.y(stretch[1]) > svg.FONT_SIZE + 2:
                at = plot.x(middle), plot.y(sum(stretch) / 2) + 4
                count = svg.text(*at, str(part.count), "middle", fill=ink, pointer_events="none")
                plot.parts.append(count)
            base += part.count
    present = {part.verdict for bar in bars for part in bar.parts if part.count}
    for verdict, (fill, _) in _COLOURS.items():
        if verdict in present:
            plot.name_area(names[verdict], fill=fill)
    return plot.finish(title)


def share_bar(share: float) -> SafeString:
    """A bar for a cell of a table whose text says the same."""
    bar = svg.element("rect", width=f"{100 * share:.1f}%", height=12, fill=svg.BLUE)
    return SafeString(svg.element("svg", bar, width=220, height=12, aria_hidden="true"))
