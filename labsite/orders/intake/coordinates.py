"""A colorimeter's values, typed or pasted. They are kept as a file, and go the way of any other."""

import csv
import io
import re
from collections.abc import Collection, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

HEADINGS = {"lab": ("L*", "a*", "b*"), "xyz": ("X", "Y", "Z")}

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)")
_DARKEST = 20
_PLAIN = str.maketrans("−–—,", "---.")


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_PLAIN)))


def _cells(line: str) -> list[str]:
    """An empty cell is kept among the first four, since it may stand for a name or a value."""
    if mark := next((mark for mark in "\t;" if mark in line), None):
        cells = [cell.strip() for cell in line.split(mark)]
        return cells if any(cells[4:]) else cells[:4]
    if line.count(",") > 1 and "." in line:
        return [cell.strip() for cell in line.split(",")]
    return [cell.rstrip(",") for cell in line.strip().rsplit(maxsplit=3)]


def _takes_a_name_for_a_value(name: str, values: Sequence[str], stems: Collection[str]) -> bool:
    """Whether the first of three numbers is rather the end of the name, as in «Панель 3»."""
    if not values[0].isdecimal() or name[-1:].isdecimal():
        return False
    # No real L* or X is below 2, so a smaller second number cannot be the first coordinate.
    second = float(values[1].translate(_PLAIN))
    # A whole second number may be a* too, but not one so far above so small an L*.
    is_plain = not re.search(r"[.,]", values[1]) and not int(values[0]) < min(second, _DARKEST)
    is_unlike = second >= 2 and not is_plain
    return is_unlike or name in stems


def _fault(line: str, cells: list[str], headings: Sequence[str], stems: Collection[str]) -> str:
    is_named = len(cells) == 4 or not _is_number(cells[0])
    name, values = (cells[0], cells[1:]) if is_named else ("", cells)
    if len(values) > 3 or not all(_is_number(cell) for cell in values if cell):
        return _("it is not a name and three numbers. A table with more columns needs its header.")
    if "" in (values := [*values, "", "", ""][:3]):
        return _("the value of %(symbol)s is missing.") % {"symbol": headings[values.index("")]}
    is_set_off = is_named and any(mark in line for mark in "\t;")
    if not is_set_off and _takes_a_name_for_a_value(name, values, stems):
        text = _(
            "the value of %(last)s seems to be missing, with %(number)s a part of the name. "
            "If it is %(first)s, write it with decimals."
        )
        return text % {"last": headings[2], "number": values[0], "first": headings[0]}
    return ""


def table_of(text: str, space: str) -> bytes:
    """With a header the text is a table as it stands. Without one, each line is three values in
    `space`, after a name or alone. A line with no name is a further point of the sample above."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not lines:
        raise ValidationError(_("Type or paste the values."))
    rows, headings = [_cells(line) for _number, line in lines], list(HEADINGS[space])
    if not any(map(_is_number, rows[0])):
        if any(mark in lines[0][1] for mark in "\t;") or len(rows[0]) > len(headings) + 1:
            return text.encode()
        headings, lines, rows = [*headings, *rows[0]][-3:], lines[1:], rows[1:]
    named = [cells[0] for cells in rows if len(cells) == 4 and cells[0]]
    stems = {name.rstrip("0123456789 ") for name in named if name[-1].isdecimal()}
    written, name = io.StringIO(), ""
    table = csv.writer(written, delimiter=";")
    table.writerow(["Name", *headings])
    for index, ((number, line), cells) in enumerate(zip(lines, rows, strict=True), 1):
        if fault := _fault(line, cells, headings, stems):
            words = {"number": number, "line": " ".join(line.split())[:80], "fault": fault}
            raise ValidationError(_("Line %(number)s, “%(line)s”: %(fault)s") % words)
        name = cells[0] if len(cells) == 4 and cells[0] else name
        table.writerow([name or index, *(cell.translate(_PLAIN) for cell in cells[-3:])])
    return written.getvalue().encode()
