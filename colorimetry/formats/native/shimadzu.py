"""Shimadzu UVProbe ".spc": an OLE container, with streams of doubles and the method as text."""

import io
import struct
from contextlib import suppress

import olefile  # type: ignore[import-untyped]

from colorimetry.formats.core.facts import Facts, describe, gather
from colorimetry.formats.core.series import Hint, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.times import after_days
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.native.binary import Cursor, NativeFormat, damaged, spectrum, words
from colorimetry.messages import Refusal, say

_SPECTRUM = "DataSpectrumStorage"
_STREAMS = (f"{_SPECTRUM}/Data/X Data.1", f"{_SPECTRUM}/Data/Y Data.1")
_COUNT, _RANGE = f"{_SPECTRUM}/Data/Data Header.1", f"{_SPECTRUM}/DataHeader/Header Info"
_ABOUT, _PAGES = "DataSetHeaderInfo", "MethodStorage/PageTexts"
_RAW = "RawData"
_MOST_STREAMS, _MOST_PAGES, _MOST_KEYS = 20_000, 10, 200
_PLAUSIBLE_DAYS = (30_000, 80_000)
# What the library raises on a damaged container, beside its own OSError.
_BROKEN = (OSError, ValueError, LookupError, ArithmeticError, RecursionError, AssertionError)


def _recognises(data: bytes) -> bool:
    return data.startswith(olefile.MAGIC) and _SPECTRUM.encode("utf-16-le") in data


def _check_container(data: bytes) -> None:
    """The library believes the header's counts, and would follow a loop that many times."""
    shift, small_shift, tables, small_tables, indices = Cursor(data).fields("30xHH10xI16xI4xI")
    if shift not in (9, 12) or small_shift != 6:
        raise damaged()
    sectors = len(data) >> shift
    if tables > (sectors >> shift - 2) + 16 or max(small_tables, indices) > sectors:
        raise damaged()


def _data_sets(data: bytes) -> list[dict[str, bytes]]:
    """The streams that we need, for each set that has a spectrum."""
    _check_container(data)
    wanted = (*_STREAMS, _COUNT, _RANGE, _ABOUT, *(f"{_PAGES}{n}" for n in range(_MOST_PAGES)))
    sets: dict[tuple[str, ...], dict[str, bytes]] = {}
    try:
        with olefile.OleFileIO(io.BytesIO(data), olefile.DEFECT_INCORRECT) as container:
            paths, room = container.listdir(), len(data)
            if len(paths) > _MOST_STREAMS:
                raise damaged()
            for path in paths:
                if (name := "/".join(path[3:])) in wanted:
                    if (room := room - container.get_size(path)) < 0:
                        raise damaged()
                    sets.setdefault(tuple(path[:3]), {})[name] = container.openstream(path).read()
    except (*_BROKEN, struct.error):
        raise damaged() from None
    return list(sets.values())


def _parse(data: bytes, source: Source) -> list[Series]:
    sets = _data_sets(data)
    if not sets or any({*_STREAMS, _COUNT, _RANGE, _ABOUT} - own.keys() for own in sets):
        raise damaged()
    names = [_string(Cursor(own[_ABOUT])) for own in sets]
    found = []
    for own, name in zip(sets, names, strict=True):
        # A derivative or a transform is stored beside its scan, under the scan's own method.
        if name == _RAW or _RAW not in names:
            found.append(_read(own, source, is_raw=name == _RAW))
        else:
            source.note("file.block_skipped", name=excerpt(name))
    return found


def _read(streams: dict[str, bytes], source: Source, *, is_raw: bool) -> Series:
    [count] = Cursor(streams[_COUNT]).fields("I")
    if any(len(streams[name]) != 8 * count for name in _STREAMS):
        raise damaged()
    listed, values = (Cursor(streams[name]).array("f8", count) for name in _STREAMS)
    series = spectrum(listed, values)
    ends = sorted(Cursor(streams[_RANGE]).fields("dd"))
    if not (ends[0] - 1 <= series.wavelengths[0] and series.wavelengths[-1] <= ends[1] + 1):
        raise damaged()
    method = _method(streams)
    describe(series, method | _about(series, streams[_ABOUT]), source)
    if series.quantity in ("reflectance", "transmittance"):
        series.scale = "percent"
    if series.quantity and not is_raw:
        reason = say("file.because_words", text=excerpt(method.get("quantity", "")))
        series.quantity, series.quantity_hint = "", Hint(series.quantity, reason)
    return series


def _string(cursor: Cursor) -> str:
    [size] = cursor.fields("B")
    return words(cursor.take(size if size < 255 else cursor.fields("H")[0]))


def _method(streams: dict[str, bytes]) -> Facts:
    """Each page has a title, a count, and that many keys with their values."""
    pairs = []
    for cursor in (Cursor(page, 8) for name, page in streams.items() if name.startswith(_PAGES)):
        with suppress(Refusal):
            _string(cursor)
            for _ in range(min(*cursor.fields("I"), _MOST_KEYS)):
                pairs.append((_string(cursor), _string(cursor)))
    return {
        role: text for role, text in gather(pairs).items() if role in ("quantity", "instrument")
    }


def _about(series: Series, stream: bytes) -> Facts:
    """A set's name and time come first, and the instrument's model and number last."""
    with suppress(Refusal):
        cursor = Cursor(stream)
        _string(cursor)
        [days] = cursor.fields("4xd")
        if _PLAUSIBLE_DAYS[0] < days < _PLAUSIBLE_DAYS[1]:
            series.measured_at = after_days(days)
        if (at := stream.rfind(b"\1\0\0\0", cursor.at)) > 0:
            cursor.at = at + 4
            if model := _string(cursor):
                return {"instrument": model, "serial": _string(cursor)}
    return {}


FORMAT = NativeFormat("format.shimadzu_spc", _recognises, _parse)
