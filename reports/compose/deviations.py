"""Deviations from the method, observations and notes. No blank can leave one out."""

from collections.abc import Iterator

from reports.compose.report import Report, shared
from reports.document import Block, Paragraph
from reports.formatting import remarks, run_on, sentence, spell


def section(report: Report) -> Iterator[Block]:
    none, label = report.say("none_found"), report.say("deviations")
    yield from listed(label, _deviations(report)) or [Paragraph(none, lead=label)]
    observed = report.snapshot["order"]["observations"] or none
    yield Paragraph(observed, "typed", lead=report.say("observations"))
    yield from listed(report.say("notes"), by_sample(report, "notes"))


def listed(label: str, lines: list[str]) -> list[Paragraph]:
    items = [Paragraph(f"–\xa0{line}", "item typed") for line in lines]
    return items and [Paragraph("", "opening", lead=label), *items]


def _deviations(report: Report) -> list[str]:
    snapshot, language = report.snapshot, report.language
    found = [spell(message, language) for message in report.outcome["deviations"]]
    for item in snapshot["equipment"]:
        found += [f"{item['model']}: {spell(message, language)}" for message in item["deviations"]]
    found += [*snapshot["findings"], *by_sample(report, "deviations")]
    return list(filter(None, [*found, snapshot["order"]["deviations"]]))


def by_sample(report: Report, kind: str) -> list[str]:
    """Each message once, after the numbers of the samples that it concerns."""
    results = report.outcome["samples"]
    texts = shared((result["key"], remarks(result, kind, report.language)) for result in results)
    return [
        sentence(report.say("about", subject=report.named(keys), text=run_on(text)))
        for text, keys in texts.items()
    ]
