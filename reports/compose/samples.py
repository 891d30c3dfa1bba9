"""What was tested and against what: the samples, their preparation, and the reference."""

from collections.abc import Iterator
from typing import Any

from colorimetry.methods.base import Option
from reports.compose import photographs
from reports.compose.general import SUPPLIED
from reports.compose.report import Report, shared
from reports.document import Block, Cell, Fact, Facts, Table
from reports.formatting import day, joined, plain, run_on


def section(report: Report) -> Iterator[Block]:
    yield _sample_table(report)
    yield Facts([*_described(report), *_references(report)])
    yield from photographs.blocks(report)


def _sample_table(report: Report) -> Table:
    head = [
        Cell(report.say("index"), "centre index"),
        Cell(report.label("label.name")),
        *(Cell(report.label(f"label.{part}") + SUPPLIED, "wide") for part in ("marking", "batch")),
    ]
    rows = []
    for sample in report.job.samples:
        typed = report.snapshot["samples"][sample.key]
        texts = sample.name, typed["marking"] or "—", typed["batch"] or "—"
        rows.append([Cell(str(report.numbers[sample.key]), "centre"), *map(Cell, texts)])
    has_gaps = max(report.numbers.values(), default=0) > len(rows)
    return Table("", head, rows, report.say("sample.gaps") if has_gaps else "")


def _described(report: Report) -> Iterator[Fact]:
    """The samples' condition and preparation, each text once: one may fill a page."""
    samples = report.job.samples
    typed: dict[str, Any] = report.snapshot["samples"]
    texts = {
        part: [typed[sample.key].get(part, "") for sample in samples]
        for part in ("condition", "preparation", "features")
    }
    texts["details"] = [
        joined(
            run_on(_option(option, value, report.language))
            for option in report.method.sample_details
            if (value := sample.details.get(option.name)) not in (None, option.default)
        )
        for sample in samples
    ]
    for part, own in texts.items():
        by_text = shared((sample.key, [text]) for sample, text in zip(samples, own, strict=True))
        for text, keys in by_text.items():
            yield report.about(report.label(f"label.{part}"), keys), text


def _option(option: Option, value: Any, language: str) -> str:
    label = option.label.text(language)
    if option.kind == "flag":
        return label
    named = dict(option.choices).get(value)
    return f"{label}: {named.text(language) if named else plain(value, language)}"


def _references(report: Report) -> Iterator[Fact]:
    """Items а), в) and г) of section 12 of ГОСТ Р 71216. A gap in the record is named."""
    say, unknown = report.say, report.say("unknown")
    for item in report.snapshot["references"] if report.job.has_colour else ():
        keys = [
            one.key for one in report.job.samples if one.specification in item["specifications"]
        ]
        if not keys:
            continue
        label = report.about(report.label("label.reference"), keys)
        marking = item["marking"] and say("standard_sample.marking", value=item["marking"])
        if item["kind"] == "nominal":
            yield label, joined([item["name"], marking, say("standard_sample.nominal")])
            continue
        lines = [
            joined([item["name"], marking]) or say("standard_sample.unnamed"),
            say("standard_sample.prepared", value=item["preparation"] or unknown),
            say(
                f"standard_sample.measured{'_here' if item['kind'] == 'order' else ''}",
                days=", ".join(map(day, item["measured_on"])) or unknown,
                instrument=item["instrument"] or unknown,
            ),
        ]
        yield label, "\n".join(lines)
