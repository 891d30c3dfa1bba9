"""The widths of a table's columns, from the font's own measures, so that no figure wraps."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache

from fontTools.ttLib import TTFont

from reports.document import Cell, Table
from reports.glyphs import FONTS

# Lengths are in mm, and agree with document.css.
TEXT_WIDTH, LANDSCAPE_WIDTH = 173.0, 267.0
EM = 9 * 25.4 / 72
PADDING = 1.3
WIDTHS = {"index": 9, "slimmest": 14.5, "slim": 18, "medium": 28, "verdicts": 34, "wide": 40}
WIDTHS |= {"widest": 58, "half": 78}
_NARROWEST_TEXT = 22
_CENTRED = {"number", "centre"}
_BOLD = {"fail", "conditional_fail"}


def _longest(cells: Iterable[Cell]) -> float:
    """With its padding. A text of unknown width takes the whole page."""
    lengths = (
        (_length(line, not _BOLD.isdisjoint(styles)), _padding(styles))
        for text, styles in {(cell.text, tuple(cell.style.split())) for cell in cells}
        for line in text.split("\n")
    )
    padded = (TEXT_WIDTH if length is None else length + padding for length, padding in lengths)
    return max(padded, default=0)


def _padding(styles: Iterable[str]) -> float:
    return 2 * PADDING if _CENTRED.isdisjoint(styles) else PADDING


def column_widths(table: Table, whole: float = TEXT_WIDTH) -> list[float]:
    """A column has the width of its style, or a share of the rest, and room for its figures."""
    styles = [set(cell.style.split()) for cell in table.head]
    set_to = [max((WIDTHS.get(style, 0) for style in own), default=0) for own in styles]
    free = [index for index, width in enumerate(set_to) if not width]
    has_prose = any(not styles[index] for index in free)
    needed, widths = [], []
    rows = (row for row in table.rows if len(row) == len(table.head))
    for head, own, width, *cells in zip(table.head, styles, set_to, *rows, strict=True):
        longest = _longest(cells)
        need = max(_length(word, True) or 0 for word in head.text.split(" ")) + _padding(own)
        if "number" in own and longest < TEXT_WIDTH:
            need = max(need, longest + 0.6)
        if has_prose and width:
            # What a column does not use goes to the prose, which may then keep to one line.
            width = min(width, max(longest, _longest([replace(head, style="fail")])) + 0.5)
        needed.append(need)
        widths.append(max(need, width or (0 if "number" in own else _NARROWEST_TEXT)))
    spare = whole - sum(widths)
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
