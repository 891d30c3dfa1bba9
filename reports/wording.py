"""This app's own phrases. Those of the calculations come from `colorimetry.messages`."""

from pathlib import Path
from typing import Any

from colorimetry.messages import catalogue

TEXTS = Path(__file__).parent / "texts"


def phrase(code: str, language: str, /, **params: Any) -> str:
    """A code's text in `language`, such as "ru" or "en-us", or in English if it has none."""
    entry = catalogue(TEXTS)[code]
    return entry.get(language[:2], entry["en"]).format_map(params)
