"""Choose a file's format by its content, and turn what it finds into readings.

Every number in a table is in a reading, is a known fact, or is named in a note. In a maker's
format, the figures under its own keys and headings count as known. A statement that is not
understood is kept. No format has the last word: if one that claims a file finds none of its
structure, the next tries.
"""

import gc
import logging
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PureWindowsPath
from typing import Any

from colorimetry.formats.core.axis import gaps
from colorimetry.formats.core.interpretation import QUANTITIES, SCALES, Interpretation
from colorimetry.formats.core.limits import MAX_BYTES, MAX_POINTS, MEGABYTE, check_readings
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source, Unclaimed
from colorimetry.formats.core.words import excerpt, printable
from colorimetry.formats.layouts.schema import MEANING_KEYS, TEXT_KEYS, Layout, check_layout
from colorimetry.formats.layouts.shown import read_as_shown
from colorimetry.formats.parsed import ParsedFile
from colorimetry.formats.registry import FORMATS, native_format
from colorimetry.messages import Refusal, say
from colorimetry.readings import Floats, Reading

logger = logging.getLogger(__name__)


def read(
    data: bytes,
    *,
    name: str = "",
    quantity: str | None = None,
    scale: str | None = None,
    expected: str | None = None,
    layout: Mapping[str, Any] | None = None,
    max_points: int | None = MAX_POINTS,
) -> ParsedFile:
    """The readings in a file, in its order, or a `Refusal` that says what is wrong with it.

    `name`, the file's, only names readings that have none. `quantity` and `scale` are the
    user's choices for what the file leaves unsaid. `expected` is the quantity to assume
    where neither says. `layout` shows what would otherwise be guessed: see docs/formats.md.
    `max_points` limits each spectrum; None is for files that were accepted before.
    """
    shown = check_layout({} if layout is None else layout)
    with guarded():
        source = open_source(data, shown)
        code, found = find(data, source, shown)
        check_points(found, max_points)
        return settle(code, found, interpret(source, shown, quantity, scale, expected), name)


def check_points(found: list[Series], limit: int | None = MAX_POINTS) -> None:
    longest = max((len(series.wavelengths) for series in found), default=0)
    if limit and longest > limit:
        raise Refusal(say("file.too_many_points", count=longest, limit=limit))


@contextmanager
def guarded() -> Iterator[None]:
    """Make any failure a refusal, and pause the collector, which nearly doubles a long read."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    except Refusal:
        raise
    except (ArithmeticError, LookupError, ValueError) as error:
        logger.exception("A reader failed on a file that it should have read or refused")
        raise Refusal(say("file.unreadable")) from error
    finally:
        if was_enabled:
            gc.enable()


def open_source(data: bytes, layout: Layout) -> Source:
    if len(data) > MAX_BYTES:
        raise Refusal(say("file.too_large", limit=MAX_BYTES // MEGABYTE))
    if not native_format(data):
        return Source(data, **{key: layout[key] for key in TEXT_KEYS if key in layout})
    if layout.keys() - {*MEANING_KEYS, "columns"}:
        raise Refusal(say("file.native_has_no_layout"))
    return Source(None)


def find(data: bytes, source: Source, layout: Layout) -> tuple[str, list[Series]]:
    """The code of the file's format, and what it holds."""
    if native := native_format(data):
        return native.code, native.parse(data, source)
    source.answers = layout.get("columns", {})
    if "direction" in layout:
        return "format.layout", read_as_shown(source, layout)
    return _guess(source)


def interpret(
    source: Source, layout: Layout, quantity: str | None, scale: str | None, expected: str | None
) -> Interpretation:
    """What a layout says of the values stands in place of the user's choices."""
    for choice, known in ((quantity, QUANTITIES), (scale, SCALES)):
        if choice and choice not in known:
            raise Refusal(say("file.unknown_choice", text=excerpt(choice), known=", ".join(known)))
    if layout.get("quantity") in QUANTITIES:
        quantity = layout["quantity"]
    is_shown = "scale" in layout
    replaces = is_shown and "direction" in layout
    scale = layout.get("scale", scale)
    return Interpretation(source, quantity, scale, expected, is_shown, replaces)


def settle(
    code: str, found: list[Series], interpretation: Interpretation, file_name: str
) -> ParsedFile:
    source, stem = interpretation.source, PureWindowsPath(file_name).stem
    source.note_unread_sheets()
    check_readings(len(found))
    if source.guessed_encoding and not all(series.name.isascii() for series in found):
        source.note("file.encoding_guessed", encoding=source.guessed_encoding)
    nameless = _give_names(found, stem)
    for grid in _share_grids(found):
        for first, last, step in gaps(grid):
            source.note("file.gap", first=first, last=last, step=step)
    kept = interpretation.settle(found)
    if len(kept) < len(found):
        for series in nameless:
            series.name = ""
        _give_names(kept, stem)
    assumptions = list(interpretation.assumptions.values())
    readings, questions = [_reading(series) for series in kept], list(source.questions.values())
    return ParsedFile(say(code), readings, assumptions, source.notes, questions)


def _guess(source: Source) -> tuple[str, list[Series]]:
    """Read by the first format that claims the file and finds something in it."""
    refusal = None
    for candidate in FORMATS:
        if candidate.recognises(source):
            source.begin(by_maker=candidate is not FORMATS[-1])
            try:
                if found := candidate.parse(source):
                    return candidate.code, found
            except Unclaimed as unclaimed:
                refusal = refusal or unclaimed
    raise Refusal(refusal.message if refusal else say("file.no_readings"))


def _give_names(found: list[Series], stem: str) -> list[Series]:
    """Name the nameless after their sheet or file, and return them."""
    nameless = []
    several_sheets = len({series.sheet for series in found}) > 1
    for position, series in enumerate(found, 1):
        series.name = printable(series.name)
        if not series.name:
            base = printable(series.sheet if several_sheets else stem)
            series.name = base if base and len(found) == 1 else f"{base} {position}".strip()
            nameless.append(series)
    return nameless


def _share_grids(found: list[Series]) -> list[Floats]:
    grids: dict[bytes, Floats] = {}
    for series in found:
        series.wavelengths = grids.setdefault(series.wavelengths.tobytes(), series.wavelengths)
    return list(grids.values())


def _reading(series: Series) -> Reading:
    return Reading(
        name=unicodedata.normalize("NFC", series.name),
        quantity=series.quantity,
        wavelengths=series.wavelengths,
        values=series.values,
        coordinates=series.coordinates,
        stated=series.stated,
        geometry=series.geometry,
        specular=series.specular,
        measured_at=series.measured_at,
        instrument=printable(series.instrument),
        serial=printable(series.serial),
        is_standard=series.is_standard,
        batch=printable(series.batch),
        polarisation=series.polarisation,
        uv_filter=series.uv_filter,
    )
