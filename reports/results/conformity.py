"""Tables of checks: a line to a check, or in a long protocol a line to a limit and to a sample."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from colorimetry.methods.results import Check
from colorimetry.rounding import format_number
from reports.formatting import joined
from reports.results.blocks import Cell, Table
from reports.results.view import View

if TYPE_CHECKING:
    from reports.results.group import Group

SHORT_NAME = 6
# Beyond this many checks, a protocol gives each limit once and a line to each sample.
CHECKS_IN_FULL = 30
# Beyond this many values of U for a limit, they are left to the tables of figures.
_LISTED_U = 3


def _probability(check: Check) -> Any:
    """None where there is no verdict, since a high one would read as comfort."""
    return None if check["verdict"] == "unjudged" else check.get("probability")


def _factor(view: View, check: Any) -> str:
    return "—" if check["uncertainty"] is None else view.factor(check.get("k") or 2)


def _percent(view: View, share: float | None) -> str:
    """Never as certain."""
    if share is None:
        return "—"
    sign = ">\xa0" if share > 0.999 else "<\xa0" if share < 0.001 else ""
    return sign + format_number(100 * min(max(share, 0.001), 0.999), 1, view.language)


def checks_table(
    view: View, caption: str, checks: Sequence[tuple[str, Check]], note: str = ""
) -> Table:
    """Each check comes with the name of what was checked, if that needs saying."""
    named = max((len(name) for name, _ in checks), default=0)
    factors = {_factor(view, check) for _, check in checks} - {"—"}
    has_probability = any(_probability(check) is not None for _, check in checks)
    head = [
        Cell(view.say("checked"), "medium" if named > SHORT_NAME else "slimmest"),
        Cell(view.say("characteristic")),
        Cell(view.say("requirement"), "centre medium"),
        Cell(view.say("result.uncertain" if factors else "result"), "number slim"),
        Cell("k", "number index", hint=view.say("factor")),
        Cell("P,\xa0%", "number slimmest", hint=view.say("probability")),
        Cell(view.say("conformity"), "verdicts"),
    ]
    href = view.links.get("", "")
    rows = [
        [
            Cell(name or "—"),
            Cell(view.name(check)),
            Cell(view.requirement(check), "centre"),
            Cell(view.result(check), "number", href),
            Cell(_factor(view, check), "number"),
            Cell(_percent(view, _probability(check)), "number"),
            view.verdict(check["verdict"], check["warning"]),
        ]
        for name, check in checks
    ]
    shown = [named > 0, True, True, True, len(factors) > 1, has_probability, True]
    head, *rows = (
        [cell for cell, keep in zip(row, shown, strict=True) if keep] for row in [head, *rows]
    )
    notes = [_about_factors(view, factors), view.say("probability") if has_probability else ""]
    return Table(caption, head, rows, joined([*notes, note], " "))


def _about_factors(view: View, factors: set[str]) -> str:
    if len(factors) > 1:
        return view.say("uncertainty.factors")
    return "".join(view.say("uncertainty.factor", k=k) for k in factors)


def conformity_tables(group: "Group", why_no_uncertainty: str) -> list[Table]:
    named, notes = [], []
    for entry in group.entries:
        checks, note = group.telling_checks(entry)
        number = group.say("number", number=entry.number) if group.on_paper else ""
        named += [(joined([number, group.subject(check)], ", "), check) for check in checks]
        notes.append(note)
    if group.on_paper and len(named) > CHECKS_IN_FULL:
        return [_requirements(group, why_no_uncertainty), _verdicts(group)]
    note = joined([*notes, why_no_uncertainty], " ")
    return [checks_table(group, group.say("table.checks"), named, note)]


def _requirements(group: "Group", note: str) -> Table:
    limits: dict[tuple[str, str], dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for entry in group.entries:
        for check in entry.result["checks"]:
            stated = group.expanded(check["characteristic"], check["uncertainty"])
            if check["uncertainty"] is not None:
                stated += f" (k\xa0=\xa0{_factor(group, check)})"
            limits[group.name(check), group.requirement(check)][stated].add(entry.number)
    rows = []
    for (name, requirement), uncertainties in limits.items():
        stated = group.say("uncertainty.own")
        if len(uncertainties) <= _LISTED_U:
            stated = joined(
                f"{value}: {group.samples(sorted(numbers))}" if len(uncertainties) > 1 else value
                for value, numbers in uncertainties.items()
            )
        rows.append([Cell(name), Cell(requirement, "centre"), Cell(stated, "centre")])
    caption = group.say("table.requirements")
    head = [Cell(group.say("characteristic")), Cell(group.say("requirement"), "centre wide")]
    if all(row[-1].text == "—" for row in rows):
        return Table(caption, head, [row[:-1] for row in rows], note)
    note = joined([group.say("uncertainty.factors"), note], " ")
    return Table(caption, [*head, Cell("U", "centre wide")], rows, note)


def _verdicts(group: "Group") -> Table:
    head = [
        Cell(group.say("sample"), "wide"),
        Cell(group.say("conformity"), "wide"),
        Cell(group.say("shortfalls")),
        Cell("P,\xa0%", "number slimmest"),
    ]
    rows = []
    for entry in group.entries:
        checks, verdict = entry.result["checks"], entry.result["verdict"]
        shortfalls = joined(
            joined([group.subject(check), group.symbol(check)], ": ")
            + f"\xa0=\xa0{group.result(check)}"
            for check in checks
            if check["verdict"] != "pass"
        )
        shares = [_probability(check) for check in checks]
        least = min(shares) if shares and None not in shares and verdict != "unjudged" else None
        rows.append(
            [
                Cell(group.label(entry)),
                group.verdict(verdict),
                Cell(shortfalls or "—"),
                Cell(_percent(group, least), "number"),
            ]
        )
    if all(row[-1].text == "—" for row in rows):
        return Table(group.say("table.verdicts"), head[:-1], [row[:-1] for row in rows])
    return Table(group.say("table.verdicts"), head, rows, group.say("probability.least"))
