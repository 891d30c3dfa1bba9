"""What the rows above a block say about each of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from colorimetry.formats.core import conditions
from colorimetry.formats.core.facts import Facts, apply_label, describe, gather, role_of
from colorimetry.formats.core.labels import Label, label, names_wavelengths
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.words import fold
from colorimetry.formats.tables.blocks import Block
from colorimetry.formats.tables.kinds import MEAN, PLASTIC, SPREAD, heads_figures, is_mean
from colorimetry.formats.tables.roles import Column
from colorimetry.formats.tables.triples import find_triples, is_coordinate
from colorimetry.readings import SPECULAR_MODES, Coordinates

_MOST_CAPTIONS = 3


@dataclass
class Heading:
    """`texts` are a column's names and units from the top down.

    `captions` are its cells in rows under keys that we do not know, as in «Statistic; mean; std».
    """

    texts: list[str] = field(default_factory=list)
    facts: Facts = field(default_factory=dict)
    coordinates: Coordinates | None = None
    name_rows: list[int] = field(default_factory=list)
    fact_rows: list[int] = field(default_factory=list)
    captions: dict[str, str] = field(default_factory=dict)
    is_named_by_captions: bool = False

    @property
    def text(self) -> str:
        return " ".join(self.texts)

    @cached_property
    def has_quantity(self) -> bool:
        return any(label(text).quantity for text in self.texts)

    @property
    def is_bare_symbol(self) -> bool:
        """Whether it is "A" or "T" with no scale, which may as well be a name."""
        return any(
            label(text) == Label(quantity=label(text).quantity or "?") for text in self.texts
        )

    def as_column(self, cells: Sequence[str]) -> Column:
        captions = list(self.captions.values())
        if not self.has_quantity:
            return Column(self.text, cells, captions)
        # A lone letter, or the plastic, may as well be a name.
        meanings = [label(text) for text in self.texts if text[1:] and text != PLASTIC]
        quantity = next(filter(None, (meaning.quantity for meaning in meanings)), "")
        is_bare = len(meanings) == len(self.texts) and not any(own.name for own in meanings)
        is_bare = bool(quantity) and is_bare
        return Column(self.text, cells, captions, quantity, is_bare, may_name_quantity=True)

    def describe(self, series: Series, source: Source, *, trust_hints: bool) -> None:
        """Among samples "A", "B" and "C", the first is no absorbance: `trust_hints` is false."""
        meanings = [label(text) for text in [*self.texts, self.facts.get("quantity", "")]]
        has_unit = any(meaning.firm and not meaning.name for meaning in meanings)
        names = []
        series.basis = next(filter(None, (meaning.basis for meaning in reversed(meanings))), "")
        for text, meaning in zip(self.texts, meanings, strict=False):
            vague = meaning.quantity and (not meaning.firm or (text == PLASTIC and not trust_hints))
            if has_unit and (meaning.name or (vague and "[" not in text)):
                # The units have a row of their own, so this is all name.
                names.append(text)
            elif vague and not trust_hints:
                names.append(meaning.name or text.strip("%, "))
                apply_label(series, Label(scale=meaning.scale), text)
            else:
                names.append(meaning.name)
                apply_label(series, meaning, text)
        series.name = series.name or " ".join(filter(None, names))
        series.coordinates = self.coordinates
        describe(series, self.facts, source)
        if self.is_named_by_captions and (not series.name or MEAN.fullmatch(fold(series.name))):
            own = (item for item in self.captions.items() if not MEAN.fullmatch(fold(item[1])))
            series.name = ", ".join(
                text if number(text) is None else f"{key} {text}" for key, text in own
            )
        bracketed = series.name.partition("(")[2]
        series.geometry = series.geometry or conditions.geometry(bracketed)
        if series.specular not in SPECULAR_MODES:
            series.specular = conditions.specular(series.name) or series.specular


def read_headings(
    table: Table, block: Block, columns: list[int]
) -> tuple[dict[int, Heading], list[int]]:
    """Each column's heading, and the header's other rows, which speak of the whole table."""
    name_rows: list[int] = []
    fact_rows: list[int] = []
    headings = {column: Heading(name_rows=name_rows, fact_rows=fact_rows) for column in columns}
    keyed: list[tuple[str, list[str]]] = []
    others: list[int] = []
    named = any(names_wavelengths(table.cell(row, block.axis)) for row in block.header)
    found = ended = False
    for row in reversed(block.header):
        key = table.cell(row, block.axis)
        cells = [table.cell(row, column) for column in columns]
        # Where nothing is headed as wavelengths, the row next to the numbers may be a heading.
        nearest = not named and row == block.rows[0] - 1
        if nearest and _lacks_corner(table.rows[row], block, columns):
            key, cells = "", table.rows[row]
        filled = sum(map(bool, cells))
        spans = filled > 1 or filled == len(columns)
        # Keys and their values may stop short of wavelengths that stand far to the right.
        is_short = len(table.rows[row]) <= block.axis
        ended |= found and is_short and (table.is_set_apart(row + 1) or bool(role_of(cells[0])))
        if not ended and filled and _is_heading(key, cells, spans=spans, first=nearest):
            for column, text in zip(columns, spread(cells) if found else cells, strict=True):
                headings[column].texts[:0] = [text] if text else []
            name_rows.append(row)
            found = True
        elif key and spans and (len(columns) > 1 or role_of(key) or is_coordinate(key)):
            keyed.append((key, cells))
            if role_of(key) or is_coordinate(key):
                (name_rows if role_of(key) == "name" else fact_rows).append(row)
        else:
            others.append(row)
            ended = found
    _add_facts(list(headings.values()), keyed[::-1])
    # A data frame's columns are named above an empty row that heads its index, or a statistic.
    are_unnamed = (named and not found) or bool(
        keyed
        and all(is_mean(own.text) or SPREAD.fullmatch(fold(own.text)) for own in headings.values())
    )
    for key, cells in reversed(keyed[:_MOST_CAPTIONS]):
        if not (role_of(key) or is_coordinate(key)):
            for heading, text in zip(headings.values(), spread(cells), strict=True):
                heading.captions[key] = text
                heading.is_named_by_captions = are_unnamed
    return headings, others[::-1]


def _lacks_corner(cells: list[str], block: Block, columns: list[int]) -> bool:
    """Some programs write no cell above the wavelengths, which shifts the names to the left."""
    fits = block.axis == 0 and len(cells) == len(columns) > 1
    return fits and all(cells) and not role_of(cells[0])


def _is_heading(key: str, cells: list[str], *, spans: bool, first: bool) -> bool:
    if names_wavelengths(key):
        return True
    if not key:
        return spans
    if role_of(key) or not all(cells):
        return False
    if all(cell == key or label(cell).firm for cell in cells):
        return True
    return first and all(number(cell) is None or (cell.isdigit() and cells[1:]) for cell in cells)


def spread(cells: Sequence[str]) -> list[str]:
    """Fill empty cells from the one before, as a merged cell's text stands only in its first."""
    filled = list(cells[:1])
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def _add_facts(headings: list[Heading], keyed: list[tuple[str, list[str]]]) -> None:
    triples = find_triples([key for key, _ in keyed])
    known = [
        (key, cells) for key, cells in keyed if role_of(key) and not _heads_a_table(key, cells)
    ]
    for index, heading in enumerate(headings):
        heading.facts = gather((key, cells[index]) for key, cells in known)
        if triples and not heading.facts.keys() & {"cct", "ra"}:
            values = [number(keyed[position][1][index]) for position in triples[0].positions]
            if len(own := [value for value in values if value is not None]) == 3:
                heading.coordinates = triples[0].coordinates(own)


def _heads_a_table(key: str, cells: list[str]) -> bool:
    """«Образец; L*» above a spectrum is the header of another table, and names nothing."""
    return role_of(key) in ("name", "id") and heads_figures(cells[0]) and not label(cells[0]).scale
