"""Datacolor QTX: sections of standards and batches, each with its own grid, in percent."""

import re
from datetime import UTC, datetime

from colorimetry.formats.core.axis import even_grid
from colorimetry.formats.core.endings import check_last_number
from colorimetry.formats.core.facts import apply_label, describe
from colorimetry.formats.core.labels import label
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.numbers import number, required_number
from colorimetry.formats.core.sections import Entry, Section, check_all_found, sections
from colorimetry.formats.core.series import Series, usual
from colorimetry.formats.core.source import Format, Source, Unclaimed
from colorimetry.formats.core.table import at_line
from colorimetry.messages import Refusal, say
from colorimetry.readings import Coordinates

_TITLES = r"(?:STANDARD|BATCH)(?:_DATA)? *\d*"
_LOTS = ("LOT", "LOT_ID", "LOT_NO", "BATCH", "BATCH_ID")
_LAST_PLAUSIBLE_SECOND = 2**32


def _recognises(source: Source) -> bool:
    return source.begins_with(rf"\[{_TITLES}\]", r"(STD|BAT)_\w+ *=")


def _parse(source: Source) -> list[Series]:
    parts = sections(source.lines, _TITLES)
    check_readings(len(parts))
    check_all_found(source.lines, parts, "STD_R|BAT_R")
    found = []
    for section in parts:
        if series := _read(section, source):
            found.append(series)
        elif section is parts[-1] or section.title.startswith("BATCH"):
            missing = say("file.key_missing", place=at_line(section.line), key="STD_R / BAT_R")
            raise (Refusal if "_R=" in source.text or found else Unclaimed)(missing)
        else:
            source.note("file.row_skipped", place=at_line(section.line), text=section.title)
    return found


def _own_entries(section: Section) -> dict[str, Entry]:
    """A batch also names its standard, and some standards are written with a batch's keys."""
    entries = section.by_key()
    if len(lists := [entry for entry in section.entries if entry.key in ("STD_R", "BAT_R")]) > 1:
        raise Refusal(say("file.key_twice", place=at_line(lists[1].line), key=lists[1].key))
    is_batch = "BAT_R" in entries or ("STD_R" not in entries and section.title.startswith("BATCH"))
    prefix = "BAT_" if is_batch else "STD_"
    return {key[4:]: entry for key, entry in entries.items() if key.startswith(prefix)}


def _read(section: Section, source: Source) -> Series | None:
    own = _own_entries(section)
    texts = {key: entry.text.rstrip(", ") for key, entry in own.items()}
    series = Series(name=texts.get("NAME", ""), scale_hint=usual("percent"))
    series.is_standard = section.title.startswith("STANDARD")
    xyz = [value for axis in "XYZ" if (value := number(texts.get(axis, ""))) is not None]
    if len(xyz) == 3:
        series.coordinates = Coordinates("xyz", (xyz[0], xyz[1], xyz[2]))
    if texts.get("R"):
        _add_spectrum(series, own, section, source)
    elif series.coordinates:
        series.scale = "percent"
    else:
        return None
    viewing = texts.get("VIEWING", "")
    if series.has_spectrum:
        stated = label(viewing)
        apply_label(series, stated._replace(firm=bool(stated.scale)), viewing)
    series.quantity_hint = series.quantity_hint or usual("reflectance")
    seconds = number(texts.get("DATETIME", ""))
    if seconds and 0 < seconds < _LAST_PLAUSIBLE_SECOND:
        series.measured_at = datetime.fromtimestamp(seconds, UTC)
    facts = {
        "remarks": viewing,
        "setup": viewing,
        "batch": next(filter(None, map(texts.get, _LOTS)), ""),
        "geometry": _angles(viewing),
        "serial": texts.get("INSTRUMENT_SERIAL_NO", ""),
        "instrument": texts.get("INST_TYPE", ""),
        "illuminant": texts.get("CORD_ILLUM", ""),
    }
    describe(series, facts, source)
    return series


def _angles(viewing: str) -> str:
    """Among the words for aperture, mode and UV, a pair of angles such as "45/15"."""
    found = re.search(r"\b\d\d?°?[/:]-?\d{1,3}\b", viewing)
    return found[0] if found else ""


def _add_spectrum(series: Series, own: dict[str, Entry], section: Section, source: Source) -> None:
    def required(key: str) -> float:
        if key not in own:
            raise Refusal(say("file.key_missing", place=at_line(section.line), key=key))
        return required_number(own[key].text.rstrip(", "), at_line(own[key].line))

    listed, place = own["R"], at_line(own["R"].line)
    cells = re.split(r"\s*,\s*|\s+", listed.text.rstrip(", "))
    # A program in a Russian locale may write commas for both marks: only the count tells.
    whole = all(cell.lstrip("-").isdigit() for cell in cells)
    count = required("REFLPOINTS") if whole or "REFLPOINTS" in own else len(cells)
    if whole and len(cells) == 2 * count:
        cells = [f"{a},{b}" for a, b in zip(cells[::2], cells[1::2], strict=True)]
        source.note("file.commas_paired")
    series.values = listed.numbers(cells)
    if count != len(cells):
        raise Refusal(say("file.value_count", place=place, stated=int(count), found=len(cells)))
    if listed.line == len(source.lines) and not listed.text.endswith(","):
        check_last_number(cells, place, source)
    start = required("REFLFLOW" if "REFLFLOW" in own else "REFLLOW")
    series.wavelengths = even_grid(start, required("REFLINTERVAL"), len(cells), place)


FORMAT = Format("format.qtx", _recognises, _parse)
