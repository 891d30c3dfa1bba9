"""Finding facts, a conclusion and tables in the text of a protocol's pages."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

# Each verdict's words become one private character, so that a "not" cannot be passed over.
_FIRST_MARK = 0xF8F0
_MARK = "[\uf8f0-\uf8fe]"
# Words that state neither a figure nor a verdict.
_WORDS = r"(?:(?!\d[,.]\d)[^\uf8f0-\uf8fe\0]){0,400}?"
# A page's charts are drawn after its tables, and a new page may open with a table's name.
_NEXT_PAGE = rf"[^\f\uf8f0-\uf8fe]*\f{_WORDS}"
_CLAIM = re.compile(rf"−?\d+(?:[,.]\d+)*|{_MARK}")
_STRAY = re.compile(rf"[^\n\0]*\d\s+{_MARK}(?=\s*?(?:\n|\0|$))")
# A chart's letters are drawn one by one, and its legend may spell a verdict that is no row's.
_CHART_LETTER = re.compile(r"(?<=\n\S\n)[^\W\d_](?=(?:\n\S)*\f)")
# In Chinese, a table's title and a column's hold the word for "conforms".
_NO_TITLE = r"(?!\s*(?:性|的\s*结\s*果))"
_GAP, _END = r"\s+", r"(?!\S)"


class Mismatch(NamedTuple):
    """`place` is "particular", "conclusion", "row" or "stray". `found` is the pages' text there."""

    place: str
    expected: str
    found: str


class Exact(str):
    """A cell that is there to the letter. Of any other, only figures and verdicts are sought."""


class Figure(Exact):
    """An exact cell whose numbers are never broken between lines."""


Row = list[str]
# A cell that states no figure and no verdict.
WORDS = "…"


class Table(NamedTuple):
    head: Row
    rows: list[Row]


