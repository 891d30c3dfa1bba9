"""The PDF as a file, read by Poppler."""

import json
import re
import subprocess
from dataclasses import replace
from io import BytesIO

import pytest
import segno
from PIL import Image
from weasyprint.urls import URLFetcher

from colorimetry.methods import Specification
from reports import files, glyphs, issue, pdf
from reports.errors import ReportError
from reports.models import Protocol
from reports.render.pdf import _typesetting
from tests.reports.snapshots import flat, job_of, snapshot, upload
from tests.reports.steps import IMPRINT, pages, reserve, sealed, sealed_pdf, text_of

MARKUP = '<b>x</b> &amp; "{0}" {{ 7 }} </svg><img src="logo.png">'


def poppler(tool, *arguments):
    return subprocess.run([tool, *arguments], capture_output=True, text=True, check=False).stdout


def brief(**changes):
    """The shortest of protocols."""
    return snapshot(of=job_of("gost-r-52489", Specification(), [flat(0.5)]), **changes)


@pytest.fixture
def fetched(monkeypatch):
    """Every address that the renderer asks for, once its own fonts are loaded."""
    _typesetting()
    asked, fetch = [], URLFetcher.fetch

    def noting(self, url, *arguments, **options):
        asked.append(url)
        return fetch(self, url, *arguments, **options)

    monkeypatch.setattr(URLFetcher, "fetch", noting)
    return asked


def test_sealed_protocol_is_pdfa_with_its_data_and_a_sound_signature(key, tmp_path):
    content = brief(
        uploads=[
            upload("замер.csv", b"first"),
            upload("../замер.csv", b"second"),
            upload("two-orders.csv", b"another customer's", attached=False),
        ]
    )
    document, path = sealed_pdf(content), tmp_path / "protocol.pdf"
    path.write_bytes(document)

    metadata = poppler("pdfinfo", "-meta", path)
    assert re.search(r"pdfaid:part\W+3", metadata)
    assert re.search(r"pdfaid:conformance\W+B", metadata)
    assert "(A4)" in poppler("pdfinfo", path)
    fonts = poppler("pdffonts", path).splitlines()[2:]
    assert {font.split()[-5] for font in fonts} == {"yes"}, "every font is embedded"

    signature = poppler("pdfsig", "-nocert", path)
    for line in ("ETSI.CAdES.detached", "Total document signed", "Signature is Valid."):
        assert line in signature

    (folder := tmp_path / "attached").mkdir()
    poppler("pdfdetach", "-saveall", "-o", folder, path)
    attached = {item.name: item.read_bytes() for item in folder.iterdir()}
    data = json.loads(attached.pop("colorlab-protocol.json"))
    assert attached == {"001-замер.csv": b"first", "002-.._замер.csv": b"second"}
    assert (data["number"], data["snapshot"]) == ("2026-0001", json.loads(json.dumps(content)))
    assert key.serial in " ".join(pages(document))


def test_qr_code_holds_the_address():
    expected = segno.make_qr(IMPRINT.verify_url, error="m").svg_inline(omitsize=True, border=2)
    assert expected in pdf.page(brief(), IMPRINT)


def test_draft_is_marked_on_every_page_and_proves_nothing(tmp_path):
    document = issue.render_draft(brief(language="en", uploads=[upload("a.csv", b"a")]))
    (path := tmp_path / "draft.pdf").write_bytes(document)
    for page in pages(document):
        assert "DRAFT" in page.replace(" ", "")
        assert "Test report No." not in page
        assert "SEALED" not in page
    assert poppler("pdfdetach", "-list", path).startswith("0 embedded")


def test_demo_correction_says_both(key):
    first = Protocol.objects.get(pk=reserve(brief()).pk)
    issue.withdraw(first, reason="Опечатка", person="Руководитель")
    second = sealed(brief(demo=True), replaces=first, reason="Неверная партия")
    printed = pages(files.load(second.file))
    assert "Взамен протокола испытаний № 2026-0001 от 21.12.2026." in printed[0]
    assert "Причина: Неверная партия" in printed[0]
    assert all("ДЕМО. Протокол испытаний № 2026-0002" in page for page in printed)


def typed_everywhere(method, text):
    work = job_of(method, Specification(), [flat(0.5)])
    point = replace(work.samples[0].points[0], position=text)
    content = snapshot(
        of=replace(work, samples=[replace(work.samples[0], name=text, points=[point])])
    )
    parts = [content[name] for name in ("laboratory", "customer", "order")]
    parts += [content["samples"]["s0"], content["specifications"]["spec"], *content["signers"]]
    parts += [content["equipment"][0], *content["equipment"][0]["verifications"]]
    untyped = re.compile("logo|kind|role|at|received_on|tested_.*|valid_.*")
    for part in parts:
        part |= {
            k: text for k, v in part.items() if isinstance(v, str) and not untyped.fullmatch(k)
        }
    return content


