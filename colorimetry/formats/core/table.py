"""Cells of text that remember where in their file they stood."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from colorimetry.formats.core.words import excerpt, printable
from colorimetry.messages import Message, say


@dataclass(frozen=True)
class Table:
    """Cells are stripped and empty rows left out; `lines` gives each row's number in the file.

    `separator` is empty for a workbook's sheet. `open_line` is the number of a last line that
    has no line break, and so may have been cut.
    """

    rows: list[list[str]]
    lines: list[int]
    separator: str = ""
    sheet: str = ""
    open_line: int = 0
    percent_formats: bool = False

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def only(self, rows: Iterable[int]) -> "Table":
        kept = list(rows)
        return replace(self, rows=[self.rows[i] for i in kept], lines=[self.lines[i] for i in kept])

    def lines_of(self, rows: Iterable[int]) -> list[int]:
        return [self.lines[row] for row in rows]

    def is_set_apart(self, row: int) -> bool:
        """Whether more empty lines stand above the row than above the one before it."""
        before, last, own = self.lines[row - 2 : row + 1] if row > 1 else (0, 0, 0)
        return own - last > last - before

    def may_be_cut(self, row: int) -> bool:
        return self.lines[row] == self.open_line

    def place(self, row: int, column: int | None = None) -> Message:
        line = self.lines[row]
        if self.sheet:
            cell = f"{line}:{line}" if column is None else f"{letters(column)}{line}"
            return say("file.at_sheet", sheet=excerpt(self.sheet), cell=cell)
        if column is None:
            return at_line(line)
        return say("file.at_cell", line=line, column=column + 1)


def at_line(line: int) -> Message:
    return say("file.at_line", line=line)


def at_value(place: Message, index: int) -> Message:
    return say("file.at_value", place=place, index=index + 1)


def cell_at_fault(message: Message) -> tuple[str, int, int | None] | None:
    """The sheet, row and column that a refusal or a note names, counted from 1."""
    params = message.params
    if message.code == "file.at_sheet":
        name, _, digits = str(params["cell"]).rpartition(":")
        if name:
            return params["sheet"], int(digits), None
        name = digits.rstrip("0123456789")
        return params["sheet"], int(digits[len(name) :]), column_number(name)
    if "line" in params:
        return "", params["line"], params.get("column")
    return cell_at_fault(params["place"]) if "place" in params else None


def column_number(name: str) -> int:
    """1 for a spreadsheet's column "A", and 27 for "AA"."""
    return sum(26**i * (ord(letter) - 64) for i, letter in enumerate(reversed(name)))


def letters(column: int) -> str:
    higher, last = divmod(column, 26)
    return (letters(higher - 1) if higher else "") + chr(ord("A") + last)


def column_key(heading: str, place: int, *, is_unique: bool) -> str:
    """A column is known by its heading, and by its number too where that does not tell it."""
    name = printable(heading)[:200]
    return name if name and is_unique else f"{name} #{place}".lstrip()
