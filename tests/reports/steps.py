"""What the laboratory does with a snapshot, and what people do with a PDF."""

import html
import re
import subprocess
from datetime import UTC, date, datetime, timedelta
from io import BytesIO

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils import generic, writer
from pyhanko.sign.signers import SimpleSigner

from reports import files, issue
from reports.imprint import Imprint, SealMark
from reports.models import IssueSettings, Protocol
from tests.reports.snapshots import snapshot

TODAY = date(2026, 12, 21)
_NOW = datetime(2026, 12, 21, 6, 31, tzinfo=UTC)
IMPRINT = Imprint(
    "2026-0007",
    TODAY,
    "https://lab.test/verify/token/",
    SealMark("Лаборатория", "4F1A77", _NOW, _NOW + timedelta(days=365), _NOW),
)


def reserve(content=None, **options):
    defaults = {"customer_id": 1, "order_id": 1, "issued_on": TODAY, "site_url": "https://lab.test"}
    return issue.reserve(content or snapshot(), **defaults | options)


def seal(protocol):
    issue.seal(protocol.pk, on_sealed=lambda _: None)
    return Protocol.objects.get(pk=protocol.pk)


def sealed(content=None, **options):
    return seal(reserve(content, **options))


def sealed_pdf(content=None, **options):
    return files.load(sealed(content, **options).file)


def configure(**values):
    IssueSettings.objects.update_or_create(pk=1, defaults=values)


def state_of(protocol):
    return Protocol.objects.get(pk=protocol.pk).state


def blank_pdf():
    document = writer.PdfFileWriter()
    contents = document.add_object(generic.StreamObject(stream_data=b""))
    document.insert_page(writer.PageObject(contents, (0, 0, 595, 842)))
    output = BytesIO()
    document.write(output)
    return output.getvalue()


def pages(document):
    """Each page's text as Poppler reads it, with every run of white space as one space."""
    command = ["pdftotext", "-raw", "-", "-"]
    text = subprocess.run(command, input=document, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def text_of(markup):
    shown = re.sub(r"<style>.*?</style>|<[^>]*>", " ", markup, flags=re.DOTALL)
    return " ".join(html.unescape(shown).split())


def rows(markup):
    """The text of each cell, for each row of every table."""
    return [
        [text_of(cell) for cell in re.findall(r"<t[dh]\b.*?</t[dh]>", row, re.DOTALL)]
        for row in re.findall(r"<tr\b.*?</tr>", markup, re.DOTALL)
    ]


def certificate(name, key, *, issuer=None, days=(-1, 30), extensions=()):
    """`issuer` is a key and its certificate; without one the certificate signs itself."""
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    start, end = (datetime.now(UTC) + timedelta(days=offset) for offset in days)
    issuer_name = issuer[1].subject if issuer else subject
    builder = x509.CertificateBuilder(
        issuer_name, subject, key.public_key(), x509.random_serial_number(), start, end
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return builder.sign(issuer[0] if issuer else key, hashes.SHA256())


def new_key():
    return ec.generate_private_key(ec.SECP256R1())


def container(name="Own key", key=None, password="пароль", **options):
    key = key or new_key()
    encryption = serialization.BestAvailableEncryption(password.encode())
    issued = certificate(name, key, **options)
    return pkcs12.serialize_key_and_certificates(None, key, issued, None, encryption)


def stranger(name="ООО «Испытательный центр»"):
    """A signer who has taken the laboratory's name."""
    return SimpleSigner.load_pkcs12_data(container(name, password="x"), [], b"x")
