"""The photographs that were chosen for the protocol, two to a row."""

from collections.abc import Iterator

from reports.compose.report import Report
from reports.document import Block, Columns, Figure, Paragraph
from reports.snapshot import Photograph


def blocks(report: Report) -> Iterator[Block]:
    given, keys = report.snapshot.get("photographs", ()), {"", *report.numbers}
    figures = [_figure(report, item) for item in given if item["sample"] in keys]
    for at in range(0, len(figures), 2):
        yield Columns("photographs", [[figure] for figure in figures[at : at + 2]])
    if figures:
        yield Paragraph(report.say("photographs.note"), "small footnote")


def _figure(report: Report, item: Photograph) -> Figure:
    whose = f" ({report.named([item['sample']])})" if item["sample"] else ""
    return Figure(caption=item["caption"] + whose, file=item["file"])
