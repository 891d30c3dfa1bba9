"""`colorlab verify`."""

import hashlib
import subprocess
from functools import cache

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.sign.signers import SimpleSigner

from colorimetry.methods import METHODS
from labsite.jobs.running import run_due
from labsite.orders.intake import uploading
from reports import files, pades, pdf, proof
from reports.blanks.blank import SHIPPED
from reports.certificates import read_certificate
from reports.proof import pages
from reports.snapshot import FORMAT
from tests.orders import making
from tests.releases import pinned
from tests.reports.forging import before_seal, page_with, resealed
from tests.reports.snapshots import filled_in, job, snapshot, with_budget
from tests.reports.steps import IMPRINT, blank_pdf, certificate, container, new_key, stranger
from tests.system.server import COLORLAB, environment

AUTHORITY_KEY, KEY = new_key(), new_key()
AUTHORITY = certificate("Authority", AUTHORITY_KEY, extensions=[x509.BasicConstraints(True, None)])
CERTIFICATE = certificate("Laboratory", KEY, issuer=(AUTHORITY_KEY, AUTHORITY))
SIGNER = SimpleSigner.load_pkcs12_data(
    pkcs12.serialize_key_and_certificates(
        None, KEY, CERTIFICATE, None, serialization.NoEncryption()
    ),
    [],
)


def made(content, signer=SIGNER):
    return pades.seal(pdf.render(content, IMPRINT), signer)


def unsealed():
    """Two panels against L* = 50 with ΔE*ab ≤ 1: one at 50, and one at 60 that fails by 10."""
    return before_seal(pinned.protocol(f"{pinned.SECOND}/greys"))


@cache
def genuine():
    return pades.seal(unsealed(), SIGNER)


def test_genuine_protocol_names_its_signer_and_passes_only_if_trusted(verify):
    status, said = verify(genuine())
    fingerprint = hashlib.sha256(CERTIFICATE.public_bytes(serialization.Encoding.DER)).hexdigest()
    assert status == 0
    for words in ("Signer: Laboratory", fingerprint, "No. 2026-0012", "agree", "2 found"):
        assert words in said
    assert "signer was NOT CHECKED" in said.splitlines()[-1]
    assert "passed" not in said.lower()
    assert verify(genuine(), trust=AUTHORITY)[1].splitlines()[-1] == "Result: PASSED"


def layouts():
    """Each method is on each blank with 1 and 3 samples, and on one blank with 12 and with 45."""
    forms = list(SHIPPED)
    for place, method in enumerate(METHODS):
        yield from ((method, form, count) for form in forms for count in (1, 3))
        yield method, forms[(place + 1) % len(forms)], 12
        yield method, forms[place % len(forms)], 45


@pytest.mark.slow
@pytest.mark.parametrize(("method", "form", "count"), list(layouts()))
def test_every_layout_is_read_back(verify, method, form, count):
    language = {3: "en", 12: "zh" if method == "gb-11186.3" else "ru"}.get(count, "ru")
    work = job(method, count)
    if has_budget := (count in (3, 45)) == (form == "full"):
        work = with_budget(work)
    content = snapshot(language=language, of=work, blank=SHIPPED[form].to_json())
    status, said = verify(
        made(filled_in(content) | {"budget_annex": True} if has_budget else content)
    )
    assert status == 0, said


@pytest.mark.slow
def test_no_name_makes_a_genuine_protocol_fail(verify):
    names = [
        "не соответствует 1,5",
        "Ж" * 90,
        "שלום 12",
        "и\u0306од ﬁ\u200b №5",
        "颜色 ½",
        "(.*)\\ <b>",
    ]
    content = snapshot(count=len(names))
    for sample, name in zip(content["job"]["samples"], names, strict=True):
        sample["name"] = name
    content["order"] |= {
        "product": names[2],
        "observations": "Тара 0,5 не соответствует\nЗаключение",
    }
    status, said = verify(made(content))
    assert status == 0, said


def test_protocol_of_a_real_order_passes(verify, technician, manager, customer):
    """Its results were calculated piecemeal and stored, and are now calculated all at once."""
    specification = making.make_specification(manager, customer)
    order = making.make_order(technician, customer, specification)
    making.measure(order, technician)
    making.measure(order, technician, making.table({"dark": 0.1}), name="later.csv")
    status, said = verify(files.load(making.issue(order, technician, manager).file))
    assert status == 0, said
    assert "2 attached" in said
    assert "3 found" in said


def test_a_shown_layout_and_the_orders_own_reference_travel_with_it(
    verify, technician, manager, customer
):
    specification = making.make_specification(manager, customer)
    order = making.make_order(technician, customer, specification, reference_name="Плитка")
    upload = making.previewed(order, technician, b"tile;panel\n" + b"0.28123;0.28123\n" * 81)
    layout = {"direction": "columns", "names": 1, "first_row": 2, "start": 380, "step": 5}
    uploading.read_again(upload, by=technician, layout=layout)
    run_due()
    upload.refresh_from_db()
    upload = uploading.arrange(upload, by=technician, rows={0: {"is_reference": True}})
    uploading.confirm(upload, by=technician)
    run_due()
    protocol = making.issue(order, technician, manager)
    assert (protocol.verdict, protocol.snapshot["uploads"][0]["layout"]) == ("pass", layout)
    status, said = verify(files.load(protocol.file))
    assert status == 0, said
    assert "1 found" in said


@pytest.mark.parametrize("trusted", [CERTIFICATE, AUTHORITY], ids=["own", "authority"])
def test_trust_tells_the_laboratory_from_one_that_took_its_name(verify, trusted):
    facts = read_certificate(trusted.public_bytes(serialization.Encoding.PEM))
    assert pades.inspect(genuine()).is_under(facts)
    status, said = verify(pades.seal(blank_pdf(), stranger("Laboratory")), trust=trusted)
    assert status == 1
    assert "NOT the trusted one" in said


