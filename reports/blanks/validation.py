"""Whether a blank may be saved: it leaves out nothing required, and it can be printed."""

import json
import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, date, datetime

from reports.blanks.blank import FIELD, LANGUAGES, SECTIONS, Blank, field_names, labels
from reports.blanks.example import example
from reports.compose import compose
from reports.errors import ReportError
from reports.glyphs import as_printable
from reports.imprint import Imprint, SealMark
from reports.proof import pages
from reports.proof.document import layout
from reports.proof.document.rows import letters
from reports.proof.document.values import VERDICT
from reports.render.pdf import typeset
from reports.snapshot import Laboratory
from reports.wording import phrase

# Texts in which a named field is filled in.
_WITH_FIELDS = re.compile(r"head\.\w+|own\.\d+\.text")
_OTHER_VERDICTS = re.compile(
    r"\b(?:не ?)?год(?:ен|на|но|ны)\b|\bзабракован|(?:отвеча|удовлетворя)[ею]т\W+требовани"
    r"|соответствие\W+(?:подтвержд|установлен)|не\W+(?:выявлен|обнаружен)"
    r"|\bcompl(?:y|ies|iant)\b|\b(?:pass|fail)(?:e[sd])?\b|no deviations?\b|合格",
    re.I,
)
# What a reworded statement must go on saying (ISO/IEC 17025, 7.8.2.1 l and 7.8.2.2).
_ONLY, _CUSTOMER = (
    "только|лишь|исключительно|only|solely|仅|只",
    "заказчик|заявител|customer|client|委托",
)
_KEPT = {"statement.scope": _ONLY, "statement.as_received": _ONLY, "statement.supplied": _CUSTOMER}


def problems(blank: Blank) -> Iterator[tuple[str, ReportError]]:
    """Why the blank cannot be saved, each with the code of the text that it is about, if any."""
    for key, clause in SECTIONS.items():
        if clause and key not in blank.sections:
            name = phrase(f"section.{key}", "ru")
            yield "", ReportError("blank_section_needed", name=name, clause=clause)
    if {"summary", "checks"} <= set(blank.left_out):
        yield "", ReportError("blank_results_needed")
    known = [*field_names(), *(label.casefold() for label in blank.fields)]
    for label in {label for label in blank.fields if known.count(label.casefold()) > 1}:
        yield "", ReportError("blank_field_twice", name=label)
    for code, text in _texts(blank):
        if error := _problem(code, text, known):
            yield code, error


def _texts(blank: Blank) -> Iterator[tuple[str, str]]:
    yield from (("name", blank.name), ("code", blank.code))
    yield from (("fields", label) for label in blank.fields)
    for code, given in blank.words.items():
        yield from ((code, text) for text in given.values())


def _problem(code: str, text: str, fields: list[str]) -> ReportError | None:
    try:
        as_printable(text)
    except ReportError as error:
        return error
    if code in (*labels(), "code", "fields") and not any(map(str.isalnum, letters(text))):
        return ReportError("blank_no_words", text=text)
    # A blank is printed whatever the results are, so a verdict in it would be false one day.
    plain = unicodedata.normalize("NFC", " ".join(map(letters, text.split())))
    if code != "name" and (found := VERDICT.search(plain) or _OTHER_VERDICTS.search(plain)):
        return ReportError("blank_verdict", words=found[0])
    if code in _KEPT and not re.search(_KEPT[code], plain, re.I):
        return ReportError("blank_statement", usual=phrase(code, "ru"))
    if code == "signer.prepared" and re.search(
        "пров[её]л|испытател|измер|tested|试验", plain, re.I
    ):
        return ReportError("blank_prepared")
    for field in FIELD.finditer(text):
        if not _WITH_FIELDS.fullmatch(code):
            return ReportError("blank_field_here", name=field[0])
        if field[1].strip().casefold() not in fields:
            return ReportError("blank_field_unknown", name=field[0])
    return None


def try_printing(blank: Blank, laboratory: Laboratory) -> None:
    """Set an invented protocol in each of the blank's languages, and read its pages back."""
    used = {language for given in blank.words.values() for language in given}
    now = datetime.now(UTC)
    seal = SealMark(laboratory["name"], "0", now, now, now)
    imprint = Imprint("0000-0000", date(2026, 1, 15), "https://example.org/verify/", seal)
    for language in filter({"ru", *used}.__contains__, LANGUAGES):
        snapshot = example(laboratory, language)
        snapshot["blank"] = blank.to_json()
        snapshot = json.loads(json.dumps(snapshot))
        document = compose(snapshot, imprint)
        try:
            layout.compare(document.to_json(snapshot), pages.sheets(typeset(document)))
        except layout.Mismatch as mismatch:
            raise ReportError(
                "blank_unprintable", text=mismatch.expected or mismatch.found
            ) from None
