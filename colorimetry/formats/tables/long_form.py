"""Long tables, where a column says which sample each row of one wavelength belongs to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from colorimetry.formats.core.facts import role_of, with_point
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.numbers import number
from colorimetry.formats.tables.blocks import Block
from colorimetry.formats.tables.headings import Heading, spread
from colorimetry.formats.tables.samples import Columns


def row_names(
    block: Block, cells: Columns, headings: Mapping[int, Heading]
) -> tuple[list[int], list[str]]:
    """The columns that name the rows, and each row's name; both empty in any other table."""
    repeats = len(set(block.listed)) <= len(block.listed) / 2
    roles = {column: role_of(headings[column].text) for column in cells}

    def names_samples(column: int) -> bool:
        own, before = cells[column], column < block.axis
        if roles[column] in ("name", "title", "id"):
            fits = number(own[0]) is None or repeats or before
        elif roles[column] == "batch":
            fits = repeats
        else:
            fits = before and not roles[column] and number(own[0]) is None
        return fits and len(set(own)) <= len(own) / 2

    naming = sorted(filter(names_samples, cells), key=lambda column: roles[column] == "batch")[:1]
    if naming and _is_one_run(block) and {*cells[naming[0]]} - {cells[naming[0]][0], ""}:
        naming = []  # Words beside a single run of wavelengths are remarks in the margin.
    names = spread(cells[naming[0]]) if naming else []
    for column in [column for column in cells if roles[column] == "point" and repeats][:1]:
        points = spread(cells[column])
        pairs = zip(names or [""] * len(points), points, strict=True)
        names = [with_point(name, headings[column].text, point) for name, point in pairs]
        naming.append(column)
    return naming, names


def _is_one_run(block: Block) -> bool:
    return len({later > earlier for earlier, later in pairwise(block.listed)}) == 1


def parts_by_name(names: Sequence[str], count: int) -> dict[str, Sequence[int]]:
    if not names:
        return {"": range(count)}
    parts = defaultdict(list)
    for index, name in enumerate(names):
        parts[name].append(index)
    check_readings(len(parts))
    return dict(parts)
