"""Telling which way a table runs, and reading it."""

from bisect import bisect
from collections.abc import Iterable
from itertools import islice, zip_longest

from colorimetry.formats.core.axis import LONGEST, SHORTEST, in_microns, visible_span
from colorimetry.formats.core.facts import Facts, role_of
from colorimetry.formats.core.labels import names_another_axis
from colorimetry.formats.core.limits import check_cells, check_readings
from colorimetry.formats.core.marks import account_for_numbers
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.blocks import Block, find_blocks, looks_like_wavelengths
from colorimetry.formats.tables.columns import ColumnReader
from colorimetry.formats.tables.kinds import is_mean, is_standard
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.repeats import without_auxiliaries, without_twins
from colorimetry.formats.tables.row_header import RowHeader, find_header
from colorimetry.formats.tables.rows import read_rows
from colorimetry.formats.tables.tidying import tidied, unfolded, unguarded
from colorimetry.formats.tables.triples import find_triples
from colorimetry.messages import Message, Refusal, say

_FEWEST_ROWS = 6
_FOREIGN = (
    "file.not_wavelengths",
    "file.no_sample_column",
    "file.chromaticity_only",
    "file.not_visible",
)


def read_tables(source: Source, *, titled: bool = False) -> list[Series]:
    """Every sheet of a workbook, or the whole of a text file."""
    found: list[Series] = []
    unread: list[Refusal] = []
    for table in source.tables:
        try:
            new = read_table(table, source, titled=titled)
        except Refusal as refusal:
            if not table.sheet or not _is_foreign(table, refusal):
                raise
            unread.append(refusal)
            source.noted.clear()
            new = []
        if table.sheet and not new:
            source.note("file.sheet_skipped", sheet=excerpt(table.sheet))
        found += new
        check_readings(len(found))
    if unread and not found:
        raise unread[0]
    return found


def _is_foreign(table: Table, refusal: Refusal) -> bool:
    """A cover, a log or an empty form, unlike a sheet of damaged measurements."""
    if refusal.message.code in _FOREIGN:
        return True
    counts = (sum(number(cell) is not None for cell in row) for row in table.rows)
    is_long = sum(count > 1 for count in counts) >= _FEWEST_ROWS
    return not (is_long or find_header(table, range(len(table.rows))))


def read_table(
    table: Table, source: Source, facts: Facts | None = None, *, titled: bool = False
) -> list[Series]:
    """Read one table. `facts` come from outside it. With `titled`, a title names its spectrum."""
    facts = facts or {}
    table = tidied(table, source)
    blocks = find_blocks(table)
    inside = {row for block in blocks for row in block.rows[3:]}
    header = find_header(table, (row for row in range(len(table.rows)) if row not in inside))
    if header and (not blocks or _runs_along_rows(table, header, blocks)):
        found = read_rows(table, header, source, facts)
    elif blocks:
        found = ColumnReader(table, source, facts, titled).read(blocks)
    else:
        found = _read_coordinates_in_columns(table, source, facts)
    if not (found or blocks or header):
        _check_range(table)
    found = without_twins(without_auxiliaries(unfolded(found, source), source), source)
    if found and not source.by_maker:
        _describe_by_footer(table, found, source)
    if found:
        account_for_numbers(table, found, source)
    source.noted.clear()
    standards = [series for series in found if is_standard(series.name)]
    for series in standards if len(standards) < len(found) else ():
        series.is_standard = True
    for series in found:
        series.name, series.sheet = unguarded(series.name), table.sheet
        if found[1:2] and is_mean(series.name):
            source.note("file.mean_included", name=excerpt(series.name))
        if table.percent_formats and series.scale == "percent":
            series.scale = ""
    return found


def _check_range(table: Table) -> None:
    """A scan that lies wholly in the infrared or the ultraviolet is refused for just that."""
    pairs = (row for row in table.rows if row[1:] and number(row[1]) is not None)
    listed = [value for row in pairs if (value := number(row[0])) is not None]
    is_other_axis = any(names_another_axis(row[0]) for row in table.rows)
    if len(listed) < 10 or is_other_axis or listed not in (sorted(listed), sorted(listed)[::-1]):
        return
    first, last = min(listed), max(listed)
    if SHORTEST <= first < last <= LONGEST and visible_span(listed) <= 0:
        raise Refusal(say("file.not_visible", first=first, last=last))


def _describe_by_footer(table: Table, found: list[Series], source: Source) -> None:
    origins = (origin for series in found for origin in series.origins if origin.points)
    last = max(own.table.lines[own.lane if own.in_rows else max(own.points)] for own in origins)
    if below := table.rows[bisect(table.lines, last) :]:
        footer = Preamble(below, {"axis": ""})
        for series in found:
            footer.describe_setup(series, source)


def _runs_along_rows(table: Table, header: RowHeader, blocks: list[Block]) -> bool:
    """Whether spectra run along rows. Rising numbers can pass for wavelengths either way."""
    block = max(blocks, key=lambda block: len(block.rows))
    if not header.bands:
        return not block.labelled and header.row in block.header[-2:]
    band = header.bands[0]
    span = visible_span(band.listed)
    if any(header.row in other.rows for other in blocks):
        if header.row == block.rows[0] and not looks_like_wavelengths(block.listed):
            # "Wavelength" is merged over the header's cells.
            return not in_microns(band.listed)
        wider = len(band.columns) > len(block.rows)
        return wider and not block.labelled and not in_microns(band.listed)
    if block.labelled:
        # "Wavelength" in the corner may speak of the header, with samples' numbers below it.
        return header.row in block.header and visible_span(block.listed) < 100 <= span
    if block.axis in band.columns or role_of(table.cell(header.row, block.axis)):
        return True
    return span >= visible_span(block.listed)


class _Turned(Table):
    """A table whose rows were the file's columns."""

    def place(self, row: int, column: int | None = None) -> Message:
        return Table.place(self, column or 0, row)

    def lines_of(self, rows: Iterable[int]) -> list[int]:
        return []

    def is_set_apart(self, row: int) -> bool:
        return False

    def may_be_cut(self, row: int) -> bool:
        return False


def _read_coordinates_in_columns(table: Table, source: Source, facts: Facts) -> list[Series]:
    """L*, a* and b* one under another, with a sample in each column."""
    keys = [row[0] for row in table.rows]
    triples = find_triples(keys)
    if not triples:
        return []
    first = min(triples[0].positions)
    width = len(table.rows[first])
    check_readings(width - 1)
    kept = table.only(
        row for row in range(len(keys)) if len(table.rows[row]) == width or row >= first
    )
    check_cells(width * len(kept.rows))
    facts = Preamble([row for row in table.rows[:first] if len(row) != width], facts).facts
    rows = [list(cells) for cells in islice(zip_longest(*kept.rows, fillvalue=""), width)]
    turned = _Turned(rows, kept.lines, sheet=table.sheet)
    found = read_rows(turned, RowHeader(0, [], find_triples(rows[0])), source, facts)
    for series in found:
        series.origins = [own._replace(table=kept, in_rows=False) for own in series.origins]
    return found
