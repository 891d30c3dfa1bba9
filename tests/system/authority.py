"""A private authority as laboratories make them, with no key usage, and a server of its own."""

import ssl

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.reports.steps import certificate, new_key


def private_authority(folder, encoding=Encoding.PEM):
    """The authority's file, and the TLS of a server named localhost."""
    root_key, key = new_key(), new_key()
    root = certificate("Root", root_key, extensions=[x509.BasicConstraints(True, None)])
    name = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    own = certificate("localhost", key, issuer=(root_key, root), extensions=[name])
    secret = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    (folder / "server.pem").write_bytes(secret + own.public_bytes(Encoding.PEM))
    (folder / "authority.crt").write_bytes(root.public_bytes(encoding))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem")
    return str(folder / "authority.crt"), context
