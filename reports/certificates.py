"""X.509 certificates and CMS files as people save them. asn1crypto reads GOST ones too."""

import base64
import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import parser, pem, x509

from reports.errors import ReportError

_ARMOUR = re.compile(rb"-{4,} *BEGIN [^-]+-{4,}(.*?)-{4,} *END ", re.DOTALL)
_DER_SEQUENCE = b"\x30"
_NAME_PARTS = ("common_name", "surname", "given_name", "title", "organization_name")

# What asn1crypto raises, lazily, for bytes that are not the structure asked for.
MALFORMED = (ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError)

_prepared_by_rfc_4518 = x509.NameTypeAndValue.prepped_value.fget


def _prepared(part: x509.NameTypeAndValue) -> str:
    """A part of a name, as it is compared with another.

    RFC 4518 refuses all that Unicode 3.2 lacked, such as «₽», and text of two directions. Such a
    name is compared as it stands; asn1crypto would raise wherever a chain is built.
    """
    try:
        return str(_prepared_by_rfc_4518(part))
    except (ValueError, TypeError):
        return str(part["value"].native)


x509.NameTypeAndValue.prepped_value = property(_prepared)


@dataclass(frozen=True)
class CertificateFacts:
    subject: str
    serial: str
    fingerprint: str
    valid_from: datetime
    valid_until: datetime
    certificate_pem: str


def as_der(data: bytes) -> bytes:
    """DER itself, or the first object of PEM or bare Base64 text. Raises `ValueError`."""
    if data.startswith(_DER_SEQUENCE):
        end = parser.peek(data)
        return data if any(data[end:]) else data[:end]
    # Base64 is ASCII, so this also undoes UTF-16 of either order, and a C string's end.
    text = data.replace(b"\0", b"").lstrip(BOM_UTF8 + BOM_UTF16_LE + BOM_UTF16_BE)
    armoured = _ARMOUR.search(text)
    return base64.b64decode(b"".join((armoured[1] if armoured else text).split()), validate=True)


def describe(certificate: x509.Certificate) -> CertificateFacts:
    name = certificate.subject.native
    parts = dict.fromkeys(str(name[part]) for part in _NAME_PARTS if part in name)
    return CertificateFacts(
        subject=", ".join(parts) or certificate.subject.human_friendly,
        serial=f"{certificate.serial_number:X}",
        fingerprint=certificate.sha256.hex(),
        valid_from=certificate.not_valid_before,
        valid_until=certificate.not_valid_after,
        certificate_pem=pem.armor("CERTIFICATE", certificate.dump()).decode(),
    )


def read_certificate(data: bytes) -> CertificateFacts:
    if data.count(b"-----BEGIN CERTIFICATE") > 1:
        raise ReportError("certificate_bundle")
    try:
        return describe(x509.Certificate.load(as_der(data)))
    except MALFORMED as error:
        raise ReportError("certificate_unreadable") from error
