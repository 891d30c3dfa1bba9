"""What opens a protocol: the letterhead, the approval and the title, perhaps as a title page."""

from collections.abc import Iterator

import segno

from reports.compose.general import filled_in
from reports.compose.report import Report
from reports.document import Block, Columns, Figure, Heading, Paragraph
from reports.formatting import day, joined, sentence


def blocks(report: Report) -> Iterator[Block]:
    imprint, snapshot = report.imprint, report.snapshot
    logo = snapshot["laboratory"]["logo"] if report.shows("logo") else ""
    lines = list(_letterhead(report))
    yield (
        Columns("letterhead with-logo", [[Figure(file=logo)], lines])
        if logo
        else Columns("letterhead", [lines])
    )
    approval = list(_approval(report)) if report.shows("approval") else []
    if imprint.verify_url:
        qr = segno.make_qr(imprint.verify_url, error="m").svg_inline(omitsize=True, border=2)
        address = [
            Paragraph(report.say("verify_at"), "small"),
            Paragraph(imprint.verify_url, "small", link=imprint.verify_url),
        ]
        yield Columns("approval", [[Figure(qr)], address, approval])
    elif approval:
        yield Columns("approval", [[], [], approval])
    yield Heading(report.heading if imprint.number else report.say("title"), level=1)
    dated = report.say("of_date", date=day(imprint.issued_on))
    yield Paragraph(dated if imprint.number else report.say("draft.note"), "date")
    if report.shows("title_page"):
        yield Paragraph(snapshot["order"]["product"], "product")
        yield Paragraph(_line(report, "label.customer", snapshot["customer"]["name"]), "date")
    if snapshot["demo"]:
        yield Paragraph("", "boxed", lead=report.say("demo"))
    if report.is_unaccredited:
        standard = report.method.designation.text(report.language)
        yield Paragraph("", "boxed", lead=report.say("unaccredited.method", standard=standard))
    if imprint.replaces:
        replaces = report.say("replaces", number=imprint.replaces, date=day(imprint.replaces_of))
        reason = report.say("replaces.reason", reason=imprint.reason)
        yield Paragraph(reason, "boxed typed", lead=replaces)
    if report.shows("title_page"):
        yield Paragraph(report.label("statement.reproduction"), "page-end")


def _line(report: Report, label: str, value: str) -> str:
    return value and report.say("about", subject=report.label(label), text=value)


def _letterhead(report: Report) -> Iterator[Paragraph]:
    laboratory = report.snapshot["laboratory"]
    contacts = joined([_line(report, "lab.phone", laboratory["phone"]), laboratory["email"]], ", ")
    lines = [
        (filled_in(report, report.own("head.above")), "typed"),
        (laboratory["organisation"] * report.shows("organisation"), ""),
        (laboratory["name"], "laboratory"),
        (_line(report, "lab.address", laboratory["address"]), "small"),
        (_line(report, "lab.site", laboratory["site_address"]), "small"),
        (contacts * report.shows("contacts"), "small"),
        (_line(report, "lab.accreditation", laboratory["accreditation"]), "small"),
        (filled_in(report, report.own("head.below")), "small typed"),
    ]
    return (Paragraph(text, style) for text, style in lines if text)


def _approval(report: Report) -> Iterator[Paragraph]:
    yield Paragraph("", lead=report.label("approve"))
    signers, way = report.snapshot["signers"], report.blank.signatures
    approver = next((item for item in signers if item["role"] == "approved"), None)
    if approver is None:
        yield Paragraph(report.say("not_approved"))
        return
    yield Paragraph(sentence(approver["position"]))
    yield Paragraph(approver["name"], "" if way == "electronic" else "after-line")
    mark = "" if way == "handwritten" else f"({report.say('signed_electronically')})"
    yield Paragraph(joined([day(approver["at"]), mark], " "))
    if way != "electronic":
        yield Paragraph(report.say("stamp"), "stamp")
