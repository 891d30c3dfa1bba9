"""Tables with a reading in each row: which rows are readings, and what their names say."""

from colorimetry.formats.core.facts import Facts, apply_label
from colorimetry.formats.core.labels import label
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.tables.edges import note_skipped
from colorimetry.formats.tables.kinds import PLASTIC, is_statistic
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.row_header import RowHeader
from colorimetry.formats.tables.row_reader import RowReader

# Titles and logs among the rows are no readings, and do not count towards the limit.
_SPARE_ROWS = 1000


def read_rows(table: Table, header: RowHeader, source: Source, facts: Facts) -> list[Series]:
    """Read to the end of the table, under each further header that it has."""
    check_readings(len(table.rows) - header.row - _SPARE_ROWS)
    preamble = Preamble(table.rows[: header.row], facts)
    reader = RowReader(table, header, source, preamble, merged_names=True)
    found: list[Series] = []
    is_below = False
    for row in range(header.row + 1, len(table.rows)):
        if table.rows[row] == table.rows[reader.header.row]:
            source.account(table, [row])
            continue
        # After an empty line, rows of another length are a footer, and not damaged readings.
        is_below = bool(found) and (is_below or table.is_set_apart(row)) and not reader.fits(row)
        if another := reader.header_at(row):
            is_below = False
            reader = RowReader(table, another, source, preamble, merged_names=True)
        elif reader.is_reading(row) and not is_below and not (found and _sums_up(table.rows[row])):
            found += reader.read(row)
        else:
            if batch := Preamble([table.rows[row]], {"axis": ""}).facts.get("batch"):
                preamble.facts["batch"] = batch
            note_skipped(table, row, source)
    for series in found:
        if series.name != PLASTIC or len(found) == 1:
            _read_units_in_name(series)
    return _with_each_standard_once(found)


def _with_each_standard_once(found: list[Series]) -> list[Series]:
    """Beside each batch, a program prints its standard again."""
    firsts: dict[object, Series] = {}
    for series in found:
        is_reprinted = series.is_standard and not series.has_spectrum
        key = (series.name, series.coordinates, series.specular) if is_reprinted else series
        if (first := firsts.setdefault(key, series)) is not series:
            first.origins += series.origins
    return list(firsts.values())


def _sums_up(cells: list[str]) -> bool:
    return is_statistic(next(filter(None, cells)))


def _read_units_in_name(series: Series) -> None:
    """A row may be headed as a column is: «Т, %», "Abs", "Glass, %T"."""
    if not series.has_spectrum or series.name[-1:].isdigit():
        return
    meaning = label(series.name)
    if meaning.firm and (meaning.scale or not meaning.name):
        apply_label(series, meaning, series.name)
        series.name = meaning.name
