"""Differences in the Δa*Δb* plane and along ΔL*, on the hues that they point to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.utils.html import format_html
from django.utils.safestring import SafeString

from colorimetry.rounding import format_number
from reports.charts.canvas import Canvas, attribute
from reports.charts.marks import Mark
from reports.charts.plot import round_ticks
from reports.charts.tolerance import Named, Offset
from reports.wording import phrase

# A result more than so many tolerances away would shrink the rest, and is drawn at the edge.
_FARTHEST = 4
_EDGE = 0.96
# With more marks than this, they are drawn small.
_ROOMY = 30


@dataclass(frozen=True)
class Tie:
    """A line between two ΔL*, Δa*, Δb*. One with `words` is marked out, and named in the key."""

    start: Sequence[float]
    end: Sequence[float]
    words: str = ""


def _reach(sizes: Sequence[float], tolerance: float) -> float:
    near = [size for size in sizes if size <= _FARTHEST * tolerance]
    return 1.3 * max(0.2, tolerance, *(near if tolerance and near else sizes))


def _place(
    canvas: Canvas, marks: Sequence[tuple[float, float, Mark]], reach: float, language: str
) -> None:
    size = "small" if len(marks) > _ROOMY else ""
    canvas.scatter([placed for placed in marks if canvas.holds(*placed[:2])], size)
    words, outside = phrase("chart.off_scale", language), []
    for x, y, mark in marks:
        if not canvas.holds(x, y):
            share = _EDGE * reach / max(abs(y), abs(x) * reach / canvas.xs[1])
            outside.append((x * share, y * share, replace(mark, hint=f"{mark.hint}\n{words}")))
    canvas.scatter(outside, "outside")


def _word(name: str, language: str) -> str:
    return phrase(f"direction.{name}", language)


def _plane(reach: float, figures: Named, language: str) -> Canvas:
    plane = Canvas((-reach, reach), (-reach, reach))
    plane.level(0, "axis")
    plane.segment((0, -reach), (0, reach), "axis")
    for at, words in round_ticks((-0.9 * reach, 0.9 * reach), language, most=5):
        if at:
            plane.segment((at, -reach / 60), (at, reach / 60), "axis")
            plane.segment((-reach / 60, at), (reach / 60, at), "axis")
            plane.text(at, 0, words, "start" if at > 0 else "end", 3 if at > 0 else -3, 14)
    plane.text(0, reach, f"{_word('yellower', language)} +Δb*", "middle", 0, -7)
    plane.text(0, -reach, _word("bluer", language), "middle", 0, 15)
    plane.text(reach, 0, f"{_word('redder', language)} +Δa*", "middle downwards", 10)
    plane.text(-reach, 0, _word("greener", language), "middle downwards", -10)
    for place, (name, figure) in enumerate(named for named in figures if len(named[1].outline)):
        xs, ys = figure.outline.T
        plane.line(xs, ys, f"limit dashes-{place}", attribute("data-tip", name))
    return plane


def _strip(height: float, figures: Named, language: str) -> Canvas:
    strip = Canvas((-1, 1), (-height, height))
    strip.level(0, "axis")
    strip.text(0, height, f"{_word('lighter', language)} +ΔL*", "middle", 8, -7)
    strip.text(0, -height, _word("darker", language), "middle", 0, 15)
    levels = []
    for side, tightest in enumerate((max, min)):
        found = [(end, name) for name, own in figures if (end := own.lightness[side]) is not None]
        if found:
            bound, name = tightest(found)
            strip.level(bound, "limit", name)
            levels.append((bound, format_number(bound, 2, language)))
    for at, words in levels or round_ticks(strip.ys, language, most=4):
        strip.text(1, at, f"+{words}" if at > 0 else words, "start", 4, 4)
    return strip


def plane_chart(
    offsets: Sequence[Offset],
    tolerances: Callable[[float], Named],
    ties: Sequence[Tie] = (),
    *,
    note: str = "",
    language: str,
) -> SafeString:
    """`tolerances` gives the named figures, with their unbounded sides at the distance given.

    They are sections through the reference, so only a mark's shape and colour tell its verdict.
    """
    bounded = [figure for _, figure in tolerances(0)]
    across = max((float(np.abs(figure.outline).max(initial=0)) for figure in bounded), default=0)
    upward = max((abs(end or 0) for figure in bounded for end in figure.lightness), default=0)
    reach = _reach([max(map(abs, offset.lab[1:])) for offset in offsets], across)
    height = _reach([abs(offset.lab[0]) for offset in offsets], upward)
    is_open = any(figure.kind in ("box", "sector") for figure in bounded)
    figures = tolerances(3 * reach if is_open else 0)
    plane, strip = _plane(reach, figures, language), _strip(height, figures, language)

    # Side by side, so that equal lightnesses do not hide one another.
    places = np.linspace(-0.62, 0.62, len(offsets)).tolist() if len(offsets) > 1 else [0.0]
    for tie in ties:
        xs, ys = np.array([tie.start[1:], tie.end[1:]]).T
        plane.line(xs, ys, "pair" if tie.words else "trace", attribute("data-tip", tie.words))
    for x, offset in zip(places, offsets, strict=True):
        if offset.ellipse is not None:
            with plane.layer(offset.mark.sample):
                xs, ys = (offset.ellipse[::2] + offset.lab[1:]).T
                plane.line(xs, ys, "uncertain")
            with strip.layer(offset.mark.sample):
                spread = offset.lab[0] + np.array([-1, 1]) * offset.in_lightness
                strip.line([x, x], spread, "uncertain")
    _place(plane, [(*offset.lab[1:], offset.mark) for offset in offsets], reach, language)
    lined = [(x, offset.lab[0], offset.mark) for x, offset in zip(places, offsets, strict=True)]
    _place(strip, lined, height, language)

    drawn = [name for name, figure in figures if len(figure.outline)]
    key = [(f"limit dashes-{place}", name) for place, name in enumerate(drawn)]
    key += [("pair", tie.words) for tie in ties if tie.words]
    label = phrase("chart.tolerance", language)
    return format_html(
        '<div class="differences">{}{}</div>{}',
        plane.finish(label, "plane"),
        strip.finish("ΔL*", "strip"),
        Canvas.key([*key, ("", note)]),
    )
