"""The text that a reader sees on a protocol's pages, in the order in which it was drawn.

Text that is invisible, cut off or painted over is left out, which a plain extraction would keep.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from io import BytesIO
from itertools import pairwise
from typing import Any, NamedTuple

from pypdf import PageObject, PdfReader
from pypdf.generic import ContentStream

# Lengths are in points. The margins hold only the page's number and a continued table's name.
TOP_MARGIN, BOTTOM_MARGIN = 41, 48
SMALLEST_TEXT = 5
THICKEST_RULE = 2
LIGHTEST_INK = 0.6
DEEPEST_FORM = 8
# Of a line's box, the share that rules under it may take.
MOST_INKED = 0.15

Matrix = tuple[float, ...]
_IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
_MAPPING = re.compile(rb"<([0-9a-fA-F]{4})>\s*<((?:[0-9a-fA-F]{4})*)>")


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Sequence[tuple[float, float]], margin: float = 0) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)

    @property
    def area(self) -> float:
        return max(self.right - self.left, 0) * max(self.top - self.bottom, 0)

    def within(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def hides(self, text: "Box") -> bool:
        """Enough of it to lose a digit."""
        left, bottom, right, top = self.within(text)
        return min(right - left, top - bottom) > 0.4 * (text.top - text.bottom)


def _times(first: Matrix, then: Matrix) -> Matrix:
    a, b, c, d, e, f = first
    return (*_moved(a, b, (*then[:4], 0, 0)), *_moved(c, d, (*then[:4], 0, 0)), *_moved(e, f, then))


def _moved(x: float, y: float, by: Matrix) -> tuple[float, float]:
    return x * by[0] + y * by[2] + by[4], x * by[1] + y * by[3] + by[5]


def _corners(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


class _Font:
    """As the renderer embeds one: two bytes a glyph. Any other is taken for Latin."""

    def __init__(self, described: Any) -> None:
        self.letters: dict[int, str] = {}
        self.widths: dict[int, float] = {}
        self.is_composite = "/DescendantFonts" in described and "/ToUnicode" in described
        if not self.is_composite:
            return
        for code, text in _MAPPING.findall(described["/ToUnicode"].get_data()):
            self.letters[int(code, 16)] = bytes.fromhex(text.decode()).decode("utf-16-be")
        listed = list(described["/DescendantFonts"][0].get_object().get("/W", []))
        for first, widths in pairwise(listed):
            if isinstance(widths, list):
                self.widths.update(enumerate(map(float, widths), first))

    def read(self, codes: bytes) -> tuple[str, float]:
        """The text, and its width in thousandths of the font's size."""
        if not self.is_composite:
            return codes.decode("latin-1"), 500 * len(codes)
        glyphs = [int.from_bytes(codes[at : at + 2]) for at in range(0, len(codes), 2)]
        text = "".join(self.letters.get(glyph, "\ufffd") for glyph in glyphs)
        return text, sum(self.widths.get(glyph, 0) for glyph in glyphs)


@dataclass
class _State:
    matrix: Matrix
    clip: Box
    font: _Font = field(default_factory=lambda: _Font({}))
    size: float = 0
    line_width: float = 1
    is_dark: bool = True
    is_opaque: bool = True
    is_filled: bool = True
    # The outermost clip, which is the edge of a picture.
    frame: Box | None = None


class _Run(NamedTuple):
    """`before` parts it from the text before it, unless both are of one line."""

    before: str
    text: str
    box: Box
    covers_before: int


class Line(NamedTuple):
    """Text that was drawn in one go. Its box is as high as a digit."""

    text: str
    box: Box


class Sheet(NamedTuple):
    """All that a page holds. A picture is what is drawn within a clip, and its text is not read.

    `hidden` is text that cannot be seen, and `has_strays` tells of a drawing outside any picture.
    """

    lines: list[Line]
    hidden: list[str]
    pictures: int
    has_strays: bool


