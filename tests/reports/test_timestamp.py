"""RFC 3161, against a server of the test's own whose answers `openssl ts` makes."""

import subprocess
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from asn1crypto import tsp
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from reports import pades
from reports.errors import ReportError
from reports.models import Protocol
from tests.reports.steps import certificate, configure, new_key, reserve, seal, sealed_pdf

pytestmark = pytest.mark.usefixtures("key", "quick_pdf")

CONFIGURATION = """
[tsa]
default_tsa = mock
[mock]
serial = serial
signer_cert = both.pem
signer_key = both.pem
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
[issued]
serial = serial
signer_cert = issued.pem
signer_key = both.pem
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
[gost]
serial = serial
signer_cert = gost.pem
signer_key = gost.key
signer_digest = md_gost12_256
default_policy = 1.2.3.4
digests = sha256
"""


class Authority(BaseHTTPRequestHandler):
    def do_POST(self):
        query = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path == "/other-data":
            query["message_imprint"]["hashed_message"] = bytes(32)
        (self.server.folder / "query").write_bytes(query.dump(force=True))
        command = ["openssl", "ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query"]
        if self.path == "/gost":
            command += ["-engine", "gost", "-section", "gost"]
        if self.path == "/issued":
            command += ["-section", "issued"]
        reply = subprocess.run(command, cwd=self.server.folder, capture_output=True).stdout
        self.send_response(503 if self.path == "/down" else 200)
        self.end_headers()
        self.wfile.write(b"<html>Welcome</html>" if self.path == "/web-page" else reply)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tsa")
    key, pem = new_key(), serialization.Encoding.PEM
    usage = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    public = certificate("Mock authority", key, extensions=[usage]).public_bytes(pem)
    (folder / "both.pem").write_bytes(private + public)
    root = certificate(
        "Root ₽", root_key := new_key(), extensions=[x509.BasicConstraints(True, None)]
    )
    issued = certificate("Stamps ₽", key, issuer=(root_key, root), extensions=[usage])
    (folder / "issued.pem").write_bytes(issued.public_bytes(pem))
    (folder / "tsa.cnf").write_text(CONFIGURATION)
    for command in (
        "genpkey -engine gost -algorithm gost2012_256 -pkeyopt paramset:A -out gost.key",
        "req -engine gost -x509 -key gost.key -subj /CN=gost -out gost.pem "
        "-addext extendedKeyUsage=critical,timeStamping",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, capture_output=True)
    with HTTPServer(("127.0.0.1", 0), Authority) as server:
        server.folder = folder
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_stamp_is_added_only_where_a_server_is_set(url):
    assert pades.inspect(sealed_pdf()).stamped_at is None
    configure(timestamp_url=url)
    stamped = pades.inspect(sealed_pdf())
    assert stamped.condition == "whole"
    assert abs(datetime.now(UTC) - stamped.stamped_at) < timedelta(minutes=10)


def test_stamp_of_an_authority_under_another_is_read_without_complaint(url, caplog):
    pades.try_timestamp_server(f"{url}/issued")
    configure(timestamp_url=f"{url}/issued")
    assert pades.inspect(sealed_pdf()).stamped_at is not None
    assert [record.message for record in caplog.records if record.levelname != "INFO"] == []


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("/down", "timestamp_unreachable"),
        ("/web-page", "timestamp_refused"),
        ("/other-data", "timestamp_refused"),
    ],
)
def test_bad_answer_leaves_the_protocol_to_be_tried_again(url, path, code):
    configure(timestamp_url=url + path)
    protocol = reserve()
    with pytest.raises(ReportError) as refusal:
        seal(protocol)
    assert (refusal.value.code, refusal.value.transient) == (code, True)
    assert "time-stamp server" in Protocol.objects.get(state="pending").error_text("en")
    configure(timestamp_url=url)
    assert seal(protocol).state == "issued"


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("/down", "timestamp_no_answer"),
        ("/web-page", "timestamp_no_stamp"),
        ("/other-data", "timestamp_no_stamp"),
        ("/gost", "timestamp_gost"),
    ],
)
def test_server_is_tried_when_it_is_set(url, path, code):
    if path == "/gost" and subprocess.run(["openssl", "engine", "gost"]).returncode:
        pytest.skip("libengine-gost-openssl is not installed")
    pades.try_timestamp_server(url)
    with pytest.raises(ReportError) as refusal:
        pades.try_timestamp_server(url + path)
    assert refusal.value.code == code
