"""Which columns beside the wavelengths are samples."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from colorimetry.formats.core.facts import role_of
from colorimetry.formats.core.labels import names_another_axis, names_wavelengths
from colorimetry.formats.core.numbers import not_a_number, number
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table, column_key
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.blocks import Block
from colorimetry.formats.tables.headings import Heading
from colorimetry.formats.tables.kinds import is_not_a_sample
from colorimetry.formats.tables.roles import Role, assign
from colorimetry.messages import Message, Refusal, say

Columns = Mapping[int, Sequence[str]]
_COUNTS = re.compile(r"[(\[]counts[)\]]", re.I)
_WHOLE = re.compile(r"-?[0-9]{1,20}")
_WHOLE_VALUE = re.compile(r"-?[0-9]{1,20}(?:[.,]0*)?")
_FEW = 10


def choose_samples(
    table: Table, block: Block, cells: Columns, headings: Mapping[int, Heading], source: Source
) -> list[int]:
    """The columns that are samples. Every other is named in a note."""
    _check_split_decimals(table, block, cells, headings)
    all_counts = all(_COUNTS.search(heading.text) for heading in headings.values())
    spectra = {
        column: heading.as_column(cells[column])
        for column, heading in headings.items()
        if not (_is_auxiliary(heading) or (_COUNTS.search(heading.text) and not all_counts))
        and _holds_a_spectrum(table, block, column, cells, heading)
    }
    model = next((c for c in spectra if not _is_whole(cells[c])), next(iter(spectra), 0))
    for column, own in spectra.items():
        if column != model and _is_a_setting(cells[column], headings[column], cells[model]):
            own.role = Role.CONSTANT
    assign([own for own in spectra.values() if own.role is Role.VALUE])
    samples = [column for column, own in spectra.items() if own.role is Role.VALUE]
    if len(samples) == len(headings) and not source.answers:
        return samples
    counts = Counter(heading.text for heading in headings.values())
    keys = {
        column: column_key(heading.text, column + 1, is_unique=counts[heading.text] == 1)
        for column, heading in headings.items()
    }
    answers = {c: source.answers[key] for c, key in keys.items() if key in source.answers}
    samples = sorted({*samples} - answers.keys() | {c for c in answers if answers[c] == "value"})
    for column in sorted(headings.keys() - {*samples}):
        source.account(table, block.rows, [column])
        row = block.rows[next(i for i, cell in enumerate(cells[column]) if cell)]
        said = headings[column].text or " ".join(headings[column].captions.values()).strip()
        text, place = said or table.cell(row, column), table.place(row, column)
        if samples and column in answers:
            source.note("file.layout_skipped", place=place, count=sum(map(bool, cells[column])))
        elif samples and column in spectra and spectra[column].role is Role.UNKNOWN:
            _note_unknown(keys[column], place, source)
        elif samples:
            source.note("file.column_skipped", place=place, text=excerpt(text))
        elif number(table.cell(row, column)) is None:
            raise not_a_number(table.cell(row, column), place)
        else:
            raise Refusal(say("file.no_sample_column", place=place, text=excerpt(text)))
    return samples


def _note_unknown(key: str, place: Message, source: Source) -> None:
    """A note too, for those who read a file and can put no question."""
    source.note("file.column_unknown", place=place, text=excerpt(key))
    source.ask_about_column(key, "skip", say("file.column_unknown", place=place, text=excerpt(key)))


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
    if own[0].isdigit() and role_of(heading.text) == "batch" and _numbers_batches(own, cells):
        return False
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


def _numbers_batches(own: Sequence[str], cells: Columns) -> bool:
    """Beside "Standard", "Batch" heads a spectrum. A batch's number hardly changes."""
    most = max(len({*other}) for other in cells.values())
    return "".join(own).isdigit() and 3 * len({*own}) < most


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
