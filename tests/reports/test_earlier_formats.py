"""False protocols of formats 1 and 2, made from the pinned ones, and the genuine ones' future."""

import json
import re

import pytest

from colorimetry import messages, methods
from colorimetry.methods.base import Option
from reports import proof, wording
from reports.attached import DATA_NAME
from reports.proof import earlier, pages
from tests.releases import pinned
from tests.releases.pinned import FIRST, RELEASES, SECOND
from tests.reports.forging import overdrawn, resealed, retyped

pytestmark = pytest.mark.slow


def parts(name):
    document = pinned.protocol(name)
    return json.loads(proof.read_attachments(document)[DATA_NAME]), pages.seen_text(document)


def assert_pages_differ(verified, words):
    status, said = verified
    assert status == 1
    for told in ("Seal: intact", "agree with their recalculation", "Pages: they DIFFER", words):
        assert told in said


@pytest.mark.parametrize("commit", RELEASES)
def test_sealing_again_alone_fails_nothing_and_the_unread_is_named(verify, commit):
    status, said = verify(resealed(pinned.protocol(f"{commit}/greys")))
    (unread,) = (line for line in said.splitlines() if "NOT READ" in line)
    assert status == 0
    for part in ("accreditation", "approver", "Replaces", "ρ₀", "deviations"):
        assert part in unread
    assert ("instruments" in unread) == (commit == FIRST)


# The protocol, what it prints, what is put there, and what `verify` says.
IN_BOTH = {
    "a figure": ("greys", "10,00", "0,10", "should read"),
    "a verdict": ("greys", "не соответствует", "соответствует", "should read"),
    "the limit": ("greys", "1,00", "11,00", "≤ 1,00"),
    "the conclusion alone": (
        *("greys", "не соответствует требованиям", "соответствует требованиям"),
        "The conclusion should read",
    ),
    "whose result it is": ("greys", "Проба 2", "Проба 1", "should read"),
    "a batch": ("greys", "П-118", "М-118", "П-118"),
    "the rule": ("greys", "простая приёмка", "полоса", "conclusion should read"),
    "the method": ("greys", "71216", "21212", "not on the pages"),
    "the number": ("greys", "2026-001", "2026-002", "not on the pages"),
    "the customer": ("greys", "Зелёный дом", "дом", "not on the pages"),
    "the nominal of glass": ("glass", "89,53", "89,35", "should read"),
    "a lamp's index": ("lamps", "88,4", "84,8", "should read"),
}
FORGERIES = {(commit, name): case for commit in RELEASES for name, case in IN_BOTH.items()} | {
    (SECOND, "the temperature"): ("greys", "23,5", "20,0", "should read"),
    (SECOND, "the instrument"): ("greys", "100245", "100254", "100245"),
    (SECOND, "the date of receipt"): ("greys", "15.12.2026", "12.12.2026", "not on the pages"),
}


@pytest.mark.parametrize(("commit", "forgery"), FORGERIES)
def test_false_page_fails_under_a_sound_seal(verify, commit, forgery):
    name, printed, forged, words = FORGERIES[commit, forgery]
    assert_pages_differ(
        verify(retyped(pinned.protocol(f"{commit}/{name}"), printed, forged)), words
    )


@pytest.mark.parametrize("commit", RELEASES)
def test_painted_over_page_fails(verify, commit):
    forged = overdrawn(pinned.protocol(f"{commit}/greys"), "1 g 60 60 500 720 re f")
    assert_pages_differ(verify(forged), "do not show")


@pytest.mark.parametrize("commit", RELEASES)
def test_row_or_verdict_that_the_data_lack_is_a_mismatch(commit):
    data, seen = parts(f"{commit}/greys")
    (stray,) = earlier.compare(data, f"{seen}\n№ 3\n0,17\nсоответствует").mismatches
    assert (stray.place, stray.found) == ("stray", "0,17 соответствует")
    added = seen.replace("требованиям.", "требованиям.\nОбразец № 3 соответствует.", 1)
    assert [item.place for item in earlier.compare(data, added).mismatches] == ["conclusion"]


@pytest.mark.parametrize("commit", RELEASES)
def test_false_data_fail_under_true_pages(verify, commit):
    def lower(data):
        data["snapshot"]["outcome"]["samples"][1]["figures"]["dE76"] = 0.17

    def darken(data):
        data["snapshot"]["job"]["samples"][1]["points"][0]["reading"]["values"] = [0.18419] * 81

    status, said = verify(resealed(pinned.protocol(f"{commit}/greys"), lower))
    assert (status, "figures.dE76: stated 0.17" in said) == (1, True)
    status, said = verify(resealed(pinned.protocol(f"{commit}/greys"), darken))
    assert status == 1
    assert "samples[1].verdict: stated fail, recalculated pass" in said
    assert "Проба 2 / 1 is NOT in the original files" in said


def test_chinese_title_of_a_continued_table_is_no_verdict():
    data, seen = parts(f"{FIRST}/gb")
    first, second = re.split(r"(?<=符合)\n(?=2\s*号)", seen, maxsplit=1)
    assert earlier.compare(data, f"{first}\f\n表 1 — 符合性判定\n{second}").mismatches == []
    assert earlier.compare(data, f"{first}\f\n符合\n{second}").mismatches != []


@pytest.mark.parametrize("name", [name for name in pinned.PROTOCOLS if "long" not in name])
def test_each_figure_that_has_a_cell_of_its_own_is_read(name):
    data, seen = parts(name)
    cells = list(re.finditer(r"(?m)^[±−≤≥ (]*\d+[,.]\d*(\d)\)?$", seen))
    assert cells
    for cell in cells[::3]:
        at = cell.start(1)
        forged = seen[:at] + str((int(seen[at]) + 1) % 10) + seen[at + 1 :]
        assert earlier.compare(data, forged).mismatches, seen[at - 80 : at + 20]


@pytest.fixture
def reworded(monkeypatch):
    """Every text that a protocol may print is another, and each method has one more option."""
    for texts in (messages.catalogue(), messages.catalogue(wording.TEXTS)):
        for code, entry in texts.items():
            if not code.startswith("proof."):
                monkeypatch.setitem(texts, code, dict.fromkeys(entry, f"Иначе 1,5 ({code})"))
    for core in methods.CORE_VERSIONS:
        for method in (methods.method_of(name, core) for name in methods.METHODS):
            options = (*method.conditions, Option("later", "number", 1.5))
            monkeypatch.setattr(method, "conditions", options)
            monkeypatch.setitem(vars(method), "_defaults", method.complete({}) | {"later": 1.5})


@pytest.mark.usefixtures("reworded")
@pytest.mark.parametrize("commit", RELEASES)
@pytest.mark.parametrize("name", ["paint-lights", "export", "amendment", "glass", "lamps"])
def test_new_words_and_options_fail_no_protocol(verify, commit, name):
    data, _ = parts(f"{commit}/{name}")
    work = methods.Job.from_json(data["snapshot"]["job"])
    (result, *_) = methods.evaluate(work, core=pinned.CORES[commit])["samples"]
    assert name == "lamps" or "later" in result["details"]["conditions"]
    status, said = verify(pinned.protocol(f"{commit}/{name}"))
    assert status == 0, said
