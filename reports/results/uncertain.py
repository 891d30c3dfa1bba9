"""A result's uncertainty as it is shown: under its figures, as a budget, or why there is none."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.safestring import SafeString

from colorimetry.messages import Message
from colorimetry.rounding import format_number
from colorimetry.uncertainty.stored import advice, budgeted, contributions, estimate_in, why_none
from reports.charts.bars import share_bar
from reports.formatting import joined
from reports.results.blocks import Cell, Table
from reports.results.view import View

Result = Mapping[str, Any]


def uncertainty_rows(
    view: View,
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
    if not block:
        return []
    estimates = {key: estimate_in(result, key, illuminant, specimen) for key in keys}
    known = {key: estimate for key, estimate in estimates.items() if estimate}
    checked = {check["characteristic"] for check in result.get("checks", ())}
    if not known or (not block.get("parts") and known.keys() <= checked):
        return []

    def row(name: str, texts: Mapping[str, str]) -> list[Cell]:
        figures = [Cell(texts.get(key, "—"), "number lesser") for key in keys]
        blank = [Cell("", "centre lesser")]
        return [Cell(name, "lesser"), *blank * (before - 1), *figures, *blank * after]

    expanded = {key: f"±{view.expanded(key, estimate.U)}" for key, estimate in known.items()}
    factors = {key: view.factor(estimate.k) for key, estimate in known.items()}
    if view.has_room and len(set(factors.values())) > 1:
        return [row("U", expanded), row("k", factors)]
    ends = (end(estimate.k for estimate in known.values()) for end in (min, max))
    return [row(f"U (k\xa0=\xa0{joined(map(view.factor, ends), '–')})", expanded)]


def gives_uncertainty(table: Table) -> bool:
    return any("lesser" in row[0].kind for row in table.rows)


def why_no_uncertainty(
    view: View, figures: Iterable[tuple[Result, str, str, str]], others_have: bool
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


def budgets_of(view: View, result: Result, where: str = "") -> list[Budget]:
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
