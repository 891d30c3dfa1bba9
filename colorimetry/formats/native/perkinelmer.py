"""PerkinElmer ".sp": a title, then nested blocks, each a number, a length and a typed value."""

from collections.abc import Iterator
from itertools import islice

from colorimetry.formats.core.facts import describe
from colorimetry.formats.core.labels import names_wavelengths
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

_SIGNATURE, _TITLE_END = b"PEPE", 44
_DATA_SET, _RECORD, _RECORDS, _INSTRUMENT, _INSTRUMENTS = 120, 121, 122, 123, 125
_RANGE, _STEP, _POINTS, _X_LABEL, _Y_LABEL = 35698, 35700, 35701, 35703, 35704
_VALUES, _HISTORY = 35708, 35711
# Within the history, the same numbers mean other things.
_DATE, _DESCRIPTION, _MODEL, _SERIAL = 35700, 35702, 35837, 35838
_TEXT, _DOUBLES = b"#u", b"\x16u"
_MOST_BLOCKS = 10_000

_Members = dict[int, memoryview]


def _blocks(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    cursor = Cursor(data)
    while cursor.left:
        kind, size = cursor.fields("Hi")
        yield kind, cursor.take(size)


def _members(data: memoryview | None) -> _Members:
    """The first block of each kind."""
    return dict(reversed([*islice(_blocks(data), _MOST_BLOCKS)])) if data else {}


def _value(members: _Members, kind: int) -> Cursor:
    if kind not in members:
        raise damaged()
    return Cursor(members[kind], 2)


def _text(members: _Members, kind: int) -> str:
    if kind not in members or members[kind][:2] != _TEXT:
        return ""
    cursor = _value(members, kind)
    return words(cursor.take(*cursor.fields("H")))


def _parse(data: bytes, source: Source) -> list[Series]:
    own = _members(_members(memoryview(data)[_TITLE_END:]).get(_DATA_SET))
    first, last = _value(own, _RANGE).fields("dd")
    [step], [points] = _value(own, _STEP).fields("d"), _value(own, _POINTS).fields("I")
    stored = _value(own, _VALUES)
    is_whole = own[_VALUES][:2] == _DOUBLES and stored.fields("I") == (8 * points,)
    if not (is_whole and abs(first + step * (points - 1) - last) < abs(step) / 100):
        raise damaged()
    values, listed = stored.array("f8", points), even_steps(first, last, points)
    axis, unit = _text(own, _X_LABEL), _text(own, _Y_LABEL)
    if axis == "cm-1" and min(first, last) > 1:
        listed = source.from_wavenumbers(listed)
    elif not names_wavelengths(axis):
        raise Refusal(say("file.not_wavelengths", text=excerpt(axis)))
    series = spectrum(listed, values)
    # This maker's bare "A" is absorbance.
    describe(series, _history(own) | {"quantity": {"A": "Abs"}.get(unit, unit)}, source)
    return [series]


def _history(own: _Members) -> dict[str, str]:
    """What the first record says: when, on what and of what the scan was made."""
    try:
        records = _members(_members(own.get(_HISTORY)).get(_RECORDS))
        record = _members(records.get(_RECORD))
        instrument = _members(_members(records.get(_INSTRUMENTS)).get(_INSTRUMENT))
        return {
            "name": _text(record, _DESCRIPTION),
            "date": _text(record, _DATE),
            "instrument": _text(instrument, _MODEL),
            "serial": _text(instrument, _SERIAL),
        }
    except Refusal:
        return {}  # Other versions of the program nest their history otherwise.


def _recognises(data: bytes) -> bool:
    return data.startswith(_SIGNATURE) and b"\0" in data[: _TITLE_END + 6]


FORMAT = NativeFormat("format.perkinelmer_sp", _recognises, _parse)
