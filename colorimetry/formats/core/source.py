"""A file being read, in the shapes that formats want, and the notes made along the way."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from colorimetry.formats.core.decoding import decode
from colorimetry.formats.core.delimited import split_table
from colorimetry.formats.core.limits import check_lines
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.core.workbook import Sheet, is_workbook, open_workbook
from colorimetry.formats.parsed import COLUMN_ANSWERS, Question
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Floats

_HEAD_LENGTH = 16384
_NOTES_OF_A_KIND, _NOTES_OF_OMISSION = 5, 40
_OMISSIONS = ("_skipped", "_left_out", "_unused")
_NOTED_ONCE = ("file.day_first", "file.date_unread")


class Source:
    """A file being read.

    `text` has "\n" line breaks; for a workbook it is the visible sheets' cells between tabs.
    """

    def __init__(
        self, data: bytes | None, *, sheet: str = "", encoding: str = "", separator: str = ""
    ) -> None:
        """The options are a person's choices. A chosen sheet is the only visible one.

        An instrument's binary file has no text: it gives None, and keeps only notes here.
        """
        self.begin()
        self.guessed_encoding, self.separator = "", separator
        # What a person has said of columns, by their keys: "value" or "skip".
        self.answers: dict[str, str] = {}
        self._workbook = open_workbook(data) if data and is_workbook(data) else None
        self.sheets = self._workbook.sheets if self._workbook else []
        self._is_sheet_chosen = bool(sheet)
        if sheet:
            if sheet not in (own.name for own in self.sheets):
                raise Refusal(say("file.no_such_sheet", sheet=excerpt(sheet)))
            self.sheets = [own._replace(visible=own.name == sheet) for own in self.sheets]
        if self._workbook:
            visible = [own for own in self.sheets if own.visible]
            self.text = "".join(f"{line}\n" for own in visible for line in own.lines)
        else:
            self.text, self.guessed_encoding = decode(data or b"", encoding)
        if data is not None and not sheet and (not self.text or self.text.isspace()):
            raise Refusal(say("file.empty"))
        check_lines(self.text.count("\n"))
        self.head = self.text[:_HEAD_LENGTH].replace("\xa0", " ")

    def begin(self, *, by_maker: bool = False) -> None:
        """Forget the last attempt. In a maker's format, keyed figures are its stock results."""
        self._notes: list[Message] = []
        self.questions: dict[tuple[str, str], Question] = {}
        self._counts: Counter[str] = Counter()
        self.noted: list[tuple[list[int], Sequence[int] | None]] = []
        self.date_order, self.by_maker = "", by_maker
        self.has_wavenumbers = False

    def from_wavenumbers(self, listed: Floats) -> Floats:
        """An axis in cm⁻¹, in nm. What is not positive becomes 0."""
        self.has_wavenumbers = True
        return np.where(listed > 0, 1e7 / np.maximum(listed, 1e-9), 0.0)

    def begins_with(self, *expressions: str) -> bool:
        """Whether each expression matches in the opening lines, in any case."""
        return all(re.search(expression, self.head, re.I | re.M) for expression in expressions)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def find_line(self, expression: str, start: int = 0) -> int | None:
        """The index of the first line that the expression matches from its beginning."""
        matches = re.compile(expression, re.I).match
        return next((i for i in range(start, len(self.lines)) if matches(self.lines[i])), None)

    @cached_property
    def tables(self) -> list[Table]:
        if not self._workbook:
            return [split_table(self.lines, separator=self.separator)]
        percent_formats = self._workbook.percent_formats
        tables = (_cells(sheet, self.separator) for sheet in self.sheets if sheet.visible)
        return [replace(table, percent_formats=percent_formats) for table in tables if table.rows]

    def note_unread_sheets(self) -> None:
        code = "file.sheet_not_chosen" if self._is_sheet_chosen else "file.hidden_sheet"
        for sheet in self.sheets:
            if not sheet.visible and any(line.strip() for line in sheet.lines):
                self.note(code, sheet=excerpt(sheet.name))

    def account(
        self, table: Table, rows: Iterable[int], columns: Sequence[int] | None = None
    ) -> None:
        """Record cells that a note has named: whole rows, unless columns are given."""
        self.noted.append((table.lines_of(rows), columns))

    def note(self, code: str, /, **params: Any) -> None:
        message = say(code, **params)
        if message in self._notes or (code in _NOTED_ONCE and self._counts[code]):
            return
        self._counts[code] += 1
        if self._counts[code] <= (
            _NOTES_OF_OMISSION if code.endswith(_OMISSIONS) else _NOTES_OF_A_KIND
        ):
            self._notes.append(message)

    def ask(self, question: Question) -> None:
        self.questions.setdefault((question.kind, question.key), question)

    def ask_about_column(self, key: str, proposed: str, message: Message) -> None:
        self.ask(Question("column", key, proposed, COLUMN_ANSWERS, message))

    @property
    def notes(self) -> list[Message]:
        unlisted = self._counts.total() - len(self._notes)
        return self._notes + ([say("file.more_notes", count=unlisted)] if unlisted else [])


def _cells(sheet: Sheet, separator: str) -> Table:
    if not any("\t" in line for line in sheet.lines):
        # Text pasted whole into the first column.
        table = split_table(sheet.lines, separator=separator)
        return replace(table, sheet=sheet.name, open_line=0)
    numbered = [(n, line) for n, line in enumerate(sheet.lines, 1) if line.strip()]
    rows = [line.split("\t") for _, line in numbered]
    return Table(rows, [n for n, _ in numbered], sheet=sheet.name)


class Unclaimed(Refusal):
    """A format found none of its own structure. It stands only if no other finds anything."""


@dataclass(frozen=True)
class Format:
    """`code` is the message that names the format."""

    code: str
    recognises: Callable[[Source], bool]
    parse: Callable[[Source], list[Series]]
