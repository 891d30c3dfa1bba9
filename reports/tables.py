"""A table as the protocol prints it: the widths of its columns, and its rows.

Typesetting costs by the cell. So in a long table, a row whose cells each fit on a line is set as
one line, with spaces that the font's own widths measure out, and the rules are drawn behind it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from html import escape
from itertools import accumulate
from urllib.parse import quote

from django.utils.safestring import SafeString
from fontTools.ttLib import TTFont

from reports.glyphs import FONTS
from reports.results.blocks import Cell, Table

LONG = 30
# The lines between two level rules of a long table.
BAND = 5
# Lengths are in mm, and agree with protocol.css.
TEXT_WIDTH = 173.0
EM = 9 * 25.4 / 72
PADDING = 1.3
WIDTHS = {"index": 9, "slimmest": 14.5, "slim": 18, "medium": 28, "verdicts": 34, "wide": 40}
WIDTHS |= {"widest": 58, "half": 78}
_NARROWEST_TEXT = 22
_CENTRED = {"number", "centre"}
_BOLD = {"fail", "conditional_fail"}
_SPACES = "\u2003\u2002\u2004\u2009\u200a"


@dataclass(frozen=True)
class Printed:
    """`rules` is the style that draws a long table's upright rules."""

    columns: list[str]
    body: SafeString
    rules: str


def printed(table: Table, *, may_run_in: bool) -> Printed:
    """`may_run_in` is false for a browser, which need not have the font."""
    widths = _widths(table)
    columns = [f"{width:.2f}mm" for width in widths]
    is_long = may_run_in and sum(not _is_lesser(row) for row in table.rows) > LONG
    lines = [_line(row, widths) if is_long else None for row in table.rows]
    body = SafeString("\n".join(_rows(table.rows, lines)))
    return Printed(columns, body, _rules(widths) if any(lines) else "")


def _is_lesser(row: list[Cell]) -> bool:
    """A row of uncertainties stays with the figures above it."""
    return "lesser" in row[-1].kind


def _rows(rows: list[list[Cell]], lines: list[str | None]) -> Iterator[str]:
    index = 0
    while index < len(rows):
        row, end = rows[index], index + 1
        if lines[index]:
            while end < len(rows) and lines[end] and (end - index < BAND or _is_lesser(rows[end])):
                end += 1
            band = "\n".join(filter(None, lines[index:end]))
            cells = f'<td class="lines" colspan="{len(row)}">{band}</td>'
        else:
            cells = "".join(map(_cell, row))
        yield f'<tr class="under">{cells}</tr>' if _is_lesser(row) else f"<tr>{cells}</tr>"
        index = end


def _cell(cell: Cell) -> str:
    return f'<td class="{escape(cell.kind)}">{escape(cell.text)}</td>'


def _longest(cells: Iterable[Cell]) -> float:
    """With its padding. A text of unknown width takes the whole page."""
    lengths = (
        (_length(line, not _BOLD.isdisjoint(kinds)), _padding(kinds))
        for text, kinds in {(cell.text, tuple(cell.kind.split())) for cell in cells}
        for line in text.split("\n")
    )
    return max(TEXT_WIDTH if length is None else length + padding for length, padding in lengths)


def _padding(kinds: Iterable[str]) -> float:
    return 2 * PADDING if _CENTRED.isdisjoint(kinds) else PADDING


def _widths(table: Table) -> list[float]:
    """A column has the width of its kind, or a share of the rest, and room for its figures."""
    kinds = [set(cell.kind.split()) for cell in table.head]
    set_to = [max((WIDTHS.get(kind, 0) for kind in own), default=0) for own in kinds]
    free = [index for index, width in enumerate(set_to) if not width]
    has_prose = any(not kinds[index] for index in free)
    needed, widths = [], []
    for head, own, width, *cells in zip(table.head, kinds, set_to, *table.rows, strict=True):
        longest = _longest(cells)
        need = max(_length(word, True) or 0 for word in head.text.split(" ")) + _padding(own)
        if "number" in own and longest < TEXT_WIDTH:
            need = max(need, longest + 0.6)
        if has_prose and width:
            # What a column does not use goes to the prose, which may then keep to one line.
            width = min(width, max(longest, _longest([replace(head, kind="fail")])) + 0.5)
        needed.append(need)
        widths.append(max(need, width or (0 if "number" in own else _NARROWEST_TEXT)))
    spare = TEXT_WIDTH - sum(widths)
    if spare > 0 and free:
        return [width + spare / len(free) * (index in free) for index, width in enumerate(widths)]
    # Words can wrap, and figures cannot.
    give = [width - need for width, need in zip(widths, needed, strict=True)]
    give = give if sum(give) > max(-spare, 0) else widths
    return [width + spare * own / sum(give) for width, own in zip(widths, give, strict=True)]


@cache
def _advances(is_bold: bool) -> dict[str, float]:
    """Of the letters and signs that stand left to right, each by itself."""
    with TTFont(FONTS[700 if is_bold else 400], lazy=True) as font:
        scale, metrics = EM / font["head"].unitsPerEm, font["hmtx"]
        return {
            chr(point): metrics[glyph][0] * scale
            for point, glyph in font.getBestCmap().items()
            if metrics[glyph][0] and (0x20 <= point < 0x530 or 0x2000 <= point < 0x2300)
        }


@lru_cache(maxsize=4096)
def _length(text: str, is_bold: bool) -> float | None:
    """None if the text has a character whose width is not known."""
    advances = _advances(is_bold)
    return sum(advances[letter] for letter in text) if advances.keys() >= set(text) else None


def _line(row: list[Cell], widths: list[float]) -> str | None:
    advances, parts, reached, left = _advances(False), [], 0.0, 0.0
    for cell, width in zip(row, widths, strict=True):
        kinds = set(cell.kind.split())
        is_bold, is_centred = bool(kinds & _BOLD), bool(kinds & _CENTRED)
        length = _length(cell.text, is_bold)
        if length is None or length > width - _padding(kinds) + 1e-6:
            return None
        start = left + ((width - length) / 2 if is_centred else PADDING)
        for space in _SPACES:
            count = max(int((start - reached) / advances[space]), 0)
            parts.append(space * count)
            reached += count * advances[space]
        parts.append(f"<b>{escape(cell.text)}</b>" if is_bold else escape(cell.text))
        reached, left = reached + length, left + width
    return "".join(parts)


def _rules(widths: list[float]) -> str:
    path = "".join(f"M{x:.2f} 0v1" for x in accumulate(widths[:-1]))
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {TEXT_WIDTH} 1" '
        f'preserveAspectRatio="none"><path d="{path}" stroke="#000" stroke-width=".176"/></svg>'
    )
    return f"background: url(data:image/svg+xml,{quote(drawing)}) 0 0 / 100% 100% no-repeat"
