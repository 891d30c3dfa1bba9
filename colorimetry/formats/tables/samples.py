"""Which columns beside the wavelengths are samples."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from colorimetry.formats.core.facts import role_of
from colorimetry.formats.core.labels import names_another_axis, names_wavelengths
from colorimetry.formats.core.numbers import not_a_number, number
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.blocks import Block
from colorimetry.formats.tables.headings import Heading
from colorimetry.formats.tables.kinds import is_not_a_sample
from colorimetry.messages import Refusal, say

Columns = Mapping[int, Sequence[str]]
_COUNTS = re.compile(r"[(\[]counts[)\]]", re.I)
_WHOLE = re.compile(r"-?[0-9]{1,20}")
_WHOLE_VALUE = re.compile(r"-?[0-9]{1,20}(?:[.,]0*)?")
_FEW = 10


def choose_samples(
    table: Table, block: Block, cells: Columns, headings: Mapping[int, Heading], source: Source
) -> list[int]:
    """Every column that is left out is named in a note."""
    _check_split_decimals(table, block, cells, headings)
    all_counts = all(_COUNTS.search(heading.text) for heading in headings.values())
    samples, left_out = [], []
    for column, heading in headings.items():
        if _is_auxiliary(heading) or (_COUNTS.search(heading.text) and not all_counts):
            left_out.append(column)
        elif _holds_a_spectrum(table, block, column, cells, heading):
            samples.append(column)
        else:
            left_out.append(column)
    model = next((c for c in samples if not _is_whole(cells[c])), samples[0] if samples else 0)
    settings = [
        c for c in samples if c != model and _is_a_setting(cells[c], headings[c], cells[model])
    ]
    if settings:
        samples = sorted({*samples} - {*settings})
    for column in sorted(left_out + settings):
        source.account(table, block.rows, [column])
        row = block.rows[next(i for i, cell in enumerate(cells[column]) if cell)]
        text, place = headings[column].text or table.cell(row, column), table.place(row, column)
        if samples:
            source.note("file.column_skipped", place=place, text=excerpt(text))
        elif number(table.cell(row, column)) is None:
            raise not_a_number(table.cell(row, column), place)
        else:
            raise Refusal(say("file.no_sample_column", place=place, text=excerpt(text)))
    return samples


def _is_a_setting(own: Sequence[str], heading: Heading, sample: Sequence[str]) -> bool:
    """A gain, a filter's number or a count of pixels, beside a spectrum that is none of these."""
    if heading.has_quantity or not _is_whole(own) or (heading.texts and own[0][:1] != "-"):
        return False
    values = [number(cell) or 0 for cell in own if cell]
    if max(values) < 0:
        return not any(cell.startswith("-") for cell in sample[len(sample) // 2 :][:1])
    steps = {later - earlier for earlier, later in pairwise(values)}
    is_plain = len({*values}) <= max(1, len(values) // 3) or steps in ({1}, {-1})
    return is_plain and not heading.texts and not _is_whole(sample)


def _is_whole(own: Sequence[str]) -> bool:
    return all(_WHOLE_VALUE.fullmatch(cell) for cell in own if cell)


def _is_auxiliary(heading: Heading) -> bool:
    return any(
        is_not_a_sample(text) or names_another_axis(text) or names_wavelengths(text)
        for text in heading.texts
    )


def _holds_a_spectrum(
    table: Table, block: Block, column: int, cells: Columns, heading: Heading
) -> bool:
    own = cells[column]
    if all(own) and number(own[0]) is not None:
        if column > block.axis:
            return True
        counts = own[0] in ("0", "1") and own[1] == str(int(own[0]) + 1)
        return not counts and bool(heading.texts) and not role_of(heading.text)
    if column < block.axis and not heading.texts:
        return False
    numeric = [index for index, cell in enumerate(own) if cell and number(cell) is not None]
    if len(numeric) >= min(_FEW, len(own) / 4) and (len(numeric) > 1 or heading.texts):
        return True
    if numeric and not heading.texts:
        row = block.rows[numeric[0]]
        if number(table.cell(row, column - 1)) is not None:
            # Not a remark in the margin: a stray separator has moved this row's cells.
            raise Refusal(say("file.extra_cells", place=table.place(row)))
    # Under a sample's heading, figures that are no numbers are damage to be reported.
    damaged = heading.has_quantity or sum(cell[:1].isdigit() for cell in own) > len(own) / 2
    return damaged and column > block.axis and not role_of(heading.text)


def _check_split_decimals(
    table: Table, block: Block, cells: Columns, headings: Mapping[int, Heading]
) -> None:
    """With commas for both marks, "400,0,35" would read as two samples, 0 and 35."""
    if table.separator != ",":
        return
    filled = [cell for own in cells.values() for cell in own if cell]
    if not all(_WHOLE.fullmatch(cell) for cell in filled):
        return
    if len(cells) == 1:
        # "400,0" and "549,093" are wavelengths whose values are lost.
        headed = block.labelled and all(heading.texts for heading in headings.values())
        padded = any(cell[0] == "0" and cell[1:] for cell in filled)
        if padded or not (headed or any(map(int, filled))):
            raise Refusal(say("file.only_wavelengths", place=table.place(block.rows[0])))
    elif not all(heading.texts for heading in headings.values()):
        raise Refusal(say("file.commas_twice", place=table.place(block.rows[0])))


def without_twin(found: list[Series], source: Source) -> list[Series]:
    """One sample given both as absorbance and as transmittance is one reading."""
    by_quantity = {_apparent_quantity(series): series for series in found}
    if len(found) != 2 or by_quantity.keys() != {"absorbance", "transmittance"}:
        return found
    absorbance, transmittance = by_quantity["absorbance"], by_quantity["transmittance"]
    if absorbance.name != transmittance.name or len(absorbance.values) != len(transmittance.values):
        return found
    fractions = transmittance.values / (100 if transmittance.scale == "percent" else 1)
    if not np.allclose(10.0 ** -absorbance.values.clip(-9), fractions, atol=0.005):
        return found
    source.note("file.same_sample_twice", kept=say(f"quantity.{_apparent_quantity(found[0])}"))
    found[0].origins += [
        origin._replace(points=(), facts=origin.points) for origin in found[1].origins
    ]
    return found[:1]


def _apparent_quantity(series: Series) -> str:
    return series.quantity or (series.quantity_hint.value if series.quantity_hint else "")
