"""What a visitor's PDF is, judged against the register."""

import hashlib
import re
from dataclasses import dataclass
from itertools import islice

from reports import pades
from reports.models import Protocol, SealKey

# A sealed protocol has two revisions, so its end is among a file's first few such marks.
_REVISION_END = re.compile(rb"%%EOF\r?\n?")
REVISIONS = 100


@dataclass(frozen=True)
class Finding:
    """`kind` is genuine, appended, altered, foreign (another key), unregistered or unsealed."""

    kind: str
    sha256: str
    protocol: Protocol | None = None
    signer: str = ""


def examine(document: bytes) -> Finding:
    """Say what a PDF is. Only the stored bytes are genuine; the seal explains any others."""
    digest = hashlib.sha256(document).hexdigest()
    if protocol := Protocol.objects.filter(sha256=digest).first():
        return Finding("genuine", digest, protocol)
    if protocol := Protocol.objects.filter(sha256__in=_revision_hashes(document)).first():
        return Finding("appended", digest, protocol)
    seal = pades.inspect(document)
    if seal.signer is None:
        return Finding("unsealed" if seal.condition == "missing" else "altered", digest)
    if SealKey.objects.filter(fingerprint=seal.signer.fingerprint).exists():
        return Finding("unregistered", digest)
    return Finding("foreign", digest, signer=seal.signer.subject)


def _revision_hashes(document: bytes) -> list[str]:
    running, start, hashes = hashlib.sha256(), 0, []
    for mark in islice(_REVISION_END.finditer(document), REVISIONS):
        running.update(document[start : mark.end()])
        hashes.append(running.hexdigest())
        start = mark.end()
    return hashes
