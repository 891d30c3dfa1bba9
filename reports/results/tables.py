"""A group's tables of figures, in their order, with what must be said once of their U."""

from dataclasses import replace

from reports.document import Table
from reports.results.further import further_table
from reports.results.group import Group
from reports.results.uncertainty import gives_uncertainty


def figure_tables(group: Group) -> list[Table]:
    tables = [table for table in (*group.own_tables(), further_table(group)) if table.rows]
    first = next((at for at, table in enumerate(tables) if gives_uncertainty(table)), None)
    is_checked = any(entry.result["checks"] for entry in group.entries)
    is_uncertain = any(entry.result.get("uncertainty") for entry in group.measured)
    if first is not None and not group.has_uncertain_checks:
        tables[first] = tables[first].noting(group.say("uncertainty.factors"))
    elif tables and group.shows("uncertainty") and not (is_uncertain or is_checked):
        tables[0] = tables[0].noting(group.say("uncertainty.none"))
    return [replace(table, caption=group.marked(table.caption)) for table in tables]
