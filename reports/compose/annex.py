"""The uncertainty budget, for a protocol that was asked to have it."""

from collections.abc import Iterator

from colorimetry.methods.base import MODE_MARKS
from colorimetry.methods.results import SampleResult
from colorimetry.rounding import format_number
from colorimetry.uncertainty import stored
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.estimates import place_of
from reports.compose.report import Report
from reports.document import Block, Cell, Heading, Table, Value
from reports.formatting import decimals_in, joined, plain, run_on, sentence
from reports.results.formatter import number_cell
from reports.results.uncertainty import estimate_cells


def blocks(report: Report) -> list[Block]:
    """The annex, or nothing where it is not asked for or no result has a budget."""
    if not report.snapshot["budget_annex"]:
        return []
    tables = [_terms(report, budget) for budget in report.job.budgets.values()]
    tables = [table for table in (*tables, _contributions(report)) if table.rows]
    return [Heading(report.say("annex.title"), style="annex"), *tables] if tables else []


def _terms(report: Report, budget: Budget) -> Table:
    say, language = report.say, report.language
    given = report.snapshot["job"]["budgets"][budget.key]
    rows = []
    for term, value, source in budget.rows():
        text = plain(value if term.unit == "nm" else 100 * value, language)
        bound = Value("number" if term.unit == "nm" else "percent", given["terms"], term.name)
        rows.append(
            [
                Cell(sentence(term.label.text(language))),
                Cell(text, "number", [bound._replace(decimals=decimals_in(text))]),
                Cell(say(f"annex.unit.{term.unit}"), "centre"),
                Cell(say("annex.bound" if term.is_bound else "annex.standard")),
                Cell(source or "—"),
            ]
        )
    known = {item.key: item.symbol for item in report.method.characteristics}
    rows += [
        [
            Cell(say("annex.extra", symbol=known[key])),
            number_cell(plain(value, language), given["extra"], key),
            Cell("—", "centre"),
            Cell(say("annex.standard")),
            Cell(budget.sources.get("extra") or "—"),
        ]
        for key, value in budget.extra.items()
        if key in known
    ]
    styles = {"term": "", "value": "number slim", "unit": "centre medium", "kind": "widest"}
    head = [Cell(say(f"annex.{code}"), style) for code, style in (styles | {"source": ""}).items()]
    return Table(say("annex.terms", instrument=_instrument(report, budget)), head, rows)


def _instrument(report: Report, budget: Budget) -> str:
    for item in report.snapshot["equipment"]:
        if item.get("key") == budget.instrument:
            return f"{item['model']} {report.say('number', number=item['serial'])}"
    specifications = report.job.specifications.items()
    keys = {key for key, rules in specifications if rules.reference_budget == budget}
    references = report.snapshot["references"]
    names = (item["instrument"] for item in references if keys & set(item["specifications"]))
    return joined(names) or report.say("annex.reference_instrument")


def _contributions(report: Report) -> Table:
    say = report.say
    head = [
        Cell(say("checked"), "slim"),
        Cell(say("characteristic"), "medium"),
        Cell(say("annex.contributions")),
        *(Cell(symbol, "number slimmest") for symbol in "ukU"),
    ]
    rows = [
        row
        for whole in report.outcome["samples"]
        for mode, result in (("", whole), *sorted(whole.get("modes", {}).items()))
        for row in _rows(report, result, whole, mode or _main_mode(whole))
    ]
    return Table(say("annex.results"), head, rows, say("annex.note"))


def _main_mode(result: SampleResult) -> str:
    """Empty where there is no other to tell it from."""
    return result["details"].get("conditions", {}).get("mode", "") if "modes" in result else ""


def _rows(
    report: Report, result: SampleResult, whole: SampleResult, mode: str
) -> Iterator[list[Cell]]:
    view, language = report.groups[0], report.language
    number = report.say("number", number=report.numbers[result["key"]])
    for key, illuminant, specimen in stored.budgeted(result):
        if not (found := estimate_cells(view, result, key, illuminant, specimen)):
            continue
        _, expanded, factor = found
        decimals, symbol = view.decimals(key) + 1, report.method.characteristic(key).symbol
        terms = [
            f"{run_on(label.text(language))}\xa0{format_number(u, decimals, language)}"
            for label, u in stored.contributions(result, key, illuminant, specimen)
            if round(u, decimals)
        ]
        part = result["uncertainty"]["parts"][place_of(result["uncertainty"], illuminant, specimen)]
        at = part["keys"].index(key)
        own = specimen and report.say("specimen.named", name=specimen)
        where = joined([illuminant, MODE_MARKS.get(mode, "")], ", ")
        yield [
            Cell(joined([number, own], ", "), values=[Value("sample", whole)]),
            Cell(f"{symbol} ({where})" if where else symbol),
            Cell("; ".join(terms) or "—"),
            number_cell(format_number(part["u"][at], decimals, language), part["u"], at),
            factor,
            expanded,
        ]
