"""A colorimeter's values, typed or pasted. They are kept as a file, and go the way of any other."""

import csv
import io
import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

HEADINGS = {"lab": ("L*", "a*", "b*"), "xyz": ("X", "Y", "Z")}

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)")
_MINUS = str.maketrans("−–—", "---")


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_MINUS)))


def _cells(line: str) -> list[str]:
    if separator := next((mark for mark in "\t;" if mark in line), None):
        return [cell.strip() for cell in line.strip().strip(separator).split(separator)]
    if line.count(",") > 1 and "." in line:
        return [cell.strip() for cell in line.split(",")]
    return [cell.rstrip(",") for cell in line.strip().rsplit(maxsplit=3)]


def table_of(text: str, space: str) -> bytes:
    """With a header the text is a table as it stands. Without one, each line is three values in
    `space`, after a name or alone."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not lines:
        raise ValidationError(_("Type or paste the values."))
    rows = [_cells(line) for _number, line in lines]
    headings = list(HEADINGS[space])
    if not any(map(_is_number, rows[0])):
        if any(mark in lines[0][1] for mark in "\t;") or len(rows[0]) > len(headings) + 1:
            return text.encode()
        headings, lines, rows = rows[0][-3:], lines[1:], rows[1:]
    written = io.StringIO()
    table = csv.writer(written, delimiter=";")
    table.writerow(["Name", *headings])
    for index, ((number, line), cells) in enumerate(zip(lines, rows, strict=True), 1):
        if len(cells) not in (3, 4) or not all(map(_is_number, cells[-3:])):
            raise ValidationError(
                _(
                    "Line %(number)s, “%(line)s”, is not a name and three numbers. A table with "
                    "more columns needs its header."
                )
                % {"number": number, "line": " ".join(line.split())[:80]}
            )
        values = [cell.translate(_MINUS).replace(",", ".") for cell in cells[-3:]]
        table.writerow([cells[0] if len(cells) == 4 else index, *values])
    return written.getvalue().encode()
