"""The calculation core's messages and numbers, in the language of the page."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language

from colorimetry.messages import Message


def language() -> str:
    return "en" if get_language() == "en" else "ru"


def spell(message: Message | Mapping[str, Any]) -> str:
    if not isinstance(message, Message):
        message = Message.from_json(message)
    return message.text(language())


def plain_number(value: float) -> str:
    """A number as it was typed, with the language's decimal mark."""
    digits = f"{value:.12g}"
    if 1e-12 <= abs(value) < 1e-4:
        digits = f"{Decimal(digits):f}"
    return digits.replace(".", ",") if language() == "ru" else digits
