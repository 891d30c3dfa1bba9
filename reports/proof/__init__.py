"""`colorlab verify`: a protocol checked from its own bytes, with no database and no settings."""

import argparse
import hashlib
import io
import json
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyhanko.pdf_utils.misc import PdfError
from pyhanko.pdf_utils.reader import PdfFileReader
from pypdf.errors import PyPdfError

from colorimetry.messages import Refusal
from colorimetry.methods.results import CORE_VERSION
from reports import pades, recalculation
from reports.attached import DATA_NAME, ProtocolData
from reports.certificates import MALFORMED, CertificateFacts, read_certificate
from reports.charts.svg import shorten
from reports.errors import ReportError
from reports.formatting import day
from reports.proof import earlier, pages, spectra
from reports.proof.document import layout, values
from reports.snapshot import FORMAT, Snapshot
from reports.wording import phrase

MOST_SHOWN = 10
_UNREADABLE = (PdfError, PyPdfError, StopIteration, RecursionError, *MALFORMED)

# Whether it holds, the phrase's code, and the phrase's values.
Line = tuple[bool, str, dict[str, Any]]


def main(argv: list[str]) -> int:
    """0 if everything holds, 1 if anything does not, 2 if a named file cannot be used."""
    parser = argparse.ArgumentParser(
        prog="colorlab verify",
        description="Check a protocol's seal, and hold its pages, figures and files against each "
        "other.",
    )
    parser.add_argument("file", type=Path, metavar="FILE.pdf")
    parser.add_argument(
        "--trust", type=Path, metavar="CERT", help="the laboratory's or its authority's certificate"
    )
    parser.add_argument("--language", choices=("en", "ru"), default="en")
    options = parser.parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        # Windows gives a redirected output its own code page, which may lack a name's letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # What they would log of a faulty file, with its traceback, is said below in a line.
    for library in ("pypdf", "pyhanko", "pyhanko_certvalidator"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    try:
        document = options.file.read_bytes()
        trusted = read_certificate(options.trust.read_bytes()) if options.trust else None
    except OSError as error:
        print(f"{error.filename}: {error.strerror}", file=sys.stderr)
        return 2
    except ReportError as error:
        print(f"{options.trust}: {error.text(options.language)}", file=sys.stderr)
        return 2
    sound = True
    for holds, code, params in _check(document, trusted, options.language):
        sound &= holds
        line = phrase(f"proof.{code}", options.language, **params)
        # Names come from the file, and must not steer the terminal.
        print("".join(letter if letter.isprintable() else " " for letter in line))
    result = "failed" if not sound else "passed" if trusted else "unchecked"
    print(phrase(f"proof.{result}", options.language))
    return 0 if sound else 1


def read_attachments(document: bytes) -> dict[str, bytes]:
    names = PdfFileReader(io.BytesIO(document)).root["/Names"]["/EmbeddedFiles"]["/Names"]
    specifications = (reference.get_object() for reference in list(names)[1::2])
    return {str(item["/UF"]): item["/EF"]["/F"].data for item in specifications}


def _check(document: bytes, trusted: CertificateFacts | None, language: str) -> Iterator[Line]:
    seal = pades.inspect(document)
    yield seal.condition == "whole", f"seal.{seal.condition}", {}
    if seal.signer is None:
        return
    yield True, "signer", {"subject": seal.signer.subject}
    yield True, "fingerprint", {"fingerprint": seal.signer.fingerprint}
    if seal.stamped_at:
        yield True, "stamped", {"time": f"{seal.stamped_at:%d.%m.%Y %H:%M:%S} UTC"}
    if trusted is None:
        yield True, "trust.unchecked", {}
    else:
        is_trusted = seal.is_under(trusted)
        yield is_trusted, "trust.yes" if is_trusted else "trust.no", {"subject": trusted.subject}
    if seal.condition != "whole":
        return
    try:
        attachments = read_attachments(document)
        yield from _check_data(json.loads(attachments[DATA_NAME]), document, attachments, language)
    except Refusal as refusal:
        yield False, "data.refused", {"cause": refusal.message.text(language)}
    except _UNREADABLE:
        yield False, "data.unreadable", {}


def _check_data(
    data: ProtocolData, document: bytes, attachments: dict[str, bytes], language: str
) -> Iterator[Line]:
    if data["format"] > FORMAT:
        yield False, "data.newer", {"format": data["format"]}
        return
    if type(data["format"]) is not int or data["format"] < 1:
        yield False, "data.unreadable", {}
        return
    snapshot = data["snapshot"]
    yield True, "protocol", {"number": data["number"], "date": day(data["issued_on"])}
    if snapshot["demo"]:
        yield True, "demo", {}
    if replaced := data["replaces"]:
        yield True, "replaces", {"number": replaced["number"], "date": day(replaced["issued_on"])}
    yield from _check_figures(snapshot, language)
    check_pages = _check_document if data["format"] >= 3 else _check_earlier_pages
    yield from check_pages(data, document)
    yield from _check_files(snapshot, attachments)
    yield True, "register", {"url": data["verify_url"]}


def _check_figures(snapshot: Snapshot, language: str) -> Iterator[Line]:
    repeated, core = recalculation.repeat(snapshot), snapshot["outcome"]["core"]
    if core != CORE_VERSION:
        yield True, "core", {"stated": core, "found": repeated.core}
    for path, stated, found in repeated.differences[:MOST_SHOWN]:
        yield False, "figures.one", {"path": path, "stated": _brief(stated), "found": _brief(found)}
    if repeated.differences:
        yield False, "figures.differ", {"count": len(repeated.differences)}
        return
    yield True, "figures.agree", {"count": repeated.figures}
    if repeated.core != CORE_VERSION:
        changes = recalculation.changes(snapshot)
        summary = {"core": CORE_VERSION, "count": len(changes)}
        yield True, "today.differs" if changes else "today.same", summary
        verdicts = sum(not change.characteristic for change in changes)
        for change in changes[: max(MOST_SHOWN, verdicts)]:
            what, old, new = change.words(language)
            yield True, "today.one", {"what": what, "old": old, "new": new}


def _brief(value: object) -> str:
    return shorten(str(value), 100)


def _check_document(data: ProtocolData, document: bytes) -> Iterator[Line]:
    try:
        count = layout.compare(data["document"], pages.sheets(document))
    except layout.Mismatch as found:
        texts = {"expected": _brief(found.expected), "found": _brief(found.found)}
        yield False, f"layout.{found.kind}", {"page": found.page, **texts}
        yield False, "pages.differ", {}
    else:
        yield True, "layout.agrees", {"count": count}
    count, faults = values.compare(data)
    for kind, text, stated in faults[:MOST_SHOWN]:
        yield False, f"values.{kind}", {"text": _brief(text), "stated": stated}
    yield not faults, "values.differ" if faults else "values.agree", {"count": count}


def _check_earlier_pages(data: ProtocolData, document: bytes) -> Iterator[Line]:
    compared = earlier.compare(data, pages.seen_text(document))
    for place, expected, found in compared.mismatches[:MOST_SHOWN]:
        code = place if found or place == "particular" else "absent"
        yield False, f"pages.{code}", {"expected": expected, "found": found}
    if compared.mismatches:
        yield False, "pages.differ", {}
    else:
        yield True, "pages.agree", {"count": compared.rows}
    yield True, f"pages.unread.{data['format']}", {}


def _check_files(snapshot: Snapshot, attachments: dict[str, bytes]) -> Iterator[Line]:
    uploads = {item["sha256"]: item["name"] for item in snapshot["uploads"] if item["file"]}
    contents = {hashlib.sha256(content).hexdigest(): content for content in attachments.values()}
    if lost := uploads.keys() - contents.keys():
        yield from ((False, "uploads.differ", {"name": uploads[digest]}) for digest in lost)
        return
    yield True, "uploads.agree", {"count": len(uploads)}
    tracing = spectra.trace(snapshot, contents)
    if tracing.found:
        yield True, "readings.found", {"count": tracing.found}
    for name, points in tracing.misread.items():
        yield True, "readings.misread", {"name": name, "points": _brief("; ".join(points))}
    if tracing.elsewhere:
        yield True, "readings.elsewhere", {"count": tracing.elsewhere}
    for point in tracing.missing[:MOST_SHOWN]:
        yield False, "readings.missing", {"point": point}
    for name in tracing.idle_files:
        yield False, "readings.idle", {"name": name}
