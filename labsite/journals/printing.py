"""A journal as a document, with the columns that its page shows."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accreditation.papers import paper, signature
from labsite.journals.tables import Journal
from labsite.ui.columns import NumberColumn, reader, written
from reports.document import Block, Cell, Document, Paragraph, Table
from reports.formatting import day

# It is typeset while a person waits.
MOST_ROWS = 1000
_WIDTHS = ((3, "index"), (6, "slimmest"), (10, "slim"), (20, "medium"), (36, "wide"))


def _style(column: Any) -> str:
    return "number" if isinstance(column, NumberColumn) else ""


def _width(heading: str, cells: Sequence[Cell]) -> str:
    """The style of a column's head, by its longest line."""
    lines = [*heading.split(), *(line for cell in cells for line in cell.text.split("\n"))]
    longest = max(map(len, lines))
    return next((style for most, style in _WIDTHS if longest <= most), "widest")


def _cells(columns: list[Any], record: Any) -> Iterator[Cell]:
    for bound in columns:
        column = bound.column
        text = written(column.value(reader(column.source or bound.name)(record)))
        under = column.under and reader(column.under)(record)
        yield Cell(f"{text}\n{under}" if under else text, _style(column))


def document_of(journal: Journal, period: str) -> Document:
    records, columns = list(journal.data.data[: MOST_ROWS + 1]), list(journal.columns)
    if len(records) > MOST_ROWS:
        text = _("A printed journal takes up to %(rows)s rows. Choose a shorter period, or xlsx.")
        raise ValidationError(text % {"rows": written(MOST_ROWS)})
    rows = [
        [Cell(str(number), "number"), *_cells(columns, record)]
        for number, record in enumerate(records, 1)
    ]
    headings = ["№", *(bound.column.header for bound in columns)]
    head = [Cell(text, _width(text, [row[at] for row in rows])) for at, text in enumerate(headings)]
    table = Table("", head, rows, continued=_("Continued"))
    closing = _("Records: %(count)s. Printed on %(day)s.")
    blocks: list[Block] = [
        table if rows else Paragraph(str(journal.empty_text)),
        Paragraph(closing % {"count": len(rows), "day": day(clock.today())}, "basis closing"),
        signature(_("Responsible for the journal:")),
    ]
    return paper(str(journal.title), period, blocks, style="landscape compact")
