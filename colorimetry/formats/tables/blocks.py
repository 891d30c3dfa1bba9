"""Finding the rows of a column that list wavelengths, without losing one of them."""

import re
from dataclasses import dataclass, field
from itertools import islice, pairwise

import numpy as np

from colorimetry.formats.core.axis import SHORTEST, has_no_holes, in_microns, visible_span
from colorimetry.formats.core.labels import names_wavelengths, wavelength_cell
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.table import Table

_CANDIDATE_COLUMNS = 4
_FEWEST_POINTS = 10
_DIGITS = "0123456789"
_UNIT = re.compile("nm|нм", re.I)


@dataclass
class Block:
    """Rows with a wavelength in column `axis`, under a header that begins at row `top`."""

    axis: int
    top: int = 0
    rows: list[int] = field(default_factory=list)
    listed: list[float] = field(default_factory=list)
    labelled: bool = False

    @property
    def header(self) -> range:
        return range(self.top, self.rows[0])


def find_blocks(table: Table) -> list[Block]:
    """Every block from the top down. A table below another may stand in other columns."""
    blocks = _first_column_of_blocks(table, range(len(table.rows)))
    if not blocks:
        return []
    starts = [0, *(block.rows[-1] + 1 for block in blocks)]
    stops = [*(block.rows[0] for block in blocks), len(table.rows)]
    for start, stop in zip(starts, stops, strict=True):
        if stop - start > _FEWEST_POINTS:
            found = _first_column_of_blocks(table, range(start, stop))
            blocks += [b for b in found if b.labelled and looks_like_wavelengths(b.listed)]
    blocks.sort(key=lambda block: block.rows[0])
    for above, below in pairwise(blocks):
        below.top = above.rows[-1] + 1
    # A few uneven rows beside a scan are its table of peaks.
    longest = max(len(block.rows) for block in blocks)
    return [block for block in blocks if len(block.rows) > longest / 5 or _is_scan(block)]


def _is_scan(block: Block) -> bool:
    steps = np.abs(np.diff(block.listed))
    return len(steps) > 3 * _FEWEST_POINTS or (len(steps) > 1 and np.ptp(steps) < steps.min() / 2)


def _first_column_of_blocks(table: Table, rows: range) -> list[Block]:
    """The blocks of the first column that is headed as wavelengths, or else looks like them."""
    used: set[int] = set()
    worded: set[tuple[int, str]] = set()
    for row in map(table.rows.__getitem__, rows):
        if not used.issuperset(range(min(len(row), _CANDIDATE_COLUMNS))):
            used.update(islice((c for c, cell in enumerate(row) if cell), _CANDIDATE_COLUMNS))
        worded.update([(c, cell) for c, cell in enumerate(row) if cell[:1] not in _DIGITS])
    named = {column for column, cell in worded if names_wavelengths(cell)}
    unlabelled: list[Block] = []
    for column in sorted({*sorted(used)[:_CANDIDATE_COLUMNS], *sorted(named)[:_CANDIDATE_COLUMNS]}):
        blocks = blocks_in(table, column, rows)
        if any(block.labelled for block in blocks):
            return blocks
        if blocks and not unlabelled and (column == min(used) or not in_microns(blocks[0].listed)):
            unlabelled = blocks
            if not named:
                break
    return unlabelled


def blocks_in(table: Table, axis: int, rows: range) -> list[Block]:
    runs: list[Block] = []
    for run in _runs(table, axis, rows):
        if runs and _continues(runs[-1], run):
            runs[-1].rows += run.rows
            runs[-1].listed += run.listed
        else:
            runs.append(run)
    blocks: list[Block] = []
    for run in runs:
        run.top = blocks[-1].rows[-1] + 1 if blocks else rows.start
        if len(run.rows) > 1:
            run.labelled = _is_labelled(table, run)
            bare = not run.labelled and looks_like_wavelengths(run.listed)
            if run.labelled or (bare and not (axis and _is_a_range(table, run))):
                blocks.append(run)
    return blocks


def _is_labelled(table: Table, run: Block) -> bool:
    if all(_UNIT.search(table.cell(row, run.axis)) for row in run.rows[:2]):
        return not _is_a_range(table, run)
    for row in reversed(run.header):
        cell = table.cell(row, run.axis)
        if names_wavelengths(cell) or wavelength_cell(cell):
            # In a table of rows, "wavelength" may head the samples' numbers.
            return names_wavelengths(cell) and not _is_count(run.listed)
    return False


def _is_a_range(table: Table, run: Block) -> bool:
    """Whether a few wavelengths with no values beside them are a scan's settings."""
    beside = (cell for row in run.rows for cell in table.rows[row][run.axis + 1 :])
    return len(run.rows) < _FEWEST_POINTS and all(number(cell) is None for cell in beside)


def _is_count(listed: list[float]) -> bool:
    return listed[0] in (0, 1) and listed[1] == listed[0] + 1


def looks_like_wavelengths(listed: list[float]) -> bool:
    if len(listed) < 3 or _is_count(listed) or visible_span(listed) <= 0:
        return False
    rising = np.mean(np.diff(listed) > 0)
    if in_microns(listed):
        # Fractions of one fall in the same range, so more is asked of microns.
        ordered = rising in (0, 1) and min(listed) * 1000 >= SHORTEST
        return ordered and len(listed) > 5 and visible_span(listed) >= 100
    return bool(rising >= 0.75 or rising <= 0.25 or has_no_holes(np.unique(listed)))


def _runs(table: Table, axis: int, rows: range) -> list[Block]:
    runs: list[Block] = []
    run, following = Block(axis), -1
    for row, cells in enumerate(table.rows[rows.start : rows.stop], rows.start):
        if axis >= len(cells) or not (cell := wavelength_cell(cells[axis])):
            continue
        value = cell.value
        if row != following or (value == run.listed[0] and _follows_empty_line(table, run)):
            runs.append(run := Block(axis))
        run.rows.append(row)
        run.listed.append(value)
        following = row + 1
    return runs


def _follows_empty_line(table: Table, run: Block) -> bool:
    """After an empty line, a return to the first wavelength begins another spectrum."""
    return len(run.rows) > 2 and table.is_set_apart(run.rows[-1] + 1)


def _continues(first: Block, second: Block) -> bool:
    """Whether two runs are one spectrum with something in between."""
    steps = [b - a for run in (first.listed[-2:], second.listed[:2]) for a, b in pairwise(run)]
    jump = second.listed[0] - first.listed[-1]
    if not steps or any(step * jump <= 0 for step in steps):
        return False
    skipped = second.rows[0] - first.rows[-1]
    slack = _FEWEST_POINTS if len(steps) == 2 else 0.5
    return abs(jump) <= (skipped + slack) * max(map(abs, steps))
