"""Whether some font has every character of a protocol, so that none prints as an empty box."""

import subprocess
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from fontTools.ttLib import TTFont

from colorimetry.methods import METHODS
from reports.errors import ReportError
from reports.snapshot import Snapshot
from reports.wording import phrase

FONTS = {
    400: Path(__file__).parent / "fonts" / "Tinos_400Regular.ttf",
    700: Path(__file__).parent / "fonts" / "Tinos_700Bold.ttf",
}
CONTEXT = 20
# Parts of a snapshot that are attached and never printed.
_UNPRINTED = {"reading", "reference", "other_reference", "wavelengths", "values"}
# What Word's lists leave in pasted text: bullets and a dash of the Symbol and Wingdings fonts.
_FROM_WORD = str.maketrans("\uf0b7\uf0a7\uf0a8\uf076\uf0d8\uf0fc\uf02d", "••••••–")
# Separators of lines and paragraphs. Fonts list them, but the renderer cannot set them.
_SEPARATORS = {0x2028: "\n", 0x2029: "\n"}


def plain_text(text: str) -> str:
    return text.translate(_FROM_WORD).translate(_SEPARATORS)


def as_printable(text: str) -> str:
    """Typed text with Word's bullets made plain. Raises `ReportError` if it is unprintable."""
    if text.isascii():
        return text
    text = plain_text(text)
    for character in dict.fromkeys(text):
        # A font that has a character of private use would print a picture of its own.
        is_private = unicodedata.category(character) == "Co"
        if is_private or (is_visible(character) and not _is_covered(ord(character))):
            raise missing_glyph(character, text)
    return text


def check_printable(snapshot: Snapshot, reason: str = "") -> None:
    """Raise `ReportError` if the snapshot's language, or a character in it, cannot be printed."""
    language = snapshot["language"]
    if language not in METHODS[snapshot["job"]["method"]].languages:
        raise ReportError("language", language=language)
    for text in (phrase("title", language), reason, *_texts(snapshot)):
        for character in "" if text.isascii() else text:
            if is_visible(character) and not _is_covered(ord(character)):
                raise missing_glyph(character, text)


def is_visible(character: str) -> bool:
    """Whether it is drawn. Control and formatting characters and line ends are not."""
    selector = "\ufe00" <= character <= "\ufe0f"
    return not selector and unicodedata.category(character) not in ("Cc", "Cf", "Cs", "Zl", "Zp")


def missing_glyph(character: str, text: str) -> ReportError:
    at = text.find(character)
    chinese = unicodedata.name(character, "").startswith(("CJK", "IDEOGRAPHIC", "FULLWIDTH"))
    code = "glyph_private" if unicodedata.category(character) == "Co" else "glyph"
    return ReportError(
        "glyph_cjk" if chinese else code,
        character=character,
        point=f"U+{ord(character):04X}",
        context=text[max(0, at - CONTEXT) : at + CONTEXT],
    )


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        for key in value.keys() - _UNPRINTED:
            yield from _texts(value[key])
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


@cache
def _is_covered(point: int) -> bool:
    if point in _SEPARATORS:
        return False
    return point in _own_characters() or any(point in span for span in _system_characters())


@cache
def _own_characters() -> frozenset[int]:
    with TTFont(FONTS[400], lazy=True) as font:
        return frozenset(font.getBestCmap())


@cache
def _system_characters() -> list[range]:
    """Asks fontconfig, which is also where the renderer finds its fallback fonts."""
    command = ["fc-list", "--format=%{charset}\n", ":outline=true:color=false"]
    try:
        listed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    except OSError:
        return []
    spans = (span.split("-") for span in set(listed.split()))
    return [range(int(span[0], 16), int(span[-1], 16) + 1) for span in spans]
