"""Reading bytes whose counts and offsets cannot be trusted."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from colorimetry.formats.core.axis import Axis
from colorimetry.formats.core.decoding import decode
from colorimetry.formats.core.limits import check_cells
from colorimetry.formats.core.numbers import LARGEST
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import printable
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Floats

_LONGEST_TEXT = 300


@dataclass(frozen=True)
class NativeFormat:
    code: str
    recognises: Callable[[bytes], bool]
    parse: Callable[[bytes, Source], list[Series]]


def damaged() -> Refusal:
    return Refusal(say("file.native_damaged"))


class Cursor:
    """Little-endian fields one after another. Whatever lies past the end refuses the file."""

    def __init__(self, data: bytes | memoryview, at: int = 0) -> None:
        self.data, self.at = memoryview(data), at

    @property
    def left(self) -> int:
        return len(self.data) - self.at

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= self.left:
            raise damaged()
        self.at += size
        return self.data[self.at - size : self.at]

    def fields(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def array(self, kind: str, count: int) -> Floats:
        check_cells(min(count, self.left))
        stored = np.frombuffer(self.take(np.dtype(kind).itemsize * count), f"<{kind}")
        with np.errstate(invalid="ignore"):  # A signalling NaN, which `spectrum` refuses.
            return stored.astype(np.float64)


def words(stored: bytes | memoryview) -> str:
    """Text in the code page of the instrument's computer, up to its first NUL."""
    try:
        return printable(decode(bytes(stored[:_LONGEST_TEXT]).partition(b"\0")[0]).text)
    except Refusal:
        return ""


def even_steps(first: float, last: float, count: int) -> Floats:
    if not (abs(first) <= LARGEST and abs(last) <= LARGEST):
        raise damaged()
    return np.round(np.linspace(first, last, count), 9)


def spectrum(listed: Floats, values: Floats) -> Series:
    """A program writes its wavelengths in order and its values finite, so all else is damage."""
    if len(listed) != len(values) or not (np.abs(np.r_[listed, values]) <= LARGEST).all():
        raise damaged()
    steps = np.diff(listed)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise damaged()
    axis = Axis(listed, _place)
    return Series(wavelengths=axis.wavelengths, values=axis.arrange(values, _place))


def _place(index: int) -> Message:
    return say("file.at_point", index=index + 1)
