"""Typed results that the table of checks does not tell in full: with no limit, or many readings."""

from collections.abc import Iterator

from colorimetry.methods.results import Typed
from reports.document import Cell, Table
from reports.formatting import plain
from reports.results.formatter import number_cell, together
from reports.results.group import Entry, Group
from reports.results.uncertainty import with_uncertainty


def typed_in(group: Group, entry: Entry) -> Iterator[tuple[str, Typed]]:
    """In the order of the job's characteristics, which stored JSON does not keep."""
    typed = entry.result.get("typed", {})
    return ((own.key, typed[own.key]) for own in group.job.characteristics if own.key in typed)


def _readings(group: Group, typed: Typed) -> Cell:
    readings = typed.get("readings", [])
    cells = [
        number_cell(plain(reading, group.language), readings, at)
        for at, reading in enumerate(readings)
    ]
    return together(cells, "; ", "centre") if len(cells) > 1 else Cell("—", "centre")


def typed_table(group: Group) -> Table:
    is_summarised = group.on_paper and group.shows("summary")
    rows = []
    for entry in group.entries:
        checked = {check["characteristic"] for check in entry.result["checks"]}
        for key, typed in typed_in(group, entry):
            is_told = is_summarised or (key in checked and group.lists_checks)
            if is_told and len(typed.get("readings", ())) < 2:
                continue
            result = group.in_words(typed) or with_uncertainty(
                group, entry.result, key, *group.cells([key], entry.result["figures"])
            )
            name = Cell(group.own_name(key))
            rows.append([group.name_cell(entry), name, _readings(group, typed), result])
    head = [
        Cell(group.say(group.sample_code), "wide"),
        Cell(group.say("characteristic")),
        Cell(group.say("typed.readings"), "centre widest"),
        Cell(group.say("result"), "centre widest" if group.on_paper else "number"),
    ]
    is_uncertain = any("±" in row[-1].text and "number" in row[-1].style for row in rows)
    note = group.say("uncertainty.beside") * is_uncertain
    table = Table(group.say("table.typed"), head, rows, note)
    return table.keeping([group.on_paper, True, any(row[2].values for row in rows), True])
