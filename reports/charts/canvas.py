"""The drawing area of a chart on a screen.

Places are percentages, so a chart fills whatever box the page gives it while its text and marks
keep their size. static/results.css styles it, and static/charts.js shows each `data-tip`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape

import numpy as np
from django.utils.safestring import SafeString
from numpy.typing import ArrayLike

from reports.charts.marks import KINDS, Mark
from reports.charts.plot import Span, Ticks

# Lines are drawn on a square of this side, which is stretched over the chart.
SIDE = 2000
_SHAPES = {
    "dot": '<circle r="4"/>',
    "ring": '<circle r="3"/>',
    "diamond": '<path d="M0-6l6 6l-6 6l-6-6z"/>',
    "triangle": '<path d="M0-6l5.5 9.5h-11z"/>',
    "square": '<path d="M-4-4h8v8h-8z"/>',
    "waiting": '<path d="M-4-5h8l-8 10h8z"/>',
    "mean": '<path d="M-3-3l6 6m0-6l-6 6"/>',
}
# Beyond so many marks, those that would hide one another are drawn once.
_ALL_DRAWN, _CELLS = 200, 80


def attribute(name: str, value: str) -> str:
    return f' {name}="{escape(value)}"'.replace("\n", "&#10;") if value else ""


class Canvas:
    def __init__(self, xs: Span, ys: Span) -> None:
        self.xs, self.ys = xs, ys
        self.parts: list[str] = []

    def across(self, x: float) -> float:
        return 100 * (x - self.xs[0]) / (self.xs[1] - self.xs[0])

    def down(self, y: float) -> float:
        return 100 * (self.ys[1] - y) / (self.ys[1] - self.ys[0])

    def holds(self, x: float, y: float) -> bool:
        return self.xs[0] <= x <= self.xs[1] and self.ys[0] <= y <= self.ys[1]

    def text(self, x: float, y: float, words: str, css: str, dx: int = 0, dy: int = 0) -> None:
        """`dx` and `dy` are in pixels."""
        self.parts.append(
            f'<text x="{self.across(x):.1f}%" y="{self.down(y):.1f}%" dx="{dx}" dy="{dy}"'
            f' class="{css}">{escape(words)}</text>'
        )

    def segment(
        self, start: Sequence[float], end: Sequence[float], css: str, tip: str = ""
    ) -> None:
        self.parts.append(
            f'<line x1="{self.across(start[0]):.1f}%" y1="{self.down(start[1]):.1f}%"'
            f' x2="{self.across(end[0]):.1f}%" y2="{self.down(end[1]):.1f}%"'
            f' class="{css}"{attribute("data-tip", tip)}/>'
        )

    def level(self, y: float, css: str, tip: str = "") -> None:
        self.segment((self.xs[0], y), (self.xs[1], y), css, tip)

    def y_axis(self, ticks: Ticks) -> None:
        for y, words in ticks:
            self.level(y, "grid")
            self.text(self.xs[0], y, words, "end", -6, 4)

    def x_axis(self, ticks: Ticks, dy: int = 15) -> None:
        for x, words in ticks:
            self.text(x, self.ys[0], words, "middle", 0, dy)

    def line(self, xs: ArrayLike, ys: ArrayLike, css: str, more: str = "") -> None:
        """It is cut at the frame. `more` are further attributes, as markup."""
        places = np.empty((np.size(xs), 2))
        places[:, 0] = np.subtract(xs, self.xs[0]) * (SIDE / (self.xs[1] - self.xs[0]))
        places[:, 1] = np.subtract(self.ys[1], ys) * (SIDE / (self.ys[1] - self.ys[0]))
        points = str(places.round().astype(int).ravel().tolist())[1:-1].replace(" ", "")
        self.parts.append(
            f'<svg viewBox="0 0 {SIDE} {SIDE}" preserveAspectRatio="none">'
            f'<polyline class="{css}" points="{points}"{more}/></svg>'
        )

    def box(self, xs: Span, ys: Span, more: str) -> None:
        left, top = self.across(min(xs)), self.down(max(ys))
        self.parts.append(
            f'<rect x="{left:.1f}%" y="{top:.1f}%" width="{self.across(max(xs)) - left:.1f}%"'
            f' height="{self.down(min(ys)) - top:.1f}%"{more}/>'
        )

    def mark(self, x: float, y: float, mark: Mark, css: str = "") -> None:
        """One that is tied to a row has a halo, which shows while the row is chosen."""
        halo = '<circle class="halo" r="9"/>' if mark.sample else ""
        shape = (
            f'<svg x="{self.across(x):.1f}%" y="{self.down(y):.1f}%"'
            f' class="mark {mark.kind} {mark.tone} {css}"{attribute("data-sample", mark.sample)}'
            f"{attribute('data-tip', mark.hint)}>{halo}{_SHAPES[mark.kind]}</svg>"
        )
        if mark.href:
            link = attribute("href", mark.href) + attribute("aria-label", mark.hint)
            shape = f'<a{link} tabindex="-1">{shape}</a>'
        self.parts.append(shape)

    def scatter(self, marks: Sequence[tuple[float, float, Mark]], css: str = "") -> None:
        """Failures come last, so that nothing covers them. One tied to a row is always drawn."""
        if len(marks) > _ALL_DRAWN:
            step = 100 / _CELLS
            spots = {
                (self.across(x) // step, self.down(y) // step, mark.kind): (x, y, mark)
                for x, y, mark in marks
                if not mark.sample
            }
            marks = [*spots.values(), *(placed for placed in marks if placed[2].sample)]
        for x, y, mark in sorted(marks, key=lambda placed: KINDS.index(placed[2].kind)):
            self.mark(x, y, mark, css)

    @contextmanager
    def layer(self, samples: str) -> Iterator[None]:
        """What is drawn within shows only while the row of one of these samples is chosen."""
        self.parts.append(f'<g data-of="{escape(samples)}">')
        yield
        self.parts.append("</g>")

    @staticmethod
    def key(entries: Iterable[tuple[str, str]], samples: str = "") -> SafeString:
        """What each look of a line means. With `samples`, it shows as their layer does."""
        line = '<svg aria-hidden="true"><line class="{}" x2="100%" y1="50%" y2="50%"/></svg>'
        items = "".join(
            f"<span>{line.format(css) if css else ''}{escape(words)}</span>"
            for css, words in entries
            if words
        )
        return SafeString(
            items and f'<p class="graph-key"{attribute("data-of", samples)}>{items}</p>'
        )

    def finish(self, label: str, css: str, more: str = "") -> SafeString:
        content = "".join(self.parts)
        # Screen readers do not look inside an image, and so would miss its links.
        role = "group" if "<a " in content else "img"
        return SafeString(
            f'<div class="graph {css}"{more}><svg role="{role}" aria-label="{escape(label)}">'
            f"{content}</svg></div>"
        )