class Pages:
    """What has been accounted for is blanked out with NULs, so that nothing is counted twice."""

    def __init__(self, seen: str, verdicts: Sequence[str]) -> None:
        self._words = {chr(mark): words for mark, words in enumerate(verdicts, _FIRST_MARK)}
        longest_first = sorted(self._words.items(), key=lambda pair: -len(pair[1]))
        self._verdicts = [
            (re.compile(r"\s*".join(words.replace(" ", "")) + _NO_TITLE, re.I), mark)
            for mark, words in longest_first
        ]
        self.text = self._marked(_CHART_LETTER.sub("·", seen.replace("\0", "")))

    def _marked(self, text: str) -> str:
        text = "№".join(unicodedata.normalize("NFKC", part) for part in text.split("№"))
        for words, mark in self._verdicts:
            text = words.sub(mark, text)
        return text

    def _spelled(self, text: str) -> str:
        text = text.translate({ord(mark): words for mark, words in self._words.items()})
        return " ".join(text.replace("\0", " ").split())

    def literal(self, text: str, *, may_break: bool = True) -> str:
        """A pattern for the text, wherever its lines were broken."""
        text = self._marked("".join(c for c in text if c.isspace() or _is_visible(c)))
        if any(map(_is_reshaped, text)):
            return rf"[^\0]{{1,{3 * len(text)}}}?"
        if may_break:
            return r"\s*".join(map(re.escape, "".join(text.split())))
        return r"\s*".join(re.escape(part) for part in re.findall(r"[−+]?\d+(?:[,.]\d+)*|\S", text))

    def _claims(self, text: str) -> str:
        claims = (rf"(?<![\d−]){re.escape(c)}(?!\d)" for c in _CLAIM.findall(self._marked(text)))
        return _WORDS + "".join(claim + _WORDS for claim in claims)

    def _cell(self, cell: str) -> str:
        if isinstance(cell, Exact):
            return self.literal(cell, may_break=not isinstance(cell, Figure))
        symbol, dash, name = cell.partition(" — ")
        return self.literal(symbol + dash) + self._claims(name) if dash else self._claims(cell)

    def _row(self, row: Row, *, is_head: bool = False) -> str:
        # A head's symbols may be broken anywhere.
        cells = (
            self.literal(cell) if is_head and isinstance(cell, Figure) else self._cell(cell)
            for cell in row
            if cell.strip()
        )
        pattern = _GAP.join(filter(None, cells))
        # Side by side, they would only multiply the ways of failing.
        while (twice := _WORDS + _GAP + _WORDS) in pattern:
            pattern = pattern.replace(twice, _WORDS)
        return pattern + _END

    def _blank(self, start: int, end: int) -> None:
        self.text = self.text[:start] + "\0" * (end - start) + self.text[end:]

    def _after(self, at: int, expected: str) -> str:
        return self._spelled(self.text[at : at + len(expected) + 20])

    def lacking(self, facts: Iterable[tuple[str, str]]) -> list[Mismatch]:
        """Those whose label is nowhere followed by their text."""
        return [
            Mismatch("particular", f"{label} {text}".strip(), "")
            for label, text in facts
            if not re.search(rf"{self.literal(label)}\s*{self.literal(text)}", self.text)
        ]

    def take_conclusion(self, heading: str, lines: list[str], following: str) -> list[Mismatch]:
        """Up to what follows it, it may hold no figure and no verdict but in its own lines."""
        parts = [(line, r"\s*" + self.literal(line)) for line in lines]
        parts.append((following, _WORDS + self.literal(following)))
        starts = re.finditer(rf"(?m)^\d?\s*{self.literal(heading)}$", self.text)
        best, fault = -1, Mismatch("conclusion", " ".join(lines), "")
        for start in starts:
            at = start.end()
            for count, (line, pattern) in enumerate(parts):
                if not (match := re.compile(pattern).match(self.text, at)):
                    if count > best:
                        best, fault = count, Mismatch("conclusion", line, self._after(at, line))
                    break
                at = match.end()
            else:
                self._blank(start.end(), at)
                return []
        return [fault]

    def take_table(self, table: Table) -> list[Mismatch]:
        """Its rows follow each other, but for the head that each new page repeats."""
        head = self._row(table.head, is_head=True).removeprefix(_WORDS).removeprefix(_GAP)
        rows = [self._row(row) for row in table.rows]
        furthest = (-1, 0)
        for start in self._starts(head, rows[0]):
            count, at = self._follow(start, head, rows)
            if count == len(rows):
                self._blank(start, at)
                return []
            furthest = max(furthest, (count, at))
        count, at = furthest
        expected = " ".join(table.rows[max(count, 0)])
        return [Mismatch("row", expected, self._after(at, expected) if count >= 0 else "")]

    def _starts(self, head: str, first_row: str) -> Iterator[int]:
        """A head of words alone is known by the row under it."""
        has_symbols = head != _END
        for match in re.finditer(rf"(?<!\S)(?={head if has_symbols else first_row})", self.text):
            yield match.start()

    def _follow(self, at: int, head: str, rows: list[str]) -> tuple[int, int]:
        """How many rows are there, and where they end."""
        opening = head + _GAP if head != _END else ""
        for count, row in enumerate(rows):
            # Words at the end of the last row reach as far as this one's start.
            rest = _WORDS if rows[count - 1].endswith(_WORDS + _END) else r"[^\S\f]*"
            ways = [rest + _GAP, _NEXT_PAGE + opening] if count else [opening]
            matches = (re.compile(way + row).match(self.text, at) for way in ways)
            if not (match := next(filter(None, matches), None)):
                if count == 0 and (headed := re.compile(head).match(self.text, at)):
                    at = headed.end()
                return count, at
            at = match.end()
        return len(rows), at

    def strays(self, data: object) -> list[Mismatch]:
        """A figure with a verdict that is in none of the tables, nor in what people typed."""
        typed = self._spelled(self._marked(" ".join(_texts(data))))
        found = (self._spelled(stray) for stray in _STRAY.findall(self.text))
        return [Mismatch("stray", "", text) for text in found if text not in typed]


def _is_visible(letter: str) -> bool:
    is_selector = "\ufe00" <= letter <= "\ufe0f"
    return not is_selector and unicodedata.category(letter) not in ("Cc", "Cf", "Cs")


def _is_reshaped(letter: str) -> bool:
    """Drawn in another order than it is typed, or as a picture."""
    is_mark = unicodedata.category(letter).startswith("M")
    return is_mark or unicodedata.bidirectional(letter) in ("R", "AL") or letter > "\uffff"


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
