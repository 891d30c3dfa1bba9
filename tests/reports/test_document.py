"""The checker of format 3, on genuine protocols and on forged ones."""

import json
import unicodedata
from dataclasses import replace
from functools import cache

import pytest

from colorimetry.messages import catalogue, say
from colorimetry.methods import Limit, Specification
from reports import glyphs, pades, pdf, proof
from reports.attached import DATA_NAME
from reports.blanks.blank import SECTIONS, SHIPPED
from reports.compose import compose
from reports.document import Document, Paragraph
from reports.proof import pages
from reports.proof.document import layout, values
from reports.proof.document.rows import rows_of
from reports.render.pdf import typeset
from reports.wording import TEXTS
from tests.releases import pinned
from tests.reports.forging import before_seal, overdrawn, painted_out, resealed, retyped
from tests.reports.snapshots import filled_in, flat, job, job_of, snapshot, with_budget
from tests.reports.steps import IMPRINT, stranger
from tests.reports.steps import pages as texts_of
from tests.science.test_properties import todays_job

AMENDING = replace(IMPRINT, replaces="2026-0001", replaces_of=IMPRINT.issued_on, reason="Опечатка")


def sealed(content, imprint=IMPRINT):
    return pades.seal(pdf.render(content, imprint), stranger())


@cache
def genuine():
    """An amendment. Less ρ₀ = 0.035, ΔE*ab from 0.49 is 0.65 for 0.50 and 1.92 for 0.52."""
    conditions = {"mode": "corrected", "rho0": 0.035}
    grey = Specification(conditions, flat(0.49), [Limit("dE76", upper=1.0, uncertainty=0.15)])
    content = filled_in(snapshot(of=job_of("gost-r-71216", grey, [flat(0.5)], [flat(0.52)])))
    content["order"]["deviations"], content["findings"] = (
        "Сушка\u2028сокращена",
        ["Поверка просрочена"],
    )
    content["equipment"][0]["deviations"] = [say("paint.texture_unchecked").to_json()]
    replaced = {"number": "2026-0001", "issued_on": "2026-12-21", "reason": "Опечатка"}
    content["replaces"] = replaced | {"changes": [["Партия", "П-117", "П-118"]]}
    return sealed(content, AMENDING)


def data_of(document):
    return json.loads(proof.read_attachments(document)[DATA_NAME])


def test_a_genuine_protocol_is_read_whole(verify):
    status, said = verify(genuine())
    assert status == 0, said
    assert "NOT READ" not in said
    assert data_of(genuine())["format"] == 3


def test_each_line_is_missed_when_it_is_taken_away():
    document, sheets = data_of(genuine())["document"], pages.sheets(genuine())
    printed = "".join(line.text for sheet in sheets for line in sheet.lines)
    for words in ("Сушка", "ρ", "Взамен", "Петрова", "RA.RU.00ХХ00", "Продолжение", "страница"):
        assert words in printed
    for page, sheet in enumerate(sheets):
        for at in range(len(sheet.lines)):
            without = sheet._replace(lines=sheet.lines[:at] + sheet.lines[at + 1 :])
            with pytest.raises(layout.Mismatch):
                layout.compare(document, [*sheets[:page], without, *sheets[page + 1 :]])


@pytest.mark.parametrize("step", [97, pytest.param(1, marks=pytest.mark.slow)])
def test_each_line_is_caught_when_it_is_painted_out(step):
    document, sheets = data_of(genuine())["document"], pages.sheets(genuine())
    lines = [(page, line) for page, sheet in enumerate(sheets) for line in sheet.lines]
    assert len(lines) > 300
    for page, line in lines[::step]:
        forged = pages.sheets(painted_out(before_seal(genuine()), line, page))
        with pytest.raises(layout.Mismatch) as caught:
            layout.compare(document, [*sheets[:page], *forged, *sheets[page + 1 :]])
        # Where the weight of type changes within a line, the box also touches the words before.
        left, bottom = line.box[:2]
        before = [
            other.text
            for other in sheets[page].lines
            if abs(other.box[2] - left) < 1 and abs(other.box[1] - bottom) < 1
        ]
        assert caught.value.kind == "hidden"
        assert caught.value.found in (line.text, *before)