class _Page:
    def __init__(self, page: PageObject, fonts: dict[int, _Font]) -> None:
        self._reader, self._fonts = page.pdf, fonts
        paper = Box(*map(float, page.cropbox)).within(Box(*map(float, page.mediabox)))
        self._body = paper._replace(bottom=paper.bottom + BOTTOM_MARGIN, top=paper.top - TOP_MARGIN)
        self._state, self._saved = _State(_IDENTITY, paper), list[_State]()
        self._line = self._cursor = _IDENTITY
        self._before = "\n"
        self._path: list[list[tuple[float, float]]] = []
        self._runs: list[_Run] = []
        self._covers: list[Box] = []
        # Each text outside the pictures, whether it is drawn legibly, and the shapes before it.
        self._lines: list[tuple[Line, bool, int]] = []
        self._frames: set[Box] = set()
        # Every shape outside the pictures, and the dark ones by each whole point of their height.
        self._shapes: list[Box] = []
        self._dark: dict[int, list[Box]] = defaultdict(list)
        self._has_strays = self._is_curved = False
        self._draw(page.get_contents(), page["/Resources"], 0)
        for note in (item.get_object() for item in page.get("/Annots", [])):
            if note["/Subtype"] != "/Link" or "/AP" in note:
                x, y, across, up = map(float, note["/Rect"])
                self._covers.append(Box.around([(x, y), (across, up)]))
                self._has_strays |= x != across and y != up

    def sheet(self) -> Sheet:
        lines, hidden = [], []
        for line, is_legible, shapes_before in self._lines:
            box = line.box
            over = (*self._shapes[shapes_before:], *self._frames)
            under = {dark for y in range(int(box.bottom), int(box.top)) for dark in self._dark[y]}
            is_crossed = any(shape.within(box).area for shape in over)
            is_blotted = sum(shape.within(box).area for shape in under) > MOST_INKED * box.area
            if is_legible and not (is_crossed or is_blotted):
                lines.append(line)
            else:
                hidden.append(line.text)
        return Sheet(lines, hidden, len(self._frames), self._has_strays)

    def _picture(self, *, is_stray: bool = True) -> None:
        """Note something that only a picture should hold."""
        if self._state.frame:
            self._frames.add(self._state.frame)
        else:
            self._has_strays |= is_stray

    def text(self) -> str:
        return "".join(
            run.before + run.text
            for run in self._runs
            if not any(cover.hides(run.box) for cover in self._covers[run.covers_before :])
        )

    def _draw(self, content: Any, resources: Any, depth: int) -> None:
        if content is None:
            return
        for values, code in ContentStream(content, self._reader, "bytes").operations:
            operator = code.decode("latin-1")
            if operator == "Do":
                self._place(resources["/XObject"][values[0]], resources, depth)
            elif not (self._write(operator, values) or self._trace(operator, values)):
                self._set(operator, values, resources)

    def _place(self, drawing: Any, resources: Any, depth: int) -> None:
        if drawing["/Subtype"] != "/Form" or depth > DEEPEST_FORM:
            self._cover(self._placed(_corners(0, 0, 1, 1)))
            self._picture()
            return
        outer = self._state
        matrix = _times(tuple(map(float, drawing.get("/Matrix", _IDENTITY))), outer.matrix)
        self._state = replace(outer, matrix=matrix)
        self._draw(drawing, drawing.get("/Resources", resources).get_object(), depth + 1)
        self._state = outer

    def _set(self, operator: str, values: Any, resources: Any) -> None:
        state = self._state
        match operator:
            case "q":
                self._saved.append(replace(state))
            case "Q" if self._saved:
                self._state = self._saved.pop()
            case "cm":
                state.matrix = _times(tuple(map(float, values)), state.matrix)
            case "w":
                state.line_width = float(values[0])
            case "Tr":
                state.is_filled = values[0] in (0, 2)
            case "gs" if "/ca" in (given := resources["/ExtGState"][values[0]]):
                state.is_opaque = given["/ca"] >= 0.5
            case "g" | "rg" | "k" | "sc" | "scn":
                parts = [float(value) for value in values if not isinstance(value, str)]
                if len(parts) == 4:
                    parts = [(1 - part) * (1 - parts[3]) for part in parts[:3]]
                state.is_dark = max(parts, default=1) <= LIGHTEST_INK
            case "Tf":
                described = resources["/Font"][values[0]]
                if id(described) not in self._fonts:
                    self._fonts[id(described)] = _Font(described)
                state.font, state.size = self._fonts[id(described)], float(values[1])

    def _placed(self, points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        return [_moved(float(x), float(y), self._state.matrix) for x, y in points]

    def _cover(self, points: Sequence[tuple[float, float]], margin: float = 0) -> None:
        box = Box.around(points, margin).within(self._state.clip)
        if min(box.right - box.left, box.top - box.bottom) > THICKEST_RULE / 2:
            self._covers.append(box)

    def _trace(self, operator: str, values: Any) -> bool:
        """False for an operator that is not about shapes."""
        state = self._state
        match operator:
            case "re":
                self._path.append(self._placed(_corners(*map(float, values))))
            case "m":
                self._path.append(self._placed([values]))
            case "l" | "c" | "v" | "y":
                self._path[-1] += self._placed(list(zip(values[::2], values[1::2], strict=True)))
                (x, y), (across, up) = self._path[-1][-2:]
                self._is_curved |= operator != "l" or min(abs(x - across), abs(y - up)) > 0.01
            case "W" | "W*" if self._path:
                outline = [point for part in self._path for point in part]
                state.clip = Box.around(outline).within(state.clip)
                state.frame = state.frame or state.clip
            case "f" | "F" | "f*" | "B" | "B*" | "b" | "b*" | "S" | "s" | "n":
                width = state.line_width * math.hypot(*state.matrix[:2])
                is_stroke = operator in "Ss"
                if operator != "n" and (width > THICKEST_RULE or not is_stroke):
                    for part in self._path:
                        self._cover(part, width / 2 if is_stroke else 0)
                if operator != "n" and self._path:
                    self._paint(operator, width)
                self._path, self._is_curved = [], False
            case "sh":
                self._covers.append(state.clip)
                self._picture()
            case "INLINE IMAGE":
                self._cover(self._placed(_corners(0, 0, 1, 1)))
                self._picture()
            case _:
                return False
        return True

    def _paint(self, operator: str, width: float) -> None:
        """Outside a picture there are only thin straight rules, and pale grounds for text."""
        is_stroke = operator[0] not in "fF"
        if is_stroke or self._is_curved:
            self._picture(is_stray=self._is_curved or width > THICKEST_RULE)
        if self._state.frame in self._frames:
            return
        boxes = [Box.around(part, width / 2 * is_stroke) for part in self._path]
        # A border is filled between two boxes.
        if operator == "f*" and len(boxes) == 2:
            gaps = (abs(outer - inner) for outer, inner in zip(*boxes, strict=True))
            boxes = [] if max(gaps) <= THICKEST_RULE else boxes
        for box in (box.within(self._state.clip) for box in boxes):
            self._shapes.append(box)
            if is_stroke or self._state.is_dark:
                for y in range(int(box.bottom), int(box.top) + 1):
                    self._dark[y].append(box)

    def _write(self, operator: str, values: Any) -> bool:
        """False for an operator that neither places text nor shows it."""
        match operator:
            case "BT" | "Tm":
                self._line = tuple(map(float, values)) or _IDENTITY
            case "Td" | "TD":
                self._line = _times((1, 0, 0, 1, *map(float, values)), self._line)
            case "Tj" | "TJ" | "'" | '"':
                self._show(values[0] if operator == "TJ" else values[-1:])
                return True
            case _:
                return False
        self._cursor, self._before = self._line, "\n"
        return True

    def _show(self, items: Sequence[Any]) -> None:
        state, text, advance = self._state, "", 0.0
        for item in items:
            letters, width = state.font.read(item) if isinstance(item, bytes) else ("", -item)
            text, advance = text + letters, advance + float(width) * state.size / 1000
        matrix = _times(self._cursor, state.matrix)
        self._cursor = _times((1, 0, 0, 1, advance, 0), self._cursor)
        # As high as a digit.
        box = Box.around([_moved(*at, matrix) for at in _corners(0, 0, advance, 0.7 * state.size)])
        is_legible = abs(state.size) * math.hypot(*matrix[2:4]) >= SMALLEST_TEXT
        middle = (box.left + box.right) / 2, (box.bottom + box.top) / 2
        if state.frame:
            self._picture()
        elif text.strip():
            is_inked = state.is_filled and state.is_opaque and state.is_dark
            is_upright = matrix[0] > 0 and matrix[3] > 0 and not (matrix[1] or matrix[2])
            is_whole = state.clip.within(box) == box
            is_seen = is_inked and is_legible and is_upright and is_whole
            self._lines.append((Line(text, box), is_seen, len(self._shapes)))
        if not (state.is_filled and state.is_opaque):
            return
        if not state.is_dark:
            self._cover([box[:2], box[2:]])
            return
        left, bottom, right, top = state.clip.within(self._body)
        if is_legible and left <= middle[0] <= right and bottom <= middle[1] <= top:
            self._runs.append(_Run(self._before, text, box, len(self._covers)))
            self._before = ""


def seen_text(document: bytes) -> str:
    """A line for each line of text or cell, and a form feed between pages."""
    return "\f".join(page.text() for page in _pages(document))


def sheets(document: bytes) -> list[Sheet]:
    return [page.sheet() for page in _pages(document)]


def _pages(document: bytes) -> Iterator[_Page]:
    fonts: dict[int, _Font] = {}
    for page in PdfReader(BytesIO(document)).pages:
        yield _Page(page, fonts)
