"""A document as one HTML page, in real tables. Every text of it is escaped."""

import base64
from collections.abc import Iterator, Sequence
from html import escape

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reports import files
from reports.document import (
    Block,
    Cell,
    Columns,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Table,
)
from reports.errors import ReportError
from reports.glyphs import is_visible
from reports.render.widths import LANDSCAPE_WIDTH, TEXT_WIDTH, column_widths

# A row with more letters may not fit on a page, and is let break. A new line counts as several.
_TALL_ROW, _LINE = 500, 30


def page(document: Document, *, on_screen: bool = False) -> str:
    """`on_screen` gives the page its style sheet, which a PDF has by itself."""
    before, _, rest = document.paging.partition("{page}")
    width = LANDSCAPE_WIDTH if "landscape" in document.style.split() else TEXT_WIDTH
    context = {
        "document": document,
        "language": {"zh": "zh-CN"}.get(document.language, document.language),
        "paging": [before, *rest.split("{pages}")],
        "body": SafeString("\n".join(_block(block, width) for block in document.blocks)),
        "on_screen": on_screen,
    }
    html = render_to_string("reports/document.html", context)
    # Among the invisible are the marks that would turn the figures after a name right to left.
    unseen = {c: " " if c.isspace() else "" for c in set(html) - {"\n"} if not is_visible(c)}
    return html.replace("\r\n", "\n").translate(str.maketrans(unseen))


def stored(name: str) -> bytes:
    try:
        return files.load(name)
    except OSError as error:
        raise ReportError("file_lost", name=name) from error


def _element(name: str, style: str, content: str, more: str = "") -> str:
    styled = f' class="{escape(style)}"' if style else ""
    return f"<{name}{styled}{more}>{content}</{name}>"


def _block(block: Block | Figure, width: float = TEXT_WIDTH) -> str:
    match block:
        case Heading():
            return _element(f"h{block.level}", block.style, escape(block.text))
        case Paragraph():
            text = escape(block.text)
            text = _element("a", "", text, f' href="{escape(block.link)}"') if block.link else text
            lead = f"<b>{escape(block.lead)}</b> " if block.lead else ""
            return _element("p", block.style, lead + text)
        case Figure():
            caption = _block(Paragraph(block.caption, "figure")) if block.caption else ""
            return _element("div", "picture", block.svg or _image(block.file)) + caption
        case Facts():
            rows = (f"<tr><th>{escape(k)}</th><td>{escape(v)}</td></tr>" for k, v in block.rows)
            return _element("table", "ruled facts", f"<tbody>{''.join(rows)}</tbody>")
        case Columns():
            cells = (f"<td>{''.join(map(_block, column))}</td>" for column in block.columns)
            row = f"<tr>{''.join(cells)}</tr>"
            return _element("table", f"columns {block.style}", row, ' role="presentation"')
        case Table():
            return "".join(_table(block, width))


def _image(name: str) -> str:
    data = stored(name)
    kind = "png" if data.startswith(b"\x89PNG") else "jpeg"
    return f'<img alt="" src="data:image/{kind};base64,{base64.b64encode(data).decode()}">'


def _table(table: Table, whole: float) -> Iterator[str]:
    if table.caption:
        yield _block(Paragraph(table.caption, "caption"))
    yield f'<table class="ruled listed{" figures" * bool(table.caption)}"><colgroup>'
    yield from (f'<col style="width: {width:.2f}mm">' for width in column_widths(table, whole))
    head = (_element("th", cell.style, escape(cell.text), ' scope="col"') for cell in table.head)
    yield f"</colgroup><thead><tr>{''.join(head)}</tr></thead><tbody>"
    # The top margin shows what was set when the page began: these words, until the last row.
    notices = {0: table.continued, len(table.rows) - 1: ""}
    for at, row in enumerate(table.rows):
        yield _row(row, len(table.head), notices.get(at))
    yield "</tbody></table>"
    if table.note:
        yield _block(Paragraph(table.note, "small footnote"))


def _row(row: Sequence[Cell], width: int, notice: str | None) -> str:
    last = f' colspan="{width}"' * (len(row) < width)
    last += "" if notice is None else f' data-continued="{escape(notice)}"'
    cells = [_element("td", cell.style, escape(cell.text)) for cell in row[:-1]]
    cells.append(_element("td", row[-1].style, escape(row[-1].text), last))
    style = next((own for own in ("under", "span") if own in row[0].style.split()), "")
    if sum(len(cell.text) + _LINE * cell.text.count("\n") for cell in row) > _TALL_ROW:
        style = "tall"
    return _element("tr", style, "".join(cells)) + "\n"
