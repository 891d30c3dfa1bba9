"""PerkinElmer: ".asc" with its units after #GR and pairs after #DATA, and UV WinLab CSV."""

from colorimetry.formats.core.delimited import split_table
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source, Unclaimed
from colorimetry.formats.tables.family import check_points
from colorimetry.formats.tables.layout import read_table, read_tables
from colorimetry.messages import say

_ASC = r"^PE [A-Z]{2}\s.*\bPEDS\b|^#GR\s*$"
_WINLAB_CSV = r"^nm[,;] (A|%T|%R)\s*$"
# The header's lines have no keys. These count from its first line, and from #GR.
_HEADER_LINES = {"title": 2, "date": 3, "time": 4, "name": 8, "instrument": 11, "serial": 12}
_AXIS, _UNIT, _POINTS = 1, 2, 7


def _recognises(source: Source) -> bool:
    return source.begins_with(_ASC) or source.begins_with(_WINLAB_CSV)


def _parse(source: Source) -> list[Series]:
    found = _parse_asc(source) if source.begins_with(_ASC) else read_tables(source)
    for series in found:
        # This maker's bare "A" is absorbance, and never a sample's name.
        if series.quantity_hint and series.quantity_hint.value == "absorbance":
            series.quantity = series.quantity or "absorbance"
    return found


def _parse_asc(source: Source) -> list[Series]:
    graph, data = source.find_line("#GR"), source.find_line("#DATA")
    if graph is None or data is None or data < graph:
        raise Unclaimed(say("file.cut_off"))
    header = source.lines[source.find_line("PE ") or 0 : graph]
    facts = {role: header[i].strip() for role, i in _HEADER_LINES.items() if i < len(header)}
    units = dict(enumerate(line.strip() for line in source.lines[graph:data] if line.strip()))
    facts |= {"axis": units.get(_AXIS, ""), "quantity": units.get(_UNIT, "")}
    source.date_order = "ymd"
    found = read_table(split_table(source.lines, data + 1), source, facts)
    check_points(found, number(units.get(_POINTS, "")))
    return found


FORMAT = Format("format.perkinelmer", _recognises, _parse)
