"""X-Rite Color Master ".mif": a row of 31 percentages for each angle or specular mode."""

from colorimetry.formats.core.axis import even_grid
from colorimetry.formats.core.endings import check_last_number
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.sections import Entry, Section, check_all_found, sections
from colorimetry.formats.core.series import Series, usual
from colorimetry.formats.core.source import Format, Source, Unclaimed
from colorimetry.formats.core.table import at_line
from colorimetry.messages import Refusal, say

_START, _STEP, _POINTS = 400.0, 10.0, 31
_SPHERE = {"in": "included", "ex": "excluded"}


def _recognises(source: Source) -> bool:
    return source.begins_with(r"^\[FILE INFO\]") or source.begins_with(
        r"^\[MEASUREMENT\]", "^ANGL="
    )


def _parse(source: Source) -> list[Series]:
    check_readings(source.text.count("\nANGL="))
    found: list[Series] = []
    standard = name = ""
    is_standard = False
    parts = sections(source.lines, r"[A-Z ]+")
    if "ANGL=" not in source.text:
        is_begun = any(part.title == "MEASUREMENT" for part in parts)
        raise (Refusal if is_begun else Unclaimed)(say("file.cut_off"))
    _check_end(parts)
    check_all_found(source.lines, parts, "ANGL")
    for section in parts:
        texts = {key: entry.text for key, entry in section.by_key().items()}
        if section.title != "MEASUREMENT":
            is_standard = section.title == "STANDARD"
        if section.title == "STANDARD":
            standard = name = texts.get("NAME", "")
        elif section.title != "MEASUREMENT":
            lot = next((text for key, text in texts.items() if key.startswith("LOT")), "")
            name = texts.get("NAME") or f"{standard} {lot or section.title.lower()}"
        rows = [entry for entry in section.entries if entry.key == "ANGL"]
        if section.title == "MEASUREMENT" and not rows:
            raise Refusal(say("file.key_missing", place=at_line(section.line), key="ANGL"))
        for row in rows:
            series = _read(row, name, source, alone=len(rows) == 1)
            series.instrument, series.is_standard = texts.get("INST", ""), is_standard
            found.append(series)
    note_implied_grid(source)
    return found


def _check_end(parts: list[Section]) -> None:
    """Nothing marks the end, but a name needs its measurement, and "InEx" needs both rows."""
    if not parts:
        return
    last, angles = parts[-1], parts[0].by_key().get("ANGLE")
    rows = [entry for entry in last.entries if entry.key == "ANGL"]
    halved = angles and angles.text.lower() == "inex" and [row.text[:2] for row in rows] == ["In"]
    if last.title in ("STANDARD", "SAMPLE", "TRIAL") or (halved and rows[0] is last.entries[-1]):
        raise Refusal(say("file.cut_off"))


def _read(row: Entry, name: str, source: Source, *, alone: bool) -> Series:
    angle, *cells = row.text.split() or [""]
    series = read_spectrum(row, cells, source, is_closed=False)
    if specular := _SPHERE.get(angle.lower()):
        series.specular, series.geometry = specular, "d/8"
    series.name = name if specular or alone else f"{name} {angle}°"
    return series


def read_spectrum(row: Entry, cells: list[str], source: Source, *, is_closed: bool) -> Series:
    """Color Master's 31 percentages. A row that `is_closed` by a mark cannot have been cut."""
    place = at_line(row.line)
    if len(cells) != _POINTS:
        raise Refusal(say("file.value_count", place=place, stated=_POINTS, found=len(cells)))
    if row.line == len(source.lines) and not is_closed:
        check_last_number(cells, place, source)
    return Series(
        wavelengths=even_grid(_START, _STEP, _POINTS, place),
        values=row.numbers(cells),
        quantity_hint=usual("reflectance"),
        scale_hint=usual("percent"),
    )


def note_implied_grid(source: Source) -> None:
    source.note("file.implied_grid", first=_START, last=_START + _STEP * (_POINTS - 1), step=_STEP)


FORMAT = Format("format.mif", _recognises, _parse)
