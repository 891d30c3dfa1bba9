"""Deviations from the method, observations and notes. No blank can leave one out."""

from collections.abc import Iterator
from typing import Any

from reports.compose.report import Report, shared
from reports.document import Block, Cell, Paragraph, Value
from reports.formatting import remarks, run_on, sentence, spell


def section(report: Report) -> Iterator[Block]:
    none, label = report.say("none_found"), report.say("deviations")
    yield from listed(label, _deviations(report)) or [Paragraph(none, lead=label)]
    observed = report.snapshot["order"]["observations"] or none
    yield Paragraph(observed, "typed", lead=report.say("observations"))
    yield from listed(report.say("notes"), by_sample(report, "notes"))


def listed(label: str, lines: list[Cell]) -> list[Paragraph]:
    items = [Paragraph(f"–\xa0{line.text}", "item typed", line.values) for line in lines]
    return items and [Paragraph("", "opening", lead=label), *items]


def _deviations(report: Report) -> list[Cell]:
    snapshot = report.snapshot
    holders: list[tuple[str, Any]] = [("", report.outcome)]
    holders += [(f"{item['model']}: ", item) for item in snapshot["equipment"]]
    found = [
        Cell(name + spell(message, report.language), values=[Value("words", holder, "deviations")])
        for name, holder in holders
        for message in holder["deviations"]
    ]
    found += [*map(Cell, snapshot["findings"]), *by_sample(report, "deviations")]
    return [line for line in (*found, Cell(snapshot["order"]["deviations"])) if line.text]


def by_sample(report: Report, kind: str) -> list[Cell]:
    """Each message once, after the numbers of the samples that it concerns."""
    results = {result["key"]: result for result in report.outcome["samples"]}
    texts = shared((key, remarks(result, kind, report.language)) for key, result in results.items())
    return [
        Cell(
            sentence(report.say("about", subject=report.named(keys), text=run_on(text))),
            values=[Value("words", results[key], kind) for key in keys],
        )
        for text, keys in texts.items()
    ]
