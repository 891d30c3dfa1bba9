"""Galactic (Thermo GRAMS) SPC of the newer kind: a header, subfiles, and a log of text."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import NamedTuple

import numpy as np

from colorimetry.formats.core.facts import apply_label, describe
from colorimetry.formats.core.labels import label, names_another_axis, names_wavelengths
from colorimetry.formats.core.limits import MAX_READINGS, check_cells, check_readings
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.native.binary import (
    Cursor,
    NativeFormat,
    damaged,
    even_steps,
    spectrum,
    words,
)
from colorimetry.messages import Refusal, say
from colorimetry.readings import Floats

_VERSION, _HEADER_SIZE = 0x4B, 512
_SHORT_VALUES, _MANY, _LABELLED, _OWN_AXES, _LISTED_AXIS = 1, 4, 32, 64, 128
_FLOATS = -128
# Kinds of axis. 0 is unstated, and 2 is microns.
_WAVENUMBERS, _NANOMETRES = 1, 3
_ORDINATES = {
    0: "",
    2: "Absorbance",
    3: "Kubelka-Munk",
    4: "Counts",
    10: "Log(1/R)",
    11: "Percent",
    12: "Intensity",
    13: "Relative intensity",
    14: "Energy",
    16: "Decibel",
    128: "Transmission",
    129: "Reflectance",
    131: "Emission",
}
_LOG_ENTRY = re.compile(rb"(?:^|(?<=[\r\n]))(NAME\d{1,6}|MODEL|COMMENT) ?= ?([^\r\n]*)")


class _Header(NamedTuple):
    flags: int
    exponent: int
    points: int
    first: float
    last: float
    subfiles: int
    x_type: int
    y_type: int
    date: int
    instrument: bytes
    comment: bytes
    labels: bytes
    log_at: int


def _recognises(data: bytes) -> bool:
    """There is no signature but one byte. The counts' high bytes tell the header from text."""
    return (
        data[1:2] == bytes([_VERSION]) and data[7:8] + data[26:28] == bytes(3) and any(data[8:24])
    )


def _parse(data: bytes, source: Source) -> list[Series]:
    header = _Header(*Cursor(data).fields("B2xbIddIBB2xI9x9s34x130s30sI"))
    x_label, y_label, *_ = (
        [*header.labels.split(b"\0"), b""] if header.flags & _LABELLED else [b""] * 2
    )
    _check_axis(header.x_type, words(x_label))
    log = _log(data, header.log_at)
    facts = {
        "instrument": log.get("MODEL") or words(header.instrument),
        "quantity": words(y_label) or _ORDINATES.get(header.y_type, f"fytype {header.y_type}"),
    }
    comment = log.get("COMMENT") or words(header.comment)
    found = []
    for index, (listed, values) in enumerate(_subfiles(data, header)):
        if header.x_type == _WAVENUMBERS and len(listed) and listed.min() > 1:
            listed = source.from_wavenumbers(listed)
        series = spectrum(listed, values)
        series.name, series.measured_at = log.get(f"NAME{index}", ""), _moment(header.date)
        describe(series, facts, source)
        apply_label(series, label(comment)._replace(firm=False, scale=""), comment)
        found.append(series)
    return found


def _check_axis(kind: int, text: str) -> None:
    if kind > _NANOMETRES and not names_wavelengths(text):
        raise Refusal(say("file.not_wavelengths", text=excerpt(text or f"fxtype {kind}")))
    if kind != _WAVENUMBERS and names_another_axis(text):
        raise Refusal(say("file.not_wavelengths", text=excerpt(text)))


def _subfiles(data: bytes, header: _Header) -> list[tuple[Floats, Floats]]:
    cursor, flags = Cursor(data), header.flags
    cursor.take(_HEADER_SIZE)
    count = header.subfiles if flags & _MANY else 1
    if not count or count > cursor.left // 32 or (header.subfiles > count):
        raise damaged()
    check_readings(count)
    has_own_axes = bool(flags & _OWN_AXES)
    # With axes of their own, the count of points is the place of the subfiles' directory.
    directory = Cursor(data, header.points) if has_own_axes and header.points else None
    shared = (
        cursor.array("f4", header.points) if flags & _LISTED_AXIS and not has_own_axes else None
    )
    found, total = [], 0
    for _ in range(count):
        if directory:
            cursor.at = directory.fields("I8x")[0]
        exponent, points = cursor.fields("xb14xI12x")
        points = points if has_own_axes else header.points
        if (total := total + points) > len(data):
            raise damaged()
        check_cells(total)
        listed = cursor.array("f4", points) if has_own_axes else shared
        is_own = flags & _MANY and header.exponent != _FLOATS
        values = _values(cursor, points, exponent if is_own else header.exponent, flags)
        if listed is None:
            listed = shared = even_steps(header.first, header.last, points)
        found.append((listed, values))
    if not directory and abs((header.log_at or len(data)) - cursor.at) >= _HEADER_SIZE:
        raise damaged()  # The counts do not add up to what the file holds.
    return found


def _values(cursor: Cursor, points: int, exponent: int, flags: int) -> Floats:
    if exponent == _FLOATS:
        return cursor.array("f4", points)
    bits = 16 if flags & _SHORT_VALUES else 32
    return np.ldexp(cursor.array(f"i{bits // 8}", points), exponent - bits)


def _log(data: bytes, at: int) -> dict[str, str]:
    if not at:
        return {}
    size, text_at = Cursor(data, at).fields("I4xI")
    text = bytes(Cursor(data, at).take(size)[text_at:])
    entries = islice(_LOG_ENTRY.finditer(text), MAX_READINGS)
    return {entry[1].decode(): words(entry[2]) for entry in entries}


def _moment(packed: int) -> datetime | None:
    year, month, day = packed >> 20, packed >> 16 & 15, packed >> 11 & 31
    with suppress(ValueError):
        clock = f"{packed >> 6 & 31:02}:{packed & 63:02}"
        return datetime.fromisoformat(f"{year}-{month:02}-{day:02} {clock}")
    return None


FORMAT = NativeFormat("format.galactic", _recognises, _parse)