RULES = " ".join(f"40 {y} m 560 {y} l S" for y in range(560, 590))
FALSE_PAGES = {
    "a figure": lambda pdf: retyped(pdf, "1,92", "0,92"),
    "a verdict": lambda pdf: retyped(pdf, "не соответствует", "соответствует"),
    "a deviation": lambda pdf: retyped(pdf, "Сушка сокращена", "Сушка"),
    "the approver": lambda pdf: retyped(pdf, "Петрова", "Иванова"),
    "the count of pages": lambda pdf: retyped(pdf, "страница 1", "страница 2"),
    "a black bar": lambda pdf: overdrawn(pdf, "0 g 60 560 400 30 re f"),
    "thin white rules": lambda pdf: overdrawn(pdf, "1 G 1.9 w " + RULES),
    "thin black rules": lambda pdf: overdrawn(pdf, "0 G 0.5 w " + RULES),
    "a drawing": lambda pdf: overdrawn(pdf, "0 G 20 20 m 30 40 40 40 50 20 c S"),
    "a picture": lambda pdf: overdrawn(pdf, "q 10 10 20 20 re W n 0 G 10 10 m 30 30 l S Q"),
}


@pytest.mark.parametrize("forge", FALSE_PAGES.values(), ids=FALSE_PAGES)
def test_a_false_page_fails_under_a_sound_seal(verify, forge):
    status, said = verify(forge(genuine()))
    assert status == 1
    assert "Seal: intact" in said
    assert "Pages: they DIFFER" in said


def test_lines_cannot_be_added_or_change_places():
    document, (first, *others) = data_of(genuine())["document"], pages.sheets(genuine())
    lines = list(first.lines)
    upper, lower = (at for at, line in enumerate(lines) if line.text.startswith("Образец №"))
    swapped = list(lines)
    swapped[upper] = lines[upper]._replace(box=lines[lower].box)
    swapped[lower] = lines[lower]._replace(box=lines[upper].box)
    added = [*lines[:-2], lines[lower]._replace(text="Годен"), *lines[-2:]]
    for forged, kind in ((swapped, "misplaced"), (added, "differs")):
        with pytest.raises(layout.Mismatch) as caught:
            layout.compare(document, [first._replace(lines=forged), *others])
        assert caught.value.kind == kind


def cells(data, text):
    blocks = data["document"]["blocks"]
    every = [
        *blocks,
        *(cell for block in blocks if "head" in block for row in block["rows"] for cell in row),
    ]
    found = [cell for cell in every if " ".join(cell.get("text", "").split()).startswith(text)]
    assert found, text
    return found


def rewrite(start, **changes):
    return lambda data: cells(data, start)[0].update(changes)


def swap_names(data):
    first, second = cells(data, "№ 1")[0], cells(data, "№ 2")[0]
    kept = dict(first)
    first.update(second)
    second.update(kept)


def drop_the_failure(data):
    for text in ("Образец № 2 не", "Не соответствует"):
        data["document"]["blocks"].remove(cells(data, text)[0])


def drop_block(words):
    def drop(data):
        blocks = data["document"]["blocks"]
        blocks.remove(next(b for b in blocks if words in json.dumps(b, ensure_ascii=False)))

    return drop


COMFORT = {"kind": "paragraph", "text": "Образцы № 1, 2 соответствуют требованиям."}
FALSE_DOCUMENTS = {
    "a result": (rewrite("1,92 ± 0,15", text="0,92 ± 0,15"), "value"),
    "a U": (rewrite("1,92 ± 0,15", text="1,92 ± 1,15"), "value"),
    "a second result": (rewrite("1,92 ± 0,15", text="0,92 (1,92 ± 0,15)"), "unbound"),
    "an unbound result": (rewrite("1,92 ± 0,15", text="0,92", values=[]), "unbound"),
    "a whole number": (rewrite("1,92 ± 0,15", text="1", values=[]), "unbound"),
    "added comfort": (lambda data: data["document"]["blocks"].append(COMFORT), "unbound"),
    "no changes": (drop_block("Что изменено"), "fact"),
    "no deviation": (drop_block("Поверка просрочена"), "fact"),
    "no deviation of the program's": (drop_block("СП-800: "), "untold"),
    "the temperature": (rewrite("23,5", text="20,0 °C"), "value"),
    "a limit": (rewrite("≤ 1,00", text="≤ 2,00"), "value"),
    "a limit's side": (rewrite("≤ 1,00", text="≥ 1,00"), "value"),
    "a verdict": (rewrite("не соответствует", text="соответствует"), "value"),
    "an unbound verdict": (rewrite("не соответствует", text="соответствует", values=[]), "unbound"),
    "the conclusion": (rewrite("Образец № 2 не", text="Образец № 2 соответствует"), "value"),
    "who failed": (rewrite("Образец № 2 не", text="Образец № 1 не соответствует"), "value"),
    "who conforms": (rewrite("Образец № 1 по", text="Образцы № 1, 2 соответствуют"), "unbound"),
    "whose row": (swap_names, "value"),
    "no failure": (drop_the_failure, "untold"),
    "the customer": (lambda data: data["snapshot"]["customer"].update(name="ООО «Другой»"), "fact"),
    "the number": (lambda data: data.update(number="2026-0008"), "fact"),
}


