"""What issue adds to a snapshot: the number, the date, the address to check it at, and the seal."""

from dataclasses import dataclass, replace
from datetime import date, datetime


@dataclass(frozen=True)
class SealMark:
    subject: str
    serial: str
    valid_from: datetime
    valid_until: datetime
    sealed_at: datetime


@dataclass(frozen=True)
class Imprint:
    """A draft has no number."""

    number: str = ""
    issued_on: date | None = None
    verify_url: str = ""
    seal: SealMark | None = None
    replaces: str = ""
    replaces_of: date | None = None
    reason: str = ""

    def numbered(self, number: str, issued_on: date, verify_url: str, seal: SealMark) -> "Imprint":
        return replace(self, number=number, issued_on=issued_on, verify_url=verify_url, seal=seal)
