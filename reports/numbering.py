"""The laboratory's pattern for protocol numbers, such as "П-{nnnn}/{year}"."""

import re

from django.core.exceptions import ValidationError
from django.utils.translation import get_language

from reports.wording import phrase

DEFAULT_PATTERN = "{year}-{nnnn}"
_FIELD = re.compile(r"\{(year|yy|n{1,8})\}")
_LITERAL = re.compile(r"[\w ./()-]*")


def format_number(pattern: str, year: int, serial: int) -> str:
    """Fill in a pattern. Each "n" is a digit of the serial number, which grows when it must."""

    def fill(field: re.Match[str]) -> str:
        years = {"year": str(year), "yy": f"{year % 100:02}"}
        return years.get(field[1]) or str(serial).zfill(len(field[1]))

    return _FIELD.sub(fill, pattern)


def validate_pattern(pattern: str) -> None:
    """Require one serial number and one year: serial numbers restart each year."""
    kinds = sorted(field[0] for field in _FIELD.findall(pattern))
    if kinds != ["n", "y"] or not _LITERAL.fullmatch(_FIELD.sub("", pattern)):
        raise ValidationError(phrase("error.pattern", get_language() or "en"), code="pattern")
