"""The keys of the laboratory's seal, and the certificates that it trusts for GOST signatures."""

from dataclasses import asdict
from datetime import timedelta

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.conf import settings
from django.utils import timezone
from django.utils.crypto import salted_hmac
from pyhanko.sign.signers import SimpleSigner

from reports import files
from reports.certificates import CertificateFacts, read_certificate
from reports.errors import ReportError
from reports.models import SealKey, TrustedCertificate

LIFETIME = timedelta(days=3653)
# X.509 bounds a name at 64 characters.
NAME_LENGTH = 64
SMALLEST_RSA_BITS = 2048


def current_key() -> SealKey | None:
    return SealKey.objects.first()


def ensure_key(organisation: str) -> SealKey:
    return current_key() or generate_key(organisation)


def generate_key(organisation: str) -> SealKey:
    """A new ECDSA P-256 key with a self-signed certificate, which seals from now on."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = _subject(organisation)
    now = timezone.now()
    signing_only = x509.KeyUsage(True, True, *[False] * 7)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        # An hour's grace, for workers whose clocks run behind.
        .not_valid_before(now - timedelta(hours=1))
        .not_valid_after(now + LIFETIME)
        .add_extension(signing_only, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return _keep(key, certificate, [])


def install_pkcs12(data: bytes, password: str) -> SealKey:
    """The laboratory's own key, which seals from now on."""
    try:
        key, certificate, chain = pkcs12.load_key_and_certificates(data, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm) as error:
        raise ReportError("pkcs12_unreadable") from error
    if key is None or certificate is None or certificate.public_key() != key.public_key():
        raise ReportError("pkcs12_incomplete")
    if not isinstance(key, ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey) or (
        isinstance(key, rsa.RSAPrivateKey) and key.key_size < SMALLEST_RSA_BITS
    ):
        raise ReportError("key_kind")
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (
            usage.digital_signature or usage.content_commitment
        ):
            raise ReportError("key_usage")
    return _keep(key, certificate, chain)


def trust_certificate(data: bytes) -> TrustedCertificate:
    """Trust a certificate, given as PEM, Base64 or DER, even one that was switched off."""
    facts = read_certificate(data)
    trusted, _ = TrustedCertificate.objects.get_or_create(
        fingerprint=facts.fingerprint, defaults=asdict(facts)
    )
    trusted.active = True
    trusted.save(update_fields=["active"])
    return trusted


def open_key() -> tuple[SealKey, SimpleSigner]:
    """The current key, ready to seal. Raises `ReportError` if it is missing or unusable."""
    key = current_key()
    if key is None:
        raise ReportError("key_missing")
    _require_in_force(key)
    try:
        container = files.load(key.private_key)
    except OSError as error:
        raise ReportError("key_unreadable") from error
    for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS):
        try:
            return key, SimpleSigner.load_pkcs12_data(container, [], _passphrase(secret))
        except ValueError:
            continue
    raise ReportError("key_unreadable")


def _keep(
    key: ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey,
    certificate: x509.Certificate,
    chain: list[x509.Certificate],
) -> SealKey:
    facts = read_certificate(certificate.public_bytes(serialization.Encoding.DER))
    _require_in_force(facts)
    encryption = serialization.BestAvailableEncryption(_passphrase(settings.SECRET_KEY))
    container = pkcs12.serialize_key_and_certificates(None, key, certificate, chain, encryption)
    return SealKey.objects.create(private_key=files.store(container), **asdict(facts))


def _require_in_force(certificate: CertificateFacts | SealKey) -> None:
    if not certificate.valid_from <= timezone.now() <= certificate.valid_until:
        raise ReportError(
            "key_expired",
            start=f"{certificate.valid_from:%d.%m.%Y}",
            end=f"{certificate.valid_until:%d.%m.%Y}",
        )


def _passphrase(secret: str | bytes) -> bytes:
    return salted_hmac("reports.seal", "key", secret, algorithm="sha256").hexdigest().encode()


def _subject(organisation: str) -> x509.Name:
    name = " ".join(organisation.split()) or "ColorLab"
    if len(name.encode()) <= NAME_LENGTH:
        return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    # `cryptography` counts a common name in bytes, which is half as many Cyrillic letters.
    fitted = name if len(name) <= NAME_LENGTH else name[: NAME_LENGTH - 1] + "…"
    return x509.Name(
        [
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, fitted),
            x509.NameAttribute(NameOID.COMMON_NAME, "ColorLab"),
        ]
    )
