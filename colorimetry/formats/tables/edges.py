"""The rows within a block and next to it, which may be its own rows with a damaged wavelength."""

import re
from itertools import pairwise

import numpy as np

from colorimetry.formats.core.facts import role_of
from colorimetry.formats.core.labels import is_mistyped, names_wavelengths, wavelength_cell
from colorimetry.formats.core.numbers import is_failed_number, not_a_number, number
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.blocks import Block


def check_surroundings(table: Table, block: Block, columns: list[int], source: Source) -> None:
    """Refuse a row, within the block or next to it, whose wavelength is damaged."""
    if block.rows[-1] - block.rows[0] >= len(block.rows):
        _check_inside(table, block, columns, source)
    above, below = block.rows[0] - 1, block.rows[-1] + 1
    if above >= block.top:
        _check_edge(table, block, above, columns, source)
    if below < len(table.rows):
        _check_edge(table, block, below, columns, source)


def _check_inside(table: Table, block: Block, columns: list[int], source: Source) -> None:
    header = [table.rows[row] for row in block.header]
    step = float(np.median(np.abs(np.diff(block.listed))))
    for index, (above, below) in enumerate(pairwise(block.rows)):
        for row in range(above + 1, below):
            cell = table.cell(row, block.axis)
            if table.rows[row] in header:
                source.account(table, [row])
                continue
            if not (cell or _filled(table, row, columns)):
                continue
            missing = abs(block.listed[index + 1] - block.listed[index]) > 1.5 * step
            if missing or _numeric(table, row, columns):
                raise not_a_number(cell, table.place(row, block.axis))
            note_skipped(table, row, source)


def _check_edge(table: Table, block: Block, row: int, columns: list[int], source: Source) -> None:
    cell = table.cell(row, block.axis)
    is_above = row < block.rows[0]
    if names_wavelengths(cell) or role_of(cell) or wavelength_cell(cell):
        return
    edge, inner = block.listed[:2] if is_above else block.listed[:-3:-1]
    leading = re.match(r"\W?(\d+(?:\.\d+)?)", cell)
    if leading and abs(float(leading[1]) - (2 * edge - inner)) < abs(edge - inner) / 2:
        raise not_a_number(cell, table.place(row, block.axis))
    if not _numeric(table, row, columns):
        return
    edge_text = table.cell(block.rows[0 if is_above else -1], block.axis)
    if is_failed_number(cell) or is_mistyped(cell, edge_text, edge, inner):
        raise not_a_number(cell, table.place(row, block.axis))
    whole = all(table.cell(row, column).isdigit() for column in columns)
    if cell[:1].isdigit() or (not cell and not (whole or (is_above and not block.labelled))):
        raise not_a_number(cell, table.place(row, block.axis))
    headed = any(names_wavelengths(table.cell(r, block.axis)) for r in block.header)
    if cell and (not is_above or headed or row == block.top) and not (is_above and whole):
        note_skipped(table, row, source)


def _filled(table: Table, row: int, columns: list[int]) -> bool:
    return any(table.cell(row, column) for column in columns)


def _numeric(table: Table, row: int, columns: list[int]) -> bool:
    return all(number(table.cell(row, column)) is not None for column in columns)


def note_skipped(table: Table, row: int, source: Source) -> None:
    text = excerpt(" ".join(filter(None, table.rows[row][:30])))
    source.note("file.row_skipped", place=table.place(row), text=text)
    source.account(table, [row])
