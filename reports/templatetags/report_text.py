from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from reports import formatting, wording
from reports.document import Cell, Table

register = template.Library()
register.filter("day", formatting.day)
register.filter("moment", formatting.moment)


@register.simple_tag(takes_context=True)
def phrase(context: template.Context, code: str, /, **params: Any) -> str:
    """A text in the context's `language`, which for a protocol is not the reader's."""
    return wording.phrase(code, context["language"], **params)


@register.filter
def table_rows(table: Table) -> SafeString:
    """A table's body on a page. A template would take longer than all else in a long table."""
    under = [any("under" in cell.style.split() for cell in row) for row in table.rows]
    lines = []
    for row, is_under, is_over in zip(table.rows, under, [*under[1:], False], strict=False):
        css = " ".join(["under"] * is_under + ["over"] * is_over)
        start = f'<tr class="{css}">' if css else "<tr>"
        lines.append(f"{start}{''.join(map(_cell, row))}</tr>")
    return SafeString("\n".join(lines))


def _cell(cell: Cell) -> SafeString:
    content = cell.text
    if cell.href:
        # A row's name is its one stop for the keyboard; its figures lead to the same place.
        skipped = SafeString(' tabindex="-1"' if cell.style == "number" else "")
        content = format_html('<a href="{}"{}>{}</a>', cell.href, skipped, cell.text)
    return format_html('<td class="{}">{}</td>', cell.style, content)
