"""In any generated layout, each number is in a reading, is a known fact, or is named in a note."""

import random

import pytest

from colorimetry.formats import read
from colorimetry.formats.core.table import cell_at_fault
from colorimetry.messages import Refusal

NM = list(range(400, 701, 20))
SPANS = ("file.figures_unused", "file.numbers_left_out")


class Maker:
    """No two of its numbers are equal, so a value shows which cell it came from."""

    def __init__(self, seed):
        self.chance, self.count = random.Random(seed), 0

    def numbers(self, count):
        self.count += count
        own = range(self.count - count, self.count)
        return [f"{self.chance.randrange(5, 95)}.{index:04}" for index in own]

    def maybe(self, share=0.3):
        return self.chance.random() < share

    def in_columns(self):
        names = [f"Panel {self.count}{letter}" for letter in "abc"[: self.chance.randint(1, 3)]]
        names += ["Std. dev."] * self.maybe()
        rows = [["Wavelength, nm", *names], *([str(nm), *self.numbers(len(names))] for nm in NM)]
        if self.maybe():
            rows = [[*row, *other] for row, other in zip(rows, self.in_columns_once(), strict=True)]
        if self.maybe():
            self.chance.choice(rows[1:]).extend(["", "Gloss", *self.numbers(1)])
        return rows

    def in_columns_once(self):
        return [["nm", f"Pair {self.count}"], *([str(nm), *self.numbers(1)] for nm in NM)]

    def in_rows(self, figures):
        header = ["Name", *figures, *["Gloss", "Haze"] * self.maybe()]
        count = self.chance.randint(1, 3)
        return [header, *([f"Row {n}", *self.numbers(len(header) - 1)] for n in range(count))]

    def aside(self):
        return self.chance.choice(
            [
                [["Report"]],
                [["Slit", *self.numbers(1)]],
                [[f"Index {letter}", *self.numbers(2)] for letter in "pqr"],
                [["Peak", "Height"], self.numbers(2)],
                [["Extra", *self.numbers(12)]],
                [["", "", *self.numbers(1)]],
                [[]],
            ]
        )

    def file(self):
        tables = [
            self.in_columns,
            self.in_columns,
            lambda: self.in_rows(list(map(str, NM))),
            lambda: self.in_rows(["L*", "a*", "b*"]),
        ]
        rows = self.aside() if self.maybe(0.6) else []
        for _ in range(self.chance.choice([1, 1, 2])):
            rows += [[], *self.chance.choice(tables)(), []]
            rows += self.aside() if self.maybe(0.5) else []
        return rows


def is_named(notes, line, column):
    for note in notes:
        if not (place := cell_at_fault(note)):
            continue
        _sheet, first, at = place
        if note.code in SPANS and first <= line <= note.params["last"]:
            return True
        if note.code == "file.row_skipped" and first == line:
            return True
        if note.code == "file.column_skipped" and at == column and 0 <= line - first < len(NM):
            return True
    return False


def check(seed):
    """Whether the file was read, and not refused."""
    maker = Maker(seed)
    rows, separator = maker.file(), maker.chance.choice(";\t")
    text = "".join(separator.join(row) + "\n" for row in rows)
    try:
        parsed = read(text.encode(), quantity="emission")
    except Refusal as refusal:
        if refusal.message.code == "file.unreadable":
            raise
        return False
    taken = {value for reading in parsed.readings for value in reading.values.tolist()}
    taken |= {v for r in parsed.readings if r.coordinates for v in r.coordinates.values}
    names = " ".join(reading.name for reading in parsed.readings)
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            if cell[:1].isdigit() and "." in cell and float(cell) not in taken:
                is_known = cell in names or is_named(parsed.notes, line, column)
                assert is_known, f"seed {seed}: {cell} at {line}, {column} is lost in\n{text}"
    return True


@pytest.mark.parametrize(
    "seeds", [range(300), pytest.param(range(300, 3000), marks=pytest.mark.slow)], ids=str
)
def test_every_number_is_accounted_for(seeds):
    assert sum(map(check, seeds)) > 0.8 * len(seeds)
