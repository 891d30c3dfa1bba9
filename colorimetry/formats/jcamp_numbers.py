"""The ordinates of a JCAMP-DX (X++(Y..Y)) table: plain, packed, SQZ, DIF and DUP."""

import math
import re
from typing import NamedTuple

from colorimetry.formats.core.numbers import LARGEST, not_a_number
from colorimetry.formats.core.table import at_line
from colorimetry.messages import Refusal, say

MISSING = "?"
# A letter stands for a sign and a first digit.
_SQUEEZED = {c: str(i) for i, c in enumerate("@ABCDEFGHI")} | {
    c: str(-i) for i, c in enumerate("abcdefghi", 1)
}
_DIFFERENCES = {c: str(i) for i, c in enumerate("%JKLMNOPQR")} | {
    c: str(-i) for i, c in enumerate("jklmnopqr", 1)
}
_REPEATS = {c: str(i) for i, c in enumerate("STUVWXYZs", 1)}
_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)"
_PLAIN_TOKEN = re.compile(rf"({_PLAIN}(?:[Ee][+-]?\d+)?|\?)|([^\s,;])", re.ASCII)
_PACKED_TOKEN = re.compile(rf"({_PLAIN}|[@%A-Za-s]\d*\.?\d*|\?)|([^\s,;])", re.ASCII)


class Ordinates(NamedTuple):
    """`checks` holds, for each line, its number, its abscissa and its first ordinate's index."""

    values: list[float]
    checks: list[tuple[int, float, int]]


def ordinates(lines: list[tuple[int, str]], most: int) -> Ordinates:
    text = "\n".join(line for _, line in lines)
    # "E" is a packed 5, and also an exponent, which follows a decimal point or has a sign.
    packed = re.search(r"[@%A-DF-Za-df-s]", text) or not re.search(r"\.\d*[Ee]|[Ee][+-]\d", text)
    token = _PACKED_TOKEN if packed else _PLAIN_TOKEN
    found = Ordinates([], [])
    ends_in_difference = False
    for line_number, line in lines:
        words = []
        for word, stray in token.findall(line):
            if stray or len(word) > 40:
                raise not_a_number(line, at_line(line_number))
            words.append(word)
        if len(words) < 2 or words[0][0].isalpha() or words[0][0] in "@%?":
            raise not_a_number(line, at_line(line_number))
        repeats_last = ends_in_difference
        values, ends_in_difference = _expand(words[1:], line_number, most + 1 - len(found.values))
        found.checks.append((line_number, float(words[0]), len(found.values) - repeats_last))
        # Some programs close a table with a check line that holds a bare zero.
        closing = words[1:] == ["@"] and line_number == lines[-1][0]
        if repeats_last and abs(values.pop(0) - found.values[-1]) > 1e-6 and not closing:
            raise Refusal(say("file.check_failed", place=at_line(line_number)))
        found.values.extend(values)
    return found


def _expand(words: list[str], line: int, most: int) -> tuple[list[float], bool]:
    values: list[float] = []
    difference = None
    for word in words:
        letter, digits = word[0], word[1:]
        if not values and (letter in _DIFFERENCES or letter in _REPEATS):
            raise Refusal(say("file.check_failed", place=at_line(line)))
        if letter in _REPEATS:
            count = int(float(_REPEATS[letter] + digits))
            if len(values) + count - 1 > most:
                raise Refusal(say("file.check_failed", place=at_line(line)))
            last = values[-1]
            values += [last + (difference or 0) * step for step in range(1, count)]
        elif word == MISSING:
            difference = None
            values.append(math.nan)
        elif letter in _DIFFERENCES:
            difference = float(_DIFFERENCES[letter] + digits)
            values.append(values[-1] + difference)
        else:
            difference = None
            values.append(float(_SQUEEZED.get(letter, letter) + digits))
        if abs(values[-1]) > LARGEST:
            raise not_a_number(word, at_line(line))
    return values, difference is not None
