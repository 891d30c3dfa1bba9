"""Figures beyond the standard. They appear only where a result has them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from colorimetry.figures import FIGURES
from colorimetry.rounding import format_number
from reports.formatting import joined
from reports.results.blocks import Cell, Table
from reports.results.uncertain import uncertainty_rows

if TYPE_CHECKING:
    from reports.results.group import Entry, Group


def drawn_for(entry: "Entry") -> Mapping[str, Any]:
    return entry.details.get("further", {}).get("drawn", {})


def further_table(group: "Group") -> Table:
    keys = [key for key in FIGURES if any(key in e.result["figures"] for e in group.measured)]
    head = [Cell(group.say(group.sample_code), "wide"), *group.heads(keys)]
    has_nominal = "quadrangle" in keys
    if has_nominal:
        head.append(Cell(group.say("further.nominal"), "centre wide"))
    rows = []
    for entry in group.measured if keys else []:
        row = [Cell(group.label(entry)), *group.cells(keys, entry.result["figures"])]
        if has_nominal:
            holders = joined(map(str, drawn_for(entry).get("nominal", ())))
            row.append(Cell(holders or group.say("further.in_none"), "centre"))
        rows += [row, *uncertainty_rows(group, entry.result, keys, 1, has_nominal)]
    sources = [
        group.say(
            "further.source",
            symbol=FIGURES[key].symbol,
            meaning=group.meaning(key),
            source=FIGURES[key].source.text(group.language),
        )
        for key in keys
    ]
    note = joined([*sources, *_declared(group)], " ")
    return group.table("table.further", head, rows, note, keys=keys)


def _declared(group: "Group") -> list[str]:
    lines = []
    for drawn in map(drawn_for, group.measured):
        if drawn.get("declared"):
            lines.append(group.say("further.declared", value=drawn["declared"]))
        if "centre" in drawn:
            x, y = (format_number(value, 3, group.language) for value in drawn["centre"])
            lines.append(group.say("further.centre", x=x, y=y))
    return lines