# Newer than Unicode 3.2, private, undecoded, and written in two directions.
@pytest.mark.parametrize(
    "name", ["Цвет за 1 ₽", "Цвет 🌈", "Цвет \uf0b7", "Цвет \ufffd", "Цвет צבע"]
)
def test_no_name_spoils_a_seal_or_its_trust(name):
    may_issue = [x509.BasicConstraints(True, None)]
    root, twin = (certificate(f"{name} УЦ", k, extensions=may_issue) for k in (AUTHORITY_KEY, KEY))
    for issuer in (None, (AUTHORITY_KEY, root)):
        signer = SimpleSigner.load_pkcs12_data(
            container(name, password="x", issuer=issuer), [], b"x"
        )
        seal = pades.inspect(pades.seal(blank_pdf(), signer))
        assert (seal.condition, seal.signer.subject) == ("whole", name)
        trusted = (item.public_bytes(serialization.Encoding.PEM) for item in (root, twin))
        assert [seal.is_under(read_certificate(item)) for item in trusted] == [bool(issuer), False]


def test_senseless_data_fail_with_no_traceback(verify):
    for change in (
        lambda data: data.update(format=0),
        lambda data: data["snapshot"]["job"]["samples"][0].update(points=[]),
        lambda data: data["snapshot"]["outcome"]["samples"][0]["checks"][0].update(upper=1e400),
        lambda data: data["snapshot"]["outcome"]["samples"][0]["checks"][0].update(value="0"),
    ):
        status, said = verify(resealed(genuine(), change))
        assert (status, said.splitlines()[-1]) == (1, "Result: FAILED")


def test_authority_in_between_may_have_been_certified_again():
    may_issue = {"extensions": [x509.BasicConstraints(True, None)]}
    root = certificate("Root", root_key := new_key(), days=(-900, 900), **may_issue)
    again = certificate(
        "Between", key := new_key(), issuer=(root_key, root), days=(-5, 900), **may_issue
    )
    own = certificate("Laboratory", KEY, issuer=(key, again), days=(-100, 100))
    packed = pkcs12.serialize_key_and_certificates(
        None, KEY, own, [again], serialization.NoEncryption()
    )
    seal = pades.inspect(pades.seal(blank_pdf(), SimpleSigner.load_pkcs12_data(packed, [])))
    trusted = (item.public_bytes(serialization.Encoding.PEM) for item in (root, again, AUTHORITY))
    assert [seal.is_under(read_certificate(item)) for item in trusted] == [True, True, False]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data[:200] + bytes([data[200] ^ 1]) + data[201:], "ALTERED"),
        (lambda data: data[:-30], "ALTERED"),
        (lambda data: data + b"\n", "APPENDED"),
        (lambda data: blank_pdf(), "NO seal"),
        (lambda data: b"", "NO seal"),
        (lambda data: pades.seal(blank_pdf(), SIGNER), "no readable ColorLab data"),
    ],
)
def test_changed_file_fails(verify, change, words):
    status, said = verify(change(genuine()))
    assert status == 1
    assert words in said
    assert "agree" not in said


@pytest.mark.parametrize(
    ("drawing", "is_seen"),
    [
        ("0 g {}", True),
        ("1 g {}", False),
        ("3 Tr {}", False),
        ("0.1 0 0 0.1 90 90 cm {}", False),
        ("1 0 0 1 900 0 cm {}", False),
        ("0 0 10 10 re W n {}", False),
        ("{} 1 g 95 95 60 20 re f", False),
        ("{} 1 G 20 w 90 104 m 200 104 l S", False),
        ("0.9 g 95 95 60 20 re f 0 g {}", True),
    ],
)
def test_only_text_that_can_be_seen_counts(drawing, is_seen):
    document = page_with(drawing.format("BT /F 10 Tf 100 100 Td (1,36) Tj ET"))
    assert ("1,36" in pages.seen_text(document)) == is_seen


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data["snapshot"]["uploads"][0].update(sha256="0"), "panels.csv is MISSING"),
        (lambda data: data.update(format=FORMAT + 1), "needs a newer ColorLab"),
        (lambda data: data["snapshot"]["job"].update(method="other"), "CANNOT be calculated"),
        (lambda data: data["snapshot"].pop("outcome"), "no readable ColorLab data"),
    ],
)
def test_unsound_attachment_fails(verify, change, words):
    status, said = verify(resealed(genuine(), change))
    assert (status, words in said) == (1, True)


def test_unusable_argument_is_no_verdict(tmp_path, capsys):
    assert proof.main([str(tmp_path / "absent.pdf")]) == 2
    (path := tmp_path / "protocol.pdf").write_bytes(genuine())
    assert proof.main([str(path), "--trust", str(path)]) == 2
    said = capsys.readouterr()
    assert said.out == ""
    assert "absent.pdf" in said.err
    assert "not an X.509 certificate" in said.err


def test_command_needs_no_database_no_data_folder_and_no_cyrillic_output(tmp_path):
    (tmp_path / "protocol.pdf").write_bytes(pades.seal(unsealed(), stranger("Лаборатория")))
    env = environment(
        tmp_path / "data", {"DATABASE_URL": "not a database", "PYTHONIOENCODING": "cp1252"}
    )
    command = [COLORLAB, "verify", "protocol.pdf"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert "1 attached, each matching its hash" in done.stdout
    assert [item.name for item in tmp_path.iterdir()] == ["protocol.pdf"]
