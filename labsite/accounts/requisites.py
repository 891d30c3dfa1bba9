"""The forms of a Russian taxpayer's numbers."""

import re

# The weights of an individual's last check digit. Every other check digit takes their tail.
_WEIGHTS = (3, 7, 2, 4, 10, 3, 5, 9, 4, 6, 8)


def _ends_in_its_check_digit(digits: str) -> bool:
    *body, last = map(int, digits)
    return sum(w * d for w, d in zip(_WEIGHTS[-len(body) :], body, strict=True)) % 11 % 10 == last


def has_inn_form(text: str) -> bool:
    """An organisation's ИНН has ten digits, and an individual's twelve."""
    return bool(re.fullmatch(r"[0-9]{10}|[0-9]{12}", text))


def is_inn(text: str) -> bool:
    if not has_inn_form(text) or int(text) == 0:
        return False
    return all(_ends_in_its_check_digit(text[:end]) for end in {10: [10], 12: [11, 12]}[len(text)])


def is_kpp(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{4}[0-9A-Z]{2}[0-9]{3}", text))