def test_typed_text_stays_text_and_only_the_logo_is_loaded(fetched):
    content, logo = typed_everywhere("gost-32278", MARKUP), BytesIO()
    Image.new("RGB", (8, 8)).save(logo, "PNG")
    content["laboratory"]["logo"] = files.store(logo.getvalue())
    imprint = replace(IMPRINT, replaces="2026-0001", reason=MARKUP)
    assert "<b>x" not in pdf.page(content, imprint)
    printed = "".join("".join(pages(pdf.render(content, imprint))).split())
    assert printed.count("".join(MARKUP.split())) >= 35
    assert [url.partition(",")[0] for url in fetched] == ["data:image/png;base64"]


def test_renderer_would_refuse_a_file_even_if_a_page_named_one(monkeypatch, tmp_path, fetched):
    Image.new("RGB", (8, 8)).save(picture := tmp_path / "picture.png")
    monkeypatch.setattr("reports.render.html.page", lambda *_: f'<img src="{picture.as_uri()}">')
    (path := tmp_path / "out.pdf").write_bytes(pdf.render(brief(), IMPRINT))
    assert fetched == [picture.as_uri()]
    assert poppler("pdfimages", "-list", path).splitlines()[2:] == []


def test_invisible_characters_cannot_turn_figures_round():
    content = brief()
    content["order"]["product"] = "Эмаль\u202e 115\x00"
    assert "Эмаль 115 Изготовитель" in text_of(issue.draft_html(content))


def test_text_longer_than_a_page_is_printed_whole():
    content, words = brief(), [f"шаг{number}." for number in range(900)]
    content["samples"]["s0"]["preparation"] = " ".join(words)
    assert set(words) <= set(" ".join(pages(issue.render_draft(content))).split())


def test_long_tables_say_that_they_continue_and_lose_no_row():
    work = job_of("gost-r-52489", Specification(), *[[flat(0.5)]] * 70)
    printed = pages(pdf.render(snapshot(of=work), IMPRINT))
    first, *later = (page for page in printed if "50,00" in page)
    assert "Таблица 1 — Координаты" in first
    assert "Продолжение таблицы 1" not in first
    assert later
    for page in later:
        assert "Продолжение таблицы 1" in page
        assert "Образец Источник X Y Z" in page
    assert "Продолжение" not in printed[0]
    for number in range(1, 71):
        assert f"{number}. Проба {number} D65 47,41 50,00 53,66" in " ".join(printed)
    for words in ("Отклонения от метода", "Иванов", "Петрова", "ЗАВЕРЕН"):
        assert words in printed[-1]


def test_a_logo_is_not_interpolated(tmp_path):
    """Rule 6.2.8 of PDF/A-3, for the picture and for its transparency."""
    content, logo = brief(), BytesIO()
    Image.new("RGBA", (8, 8), (0, 0, 90, 128)).save(logo, "PNG")
    content["laboratory"]["logo"] = files.store(logo.getvalue())
    (path := tmp_path / "logo.pdf").write_bytes(pdf.render(content, IMPRINT))
    head, _rule, *images = map(str.split, poppler("pdfimages", "-list", path).splitlines())
    found = [(image[head.index("type")], image[head.index("interp")]) for image in images]
    assert found == [("image", "no"), ("smask", "no")]


@pytest.mark.parametrize(
    ("language", "product", "package"),
    [("zh", "Эмаль", "fonts-noto-cjk"), ("ru", "涂料", "fonts-noto-cjk"), ("ru", "สี", "noto-core")],
)
def test_missing_glyph_names_the_font_and_uses_no_number(
    db, monkeypatch, language, product, package
):
    monkeypatch.setattr(glyphs, "_is_covered", glyphs._own_characters().__contains__)
    content = snapshot("gb-11186.3", language=language)
    content["order"]["product"] = product
    with pytest.raises(ReportError, match=package):
        reserve(content)
    assert reserve().serial == 1


def test_glyph_that_only_typesetting_finds_missing_is_refused_too():
    seal = replace(IMPRINT.seal, subject="\U000f1234")
    with pytest.raises(ReportError, match="U\\+F1234"):
        pdf.render(brief(), replace(IMPRINT, seal=seal))


def test_chinese_is_for_its_own_standard_only():
    with pytest.raises(ReportError, match="cannot be written"):
        issue.render_draft(snapshot(language="zh"))
