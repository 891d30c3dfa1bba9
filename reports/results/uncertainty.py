"""A result's uncertainty as it is shown: under its figures, as a budget, or why there is none."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.safestring import SafeString

from colorimetry.messages import Message
from colorimetry.methods import figure_key
from colorimetry.rounding import format_number
from colorimetry.uncertainty.estimates import Estimate, place_of
from colorimetry.uncertainty.stored import advice, budgeted, contributions, estimate_in, why_none
from reports.charts.bars import share_bar
from reports.document import Cell, Table
from reports.formatting import joined
from reports.results.formatter import Formatter, number_cell, together

Result = Mapping[str, Any]


def estimate_cells(
    view: Formatter, result: Result, key: str, illuminant: str = "", specimen: str = ""
) -> tuple[Estimate, Cell, Cell] | None:
    """A figure's estimate, with its U and its k, each tied to where the result stores it."""
    if not (estimate := estimate_in(result, key, illuminant, specimen)):
        return None
    expanded, factor = view.expanded(key, estimate.U), Cell("2", "number")
    if typed := result.get("typed", {}).get(key):
        stored = typed["estimate"]
        factor = number_cell(view.factor(estimate.k), stored, Estimate._fields.index("k"))
        return estimate, number_cell(expanded, stored, Estimate._fields.index("U")), factor
    block = result["uncertainty"]
    if block.get("typed", {}).get(key) == estimate.U:
        return estimate, number_cell(expanded, block["typed"], key), factor
    part = block["parts"][place_of(block, illuminant, specimen)]
    if key in part.get("k", ()):
        factor = number_cell(view.factor(estimate.k), part["k"][key], 0)
    return estimate, number_cell(expanded, part["U"], part["keys"].index(key)), factor


def with_uncertainty(view: Formatter, result: Result, key: str, figure: Cell) -> Cell:
    """A figure with its U beside it, and with k where that is not 2."""
    if not (view.shows("uncertainty") and (found := estimate_cells(view, result, key))):
        return figure
    estimate, expanded, factor = found
    parts = [figure, Cell("\xa0±\xa0"), expanded]
    if estimate.k != 2:
        parts += [Cell(" (k\xa0=\xa0"), factor, Cell(")")]
    return together(parts, "", figure.style, figure.href)


def uncertainty_rows(
    view: Formatter,
    result: Result,
    keys: Sequence[str],
    before: int,
    after: int = 0,
    *,
    illuminant: str = "",
    specimen: str = "",
) -> list[list[Cell]]:
    """What goes under a row of figures, which has so many other cells `before` and `after` them.

    A typed U that a check has printed is not said again. Where room is short, differing
    coverage factors are given as their range.
    """
    block = result.get("uncertainty")
    if not block or not view.shows("uncertainty"):
        return []
    found = {key: estimate_cells(view, result, key, illuminant, specimen) for key in keys}
    known = {key: cells for key, cells in found.items() if cells}
    checked = set(map(figure_key, result.get("checks", ())))
    if not known or (not block.get("parts") and known.keys() <= checked):
        return []

    def row(name: str, cells: Mapping[str, Cell]) -> list[Cell]:
        figures = [replace(cells.get(key, Cell("—")), style="number under") for key in keys]
        blank = [Cell("", "centre under")]
        return [Cell(name, "under"), *blank * (before - 1), *figures, *blank * after]

    expanded = {key: replace(U, text=f"±{U.text}") for key, (_, U, _) in known.items()}
    factors = {key: k for key, (_, _, k) in known.items()}
    if view.has_room and view.shows("factor") and len({k.text for k in factors.values()}) > 1:
        return [row("U", expanded), row("k", factors)]
    ends = (end(estimate.k for estimate, _, _ in known.values()) for end in (min, max))
    span = joined(map(view.factor, ends), "–")
    return [row(f"U (k\xa0=\xa0{span})" if view.shows("factor") else "U", expanded)]


def gives_uncertainty(table: Table) -> bool:
    return any("under" in row[0].style for row in table.rows)


def why_no_uncertainty(
    view: Formatter, figures: Iterable[tuple[Result, str, str, str]], others_have: bool
) -> str:
    """For each result's figure, named by its key, illuminant and specimen, that has no U."""
    symbols: dict[str, list[str]] = defaultdict(list)
    for result, key, illuminant, specimen in figures:
        if why := why_none(result, key, illuminant, specimen):
            symbols[why.code].append(view.method.characteristic(key).symbol)
    reasons = {Message(code).text(view.language): own for code, own in symbols.items()}
    if len(reasons) == 1 and not others_have:
        return next(iter(reasons))
    return " ".join(
        f"{joined(own, ', ')} — {reason[0].lower()}{reason[1:]}" for reason, own in reasons.items()
    )


@dataclass(frozen=True)
class Contribution:
    name: str
    bar: SafeString
    u: str
    percent: str


@dataclass(frozen=True)
class Budget:
    """`negligible` names the terms that round to zero."""

    title: str
    rows: list[Contribution]
    negligible: str
    advice: list[str]


def budgets_of(view: Formatter, result: Result, where: str = "") -> list[Budget]:
    """One for each figure that has its terms stored, with the largest term first."""
    budgets = []
    for key, illuminant, specimen in budgeted(result):
        terms = contributions(result, key, illuminant, specimen)
        estimate = estimate_in(result, key, illuminant, specimen)
        if not terms or estimate is None:
            continue
        figure, variance = view.method.characteristic(key), sum(u * u for _, u in terms)
        least = min(0.5 * 10.0 ** -(figure.decimals + 1), terms[0][1])
        negligible = joined(name.text(view.language) for name, u in terms if u < least).lower()
        rows = [
            Contribution(
                name.text(view.language),
                share_bar(u / terms[0][1]),
                format_number(u, figure.decimals + 1, view.language),
                format_number(100 * u * u / variance, 0, view.language),
            )
            for name, u in terms
            if u >= least
        ]
        part = specimen and view.say("specimen.named", name=specimen)
        title = view.say(
            "budget.title",
            symbol=joined([figure.symbol, illuminant, part, where], ", "),
            u=format_number(estimate.u, figure.decimals + 1, view.language),
            k=view.factor(estimate.k),
            U=view.expanded(key, estimate.U),
        )
        helps = [line.text(view.language) for line in advice(result, key, illuminant, specimen)]
        if result.get("uneven"):
            helps = [view.say("budget.uneven")]
        budgets.append(Budget(title, rows, negligible, helps))
    return budgets
