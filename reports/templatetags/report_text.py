from typing import Any

from django import template

from reports import formatting, tables, wording
from reports.results.blocks import Table

register = template.Library()
register.filter("day", formatting.day)
register.filter("moment", formatting.moment)


@register.simple_tag(takes_context=True)
def phrase(context: template.Context, code: str, /, **params: Any) -> str:
    """A text in the context's `language`, which for a protocol is not the reader's."""
    return wording.phrase(code, context["language"], **params)


@register.simple_tag(takes_context=True)
def printed(context: template.Context, table: Table) -> tables.Printed:
    return tables.printed(table, may_run_in=not context.get("on_screen"))
