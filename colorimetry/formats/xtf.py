"""X-Rite Color Master ".xtf": fields between backquotes, and a REFL line for each angle."""

from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.sections import check_all_found, sections
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.mif import note_implied_grid, read_spectrum
from colorimetry.messages import Refusal, say

_NAMING = ("STD", "SMP", "SAMP", "SAMPLE", "TRIAL", "NAME")


def _recognises(source: Source) -> bool:
    return source.begins_with(r"^\[FILE INFO\]") and "\nREFL=" in source.text


def _parse(source: Source) -> list[Series]:
    check_readings(source.text.count("\nREFL="))
    parts = sections(source.lines, r"[A-Z ]+")
    check_all_found(source.lines, parts, "REFL")
    measurements: list[list[Series]] = []
    standard = name = ""
    for section in parts:
        name = f"{standard} {section.title.lower()}".strip()
        for entry in section.entries:
            if entry.key in _NAMING:
                name = entry.text.split("`")[0].strip() or name
                standard = name if entry.key == "STD" else standard
            elif entry.key == "MEAS" or (entry.key == "REFL" and not measurements):
                measurements.append([])
            if entry.key == "REFL":
                cells = entry.text.rstrip("` ").split("`")[1:]
                series = read_spectrum(entry, cells, source, is_closed=entry.text.endswith("`"))
                series.name = name
                series.is_standard = section.title == "STANDARD" and name == standard
                measurements[-1].append(series)
    angles = parts[0].by_key().get("ANGLES")
    if angles and angles.text.isdigit() and len(measurements[-1]) < int(angles.text):
        raise Refusal(say("file.cut_off"))
    note_implied_grid(source)
    for rows in measurements:
        _tell_apart(rows, source)
    return [series for rows in measurements for series in rows]


def _tell_apart(rows: list[Series], source: Source) -> None:
    """The file only numbers its angles. A sphere has two, and the gloss makes the first lighter."""
    if len(rows) == 2 and rows[0].values.mean() >= rows[1].values.mean():
        rows[0].specular, rows[1].specular = "included", "excluded"
        source.note("file.implied_modes")
    elif rows[1:]:
        for position, series in enumerate(rows, 1):
            series.name = f"{series.name} ({position})"


FORMAT = Format("format.xtf", _recognises, _parse)
