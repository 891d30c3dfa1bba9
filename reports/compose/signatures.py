"""What closes a protocol: its standard statements, the attachments, the signatures and the seal."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime

from reports.attached import DATA_NAME
from reports.compose.report import Report
from reports.document import Block, Columns, Paragraph
from reports.formatting import day, joined, moment


def blocks(report: Report) -> Iterator[Block]:
    drew = report.snapshot["order"]["sampled_by_customer"]
    scope = report.label("statement.as_received" if drew else "statement.scope")
    yield Paragraph(f"{scope} {report.label('statement.reproduction')}", "basis closing")
    yield Paragraph(" ".join(_attachments(report)), "small closing")
    yield from _signatures(report)
    if report.blank.signatures != "electronic":
        yield Paragraph(report.say("stamp"), "stamp closing")
    if report.blank.signatures != "handwritten":
        yield from _seal(report)


def _attachments(report: Report) -> Iterator[str]:
    """What the PDF carries, and why any file is kept back. Format 1 recorded no cause."""
    uploads = report.snapshot["uploads"]
    attached = {item["sha256"]: bool(item.get("typed")) for item in uploads if item["file"]}
    files, typed = (sum(own == kind for own in attached.values()) for kind in (False, True))
    yield report.say("attached" if files else "attached.data", name=DATA_NAME, count=files)
    if typed:
        yield report.say("attached.typed", count=typed)
    causes = Counter(item.get("withheld") or "unknown" for item in uploads if not item["file"])
    yield from (report.say(f"withheld.{cause}", count=count) for cause, count in causes.items())


def _signatures(report: Report) -> Iterator[Columns]:
    """A line for each tester, and for each signer. Only who gave a password is said to sign."""
    signers = sorted(report.snapshot["signers"], key=lambda item: item["role"] == "approved")
    lines = [(item["role"], item["position"], item["name"], item["at"]) for item in signers]
    unsigned = [
        ("tested", tester["position"], tester["name"], "")
        for tester in report.snapshot.get("testers", ())
        if not any(line[:3] == ("tested", tester["position"], tester["name"]) for line in lines)
    ]
    way = report.blank.signatures
    for role, position, name, at in [*unsigned, *lines]:
        is_marked = bool(at) and way != "handwritten"
        mark = [report.say("signed_electronically"), moment(at)] if is_marked else []
        yield Columns(
            joined(["signature closing", "lined" * (is_marked or way != "electronic")], " "),
            [
                [Paragraph(joined([report.label(f"signer.{role}"), position], " "))],
                [Paragraph(text, "small") for text in mark],
                *[[]] * (way == "both"),
                [Paragraph(name)],
            ],
        )


def _seal(report: Report) -> Iterator[Columns]:
    seal, signers, say = report.imprint.seal, report.snapshot["signers"], report.say
    if seal is None:
        return
    # The laboratory's own, which a worker's settings need not know.
    zone = (datetime.fromisoformat(signers[-1]["at"]).tzinfo if signers else None) or UTC
    valid = say("seal.valid", start=day(seal.valid_from), end=day(seal.valid_until))
    lines = [
        Paragraph("", lead=say("seal.title")),
        Paragraph(say("seal.owner", subject=seal.subject)),
        Paragraph(say("seal.certificate", serial=seal.serial)),
        Paragraph(f"{valid}. {say('seal.time', time=moment(seal.sealed_at.astimezone(zone)))}"),
    ]
    yield Columns("seal small closing", [lines])
