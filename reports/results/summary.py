"""One table of all that was tested, in the shape that Russian protocols customarily have."""

from collections.abc import Iterator, Sequence

from colorimetry.methods.results import Check, figure_key
from reports.document import Cell, Table, Value
from reports.formatting import joined, sentence
from reports.results.conformity import CheckColumns, about_uncertainty
from reports.results.formatter import Formatter, together
from reports.results.group import Entry, Group
from reports.results.lot import Lot
from reports.results.typed import typed_in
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
        [row[-4:-2] for own in unlimited.values() for row in own],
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
        Cell(first.say("unit"), "centre slim" if first.job.characteristics else "centre index"),
        Cell(first.say("summary.method"), "centre medium"),
        *columns.head(),
    ]
    table = Table(first.say("table.summary"), head, rows, joined([columns.note(), *notes], " "))
    return table.keeping([True, True, True, *columns.shown])


def described(view: Formatter, name: str, key: str) -> list[Cell]:
    """The cells of a characteristic's name, unit and test method."""
    if own := view.method.characteristic(key).own:
        named = view.own_name(key, alone=True)
        unit = Cell(own.unit or "—", "centre")
        return [Cell(named), unit, Cell(own.test_method or "—", "centre lesser")]
    standard = view.method.characteristic(key).source or view.method.designation
    unit = Cell(view.say(f"unit.{_UNITS[key]}"), "centre") if key in _UNITS else _DASH
    return [Cell(name), unit, Cell(standard.text(view.language), "centre lesser")]


def _judged(view: Formatter, columns: CheckColumns, subject: str, check: Check) -> list[Cell]:
    name = joined([view.name(check), subject], ", ")
    return [*described(view, name, check["characteristic"]), *columns.cells(check)]


def _unlimited(group: Group, entry: Entry) -> Iterator[list[Cell]]:
    """The main figures that have no limit, for which the summary may be the only place."""
    figures = entry.result["figures"]
    checked = {
        figure_key(check)
        for check in entry.result["checks"]
        if check["value"] == figures.get(figure_key(check))
    }
    typed = dict(typed_in(group, entry))
    for key in (key for key in (*group.summarised(entry), *typed) if key not in checked):
        if words := group.in_words(typed.get(key, {})):
            yield [*described(group, "", key), _DASH, words, _DASH, _DASH, _DASH]
        elif figures.get(key) is not None:
            name = group.marked(f"{group.method.characteristic(key).symbol} — {group.meaning(key)}")
            if entry.result.get("before_exposure"):
                name += f" ({group.term('exposure.before')})"
            parts, factor = group.cells([key], figures), _DASH
            if group.shows("uncertainty") and (found := estimate_cells(group, entry.result, key)):
                parts, factor = [*parts, found[1]], found[2]
            result = together(parts, "\xa0±\xa0", "number")
            yield [*described(group, name, key), _DASH, result, factor, _DASH, _DASH]
