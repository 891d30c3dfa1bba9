"""A snapshot and its blank, composed into a document. Each section is one function."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count

from reports.compose import (
    amendment,
    annex,
    conclusion,
    deviations,
    equipment,
    general,
    head,
    results,
    samples,
    signatures,
)
from reports.compose.report import Report
from reports.document import Block, Columns, Document, Facts, Figure, Heading, Paragraph, Table
from reports.formatting import joined
from reports.imprint import Imprint
from reports.snapshot import Snapshot

_SECTIONS: dict[str, Callable[[Report], Iterable[Block]]] = {
    "changes": amendment.section,
    "conclusion": conclusion.section,
    "general": general.section,
    "samples": samples.section,
    "conditions": equipment.section,
    "results": results.section,
    "deviations": deviations.section,
    "opinions": lambda report: [Paragraph(report.snapshot["order"].get("opinions", ""), "typed")],
}


def compose(snapshot: Snapshot, imprint: Imprint) -> Document:
    """Make a protocol's document. Its values point into this very snapshot, for `to_json`."""
    report = Report(snapshot, imprint)
    blocks = [*head.blocks(report)]
    for key in report.sections:
        blocks += _section(report, key)
    blocks += [*signatures.blocks(report), *annex.blocks(report)]
    blocks.append(Paragraph(report.say("end"), "end"))
    blank = report.say("blank.code", code=report.blank.code, version=report.blank.version)
    demo = report.say("demo.short") if snapshot["demo"] else ""
    styles = {"compact": report.blank.is_compact, "titled": report.shows("title_page")}
    return Document(
        language=report.language,
        title=report.heading,
        author=snapshot["laboratory"]["name"],
        foot=joined([f"{demo}{report.heading} · {blank}", report.own("foot")], "\n"),
        paging=report.say("paging", page="{page}", pages="{pages}"),
        blocks=list(_captioned(report, filter(_has_content, blocks))),
        style=" ".join(style for style, applies in styles.items() if applies),
        watermark="" if imprint.number else report.say("draft.mark"),
    )


def _section(report: Report, key: str) -> Iterator[Block]:
    number, parts = report.section_number(key), count(1)
    if title := report.section_title(key):
        yield Heading(joined([number, title], "\xa0\xa0"))
    if key not in _SECTIONS:
        style = "typed" if title else "typed apart"
        yield Paragraph(general.filled_in(report, report.own(f"{key}.text")), style)
        return
    for block in _SECTIONS[key](report):
        if number and isinstance(block, Heading):
            block = replace(block, text=f"{number}.{next(parts)}\xa0\xa0{block.text}")
        yield block


def _has_content(block: Block) -> bool:
    if isinstance(block, Paragraph):
        return bool(block.text or block.lead)
    return bool(block.rows) if isinstance(block, Table | Facts) else True


def _captioned(report: Report, blocks: Iterable[Block]) -> Iterator[Block]:
    """Number the tables and the figures that have captions."""
    tables, figures = count(1), count(1)

    def numbered(item: Paragraph | Figure) -> Paragraph | Figure:
        if isinstance(item, Figure) and item.caption:
            return replace(
                item, caption=f"{report.say('figure')}\xa0{next(figures)} — {item.caption}"
            )
        return item

    for block in blocks:
        if isinstance(block, Table):
            number = f"\xa0{next(tables)}" if block.caption else ""
            caption = block.caption and f"{report.say('table')}{number} — {block.caption}"
            block = replace(block, caption=caption, continued=report.say("continued") + number)
        elif isinstance(block, Columns):
            block = replace(block, columns=[list(map(numbered, own)) for own in block.columns])
        yield block
