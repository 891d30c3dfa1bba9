"""Avantes AvaSoft: rows of names and units. The result stands alone or after the raw counts."""

from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.tables.layout import read_tables

_RAW = {"dark", "ref", "reference", "sample"}


def _recognises(source: Source) -> bool:
    return source.begins_with(r"^Wave *[;\t]", r"^\[nm\]") or source.begins_with(
        "^Filename-->.*\n.*-->"
    )


def _parse(source: Source) -> list[Series]:
    found = read_tables(source)
    raw = [series for series in found if series.name.lower().partition(" [")[0] in _RAW]
    if len(raw) == len(found):
        # In scope mode nothing is calculated, and the sample's counts are the result.
        raw = [series for series in raw if not series.name.lower().startswith("sample")]
    for series in raw:
        source.note("file.block_skipped", name=series.name)
    for series in found:
        series.serial = series.instrument  # The program knows no other name for it.
    return [series for series in found if series not in raw]


FORMAT = Format("format.avantes", _recognises, _parse)
