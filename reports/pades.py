"""The laboratory's seal: a PAdES signature over the whole PDF. Needs no Django."""

import asyncio
import hashlib
import re
import secrets
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO

import httpx
from asn1crypto import cms, tsp, x509
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.sign.general import extract_certificate_info, extract_signer_info
from pyhanko.sign.timestamps import TimeStamper, TimestampRequestError
from pyhanko.sign.validation.generic_cms import extract_tst_data_iter, validate_sig_integrity
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError

from reports.certificates import MALFORMED, CertificateFacts, as_der, describe
from reports.errors import ReportError

TIMESTAMP_TIMEOUT_S = 10
_RUSSIAN_ALGORITHMS = "1.2.643."
_WHEN_SET = {
    "timestamp_unreachable": "timestamp_no_answer",
    "timestamp_refused": "timestamp_no_stamp",
}
_BYTE_RANGE = re.compile(rb"/ByteRange\s*\[\s*0\s+(\d{1,12})\s+(\d{1,12})\s+(\d{1,12})\s*\]")
_HEX_STRING = re.compile(rb"<[0-9A-Fa-f]+>")


@dataclass(frozen=True)
class Seal:
    """`condition` is "whole", "appended", "altered" or "missing". The last two have no signer.

    `stamped_at` is the time of a sound time-stamp, whose authority is not looked into.
    """

    condition: str
    signer: CertificateFacts | None = None
    stamped_at: datetime | None = None
    chain: tuple[x509.Certificate, ...] = ()

    def is_under(self, trusted: CertificateFacts) -> bool:
        """Whether the signer's certificate is the trusted one, or was issued under it."""
        if self.signer is None:
            return False
        if self.signer.fingerprint == trusted.fingerprint:
            return True
        root = x509.Certificate.load(as_der(trusted.certificate_pem.encode()))
        # Judged as of a day when its whole chain was in force, so a protocol outlives its seal's
        # certificate. An authority's own may have been issued again after the signer's.
        starts = {item.not_valid_before for item in (*self.chain, root)}
        return any(self._had_path(root, moment) for moment in sorted(starts))

    def _had_path(self, root: x509.Certificate, moment: datetime) -> bool:
        context = ValidationContext([root], moment=moment)
        validator = CertificateValidator(self.chain[0], self.chain[1:], context)
        try:
            asyncio.run(validator.async_validate_path())
        except (PathError, ValidationError, *MALFORMED):
            return False
        return True


class _HttpTimeStamper(TimeStamper):
    def __init__(self, url: str) -> None:
        super().__init__()
        self.url = url

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        headers = {"Content-Type": "application/timestamp-query"}
        try:
            async with httpx.AsyncClient(timeout=TIMESTAMP_TIMEOUT_S) as client:
                response = await client.post(self.url, content=req.dump(), headers=headers)
            response.raise_for_status()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise ReportError("timestamp_unreachable", transient=True) from error
        return tsp.TimeStampResp.load(response.content)

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        try:
            token = await super().async_timestamp(message_digest, md_algorithm)
            signed_by = token["content"]["signer_infos"][0]["signature_algorithm"]["algorithm"]
        except (TimestampRequestError, *MALFORMED) as error:
            raise ReportError("timestamp_refused", transient=True) from error
        if signed_by.dotted.startswith(_RUSSIAN_ALGORITHMS):
            raise ReportError("timestamp_gost")
        return token


def try_timestamp_server(url: str) -> None:
    """Raise `ReportError` unless it gives a stamp that a seal can carry."""
    probe = secrets.token_bytes(32)
    try:
        asked = _HttpTimeStamper(url).async_timestamp(hashlib.sha256(probe).digest(), "sha256")
        if _time_of(asyncio.run(asked)["content"], probe) is None:
            raise ReportError("timestamp_refused")
    except ReportError as error:
        raise ReportError(_WHEN_SET.get(error.code, error.code)) from error
    except Exception as error:
        # As in `inspect`, a stamp's faults surface anywhere in three libraries.
        raise ReportError("timestamp_no_stamp") from error


def seal(document: bytes, signer: signers.Signer, timestamp_url: str = "") -> bytes:
    """Sign a PDF. The signature is invisible: pyHanko's stamp uses a font that PDF/A forbids."""
    metadata = signers.PdfSignatureMetadata(
        field_name="LaboratorySeal", md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES
    )
    stamper = _HttpTimeStamper(timestamp_url) if timestamp_url else None
    writer = IncrementalPdfFileWriter(BytesIO(document))
    sealed: bytes = signers.sign_pdf(writer, metadata, signer, timestamper=stamper).getvalue()
    if stamper and inspect(sealed).stamped_at is None:
        raise ReportError("timestamp_refused", transient=True)
    return sealed


def inspect(document: bytes) -> Seal:
    """Judge a file's first signature.

    The file may be anyone's, so its PDF structure is never parsed or inflated. A seal is whole
    only if it signs every byte of the file but its own hexadecimal string.
    """
    for byte_range in _BYTE_RANGE.finditer(document):
        gap_start, gap_end, rest = map(int, byte_range.groups())
        if gap := _HEX_STRING.fullmatch(document, gap_start, gap_end):
            signed = document[:gap_start] + document[gap_end : gap_end + rest]
            condition = "whole" if gap_end + rest == len(document) else "appended"
            try:
                return _judge(signed, bytes.fromhex(gap[0][1:-1].decode()), condition)
            except Exception:
                # Damage can surface anywhere in three libraries, and always means the same.
                return Seal("altered")
    return Seal("altered" if b"/ByteRange" in document else "missing")


def _judge(signed: bytes, padded: bytes, condition: str) -> Seal:
    signature = cms.ContentInfo.load(padded)
    if any(padded[len(signature.dump()) :]):
        return Seal("altered")
    content = signature["content"]
    if not _is_sound(content, signed):
        return Seal("altered")
    certificates, signer = extract_certificate_info(content), extract_signer_info(content)
    chain = (certificates.signer_cert, *certificates.other_certs)
    stamps = extract_tst_data_iter(signer, signed=False)
    times = (_time_of(stamp, signer["signature"].native) for stamp in stamps)
    return Seal(condition, describe(chain[0]), next(filter(None, times), None), chain)


def _is_sound(signature: cms.SignedData, signed: bytes) -> bool:
    """Whether its own certificate's key signed these bytes. Who that is, is not looked into."""
    signer = extract_signer_info(signature)
    digest = hashlib.new(signer["digest_algorithm"]["algorithm"].native, signed).digest()
    certificate = extract_certificate_info(signature).signer_cert
    kind = signature["encap_content_info"]["content_type"].native
    return all(validate_sig_integrity(signer, certificate, kind, digest))


def _time_of(stamp: cms.SignedData, stamped: bytes) -> datetime | None:
    """None unless it is a sound time-stamp of these bytes."""
    content = stamp["encap_content_info"]["content"]
    is_sound = _is_sound(stamp, bytes(content))
    imprint = content.parsed["message_imprint"]
    digest = hashlib.new(imprint["hash_algorithm"]["algorithm"].native, stamped).digest()
    is_sound &= digest == imprint["hashed_message"].native
    return content.parsed["gen_time"].native if is_sound else None
