"""Figures beyond the standard. They appear only where a result has them."""

from collections.abc import Mapping
from typing import Any

from colorimetry.figures import FIGURES
from colorimetry.rounding import format_number
from reports.document import Cell, Table
from reports.formatting import joined
from reports.results.formatter import number_cell, together
from reports.results.group import Entry, Group
from reports.results.uncertainty import uncertainty_rows


def drawn_for(entry: Entry) -> Mapping[str, Any]:
    return entry.details.get("further", {}).get("drawn", {})


def _over_backings(group: Group, drawn: Mapping[str, Any]) -> Cell:
    values = drawn.get("over_backings", [None])
    cells = [number_cell(group.figure("Y", value), values, at) for at, value in enumerate(values)]
    return together(cells, "; ", "centre")


def _holders(group: Group, drawn: Mapping[str, Any]) -> Cell:
    holders = joined(map(str, drawn.get("nominal", ())))
    return Cell(holders or group.say("further.in_none"), "centre")


# What is printed beside a figure, in a column of its own.
_BESIDE = {"contrast": _over_backings, "quadrangle": _holders}


def further_table(group: Group) -> Table:
    keys = [key for key in FIGURES if any(key in e.result["figures"] for e in group.measured)]
    head = [Cell(group.say(group.sample_code), "wide"), *group.heads(keys)]
    beside = [describe for key, describe in _BESIDE.items() if key in keys]
    head += [Cell(group.say(f"further.{key}"), "centre wide") for key in _BESIDE if key in keys]
    rows = []
    for entry in group.measured if keys else []:
        row = [group.name_cell(entry), *group.cells(keys, entry.result["figures"])]
        row += [describe(group, drawn_for(entry)) for describe in beside]
        rows += [row, *uncertainty_rows(group, entry.result, keys, 1, len(beside))]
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


def _declared(group: Group) -> list[str]:
    lines = []
    for drawn in map(drawn_for, group.measured):
        if drawn.get("declared"):
            lines.append(group.say("further.declared", value=drawn["declared"]))
        if "centre" in drawn:
            x, y = (format_number(value, 3, group.language) for value in drawn["centre"])
            lines.append(group.say("further.centre", x=x, y=y))
    return lines
