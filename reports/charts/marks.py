"""A result on a chart. Its verdict has a shape as well as a colour."""

from collections.abc import Sequence
from dataclasses import dataclass

from reports.charts import svg

# In the order of drawing, so that nothing covers a failure. A ring is a part of a result,
# and a mean is that of several results.
KINDS = ("ring", "mean", "dot", "waiting", "square", "triangle", "diamond")
_OF_VERDICT = {
    "fail": "diamond",
    "conditional_fail": "triangle",
    "conditional_pass": "triangle",
    "unjudged": "square",
    "under_way": "waiting",
}
# Beyond so many marks, those that would hide one another are drawn once.
_ALL_DRAWN, _CELL = 200, 3


@dataclass(frozen=True)
class Mark:
    """`sample` is the key by which a page ties the mark to its row.

    `tone` is the verdict by which a screen colours it.
    """

    kind: str
    label: str = ""
    hint: str = ""
    href: str = ""
    sample: str = ""
    tone: str = ""

    @property
    def is_doubtful(self) -> bool:
        """Whether it must not be seen on green."""
        return self.kind not in ("ring", "mean", "dot")


Placed = tuple[float, float, Mark]


def kind_of(verdict: str) -> str:
    return _OF_VERDICT.get(verdict, "dot")


def mark_of(verdict: str, hint: str, sample: str = "", href: str = "") -> Mark:
    """For a screen. Words may follow the verdict, and one that is unknown gives a grey dot."""
    verdict = verdict.partition(" ")[0]
    return Mark(kind_of(verdict), "", hint, href, sample, f"is-{verdict or 'none'}")


def thinned(marks: Sequence[Placed]) -> list[Placed]:
    if len(marks) > _ALL_DRAWN:
        marks = list({(x // _CELL, y // _CELL, m.kind): (x, y, m) for x, y, m in marks}.values())
    return sorted(marks, key=lambda placed: KINDS.index(placed[2].kind))


def drawn(x: float, y: float, mark: Mark) -> str:
    shape = marker(x, y, mark.kind, mark.hint, data_sample=mark.sample)
    return svg.element("a", shape, href=mark.href, aria_label=mark.hint) if mark.href else shape


def marker(x: float, y: float, kind: str, hint: str = "", **more: str) -> str:
    """`kind` is one of `KINDS`, or "cross" for a reference."""
    title = svg.hint(hint)
    if kind == "ring":
        return svg.element("circle", title, cx=x, cy=y, r=3, fill="#fff", stroke=svg.BLUE, **more)
    if kind == "dot":
        return svg.element("circle", title, cx=x, cy=y, r=4, fill=svg.BLUE, **more)
    outline, fill, stroke = {
        "diamond": ("m0 -6l6 6l-6 6l-6 -6z", svg.RED, ""),
        "triangle": ("m0 -6l5.5 9.5h-11z", svg.AMBER, ""),
        "square": ("m-4 -4h8v8h-8z", "#fff", svg.AMBER),
        "waiting": ("m-4 -5h8l-8 10h8z", "#fff", svg.BLUE),
        "mean": ("m-3 -3l6 6m0 -6l-6 6", "", svg.BLUE),
        "cross": ("m-6 0h12m-6 -6v12", "", svg.INK),
    }[kind]
    path = f"M{x:.1f} {y:.1f}{outline}"
    return svg.element("path", title, d=path, fill=fill, stroke=stroke, stroke_width=1.6, **more)
