"""The readings in a cell, as a person or an instrument writes them. Nothing is guessed."""

import re
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,15}(?:[.,][0-9]{1,15})?|[.,][0-9]{1,15})")
# A spreadsheet sets thousands apart with a space that does not break.
_THOUSANDS = re.compile(r"(?<=[0-9])[\u00a0\u202f\u2009](?=[0-9]{3}(?![0-9]))")
_SAME_UNITS = [
    {"gu", "ед. блеска", "ед.блеска", "ед.", "ед"},
    {"μm", "um", "мкм"},
    {"mm", "мм"},
    {"w", "вт"},
    {"lm", "лм"},
    {"балл", "балла", "баллов", "баллы"},
]


def _without_unit(text: str, unit: str) -> str:
    own = " ".join(unit.casefold().split())
    spellings = next((same for same in _SAME_UNITS if own in same), {own}) - {""}
    longest_first = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))
    return re.sub(rf"(?<=[0-9]) ?(?:{longest_first})(?=$|[ ;]|, )", "", text) if spellings else text


def _may_be_one_number(part: str) -> bool:
    """As "85, 3" and "1 200" may."""
    return bool(re.fullmatch(r"[+-]?[0-9]+, [0-9]+", part)) or any(
        re.fullmatch(r"[+-]?[0-9]{1,3}", first)
        and re.fullmatch(r"[0-9]{3}(?:[.,][0-9]+)?", second)
        and (len(first.lstrip("+-")) < 3 or second.startswith("0"))
        for first, second in pairwise(part.split())
    )


def readings_in(cell: str, unit: str) -> tuple[float, ...]:
    """Semicolons or spaces part them. Each may have the characteristic's own `unit` after it."""
    text = " ".join(_THOUSANDS.sub("", cell).casefold().replace("−", "-").split())
    parts = [part.strip() for part in _without_unit(text, unit).split(";")]
    words = [word for part in parts for word in re.split(r",? ", part) if part]
    if not words or not all(map(_NUMBER.fullmatch, words)):
        refusal = _("Type a number, such as 85,5, or several with “;” between them.")
        if unit:
            refusal += " " + _("The unit is “%(unit)s”.") % {"unit": unit}
        raise ValidationError(refusal, code="invalid")
    if any(map(_may_be_one_number, parts)):
        refusal = _("Is this one number or several? Take the space out, or put “;” in its place.")
        raise ValidationError(refusal, code="ambiguous")
    return tuple(float(word.replace(",", ".")) for word in words)
