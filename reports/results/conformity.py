"""Tables of checks: a line to a check, or in a long protocol a line to a limit and to a sample."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from colorimetry.methods.results import Check, figure_key
from colorimetry.rounding import format_number
from colorimetry.uncertainty.stored import estimate_in, notes_of
from reports.document import Cell, Table, Value
from reports.formatting import joined
from reports.results.formatter import Formatter, number_cell, together
from reports.results.group import Group
from reports.results.uncertainty import why_no_uncertainty

SHORT_NAME = 6
# Beyond this many values of U for a limit, they are left to the tables of figures.
_LISTED_U = 3


def _probability(check: Check) -> Any:
    """The probability of conformity; None with no verdict, where a high one would mislead."""
    return None if check["verdict"] == "unjudged" else check.get("probability")


def _factor(view: Formatter, check: Any) -> Cell:
    if check["uncertainty"] is None:
        return Cell("—", "number")
    return number_cell(view.factor(check["k"]), check, "k") if "k" in check else Cell("2", "number")


def _percent(view: Formatter, check: Check | None) -> Cell:
    """The check's probability of conformity, never as certain."""
    if check is None or (share := _probability(check)) is None:
        return Cell("—", "number")
    sign = ">\xa0" if share > 0.999 else "<\xa0" if share < 0.001 else ""
    digits = format_number(100 * min(max(share, 0.001), 0.999), 1, view.language)
    return Cell(sign + digits, "number", [Value("percent", check, "probability", 1)])


class CheckColumns:
    """The columns from the requirement to the verdict, as far as these checks need them."""

    def __init__(
        self, view: Formatter, checks: Sequence[Check], others: Sequence[Sequence[Cell]] = ()
    ) -> None:
        """`others` are the result and the coverage factor of each row that is no check."""
        self.view = view
        self.has_words = any("requirement" in c or "not_tested" in c for c in checks) or any(
            "prose" in result.style for result, _ in others
        )
        factors = {
            cell.text for cell in (*(_factor(view, c) for c in checks), *(k for _, k in others))
        }
        factors -= {"—"}
        self.factors = factors if view.shows("uncertainty") else set()
        is_probable = any(_probability(check) is not None for check in checks)
        self.has_probability = is_probable and view.shows("probability")
        has_factor = len(self.factors) > 1 and view.shows("factor")
        self.shown = [True, True, has_factor, self.has_probability, view.shows("verdicts")]

    def head(self) -> list[Cell]:
        say, style = self.view.say, "centre medium" if self.has_words else "number slim"
        return [
            Cell(say("requirement"), "centre medium"),
            Cell(say("result.uncertain" if self.factors else "result"), style),
            Cell("k", "number index", hint=say("factor")),
            Cell("P,\xa0%", "number slimmest", hint=say("probability")),
            Cell(say("conformity"), "verdicts"),
        ]

    def cells(self, check: Check) -> list[Cell]:
        view = self.view
        return [
            view.requirement(check),
            view.result(check),
            _factor(view, check),
            _percent(view, check),
            view.verdict(check, may_warn=True),
        ]

    def note(self) -> str:
        say = self.view.say
        if len(self.factors) > 1:
            about = say("uncertainty.factors" if self.view.shows("factor") else "uncertainty.plain")
        else:
            about = "".join(say("uncertainty.factor", k=k) for k in self.factors)
        return joined([about, say("probability") if self.has_probability else ""], " ")


def checks_table(
    view: Formatter, caption: str, checks: Sequence[tuple[Cell, Check]], note: str = ""
) -> Table:
    """A table with a line to a check. Each comes with the name of what was checked, if any."""
    named = max((len(name.text) for name, _ in checks), default=0)
    columns = CheckColumns(view, [check for _, check in checks])
    head = [
        Cell(view.say("checked"), "medium" if named > SHORT_NAME else "slimmest"),
        Cell(view.say("characteristic")),
        *columns.head(),
    ]
    rows = [
        [name if name.text else Cell("—"), Cell(view.name(check)), *columns.cells(check)]
        for name, check in checks
    ]
    table = Table(caption, head, rows, joined([columns.note(), note], " "))
    return table.keeping([named > 0, True, *columns.shown])


def conformity_tables(group: Group) -> list[Table]:
    named, notes = [], []
    for entry in group.entries:
        checks, note = group.telling_checks(entry)
        number = group.number_cell(entry) if group.on_paper else Cell("")
        named += [(together([number, Cell(group.subject(c))], ", "), c) for c in checks]
        notes.append(note)
    about = about_uncertainty(group)
    if not group.lists_checks:
        return [_requirements(group, about), _verdicts(group)]
    return [checks_table(group, group.say("table.checks"), named, joined([*notes, about], " "))]


