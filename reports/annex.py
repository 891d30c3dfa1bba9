"""The uncertainty budget, for a protocol that was asked to have it."""

from collections.abc import Iterator

from colorimetry.methods.results import SampleResult
from colorimetry.rounding import format_number
from colorimetry.uncertainty import stored
from colorimetry.uncertainty.budget import Budget
from reports.formatting import joined, plain, sentence
from reports.narrator import Narrator, run_on
from reports.results.blocks import Cell, Table


def annex_tables(narrator: Narrator) -> list[Table]:
    """Empty where no result has a budget."""
    if not narrator.snapshot["budget_annex"]:
        return []
    budgets = [_terms(narrator, budget) for budget in narrator.job.budgets.values()]
    return [table for table in (*budgets, _contributions(narrator)) if table.rows]


def _terms(narrator: Narrator, budget: Budget) -> Table:
    say, language = narrator.say, narrator.language
    rows = [
        [
            Cell(sentence(term.label.text(language))),
            Cell(plain(value if term.unit == "nm" else 100 * value, language), "number"),
            Cell(say(f"annex.unit.{term.unit}"), "centre"),
            Cell(say("annex.bound" if term.is_bound else "annex.standard")),
            Cell(source or "—"),
        ]
        for term, value, source in budget.rows()
    ]
    known = {item.key: item.symbol for item in narrator.method.characteristics}
    rows += [
        [
            Cell(say("annex.extra", symbol=known[key])),
            Cell(plain(value, language), "number"),
            Cell("—", "centre"),
            Cell(say("annex.standard")),
            Cell(budget.sources.get("extra") or "—"),
        ]
        for key, value in budget.extra.items()
        if key in known
    ]
    kinds = {"term": "", "value": "number slim", "unit": "centre medium", "kind": "widest"}
    head = [Cell(say(f"annex.{code}"), kind) for code, kind in (kinds | {"source": ""}).items()]
    return Table(say("annex.terms", instrument=_instrument(narrator, budget)), head, rows)


def _instrument(narrator: Narrator, budget: Budget) -> str:
    for item in narrator.snapshot["equipment"]:
        if item.get("key") == budget.instrument:
            return f"{item['model']} {narrator.say('number', number=item['serial'])}"
    specifications = narrator.job.specifications.items()
    keys = {key for key, rules in specifications if rules.reference_budget == budget}
    references = narrator.snapshot["references"]
    names = (item["instrument"] for item in references if keys & set(item["specifications"]))
    return joined(names) or narrator.say("annex.reference_instrument")


def _contributions(narrator: Narrator) -> Table:
    say = narrator.say
    head = [
        Cell(say("checked"), "slim"),
        Cell(say("characteristic"), "medium"),
        Cell(say("annex.contributions")),
        *(Cell(symbol, "number slimmest") for symbol in "ukU"),
    ]
    rows = [row for result in narrator.outcome["samples"] for row in _rows(narrator, result)]
    return Table(say("annex.results"), head, rows, say("annex.note"))


def _rows(narrator: Narrator, result: SampleResult) -> Iterator[list[Cell]]:
    language, number = narrator.language, narrator.numbers[result["key"]]
    for key, illuminant, specimen in stored.budgeted(result):
        if not (estimate := stored.estimate_in(result, key, illuminant, specimen)):
            continue
        characteristic = narrator.method.characteristic(key)
        decimals, symbol = characteristic.decimals + 1, characteristic.symbol
        parts = [
            f"{run_on(label.text(language))}\xa0{format_number(u, decimals, language)}"
            for label, u in stored.contributions(result, key, illuminant, specimen)
            if round(u, decimals)
        ]
        own = specimen and narrator.say("specimen.named", name=specimen)
        yield [
            Cell(joined([narrator.say("number", number=number), own], ", ")),
            Cell(f"{symbol} ({illuminant})" if illuminant else symbol),
            Cell("; ".join(parts) or "—"),
            Cell(format_number(estimate.u, decimals, language), "number"),
            Cell(format_number(estimate.k, 2, language), "number"),
            Cell(stored.format_uncertainty(estimate.U, decimals - 1, language), "number"),
        ]
