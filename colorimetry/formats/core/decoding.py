"""Bytes to text: byte-order marks, UTF-16 without one, code pages, NUL padding."""

import codecs
import re
from typing import NamedTuple

from charset_normalizer import from_bytes

from colorimetry.messages import Refusal, say

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY_STARTS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc", b"{\\rtf")
_CODE_PAGES = ("cp1251", "cp1252", "cp866")
_ASIAN_CODE_PAGES = ["gb18030", "big5", "cp932", "cp949"]
_SAMPLE = 65536

_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_DECLARED = re.compile(
    rb"\s*<\?xml[^>]{0,80}encoding=[\"']((?:windows|iso|koi8|gb|big)[\w-]*)", re.I
)
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_RUSSIAN = re.compile("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+")
_WESTERN = re.compile("(?=.*[A-Za-z])(?:[A-Za-z]|[À-ÖØ-öø-ÿ](?![À-ÿ]{2}))+")
_LETTERS = re.compile(r"[^\W\d_µ²³]+")
_COMMON_LETTERS = "оеаинтсрвлкмдп"
_COMMON_SIGNS = "°µ²³±™®№«»–—\xa0"


class Decoded(NamedTuple):
    """`guess` names the code page where another fits the bytes nearly as well."""

    text: str
    guess: str = ""


def decode(data: bytes, encoding: str = "") -> Decoded:
    if data.startswith(_BINARY_STARTS):
        raise Refusal(say("file.binary"))
    text, guess = Decoded(data.decode(encoding, "replace")) if encoding else _decode(data)
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 100:
        raise Refusal(say("file.binary"))
    if "\0" in text:
        # NULs pad lines and fields. Inside a number they are damage, which must stay visible.
        text = re.sub(r"(?<=[\d.])\0+(?=[\d.])", "\ufffd", text).replace("\0", "")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guess)


def _decode(data: bytes) -> Decoded:
    if encoding := _unicode_form(data):
        return Decoded(data.decode(encoding, "replace"))
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if not strays or len(text) - len(text.encode("ascii", "ignore")) > 4 * strays:
        return Decoded(text)
    if declared := _DECLARED.match(data):
        try:
            return Decoded(data.decode(declared[1].decode(), "replace"))
        except LookupError:
            pass
    return _by_code_page(data)


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _by_code_page(data: bytes) -> Decoded:
    """Decode by the likeliest code page. One Russian word is too little for a detector."""
    lines = [line[:2000] for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    words = b" ".join(_FOREIGN_WORD.findall(sample))
    scores = {page: _likeness(words.decode(page, "replace")) for page in _CODE_PAGES}
    best, second = sorted(scores, key=lambda page: -scores[page])[:2]
    foreign = sum(byte > 127 for byte in words)
    if scores[best] < 0.3 * foreign and foreign > 8:
        asian = from_bytes(sample, cp_isolation=_ASIAN_CODE_PAGES).best()
        best = asian.encoding if asian else best
        return Decoded(data.decode(best, "replace"), best)
    alike = words.decode(best, "replace") == words.decode(second, "replace")
    clear = alike or scores[best] - scores[second] >= 2
    return Decoded(data.decode(best, "replace"), "" if clear else best)


def _likeness(text: str) -> float:
    """About one point for each character that reads as Russian or Western text."""
    score = 0.0
    for word in _LETTERS.findall(text):
        if _RUSSIAN.fullmatch(word):
            weight = 0.7 if word.isupper() else 1.0
            score += weight * sum(1 if c in _COMMON_LETTERS else 0.5 for c in word.lower())
        elif _WESTERN.fullmatch(word):
            score += sum(not c.isascii() for c in word)
        else:
            score += 0.3 * sum(c in _COMMON_LETTERS for c in word)
    signs = [c for c in _LETTERS.sub("", text) if not c.isascii()]
    return score + sum(1 if sign in _COMMON_SIGNS else -1 for sign in signs)