@pytest.mark.parametrize(("forge", "kind"), FALSE_DOCUMENTS.values(), ids=FALSE_DOCUMENTS)
def test_a_document_that_is_not_of_its_snapshot_fails(forge, kind):
    forge(data := data_of(genuine()))
    assert {fault.kind for fault in values.compare(data)[1]} == {kind}


def test_the_command_names_a_false_document(verify):
    status, said = verify(resealed(genuine(), FALSE_DOCUMENTS["a result"][0]))
    assert status == 1
    assert "Document: it DIFFERS" in said


@pytest.mark.parametrize("seeds", [range(45), pytest.param(range(45, 450), marks=pytest.mark.slow)])
def test_every_figure_and_verdict_of_any_job_is_bound_to_its_value(seeds):
    for seed in seeds:
        work = todays_job(seed)
        samples = [replace(one, specification=one.specification and "spec") for one in work.samples]
        work = replace(work, samples=samples, specifications={"spec": work.specifications["s"]})
        blank = [*SHIPPED.values()][seed % 3]
        blank = replace(blank, sections=[*SECTIONS][1:]) if seed % 4 == 0 else blank
        language = "zh" if work.method == "gb-11186.3" else ("ru", "en")[seed % 2]
        content = snapshot(language=language, of=work, blank=blank.to_json(), budget_annex=True)
        content = json.loads(json.dumps(content))
        data = {
            "number": "2026-0007",
            "issued_on": "2026-12-21",
            "verify_url": "",
            "replaces": None,
        }
        data |= {"snapshot": content, "document": compose(content, IMPRINT).to_json(content)}
        assert values.compare(data)[1] == [], seed


def test_a_row_taller_than_a_page_is_read_across_pages(verify):
    before, after = (" ".join(f"{word}{n}" for n in range(700)) for word in ("было", "стало"))
    content = snapshot(form="short")
    content["samples"]["s0"]["preparation"] = before
    changes = [["Партия", "1", "2"], ["Подготовка", before, after], ["Отбор", before[:1500], "—"]]
    content["replaces"] = {
        "number": "1",
        "issued_on": "2026-12-21",
        "reason": "—",
        "changes": changes,
    }
    status, said = verify(sealed(content))
    assert status == 0, said


def test_every_character_of_the_font_is_read_back():
    letters = [chr(point) for point in sorted(glyphs._own_characters())]
    letters = [c for c in letters if glyphs.is_visible(c) and unicodedata.category(c)[0] in "LNPSZ"]
    lines = [Paragraph(" ".join(letters[at : at + 30])) for at in range(0, len(letters), 30)]
    document = Document("ru", "", "", "·", "{page}/{pages}", lines)
    assert layout.compare(document.to_json({}), pages.sheets(typeset(document))) >= len(lines)


def reworded(text):
    """With another word before it. A verdict's own words and the values' places stay."""
    return f"Иначе {text}" if any(map(str.isalpha, text.partition("{")[0])) else text


def test_every_text_may_be_reworded_and_the_sections_reordered(verify, monkeypatch):
    earlier = genuine()
    for entries in (catalogue(TEXTS), catalogue()):
        for code, entry in entries.items():
            if not code.startswith(("proof.", "verdict.")):
                monkeypatch.setitem(entries, code, {k: reworded(v) for k, v in entry.items()})
    blank = replace(SHIPPED["full"], sections=[*reversed(SECTIONS)])
    later = sealed(filled_in(snapshot(of=with_budget(job(count=3)), blank=blank.to_json())))
    assert "Иначе Дата получения" in " ".join(texts_of(later))
    headings = [
        row.texts[0] for row in rows_of(data_of(later)["document"]) if "Иначе За" in row.texts[0]
    ]
    assert "6\xa0\xa0Иначе Заключение" in headings
    for document in (
        *(pinned.protocol(f"{release}/greys") for release in (pinned.FIRST, pinned.SECOND)),
        earlier,
        later,
    ):
        status, said = verify(document)
        assert status == 0, said
