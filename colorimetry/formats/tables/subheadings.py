"""Two rows of headings: each coordinate or wavelength as SCI and SCE, or as mean and SD."""

import re
from dataclasses import replace

from colorimetry.formats.core import conditions
from colorimetry.formats.core.axis import SHORTEST
from colorimetry.formats.core.labels import wavelength_cell
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.table import Table
from colorimetry.formats.tables.headings import spread
from colorimetry.formats.tables.kinds import deviations_among, is_mean
from colorimetry.formats.tables.triples import CAPTION_MARK, is_coordinate

_THIRD_AXIS = re.compile("[bzBZ]")
_FEWEST_WAVELENGTHS, _TOP_ROWS = 10, 100


def with_subheadings(table: Table) -> Table:
    """The table with each such pair of rows made one. A deviation is then no coordinate."""
    rows, merged = list(table.rows), set()
    # Far down a table, a row that ends in a figure is not worth a look.
    worded = [
        (row, cells)
        for row, cells in enumerate(table.rows[:-1])
        if row < _TOP_ROWS or not cells[-1][:1].isdigit()
    ]
    for row, cells in worded:
        if len(cells) > _FEWEST_WAVELENGTHS and len({*cells}) < _FEWEST_WAVELENGTHS:
            for heading in filter(range(len(rows)).__contains__, (row - 1, row + 1)):
                if headings := _captioned_wavelengths(rows[heading], cells):
                    rows[heading] = headings
                    merged.add(row)
                    break
        if len(cells) < 3 or not _THIRD_AXIS.search("".join(cells)) or len(_coordinates(cells)) < 3:
            continue
        for below in range(row + 1, min(row + 3, len(rows))):
            if not (headings := _with_row_below(rows[row], table.rows[below])):
                break
            rows[row] = headings
            merged.add(below)
        if (
            row
            and row + 1 not in merged
            and (headings := _with_row_above(cells, table.rows[row - 1]))
        ):
            rows[row] = headings
    if rows == table.rows:
        return table
    return replace(table, rows=rows).only(row for row in range(len(rows)) if row not in merged)


def _coordinates(cells: list[str]) -> list[int]:
    return [c for c, cell in enumerate(cells) if cell[:1].isalpha() and is_coordinate(cell)]


def _with_row_below(cells: list[str], below: list[str]) -> list[str]:
    width = max(len(cells), len(below))
    cells, below = (row + [""] * (width - len(row)) for row in (cells, below))
    # A merged cell's text stands only in its first column.
    headings = [
        over if under and is_coordinate(over) else own
        for own, over, under in zip(cells, spread(cells), below, strict=True)
    ]
    captions = {column: below[column] for column in _coordinates(headings)}
    distinct = {*captions.values()}
    is_one_mode = len(distinct) == 1 and all(map(conditions.specular, distinct))
    if (len(distinct) < 2 and not is_one_mode) or 3 * len(distinct) > len(captions):
        return []
    if any(number(caption) is not None for caption in distinct) and not any(map(is_mean, distinct)):
        # Repeats may be numbered, but then no sample's name stands before them.
        numbers = {str(place) for place in range(1, len(distinct) + 1)}
        if distinct != numbers or any(below[: min(captions)]) or not min(captions):
            return []
    others = (own or under for own, under in zip(headings, below, strict=True))
    return _captioned(list(others), captions)


def _with_row_above(cells: list[str], above: list[str]) -> list[str]:
    """Other words above are left where they are, to name the readings."""
    over = spread(above + [""] * (len(cells) - len(above)))
    captions = {column: over[column] for column in _coordinates(cells)}
    distinct = {*captions.values()}
    is_telling = deviations_among(distinct) or all(map(conditions.specular, distinct))
    return _captioned(cells, captions) if is_telling and len(distinct) > 1 else []


def _captioned(headings: list[str], captions: dict[int, str]) -> list[str]:
    deviations = deviations_among({*captions.values()})
    captioned = list(headings)
    for column, caption in captions.items():
        if caption in deviations:
            captioned[column] = f"{headings[column]} ± ({caption})"
        elif caption:
            captioned[column] = f"{headings[column]}{CAPTION_MARK}{caption}"
    return captioned


def _captioned_wavelengths(cells: list[str], captions: list[str]) -> list[str]:
    """Each caption's wavelengths become a spectrum of their own, as in "400 nm [SCI]"."""
    if not any(is_mean(own) or conditions.specular(own) for own in {*captions}):
        return []
    width = max(len(cells), len(captions))
    cells, captions = (row + [""] * (width - len(row)) for row in (cells, captions))
    headings = [
        own or (over if said else "")
        for own, over, said in zip(cells, spread(cells), captions, strict=True)
    ]
    listed = {
        c for c, own in enumerate(map(wavelength_cell, headings)) if own and own.value >= SHORTEST
    }
    said = {c: own for c, own in enumerate(spread(captions)) if c in listed}
    distinct = {*said.values()}
    rest = distinct - deviations_among(distinct)
    is_telling = all(is_mean(own) or conditions.specular(own) for own in rest)
    if len(said) < _FEWEST_WAVELENGTHS or len(distinct) < 2 or not is_telling:
        return []
    return [
        f"{headings[c]} [{said[c]}]" if c in said else cells[c] or captions[c] for c in range(width)
    ]
