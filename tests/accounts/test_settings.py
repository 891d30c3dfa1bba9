import io

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from PIL import Image

from labsite.accounts.models import Laboratory
from labsite.audit.models import Event
from reports import files, keys
from reports.models import IssueSettings, SealKey, TrustedCertificate
from tests.accounts.pages import in_english, send, text, upload
from tests.reports.steps import certificate, new_key
from tests.reports.test_timestamp import url  # noqa: F401

CONFLICT = "Someone changed this record"


@pytest.fixture
def office(administrator):
    return in_english(administrator)


def picture(size, kind="JPEG"):
    data = io.BytesIO()
    Image.new("RGB", size, "red").save(data, kind)
    return data.getvalue()


def key_file(days):
    key, lock = new_key(), serialization.BestAvailableEncryption(b"secret")
    own = certificate("Свой ключ", key, days=(-1, days))
    return upload(pkcs12.serialize_key_and_certificates(None, key, own, None, lock))


def test_details_change_on_the_record_and_a_second_editor_is_told(office):
    first, second = office.get("/settings/"), office.get("/settings/")
    assert "60 → 15" in text(send(first, idle_minutes=15, allow_self_approval="on"))
    assert CONFLICT in text(send(second, name="Другое имя"))
    laboratory = Laboratory.load()
    assert (laboratory.idle_minutes, laboratory.allow_self_approval) == (15, True)


def test_logo_is_redrawn_kept_and_removed(office):
    send(office.get("/settings/"), new_logo=upload(picture((1600, 400)) + b"stowaway"))
    send(office.get("/settings/"), phone="1")
    stored = files.load(Laboratory.load().logo)
    logo = Image.open(io.BytesIO(stored))
    assert (logo.format, logo.size) == ("PNG", (800, 200))
    assert b"stowaway" not in stored
    send(office.get("/settings/"), remove_logo="on")
    assert Laboratory.load().logo == ""


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a whole"),
        (picture((300, 300), "PNG")[:200], "not a whole"),
        (bytes(6 * 1024 * 1024), "larger than 5 MB"),
    ],
    ids=["svg", "cut short", "large"],
)
def test_bad_logo_is_refused(office, data, complaint):
    assert complaint in text(send(office.get("/settings/"), new_logo=upload(data, "logo.png")))
    assert Laboratory.load().logo == ""


def test_rules_of_issue_change_on_the_record_and_a_second_editor_is_told(office):
    first, second = (office.get("/settings/protocols/") for _tab in range(2))
    page = text(send(first, number_pattern="П-{nnn}/{yy}", require_gost_signature="on"))
    assert "П-017/" in page
    assert "{year}-{nnnn} → П-{nnn}/{yy}" in page
    assert "no certificate is trusted" in page
    assert CONFLICT in text(send(second, number_pattern="{year}/{n}"))
    assert IssueSettings.load().number_pattern == "П-{nnn}/{yy}"


@pytest.mark.parametrize(
    "fault",
    [
        {"number_pattern": "{nnnn}"},
        {"number_pattern": "{yy}{n}" + "x" * 40},
        {"timestamp_url": "tsa"},
    ],
)
def test_bad_rule_is_marked_on_its_field(office, fault):
    page = send(office.get("/settings/protocols/"), **fault)
    assert page.context["form"].errors.keys() == fault.keys()
    assert not Event.objects.exists()


def test_a_time_stamp_server_is_kept_only_if_it_answers(office, url):  # noqa: F811
    page = send(office.get("/settings/protocols/"), timestamp_url=f"{url}/web-page")
    assert list(page.context["form"].errors) == ["timestamp_url"]
    assert IssueSettings.load().timestamp_url == ""
    send(page, timestamp_url=f"{url}/", protocol_form="short")
    rules = IssueSettings.load()
    assert (rules.timestamp_url, rules.protocol_form) == (f"{url}/", "short")


def test_key_is_generated_once_for_a_double_click_and_its_certificate_downloads(office):
    form = office.get("/settings/seal/generate/")
    send(form)
    assert CONFLICT in text(send(form))
    key = SealKey.objects.get()
    pem = office.get(f"/settings/seal/{key.pk}.crt").content
    assert b"PRIVATE" not in pem
    assert (
        "Испытательная лаборатория" in x509.load_pem_x509_certificate(pem).subject.rfc4514_string()
    )
    assert [event.action for event in Event.objects.about(key)] == ["downloaded", "created"]


@pytest.mark.parametrize(("days", "warned"), [(30, True), (90, False)])
def test_own_key_replaces_the_old_one_and_warns_before_it_expires(office, days, warned):
    old = keys.ensure_key("Прежний")
    send(office.get("/settings/seal/"), file=key_file(days), passphrase="wrong")
    assert keys.current_key() == old
    page = send(office.get("/settings/seal/"), file=key_file(days), passphrase="secret")
    assert keys.open_key()[0].subject == "Свой ключ"
    assert old.fingerprint in text(page)
    assert ("certificate expires on" in text(office.get("/people/"))) == warned


def test_certificate_is_trusted_and_distrusted_on_the_record(office):
    der = certificate("Удостоверяющий центр", new_key()).public_bytes(serialization.Encoding.DER)
    form = office.get("/settings/certificates/")
    assert send(form, file=upload(b"junk")).context["form"].errors
    send(form, file=upload(der))
    trusted = TrustedCertificate.objects.get()
    for _click in range(2):
        office.post(f"/settings/certificates/{trusted.pk}/", {"active": "0"})
    assert not TrustedCertificate.objects.get().active
    send(form, file=upload(der))
    changes = [event.changes.get("active") for event in Event.objects.about(trusted)]
    assert changes == [[False, True], [True, False], None]