def about_uncertainty(group: Group) -> str:
    """Why a check has no U, a k that is not Student's, or another U than its figure's."""
    if not group.shows("uncertainty"):
        return ""
    placed = [
        (check, (entry.result, figure_key(check), check["illuminant"], group.specimen(check)))
        for entry in group.entries
        for check in entry.result["checks"]
    ]
    estimated = [(check, own) for check, place in placed if (own := estimate_in(*place))]
    larger = joined(
        f"{group.symbol(check)} — {group.expanded(check['characteristic'], check['uncertainty'])}"
        for check, own in estimated
        if (check["uncertainty"] or 0) > own.U
    )
    drawn = joined(
        (group.symbol(c) for c, e in estimated if e.drawn and c["uncertainty"] == e.U), ", "
    )
    lacking = (
        p for check, p in placed if check["uncertainty"] is None and check["value"] is not None
    )
    notes = [
        drawn and group.say("uncertainty.drawn", symbols=drawn),
        larger and group.say("uncertainty.of_limit", stated=larger),
        why_no_uncertainty(group, lacking, group.has_uncertain_checks),
        *_assumed(group),
    ]
    return joined(notes, " ")


def _assumed(group: Group) -> list[str]:
    """What the U takes for granted, and of which samples if not of all."""
    numbers = defaultdict(list)
    measured = [entry for entry in group.entries if entry.details or "modes" in entry.result]
    for entry in measured:
        for note in notes_of(entry.result):
            numbers[note.text(group.language)].append(entry.number)
    return [
        text if len(own) == len(measured) else f"{text.rstrip('.')} ({group.samples(own)})."
        for text, own in numbers.items()
    ]


def _requirements(group: Group, note: str) -> Table:
    limits: dict[tuple[str, str], list[tuple[int, Check]]] = defaultdict(list)
    for entry in group.entries:
        for check in entry.result["checks"]:
            limits[group.name(check), group.requirement(check).text].append((entry.number, check))
    rows = [
        [Cell(name), group.requirement(checks[0][1]), _stated_uncertainty(group, checks)]
        for (name, _), checks in limits.items()
    ]
    is_uncertain = group.shows("uncertainty") and any(row[-1].text != "—" for row in rows)
    head = [Cell(group.say("characteristic")), Cell(group.say("requirement"), "centre wide")]
    table = Table(
        group.say("table.requirements"),
        [*head, Cell("U", "centre wide")],
        rows,
        joined([group.say("uncertainty.factors") * is_uncertain, note], " "),
    )
    return table.keeping([True, True, is_uncertain])


def _stated_uncertainty(group: Group, checks: Sequence[tuple[int, Check]]) -> Cell:
    """The U of one limit's checks, and of which samples if they differ."""
    cells, numbers = {}, defaultdict(set)
    for number, check in checks:
        text = group.expanded(check["characteristic"], check["uncertainty"])
        cell = number_cell(text, check, "uncertainty")
        if check["uncertainty"] is not None:
            cell = together([cell, Cell(" (k\xa0=\xa0"), _factor(group, check), Cell(")")], "")
        cells[cell.text] = cell
        numbers[cell.text].add(number)
    if len(cells) > _LISTED_U:
        return Cell(group.say("uncertainty.own"), "centre")
    if len(cells) > 1:
        cells = {
            text: replace(cell, text=f"{text}: {group.samples(sorted(numbers[text]))}")
            for text, cell in cells.items()
        }
    return together(list(cells.values()), "; ", "centre")


def _verdicts(group: Group) -> Table:
    head = [
        Cell(group.say("sample"), "wide"),
        Cell(group.say("conformity"), "wide"),
        Cell(group.say("shortfalls")),
        Cell("P,\xa0%", "number slimmest"),
    ]
    rows = []
    for entry in group.entries:
        checks = entry.result["checks"]
        shortfalls = [
            together(
                [
                    Cell(joined([group.subject(check), group.symbol(check)], ": ")),
                    group.result(check),
                ],
                "\xa0=\xa0",
            )
            for check in checks
            if check["verdict"] != "pass"
        ]
        is_known = None not in map(_probability, checks) and entry.result["verdict"] != "unjudged"
        rows.append(
            [
                group.name_cell(entry),
                group.verdict(entry.result),
                together(shortfalls, "; ") if shortfalls else Cell("—"),
                _percent(group, min(checks, key=_probability) if checks and is_known else None),
            ]
        )
    is_probable = group.shows("probability") and any(row[-1].values for row in rows)
    note = group.say("probability.least") * is_probable
    table = Table(group.say("table.verdicts"), head, rows if group.shows("verdicts") else [], note)
    return table.keeping([True, True, True, is_probable])
