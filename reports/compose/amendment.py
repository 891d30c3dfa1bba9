"""What an amendment changed in the protocol that it replaces (ISO/IEC 17025, 7.8.8.1)."""

from collections.abc import Iterator

from reports.compose.report import Report
from reports.document import Block, Cell, Paragraph, Table


def section(report: Report) -> Iterator[Block]:
    changes = report.snapshot["replaces"]["changes"]
    if not changes:
        yield Paragraph(report.say("changes.none"))
    head = [Cell(report.say(f"changes.{column}")) for column in ("what", "before", "after")]
    yield Table("", head, [[Cell(text or "—") for text in change] for change in changes])
