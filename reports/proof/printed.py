"""Holding a protocol's pages against what its attached data would print.

Figures, limits, verdicts, names and the conclusion must be there to the letter. A table's words
need only keep their figures and verdicts, so a later release may reword them.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from colorimetry.limits import VERDICTS
from colorimetry.messages import say
from reports.attached import ProtocolData
from reports.conclusion import basis_lines, verdict_lines
from reports.document import printed_tables
from reports.formatting import day
from reports.glyphs import is_visible
from reports.narrator import Narrator
from reports.particulars import Particulars
from reports.proof import first_layout
from reports.results.blocks import Cell, Fact, Table
from reports.snapshot import Snapshot
from reports.wording import phrase

# Each verdict's words become one private character, so that a "not" cannot be passed over.
_MARKS = dict(zip(VERDICTS, map(chr, range(0xF8F0, 0xF8FF)), strict=False))
_MARK = "[\uf8f0-\uf8fe]"
# Words that state neither a figure nor a verdict.
_WORDS = r"(?:(?!\d[,.]\d)[^\uf8f0-\uf8fe\0]){0,400}?"
# A page's charts are drawn after its tables, and a new page may open with a table's name.
_NEXT_PAGE = rf"[^\f\uf8f0-\uf8fe]*\f{_WORDS}"
_CLAIM = re.compile(rf"−?\d+(?:[,.]\d+)*|{_MARK}")
_NAMED = re.compile(r"\d+\. |№ \d|No\. \d|\d+ 号")
_STRAY = re.compile(rf"[^\n\0]*\d\s+{_MARK}(?=\s*?(?:\n|\0|$))")
# A chart's letters are drawn one by one, and its legend may spell a verdict that is no row's.
_CHART_LETTER = re.compile(r"(?<=\n\S\n)[^\W\d_](?=(?:\n\S)*\f)")
_EXACT = {"number", "centre", "outcome", "index"}
_GAP, _END = r"\s+", r"(?!\S)"


class Mismatch(NamedTuple):
    """`place` is "particular", "conclusion", "row" or "stray". `found` is the pages' text there."""

    place: str
    expected: str
    found: str


@dataclass(frozen=True)
class Comparison:
    rows: int
    mismatches: list[Mismatch]


def compare(data: ProtocolData, seen: str) -> Comparison:
    snapshot = data["snapshot"]
    language = snapshot["language"]
    pages = _Pages(seen, language)
    if data["format"] == 1:
        facts, tables = first_layout.facts(snapshot), first_layout.tables(snapshot)
        lines, following = first_layout.conclusion(snapshot)
    else:
        facts, tables = _todays(snapshot)
        lines = [*verdict_lines(snapshot), *basis_lines(snapshot)]
        following = f"2 {phrase('section.general', language)}"
    absent = [
        Mismatch("particular", f"{label} {text}".strip(), "")
        for label, text in [("", data["number"]), ("", day(data["issued_on"])), *facts]
        if not re.search(rf"{pages.literal(label)}\s*{pages.literal(text)}", pages.text)
    ]
    found = pages.take_conclusion(phrase("section.conclusion", language), lines, following)
    for table in tables:
        found += pages.take_table(table)
    found += absent
    return Comparison(sum(len(table.rows) for table in tables), found or pages.strays(data))


def _todays(snapshot: Snapshot) -> tuple[list[Fact], list[Table]]:
    particulars = Particulars(Narrator(snapshot))
    facts = particulars.general()
    facts += [("", phrase("demo", snapshot["language"]))] if snapshot["demo"] else []
    samples, *results = printed_tables(snapshot)
    as_typed = [
        replace(table, rows=[[Cell(cell.text, "centre") for cell in row] for row in table.rows])
        for table in (samples, particulars.equipment(), particulars.ambient())
        if table.rows
    ]
    return facts, as_typed + results


class _Pages:
    """What has been accounted for is blanked out with NULs, so that nothing is counted twice."""

    def __init__(self, seen: str, language: str) -> None:
        self._words = {mark: say(f"verdict.{key}").text(language) for key, mark in _MARKS.items()}
        longest_first = sorted(self._words.items(), key=lambda pair: -len(pair[1]))
        self._verdicts = [
            (re.compile(r"\s*".join(words.replace(" ", "")), re.I), mark)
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
        text = self._marked("".join(c for c in text if c.isspace() or is_visible(c)))
        if any(map(_is_reshaped, text)):
            return rf"[^\0]{{1,{3 * len(text)}}}?"
        if may_break:
            return r"\s*".join(map(re.escape, "".join(text.split())))
        return r"\s*".join(re.escape(part) for part in re.findall(r"[−+]?\d+(?:[,.]\d+)*|\S", text))

    def _claims(self, text: str) -> str:
        claims = (rf"(?<![\d−]){re.escape(c)}(?!\d)" for c in _CLAIM.findall(self._marked(text)))
        return _WORDS + "".join(claim + _WORDS for claim in claims)

    def _cell(self, cell: Cell) -> str:
        kinds = set(cell.kind.split())
        if kinds & _EXACT or _NAMED.match(" ".join(cell.text.split())):
            return self.literal(cell.text, may_break="number" not in kinds)
        symbol, dash, name = cell.text.partition(" — ")
        return self.literal(symbol + dash) + self._claims(name) if dash else self._claims(cell.text)

    def _row(self, row: Sequence[Cell], *, is_head: bool = False) -> str:
        # A head's symbols may be broken anywhere.
        cells = (
            self.literal(cell.text) if is_head and "number" in cell.kind else self._cell(cell)
            for cell in row
            if cell.text.strip()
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
        expected = " ".join(cell.text for cell in table.rows[max(count, 0)] if cell.text)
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

    def strays(self, data: ProtocolData) -> list[Mismatch]:
        """A figure with a verdict that is in none of the tables, nor in what people typed."""
        typed = self._spelled(self._marked(" ".join(_texts(data))))
        found = (self._spelled(stray) for stray in _STRAY.findall(self.text))
        return [Mismatch("stray", "", text) for text in found if text not in typed]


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
