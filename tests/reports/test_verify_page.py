import re
from urllib.parse import unquote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from reports import files, issue, keys, pades
from tests.reports.steps import blank_pdf, configure, sealed, stranger

pytestmark = pytest.mark.usefixtures("key", "quick_pdf")


@pytest.fixture(autouse=True)
def _in_english(client, settings):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"


def check(client, document, url="/verify/"):
    return client.post(url, {"file": SimpleUploadedFile("protocol.pdf", document)}).text


def address(protocol):
    return reverse("reports:verify", args=[protocol.token])


def test_code_leads_a_stranger_to_the_state_and_no_results(client):
    protocol = sealed()
    assert protocol.verify_url == "https://lab.test" + address(protocol)
    page = client.get(address(protocol)).text
    for shown in (protocol.number, "21.12.2026", protocol.laboratory_name, protocol.sha256):
        assert shown in page
    assert "In force" in page
    for hidden in (protocol.customer_name, protocol.product, "conform"):
        assert hidden not in page


def test_page_gives_the_certificate_that_sealed_this_protocol(client, key):
    protocol = sealed()
    keys.generate_key("Новый ключ")
    link = re.search(r'href="data:[^,]+,(.*?)"', client.get(address(protocol)).text)
    assert unquote(link[1]) == key.certificate_pem


def test_unknown_token_is_not_found(client):
    response = client.get(f"/verify/{sealed().number}/")
    assert response.status_code == 404
    assert "no protocol at this address" in response.text


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda pdf: pdf, "genuine"),
        (lambda pdf: pdf + b"\n", "appended"),
        (lambda pdf: pdf + b"1 0 obj\n<<>>\nendobj\n%%EOF\n", "appended"),
        (lambda pdf: pdf.replace(b"595", b"596", 1), "altered"),
        (lambda pdf: pdf.replace(b"595", b"5950", 1), "altered"),
        (lambda pdf: pdf.replace(b"00>", b"01>", 1), "altered"),
        (lambda pdf: pdf[:-20], "altered"),
        (lambda pdf: pades.seal(blank_pdf(), stranger()), "foreign"),
        (lambda pdf: pades.seal(blank_pdf(), keys.open_key()[1]), "unregistered"),
        (lambda pdf: blank_pdf(), "unsealed"),
        (lambda pdf: b"\x89PNG", "unsealed"),
    ],
)
def test_file_is_told_for_what_it_is(client, change, finding):
    page = check(client, change(files.load(sealed().file)))
    assert f'data-finding="{finding}"' in page
    assert ("notice ok" in page) == (finding == "genuine")


def test_replaced_withdrawn_and_held_are_never_shown_as_good(client):
    replaced, withdrawn = sealed(), sealed()
    successor = sealed(replaces=replaced, reason="Тайная причина")
    issue.withdraw(withdrawn, reason="Тайная причина", person="Руководитель")
    configure(require_gost_signature=True)
    cases = {replaced: successor.number, withdrawn: "Withdrawn by", sealed(): "Not issued yet"}
    for protocol, words in cases.items():
        for page in (check(client, files.load(protocol.file)), client.get(address(protocol)).text):
            assert words in page
            assert "notice ok" not in page
            assert "Тайная причина" not in page


def test_genuine_file_of_another_protocol_is_pointed_out(client):
    page = check(client, files.load(sealed().file), address(sealed()))
    assert "but the link that you followed is for" in page
    assert "notice ok" not in page


def test_missing_or_huge_file_is_explained(client):
    assert "Choose a PDF file" in client.post("/verify/").text
    huge = client.post("/verify/", CONTENT_LENGTH=str(201 * 2**20))
    assert (huge.status_code, "At most 200 MB" in huge.text) == (413, True)


def test_page_is_in_russian_too(client, settings):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "ru"
    assert "Файл подлинный" in check(client, files.load(sealed().file))
