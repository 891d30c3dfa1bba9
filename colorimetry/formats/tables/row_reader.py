"""One row's reading: a spectrum, coordinates or both, amid other columns."""

import re
from collections.abc import Sequence

from colorimetry.formats.core import conditions, labels
from colorimetry.formats.core.axis import Axis
from colorimetry.formats.core.endings import check_last_number
from colorimetry.formats.core.facts import apply_label, describe, is_placeholder
from colorimetry.formats.core.numbers import not_a_number, number, required_number
from colorimetry.formats.core.series import Origin, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.cells import spectrum
from colorimetry.formats.tables.kinds import deviations_among
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.row_header import (
    Band,
    RowHeader,
    damaged_headings,
    header_at,
    with_corner,
)
from colorimetry.formats.tables.row_particulars import Particulars
from colorimetry.formats.tables.triples import SYMBOLS, Triple
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import SPECULAR_MODES, Coordinates

_DECIMAL = re.compile(r"[+-]?\d*[.,]\d*(?:[eE][+-]?\d*)? ?%?")
_FLAG_IN_NAME = re.compile(r"(?<![^\W_])SC[IE]\W*$")


class RowReader:
    def __init__(
        self,
        table: Table,
        header: RowHeader,
        source: Source,
        preamble: Preamble,
        *,
        merged_names: bool = False,
    ) -> None:
        self.table, self.source, self.preamble = table, source, preamble
        self.header = header = with_corner(table, header)
        self.headings = table.rows[header.row]
        self.axes = [self._axis(band) for band in header.bands]
        self._captions = dict(filter(None, map(self._caption, header.bands)))
        self._deviations = self._find_deviations()
        self.triples = [triple for triple in header.triples if triple.is_like(header.triples[0])]
        spectral = [column for band in header.bands for column in band.columns]
        self.figures = spectral or list(header.triples[0].positions)
        self.width = max(len(self.headings), max(self.figures) + 1)
        taken = {*spectral, *(column for triple in header.triples for column in triple.positions)}
        others = [column for column in range(self.width) if column not in taken]
        rows = self._own_rows()
        self.particulars = Particulars(
            table, header.row, rows, others, min(self.figures), merged_names
        )
        self._facts = self.particulars.columns + [c for t in header.triples for c in t.positions]
        source.date_order = source.date_order or self.particulars.date_order()
        if not spectral:
            self._note_choice_of_coordinates()

    def _own_rows(self) -> range:
        """Down to the next header, so that a file of many tables is walked only once."""
        below = range(self.header.row + 1, len(self.table.rows))
        headers = (row for row in below if self.table.rows[row] != self.headings)
        return range(below.start, next(filter(self.header_at, headers), below.stop))

    def _find_deviations(self) -> set[str]:
        """The words of spectra such as "400 [SD]", whose figures then get a note."""
        words = {
            band.words.rpartition("[")[2].strip(" ]"): band.words for band in self.header.bands
        }
        deviations = deviations_among({*words}) if len(words) > 1 else set()
        return {words[own] for own in deviations if len(deviations) < len(words)}

    def _caption(self, band: Band) -> tuple[int, tuple[labels.Label, str]] | None:
        """A quantity in a cell above the wavelengths, where other cells head other figures."""
        first = band.columns[0]
        for row in range(self.header.row - 1, max(self.header.row - 4, -1), -1):
            cells = self.table.rows[row][first : band.columns[-1] + 1] if first else []
            for text in filter(None, cells):
                if (meaning := labels.label(text)).quantity and text[1:]:
                    return first, (meaning, text)
        return None

    def _origin(self, row: int, columns: Sequence[int], *, is_spectrum: bool) -> list[Origin]:
        header, names = self.header.row, self.particulars.naming
        axis = header if is_spectrum else None
        return [Origin(self.table, True, row, columns, axis, names, self._facts, header)]

    def _axis(self, band: Band) -> Axis:
        table, row = self.table, self.header.row
        if row + 1 < len(table.rows):
            for column in damaged_headings(table, self.header, band):
                raise not_a_number(table.cell(row, column), table.place(row, column))
        axis = Axis(band.listed, lambda index: table.place(row, band.columns[index]))
        if axis.in_microns and not labels.names_microns(f"{band.words} {self.headings[0]}"):
            self.source.note("file.microns")
        return axis

    def _note_choice_of_coordinates(self) -> None:
        first, *others = self.header.triples
        if first.bare:
            self.source.note("file.lab_without_stars")
        for other in others:
            if other.space == first.space and other not in self.triples:
                column = other.positions[0]
                place, text = self.table.place(self.header.row, column), self.headings[column]
                self.source.note("file.column_skipped", place=place, text=excerpt(text))

    def header_at(self, row: int) -> RowHeader | None:
        cells = self.table.rows[row]
        if not self.header.bands:
            is_text = number(self.table.cell(row, self.figures[0])) is None
            return header_at(self.table, row) if is_text else None
        # Counts and emission may rise evenly too, so a header must repeat the corner cell.
        worded = (
            self.header.bands[0].words and number(self.table.cell(row, self.figures[0])) is None
        )
        if worded or (cells[0] == self.headings[0] and self.figures[0] > 0):
            another = header_at(self.table, row)
            return another if another and another.bands else None
        return None

    def fits(self, row: int) -> bool:
        """Whether the row is near enough to the header's length to be meant for it."""
        cells = self.table.rows[row]
        filled = sum(bool(self.table.cell(row, column)) for column in self.figures)
        is_near = 2 * filled > len(self.figures) and not any(cells[self.width + 1 :])
        return is_near or self.table.may_be_cut(row)

    def is_reading(self, row: int) -> bool:
        """A row is a reading, and must then be whole, unless it is plainly a title or a log."""
        table = self.table
        if _DECIMAL.fullmatch(table.cell(row, self.figures[0])):
            return True
        cells = [table.cell(row, column) for column in self.figures]
        if any(map(_DECIMAL.fullmatch, cells)) or any(
            self._coordinates(row, t) for t in self.triples
        ):
            return True
        is_units = row == self.header.row + 1 and not any(map(str.isdigit, "".join(cells)))
        if is_units or (all(map(is_placeholder, cells)) and not table.may_be_cut(row)):
            return False
        filled = sum(map(bool, cells))
        numeric = sum(number(cell) is not None for cell in cells)
        length = len(table.rows[row])
        if table.may_be_cut(row) and length < self.width and (numeric or length > 3):
            return True
        return numeric > 1 or filled > max(len(cells) / 2, 2)

    def _coordinates(self, row: int, triple: Triple) -> Coordinates | None:
        found = [number(self.table.cell(row, column)) for column in triple.positions]
        values = [value for value in found if value is not None]
        return triple.coordinates(values) if len(values) == 3 else None

    def read(self, row: int) -> list[Series]:
        cells = self.table.rows[row]
        self._check_length(row)
        has_colour = any(self._coordinates(row, triple) for triple in self.triples)
        found = [
            self._spectrum(row, band, axis)
            for band, axis in zip(self.header.bands, self.axes, strict=True)
            if band.words not in self._deviations
            and not (has_colour and all(is_placeholder(cells[column]) for column in band.columns))
        ] or self._colours(row)
        facts = self.particulars.of(row)
        if self.particulars.is_name_from_above:
            self.source.note("file.name_from_above")
        for series in found:
            part, series.name = series.name, ""
            if part and any(part == self.particulars.name_for(row, t.owner) for t in self.triples):
                part, series.name = "", part
            describe(series, facts, self.source)
            self._read_labels(series)
            self.preamble.describe(series, self.source)
            series.name = f"{series.name} {part}".strip() if part else series.name
        return found

    def _colours(self, row: int) -> list[Series]:
        """A reading for each set of coordinates: SCI beside SCE, a standard beside a sample."""
        filled = [t for t in self.triples if any(self.table.cell(row, c) for c in t.positions)]
        found = []
        for triple in filled or self.triples[:1]:
            self._check_coordinates(row, triple)
            series = Series(coordinates=self._coordinates(row, triple))
            series.specular = conditions.specular(triple.conditions)
            if self.triples[1:] and not series.specular and triple.caption:
                series.name = triple.caption
            elif self.triples[1:] and not series.specular:
                above = self.table.cell(max(self.header.row - 1, 0), min(triple.positions))
                series.name = above if self.header.row else triple.owner
            series.name = self.particulars.name_for(row, triple.owner) or series.name
            series.is_standard = triple.is_standard
            series.origins = self._origin(row, triple.positions, is_spectrum=False)
            found.append(series)
        return found

    def _own_colour(self, row: int, specular: str) -> Coordinates | None:
        """The instrument's coordinates beside a spectrum, unless they are for the other mode."""
        for triple in [t for t in self.triples if not t.is_standard] or self.triples:
            if specular and conditions.specular(triple.conditions) not in ("", specular):
                continue
            if own := self._coordinates(row, triple):
                return own
            for column in triple.positions:
                text = self.table.cell(row, column)
                if number(text) is None and not is_placeholder(text):
                    place = self.table.place(row, column)
                    self.source.note("file.own_colour_unread", place=place, text=excerpt(text))
        return None

    def _read_labels(self, series: Series) -> None:
        """The corner cell may give the quantity, and a name may end in the specular mode."""
        if not series.has_spectrum:
            return
        if self.figures[0] > 0:
            apply_label(series, labels.label(self.headings[0]), self.headings[0])
        if series.specular not in SPECULAR_MODES and (flag := _FLAG_IN_NAME.search(series.name)):
            # A column that says "SCI+SCE" leaves it to the name.
            is_open = series.specular or not self.particulars.has_specular
            series.specular = conditions.specular(flag[0]) if is_open else ""

    def _spectrum(self, row: int, band: Band, axis: Axis) -> Series:
        def place(index: int) -> Message:
            return self.table.place(row, band.columns[index])

        cells = self.table.rows[row]
        own = [cells[column] for column in band.columns]
        if self.table.may_be_cut(row) and band.columns[-1] == len(cells) - 1 and own[-1]:
            check_last_number(own, self.table.place(row), self.source)
        series = spectrum(own, axis, place, self.source)
        series.origins = self._origin(row, band.columns, is_spectrum=True)
        if band.words:
            heading = self.table.cell(self.header.row, band.columns[0])
            apply_label(series, labels.label_around_wavelength(band.words), heading)
            series.specular = conditions.specular(band.words)
        series.coordinates = self._own_colour(row, series.specular)
        if meaning := self._captions.get(band.columns[0]):
            apply_label(series, *meaning)
        unit = self.table.cell(self.header.row + 1, band.columns[0])
        if not unit[:1].isdigit():
            apply_label(series, labels.label(unit), unit)
        return series

    def _check_length(self, row: int) -> None:
        cells, place = self.table.rows[row], self.table.place
        if len(cells) <= max(self.figures):
            cut = self.table.may_be_cut(row)
            if not (cut or self.header.bands):
                self._check_all_given(row, self.triples[0])
            raise Refusal(say("file.cut_off_at" if cut else "file.missing_cells", place=place(row)))
        if any(cells[self.width :]):
            raise Refusal(say("file.extra_cells", place=place(row)))

    def _check_all_given(self, row: int, triple: Triple) -> None:
        for symbol, column in zip(SYMBOLS[triple.space], triple.positions, strict=True):
            if not self.table.cell(row, column):
                place = self.table.place(row, column)
                raise Refusal(say("file.coordinate_missing", place=place, symbol=symbol))

    def _check_coordinates(self, row: int, triple: Triple) -> None:
        self._check_all_given(row, triple)
        table = self.table
        cells = [table.cell(row, column) for column in triple.positions]
        values = [
            required_number(cell, table.place(row, column))
            for cell, column in zip(cells, triple.positions, strict=True)
        ]
        small = all(self.headings[column] in "xyz" for column in triple.positions)
        if small and abs(sum(values) - 1) < 0.002:
            raise Refusal(say("file.chromaticity_only", place=table.place(row)))
        last = len(table.rows[row]) - 1
        if table.may_be_cut(row) and last in triple.positions:
            above = range(max(self.header.row + 1, row - 40), row + 1)
            alike = [table.cell(other, last) for other in above] if above[1:] else cells
            check_last_number(alike, table.place(row), self.source)
