"""The instruments with their verifications, and the ambient conditions of each day."""

from collections.abc import Iterator

from colorimetry.messages import say
from reports.compose.general import days_of_testing
from reports.compose.report import Report
from reports.document import Block, Cell, Table
from reports.formatting import day, joined, plain, sentence
from reports.results.formatter import number_cell
from reports.snapshot import Instrument, Verification

AMBIENT = ("temperature", "humidity", "pressure", "voltage")


def section(report: Report) -> Iterator[Block]:
    equipment = (*report.snapshot["equipment"], *report.snapshot["auxiliary"])
    papers = "papers" if any(item.get("attested") for item in equipment) else "verification"
    head = [
        Cell(report.say("instrument")),
        Cell(report.say("instrument.maker"), "medium"),
        Cell(report.say("instrument.serial"), "medium"),
        Cell(report.say(f"instrument.{papers}"), "half"),
    ]
    rows = [
        [
            Cell(_instrument(report, item)),
            Cell(item["maker"] or "—"),
            Cell(item["serial"] or "—"),
            Cell("\n".join(_papers(report, item)) or "—"),
        ]
        for item in equipment
    ]
    yield Table("", head, rows)
    yield _ambient(report)


def _instrument(report: Report, item: Instrument) -> str:
    named = item.get("kind_name") or say(f"instrument.kind.{item['kind']}").text(report.language)
    kind = named if item.get("kind_name") else sentence(named)
    number = item["register_number"]
    register = report.say("instrument.register", number=number) if number else ""
    return joined([f"{kind} {item['model']}", register], ", ")


def _papers(report: Report, item: Instrument) -> Iterator[str]:
    for paper in item["verifications"]:
        text = _verification(report, paper)
        yield report.say("instrument.attested", paper=text) if item.get("attested") else text


def _verification(report: Report, paper: Verification) -> str:
    dates = {"start": day(paper["valid_from"]), "end": day(paper["valid_until"])}
    arshin = report.say("verification.arshin", record=paper["arshin"]) if paper["arshin"] else ""
    number = report.say("verification", number=paper["number"], **dates)
    return joined([number, paper["body"], arshin])


def _ambient(report: Report) -> Table:
    records = report.snapshot["ambient"]
    keys = [key for key in AMBIENT if any(key in record["values"] for record in records)]

    def cell(key: str, values: dict[str, float]) -> Cell:
        if key not in values:
            return Cell("—", "centre")
        text = report.say(f"ambient.{key}", value=plain(values[key], report.language))
        return number_cell(text, values, key, "centre")

    rows = [
        [
            Cell(joined([*map(day, item["days"]), item["room"]], ", ") or days_of_testing(report)),
            *(cell(key, item["values"]) for key in keys),
        ]
        for item in records
    ]
    head = [Cell(report.say(f"ambient.{key}.head"), "centre") for key in keys]
    return Table("", [Cell(report.say("ambient"), "widest"), *head], rows if keys else [])
