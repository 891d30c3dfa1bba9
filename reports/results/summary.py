"""One table of all that was tested, in the shape that Russian protocols customarily have."""

from collections.abc import Iterator, Sequence

from colorimetry.methods.results import Check
from reports.document import Cell, Table, Value
from reports.formatting import joined, sentence
from reports.results.conformity import CheckColumns, about_uncertainty
from reports.results.formatter import Formatter, together
from reports.results.group import Entry, Group
from reports.results.lot import Lot
from reports.results.uncertainty import estimate_cells

_UNITS = {
    "cct": "kelvin",
    "dominant": "nm",
    "complementary": "nm",
    "purity": "percent",
    "h": "degree",
}
_DASH = Cell("—", "centre")


def summary_table(groups: Sequence[Group], lots: Sequence[Lot]) -> Table:
    first = groups[0]
    checks = [check for group in groups for e in group.entries for check in e.result["checks"]]
    unlimited = {
        e.sample.key: list(_unlimited(group, e)) for group in groups for e in group.entries
    }
    columns = CheckColumns(
        first,
        [*checks, *(check for lot in lots for check in lot.lot["checks"])],
        [row[-3] for own in unlimited.values() for row in own],
    )
    rows, notes = [], []
    for group in groups:
        for entry in group.entries:
            told, note = group.telling_checks(entry)
            title = f"{sentence(group.samples([entry.number]))} — {entry.sample.name}"
            rows.append([Cell(title, "span", [Value("sample", entry.result)])])
            rows += [_judged(group, columns, group.subject(check), check) for check in told]
            rows += unlimited[entry.sample.key]
            notes.append(note)
        notes.append(about_uncertainty(group))
    for lot in lots:
        if named := lot.checks():
            rows.append([Cell(lot.title(), "span")])
            rows += [_judged(lot, columns, name.text, check) for name, check in named]
    head = [
        Cell(first.say("characteristic")),
        Cell(first.say("unit"), "centre index"),
        Cell(first.say("summary.method"), "centre medium"),
        *columns.head(),
    ]
    table = Table(first.say("table.summary"), head, rows, joined([columns.note(), *notes], " "))
    return table.keeping([True, True, True, *columns.shown])


def _described(view: Formatter, name: str, key: str) -> list[Cell]:
    source = view.method.characteristic(key).source or view.method.designation
    unit = Cell(view.say(f"unit.{_UNITS[key]}"), "centre") if key in _UNITS else _DASH
    return [Cell(name), unit, Cell(source.text(view.language), "centre lesser")]


def _judged(view: Formatter, columns: CheckColumns, subject: str, check: Check) -> list[Cell]:
    name = joined([view.name(check), subject], ", ")
    return [*_described(view, name, check["characteristic"]), *columns.cells(check)]


def _unlimited(group: Group, entry: Entry) -> Iterator[list[Cell]]:
    """The main figures that have no limit, for which the summary may be the only place."""
    figures = entry.result["figures"]
    checked = {
        check["characteristic"]
        for check in entry.result["checks"]
        if check["value"] == figures.get(check["characteristic"])
    }
    for key in group.summarised(entry):
        if key not in checked and figures.get(key) is not None:
            name = f"{group.method.characteristic(key).symbol} — {group.meaning(key)}"
            if entry.result.get("before_exposure"):
                name += f" ({group.term('exposure.before')})"
            parts, factor = group.cells([key], figures), _DASH
            if group.shows("uncertainty") and (found := estimate_cells(group, entry.result, key)):
                parts, factor = [*parts, found[1]], found[2]
            result = together(parts, "\xa0±\xa0", "number")
            yield [*_described(group, name, key), _DASH, result, factor, _DASH, _DASH]
