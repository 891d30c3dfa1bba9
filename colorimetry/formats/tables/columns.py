"""Spectra that run down columns: side by side, in pairs with their wavelengths, or stacked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from colorimetry.formats.core import labels
from colorimetry.formats.core.axis import Axis, in_microns, is_visible
from colorimetry.formats.core.endings import check_last_number
from colorimetry.formats.core.facts import Facts, apply_label, describe, is_placeholder, role_of
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.numbers import not_a_number, number
from colorimetry.formats.core.series import Origin, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables import blocks as finder
from colorimetry.formats.tables.blocks import Block
from colorimetry.formats.tables.cells import spectrum
from colorimetry.formats.tables.edges import check_surroundings
from colorimetry.formats.tables.headings import Heading, read_headings
from colorimetry.formats.tables.long_form import parts_by_name, row_names
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.samples import Columns, choose_samples
from colorimetry.messages import Message, Refusal, say

_STATED_BY_COLUMN = (
    *("geometry", "specular", "quantity", "scale", "instrument"),
    *("batch", "polarisation", "uv", "uv_filter", "setup"),
)


class _Foreign(Refusal):
    """A part of a table that is empty or holds no spectra. It refuses only a file with no other."""


class _Group(NamedTuple):
    """A column of wavelengths and the columns in `span` that it serves."""

    block: Block
    span: range
    cells: Columns
    headings: dict[int, Heading]
    other_rows: list[int]
    samples: list[int]
    names: list[str]


@dataclass
class ColumnReader:
    """`titled` means that the line above a lone spectrum's heading is its name."""

    table: Table
    source: Source
    facts: Facts
    titled: bool
    _axes: dict[tuple[float, ...], Axis] = field(default_factory=dict, init=False)
    _first_preamble: Preamble | None = field(default=None, init=False)
    _has_plain_names: bool = field(default=False, init=False)

    def read(self, blocks: list[Block]) -> list[Series]:
        check_readings(len(blocks))
        self.titled |= len(blocks) > 1
        found: list[Series] = []
        unread: list[Refusal] = []
        ends = [block.rows[0] for block in blocks[1:]] + [len(self.table.rows)]
        groups: list[_Group] = []
        for block, end in zip(blocks, ends, strict=True):
            spans = self._groups(block, end)
            self.titled |= len(spans) > 1
            for own, span in spans:
                try:
                    groups.append(self._survey(own, span))
                except _Foreign as refusal:
                    self._skip(own, span, refusal)
                    unread.append(refusal)
        if not groups and unread:
            raise Refusal(unread[0].message)
        self._has_plain_names = any(
            heading.texts and not heading.has_quantity
            for group in groups
            for heading in map(group.headings.__getitem__, group.samples)
        )
        for group in groups:
            new = self._read_group(group)
            if found and not group.block.labelled:
                for series in new:
                    _inherit_units(series, found[-1])
            found += new
            check_readings(len(found))
        return found

    def _skip(self, block: Block, span: range, refusal: Refusal) -> None:
        if refusal.message.code == "file.no_sample_column":
            self.source.note("file.column_skipped", **refusal.message.params)
        else:
            place = self.table.place(block.rows[0], block.axis)
            self.source.note("file.part_skipped", place=place, reason=_reason(refusal.message))
        self.source.account(self.table, block.rows, span)

    def _groups(self, block: Block, end: int) -> list[tuple[Block, range]]:
        """Each column of wavelengths, with the columns that it serves."""
        table = self.table
        width = max(len(table.rows[row]) for row in block.rows)
        check_readings(width // 2 - 1)
        axes = [c for c in range(block.axis + 1, width - 1) if self._is_axis(block, c)]
        groups = [(block, range(axes[0] if axes else width))]
        for axis, stop in pairwise([*axes, width]):
            bottom = block.rows[-1] + 1
            while bottom < end and any(table.rows[bottom][axis:stop]):
                if table.is_set_apart(bottom):
                    break
                bottom += 1
            found = finder.blocks_in(table, axis, range(block.header.start, bottom))
            if not found:
                first = block.rows[0]
                raise not_a_number(table.cell(first, axis), table.place(first, axis))
            groups += [(other, range(axis, stop)) for other in found]
        return groups

    def _is_axis(self, block: Block, column: int) -> bool:
        table = self.table
        first = labels.wavelength_cell(table.cell(block.rows[0], column))
        if not first:
            return False
        for row in reversed(block.header):
            if labels.names_wavelengths(table.cell(row, column)):
                return True
            if number(table.cell(row, block.axis)) is not None:
                break  # The rows above belong to another table.
        if first.value != block.listed[0] and (first.value < 150 or in_microns(block.listed)):
            return False
        cells = (number(table.cell(row, column)) for row in block.rows)
        listed = [value for value in cells if value is not None]
        if listed == block.listed[: len(listed)] and len(listed) > 2:
            return True
        if block.labelled and block.header and table.cell(block.header[-1], column):
            return False  # Headed otherwise than the wavelengths are, it is a sample.
        steps = np.diff(listed)
        even = len(steps) > 4 and np.ptp(steps) < 0.5 * np.abs(steps).min()
        return bool(even and not in_microns(listed) and finder.looks_like_wavelengths(listed))

    def _survey(self, block: Block, span: range) -> _Group:
        table, source = self.table, self.source
        within = slice(span.start, span.stop)
        rows = [table.rows[row][within] for row in block.rows]
        every = dict(enumerate(zip_longest(*rows, fillvalue=""), span.start))
        cells = {column: own for column, own in every.items() if column != block.axis and any(own)}
        check_readings(len(cells))
        self._check_axis_heading(block)
        if all(is_placeholder(cell) for own in cells.values() for cell in own):
            first = block.rows[0], block.axis + 1
            raise _Foreign(not_a_number(table.cell(*first), table.place(*first)).message)
        headings, other_rows = read_headings(table, block, list(cells))
        naming, names = row_names(block, cells, headings)
        described = {column: headings[column] for column in cells if column not in naming}
        source.account(table, block.rows, naming)
        try:
            samples = choose_samples(table, block, cells, described, source)
        except Refusal as refusal:
            is_foreign = refusal.message.code == "file.no_sample_column"
            raise _Foreign(refusal.message) if is_foreign else refusal from None
        if not samples:
            raise not_a_number("", table.place(block.rows[0], block.axis + 1))
        check_surroundings(table, block, samples, source)
        self._check_row_lengths(block, samples, cells)
        self._note_empty_samples(block, span, cells)
        return _Group(block, span, cells, headings, other_rows, samples, names)

    def _read_group(self, group: _Group) -> list[Series]:
        table, source = self.table, self.source
        block, span, cells, headings, other_rows, samples, names = group
        above = [table.rows[row][span.start : span.stop] for row in other_rows]
        preamble = Preamble(above, self.facts)
        if not self._first_preamble:
            # Above a lone column, a key is as likely the whole file's as that column's.
            own = [] if samples[1:] else headings[samples[0]].fact_rows
            self._first_preamble = Preamble(above + [table.rows[row] for row in own], self.facts)
        trust_hints = all(
            heading.has_quantity and not (self._has_plain_names and heading.is_bare_symbol)
            for heading in map(headings.__getitem__, samples)
        )
        unit = labels.wavelength_cell(table.cell(block.rows[0], block.axis))
        words = unit.words if unit else ""
        roles = {role_of(headings[c].text): c for c in cells.keys() - {*samples}}
        stating = {role: column for role, column in roles.items() if role in _STATED_BY_COLUMN}
        found = []
        for name, part in parts_by_name(names, len(block.rows)).items():
            rows = [block.rows[index] for index in part]
            for column, series in self._spectra(block, part, samples, cells).items():
                heading = headings[column]
                heading.describe(series, source, trust_hints=trust_hints)
                series.origins = [
                    Origin(
                        table, False, column, rows, block.axis, heading.name_rows, heading.fact_rows
                    )
                ]
                apply_label(series, labels.label_around_wavelength(words), words)
                if name:
                    series.name = f"{name} {series.name}".strip() if samples[1:] else name
                describe(series, {role: cells[c][part[0]] for role, c in stating.items()}, source)
                preamble.describe(series, source)
                if preamble is not self._first_preamble:
                    self._first_preamble.describe_setup(series, source)
                if self.titled and not series.name:
                    series.name = preamble.last_title or preamble.facts.get("batch", "")
                found.append(series)
        return found

    def _spectra(
        self, block: Block, part: Sequence[int], samples: list[int], cells: Columns
    ) -> dict[int, Series]:
        def place(index: int, column: int) -> Message:
            return self.table.place(block.rows[part[index]], column)

        listed = tuple(map(block.listed.__getitem__, part))
        if listed not in self._axes:
            self._axes[listed] = Axis(listed, lambda index: place(index, block.axis))
        axis = self._axes[listed]
        if axis.in_microns:
            header = [self.table.cell(row, block.axis) for row in [*block.header, block.rows[0]]]
            if not labels.names_microns(" ".join([*header, *self.facts.values()])):
                self.source.note("file.microns")
        whole = len(part) == len(block.rows)
        own = {c: cells[c] if whole else [cells[c][i] for i in part] for c in samples}
        if not all(own[samples[0]]):
            # Many empty rows are wavelengths that were not scanned. One or two are lost values.
            empty = [
                i for i, values in enumerate(zip(*own.values(), strict=True)) if not any(values)
            ]
            for index in empty if len(empty) < 3 else ():
                if is_visible(axis.listed)[index]:
                    raise not_a_number("", place(index, samples[0]))
        return {
            column: spectrum(own[column], axis, partial(place, column=column), self.source)
            for column in samples
        }

    def _check_axis_heading(self, block: Block) -> None:
        for row in block.header[-2:]:
            text = self.table.cell(row, block.axis)
            is_fact = role_of(text) and any(map(str.isdigit, self.table.cell(row, block.axis + 1)))
            if not block.labelled and not is_fact and labels.names_another_axis(text):
                raise _Foreign(say("file.not_wavelengths", text=excerpt(text)))

    def _check_row_lengths(self, block: Block, samples: list[int], cells: Columns) -> None:
        table, last = self.table, samples[-1]
        short = [row for row in block.rows if len(table.rows[row]) <= last]
        if len(short) == 1 or (short and table.separator == " "):
            code = "file.cut_off_at" if table.may_be_cut(short[0]) else "file.missing_cells"
            raise Refusal(say(code, place=table.place(short[0])))
        row = block.rows[-1]
        if table.may_be_cut(row) and len(table.rows[row]) == last + 1:
            check_last_number([*filter(None, cells[last])], table.place(row), self.source)

    def _note_empty_samples(self, block: Block, span: range, cells: Columns) -> None:
        for row in block.header:
            if labels.names_wavelengths(self.table.cell(row, block.axis)):
                stop = span.stop if span.stop < len(self.table.rows[block.rows[0]]) else None
                for column, text in enumerate(self.table.rows[row][span.start : stop], span.start):
                    if text and column != block.axis and column not in cells:
                        place = self.table.place(row, column)
                        self.source.note("file.column_empty", place=place, text=excerpt(text))


def _reason(refusal: Message) -> Message:
    if refusal.code == "file.not_wavelengths":
        return say("file.part_other_axis", **refusal.params)
    return say("file.part_empty")


def _inherit_units(series: Series, previous: Series) -> None:
    """A block without a heading goes on under the heading above."""
    if not (series.quantity or series.scale or series.quantity_hint):
        series.quantity, series.scale = previous.quantity, previous.scale
        series.quantity_hint, series.basis = previous.quantity_hint, series.basis or previous.basis
        series.unread = series.unread or previous.unread
