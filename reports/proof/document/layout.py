"""The pages held against the document: all of it, in its order, and nothing more."""

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

from reports.proof.document.rows import Data, Row, count_pictures, is_turned, letters, rows_of
from reports.proof.pages import Box, Line, Sheet

# Text that runs from right to left has its brackets mirrored.
_UNMIRRORED = str.maketrans(")]}>»", "([{<«")


class Mismatch(Exception):
    """`kind` is "differs", "absent", "more", "misplaced", "hidden", "drawing" or "pictures"."""

    def __init__(self, kind: str, page: int, expected: str = "", found: str = "") -> None:
        super().__init__(kind, page, expected, found)
        self.kind, self.page, self.expected, self.found = kind, page, expected, found


class _Read(NamedTuple):
    letters: str
    line: Line


def compare(document: Data, sheets: Sequence[Sheet]) -> int:
    """Count the lines that were read, or raise the first `Mismatch`."""
    for page, sheet in enumerate(sheets, 1):
        if sheet.hidden:
            raise Mismatch("hidden", page, found=sheet.hidden[0])
        if sheet.has_strays:
            raise Mismatch("drawing", page)
    reader, table = _Reader(document, sheets), None
    for row in rows_of(document):
        reader.read(row, is_continuing=row.table is not None and row.table is table)
        table = row.table
    reader.finish()
    expected, found = count_pictures(document), sum(sheet.pictures for sheet in sheets)
    if expected != found:
        raise Mismatch("pictures", 0, str(expected), str(found))
    return sum(len(sheet.lines) for sheet in sheets)


class _Reader:
    """Takes the pages' lines one by one, in the order in which they were drawn."""

    def __init__(self, document: Data, sheets: Sequence[Sheet]) -> None:
        self.document, self.sheets, self.page = document, sheets, 0
        self.lines: deque[_Read] = deque()
        # The lowest line of the rows read on this page.
        self.floor = 0.0

    def read(self, row: Row, *, is_continuing: bool = False) -> None:
        texts = row.texts
        rest, is_begun = [letters(text) for text in texts], False
        while any(rest):
            if not self.lines:
                self._turn_page(row, is_continuing, is_begun)
            boxes = []
            for at, text in enumerate(texts):
                rest[at], box = self._take(rest[at], is_turned(text))
                boxes += [box] if box else []
            if any(rest) and (self.lines or not boxes):
                found = " ".join(read.line.text for read in list(self.lines)[:4])
                raise Mismatch("differs", self.page, " ".join(texts), found)
            self._place(boxes, texts)
            is_begun = True

    def finish(self) -> None:
        if not self.lines and self.page < len(self.sheets):
            self._turn_page(Row([]), False, False)
        elif not self.lines:
            return
        raise Mismatch("more", self.page, found=self.lines[0].line.text if self.lines else "")

    def _take(self, rest: str, is_in_any_order: bool) -> tuple[str, Box | None]:
        """Take the lines that go on with one cell's text. Gives what is left, and their place."""
        boxes: list[Box] = []
        while rest and self.lines:
            read, line = self.lines[0]
            if is_in_any_order:
                wanted, found = (Counter(text.translate(_UNMIRRORED)) for text in (rest, read))
                if not found <= wanted:
                    break
                rest = "".join((wanted - found).elements())
            elif rest.startswith(read) and (not boxes or _follows(boxes[-1], line.box)):
                rest = rest[len(read) :]
            else:
                break
            boxes.append(self.lines.popleft().line.box)
        corners = [corner for box in boxes for corner in (box[:2], box[2:])]
        return rest, Box.around(corners) if corners else None

    def _place(self, boxes: list[Box], texts: list[str]) -> None:
        """A row stands below the one before it, and its cells from left to right."""
        middles = [box.left + box.right for box in boxes]
        if middles != sorted(middles) or max(box.top for box in boxes) > self.floor + 1:
            raise Mismatch("misplaced", self.page, " ".join(texts))
        self.floor = min(box.bottom for box in boxes)

    def _turn_page(self, row: Row, is_continuing: bool, is_begun: bool) -> None:
        if self.page == len(self.sheets):
            raise Mismatch("absent", self.page, " ".join(row.texts))
        lines = self.sheets[self.page].lines
        self.lines = deque(_Read(read, line) for line in lines if (read := letters(line.text)))
        self.page, self.floor = self.page + 1, float("inf")
        paging = self.document["paging"].replace("{page}", str(self.page))
        self._take_last(paging.replace("{pages}", str(len(self.sheets))))
        self._take_last(self.document["foot"])
        if row.table is None or not (is_continuing or is_begun):
            return
        # A row that is broken may be the table's last, after which nothing says that it goes on.
        self._take_last(row.table.get("continued", ""), is_needed=not is_begun)
        self.read(Row(row.table["head"]))

    def _take_last(self, text: str, *, is_needed: bool = True) -> None:
        """What stands in a page's margins is drawn after its body."""
        wanted, found, count = letters(text), "", 0
        while len(found) < len(wanted) and count < len(self.lines):
            count += 1
            found = self.lines[-count].letters + found
        if found == wanted or (is_turned(text) and sorted(found) == sorted(wanted)):
            for _ in range(count):
                self.lines.pop()
        elif is_needed:
            raise Mismatch("differs", self.page, text, self.lines[-1].line.text if count else "")


def _follows(before: Box, after: Box) -> bool:
    """Further along the same line, or on a lower one."""
    is_level = abs(after.bottom - before.bottom) < (before.top - before.bottom) / 2
    return (
        after.left >= (before.left + before.right) / 2 if is_level else after.bottom < before.bottom
    )
