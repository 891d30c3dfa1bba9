"""Detached signatures, made with keys that OpenSSL's GOST engine makes for each run."""

import base64
import subprocess

import pytest

from reports import files, issue, keys
from reports.errors import ReportError
from reports.models import TrustedCertificate
from tests.reports.steps import configure, reserve, sealed, state_of

pytestmark = pytest.mark.usefixtures("key", "quick_pdf")


def openssl(folder, command, data=None):
    arguments = ["openssl", *command.split()]
    return subprocess.run(arguments, cwd=folder, input=data, capture_output=True, check=True).stdout


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gost")
    if subprocess.run(["openssl", "engine", "gost"], capture_output=True).returncode:
        pytest.skip("libengine-gost-openssl is not installed")
    for name, bits in (("authority", 256), ("head", 256), ("late", 256), ("stranger", 512)):
        algorithm = f"-algorithm gost2012_{bits} -pkeyopt paramset:A"
        openssl(folder, f"genpkey -engine gost {algorithm} -out {name}.key")
    for name in ("authority", "stranger"):
        openssl(folder, f"req -engine gost -x509 -key {name}.key -subj /CN={name} -out {name}.pem")
    for name, days in (("head", 30), ("late", -1)):
        request = openssl(folder, f"req -engine gost -new -key {name}.key -utf8 -subj /CN=Петрова")
        issuer = "-CA authority.pem -CAkey authority.key"
        openssl(folder, f"x509 -engine gost -req {issuer} -days {days} -out {name}.pem", request)
    openssl(folder, "req -x509 -newkey rsa:2048 -nodes -subj /CN=rsa -keyout rsa.key -out rsa.pem")
    return folder


@pytest.fixture
def held(office):
    configure(require_gost_signature=True)
    keys.trust_certificate((office / "authority.pem").read_bytes())
    return sealed()


def sign(office, protocol, signer="head", options=""):
    keys_ = f"-signer {signer}.pem -inkey {signer}.key"
    command = f"cms -sign -cades -engine gost -binary -outform DER {keys_} {options}"
    return openssl(office, command, files.load(protocol.file))


def spaced_armour(der):
    text = base64.encodebytes(der).decode()
    return f"----- BEGIN PKCS7 SIGNED -----\r\n{text}----- END PKCS7 SIGNED -----\r\n"


@pytest.mark.parametrize(
    "save",
    [
        lambda der: der,
        lambda der: base64.encodebytes(der).replace(b"\n", b"\r\n"),
        lambda der: b"-----BEGIN CMS-----\n" + base64.encodebytes(der) + b"-----END CMS-----\n",
        lambda der: spaced_armour(der).encode(),
        lambda der: spaced_armour(der).encode() + b"\0",
        lambda der: base64.b64encode(der) + b"\0",
        lambda der: der + b"\0",
        lambda der: spaced_armour(der).encode("utf-16"),
        lambda der: spaced_armour(der).encode("utf-16-le"),
        lambda der: (base64.encodebytes(der).decode() + "\0").encode("utf-16-be"),
    ],
)
def test_signature_issues_a_held_protocol(office, held, save):
    der = sign(office, held)
    signed = issue.attach_gost_signature(held, save(der))
    assert (state_of(held), signed.gost_signer) == ("issued", "Петрова")
    assert files.load(signed.gost_signature) == der
    with pytest.raises(ReportError, match="already has a GOST signature"):
        issue.attach_gost_signature(held, der)


def test_signer_may_be_trusted_without_an_authority(office):
    keys.trust_certificate((office / "head.pem").read_bytes())
    keys.trust_certificate((office / "stranger.pem").read_bytes())
    for signer, name in (("head", "Петрова"), ("stranger", "stranger")):
        protocol = sealed()
        signed = issue.attach_gost_signature(protocol, sign(office, protocol, signer))
        assert signed.gost_signer == name


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda office, held: sign(office, sealed()), "gost_other_file"),
        (lambda office, held: sign(office, held)[:-4] + b"0000", "gost_other_file"),
        (lambda office, held: sign(office, held, "stranger"), "gost_untrusted"),
        (lambda office, held: sign(office, held, "late"), "gost_expired"),
        (lambda office, held: sign(office, held, "rsa"), "gost_algorithm"),
        (lambda office, held: sign(office, held, options="-nodetach"), "gost_attached"),
        (lambda office, held: sign(office, held, options="-nocerts"), "gost_no_certificate"),
        (lambda office, held: sign(office, held)[:300], "gost_unreadable"),
        (lambda office, held: (office / "head.pem").read_bytes(), "gost_unreadable"),
        (lambda office, held: files.load(held.file), "gost_unreadable"),
        (lambda office, held: b"", "gost_unreadable"),
    ],
)
def test_bad_signature_is_refused_with_its_reason(office, held, make, code):
    with pytest.raises(ReportError) as refusal:
        issue.attach_gost_signature(held, make(office, held))
    assert (refusal.value.code, state_of(held)) == (code, "held")


def test_certificate_that_was_switched_off_counts_for_nothing(office, held):
    TrustedCertificate.objects.update(active=False)
    with pytest.raises(ReportError, match="Петрова is not trusted"):
        issue.attach_gost_signature(held, sign(office, held))


def test_missing_engine_names_its_package(office, held, monkeypatch, tmp_path):
    signature = sign(office, held)
    monkeypatch.setenv("OPENSSL_ENGINES", str(tmp_path))
    with pytest.raises(ReportError, match="libengine-gost-openssl"):
        issue.attach_gost_signature(held, signature)


def test_unsealed_protocol_takes_no_signature():
    with pytest.raises(ReportError, match="not sealed yet"):
        issue.attach_gost_signature(reserve(), b"")
