"""Lines of text to cells, by whichever separator makes the most of their numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeVar

from colorimetry.formats.core.labels import names_wavelengths, wavelength_cell
from colorimetry.formats.core.limits import check_cells
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.table import Table

SPACES = " "
_COMMA_AND_SPACE = ", "
_SCANNED_LINES, _SAMPLED_LINES, _SAMPLED_LENGTH = 5000, 60, 1500
_GOLDEN_RATIO = 1.6180339887
_Item = TypeVar("_Item")
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_STARTS_WITH_NUMBER = re.compile(r'\s*"?[+-]?\d')
_KEYED_PAIR = re.compile(r"\s*\d{3}(?:[.,]\d+)? ?(?:nm|нм)?\s*([:=])\s*-?\d")
_BLANK = re.compile(r"\s")
_UNIT_AFTER_SPACE = re.compile(r"[(\[].*|%|nm|нм|мкм|[µμu]m|волны,?|\d{1,3}", re.I)
_UNIT_AFTER_COMMA = re.compile(r"%|nm|нм|мкм|[µμu]m|(?:доли|отн|fraction).*", re.I)


def split_words(line: str) -> list[str]:
    """Split on white space, except within quotes."""
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def split_table(
    lines: Sequence[str], start: int = 0, stop: int | None = None, *, separator: str = ""
) -> Table:
    """The table in `lines[start:stop]`, where `lines` is the whole file."""
    numbered = [(n, line) for n, line in enumerate(lines[start:stop], start + 1) if line.strip()]
    sample = _sample(numbered)
    if sample and sum(map(_is_one_quoted_cell, sample)) > 0.8 * len(sample):
        # A spreadsheet that opened the file as one column has saved each line in quotes.
        numbered = [(n, split_line(line, "\t")[0]) for n, line in numbered]
        sample = _sample(numbered)
    separator = separator or _choose_separator(sample)
    if separator != SPACES:
        check_cells(sum(line.count(separator) for _, line in numbered))
    widths = Counter(len(cells) for line in sample if _digits(cells := split_line(line, separator)))
    width = max(widths, key=lambda count: widths[count], default=0)
    if separator == "\t":
        numbered = _with_tabs_for_spaces(numbered, width)
    if _is_bare(numbered, separator):
        filled = [(n, line) for n, line in numbered if line.strip(separator)]
        bare_rows = [line.split(separator) for _, line in filled]
        return Table(bare_rows, [n for n, _ in filled], separator, open_line=len(lines))
    rows, numbers = [], []
    for line_number, line in _join_quoted_breaks(numbered, separator):
        cells = split_line(line, separator)
        if separator == SPACES and cells and wavelength_cell(cells[0]) is None:
            cells = _regroup_words(line, cells, width)
        elif separator == "," and len(cells) > width:
            cells = _rejoin_units(cells)
        if any(cells):
            rows.append(cells)
            numbers.append(line_number)
    return Table(rows, numbers, separator, open_line=len(lines))


def _with_tabs_for_spaces(numbered: list[tuple[int, str]], width: int) -> list[tuple[int, str]]:
    """Put back the tabs that an editor has turned into spaces."""

    def mended(line: str) -> str:
        words = line.split()
        if len(words) == width and all(number(word) is not None for word in words):
            return "\t".join(words)
        first, *others = line.rstrip("\t").split("\t")
        if names_wavelengths(first.strip()) or not first.strip():
            return line
        cells = _regroup_words(first, first.split(), width - len(others)) + others
        return "\t".join(cells) if len(cells) == width and names_wavelengths(cells[0]) else line

    return [
        (n, mended(line) if " " in line and line.count("\t") < width - 1 else line)
        for n, line in numbered
    ]


def _is_bare(numbered: list[tuple[int, str]], separator: str) -> bool:
    """Whether splitting is all that the lines need: no cell is quoted or padded."""
    if separator not in ("\t", ";"):
        return False
    text = separator.join(["", *(line for _, line in numbered), ""])
    odd_blank = re.search(rf"[^\S {separator}]", text)
    return not ('"' in text or f"{separator} " in text or f" {separator}" in text or odd_blank)


def _sample(numbered: list[tuple[int, str]]) -> list[str]:
    filled = [line for _, line in _spread(numbered, _SCANNED_LINES) if _has_digit(line)]
    return [line[:_SAMPLED_LENGTH] for line in _spread(filled, _SAMPLED_LINES)]


def _spread(items: list[_Item], count: int) -> list[_Item]:
    """Items from all along a list. An even stride could keep to the titles of stacked blocks."""
    if len(items) <= count:
        return items
    return [items[int(len(items) * (step * _GOLDEN_RATIO % 1))] for step in range(count)]


def _has_digit(line: str) -> bool:
    return any(digit in line for digit in "0123456789")


def _is_one_quoted_cell(line: str) -> bool:
    return line.startswith('"') and line.rstrip().endswith('"') and line.count('"') == 2


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return split_words(line)
    if separator == _COMMA_AND_SPACE:
        return [cell.strip(' \t",') for cell in line.split(separator)]
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # A cell past the module's limit is no number, and is reported as such.
            cells = line.split(separator)
    padded = _BLANK.search(line.replace(separator, ""))
    return [cell.strip() for cell in cells] if padded else cells


def _digits(cells: list[str]) -> int:
    """How many digits stand in cells that are numbers, on a line with two such cells or more."""
    numeric = [cell for cell in cells if wavelength_cell(cell) or number(cell) is not None]
    return sum(map(str.isdigit, "".join(numeric))) if len(numeric) > 1 else 0


def _choose_separator(sample: list[str]) -> str:
    keyed = [found[1] for line in sample if (found := _KEYED_PAIR.match(line))]
    if len(keyed) > max(2, len(sample) / 2):
        return keyed[0]
    candidates = ["\t", ";", "|", ",", SPACES]
    if any(_COMMA_AND_SPACE in line and re.search(r"\d,\d", line) for line in sample):
        candidates.append(_COMMA_AND_SPACE)
    scores = {
        mark: sum(
            _digits(split_line(line, mark)) for line in sample if mark in line or mark == SPACES
        )
        for mark in candidates
    }
    if not any(scores.values()):
        # No line has two numbers: a damaged table, or coordinates one to a line.
        return max(candidates[:4], key=lambda mark: sum(mark in line for line in sample))
    if _COMMA_AND_SPACE in scores:
        # "400,5, 0,3" gives the same digits either way, and is two numbers.
        scores[_COMMA_AND_SPACE] += 1
    if _aligned_with_tabs(sample):
        return SPACES
    for mark in "\t;|":
        # Commas and spaces also stand in numbers and names; these three do nothing but separate.
        if scores[mark] > max(scores.values()) / 3:
            return mark
    return max(scores, key=lambda mark: scores[mark])


def _aligned_with_tabs(sample: list[str]) -> bool:
    """Whether runs of tabs only line the numbers up, and stand for no empty cells."""
    rows = [line.rstrip(" ").split("\t") for line in sample if _STARTS_WITH_NUMBER.match(line)]
    filled = {sum(bool(cell.strip()) for cell in row) for row in rows}
    ragged = len({len(row) for row in rows}) > 1 and all(row[-1] for row in rows)
    return ragged and len(filled) == 1


def _join_quoted_breaks(
    numbered: list[tuple[int, str]], separator: str
) -> Iterator[tuple[int, str]]:
    """Rejoin headings that hold a line break. A stray quote must not swallow numbers."""
    resume = 0
    for index, (line_number, line) in enumerate(numbered):
        if index < resume:
            continue
        if line.count('"') % 2 and (line.startswith('"') or f'{separator}"' in line):
            for end in range(index + 1, min(index + 50, len(numbered))):
                following = numbered[end][1]
                if following.count('"') % 2:
                    if not _digits(split_line(line, separator)):
                        line = " ".join(text for _, text in numbered[index : end + 1])
                        resume = end + 1
                    break
                if _digits(split_line(following, separator)):
                    break
        yield line_number, line


def _rejoin_units(cells: list[str]) -> list[str]:
    """Undo the split of an unquoted «Длина волны, нм»."""
    joined = cells[:1]
    for cell in cells[1:]:
        if _UNIT_AFTER_COMMA.fullmatch(cell):
            joined[-1] += f", {cell}"
        else:
            joined.append(cell)
    return joined


def _regroup_words(line: str, words: list[str], width: int) -> list[str]:
    """Where spaces separate cells, find the cells of a line whose text has spaces too."""
    if words[0] == "#" and len(words) > 1:
        line, words = line.lstrip("# \t"), words[1:]
    first = next((i for i, word in enumerate(words) if number(word) is not None), len(words))
    tail = words[first:]
    if len(tail) > 2 and all(number(word) is not None for word in tail):
        # A whole number before decimals ends the name: "Sample 2 0.31 0.32".
        numbered = tail[0].isdigit() and not any(map(str.isdigit, tail[1:]))
        first += numbered and first > 0
        return [" ".join(words[:first]), *words[first:]] if first else words
    spaced = [cell.strip('" ') for cell in re.split(r"\s{2,}|\t", line.strip())]
    glued = words[:1]
    for word in words[1:]:
        if glued[-1].endswith(",") or _UNIT_AFTER_SPACE.fullmatch(word):
            glued[-1] += f" {word}"
        else:
            glued.append(word)
    if names_wavelengths(glued[0]) and width == 2:
        return [glued[0], " ".join(glued[1:])]
    if words[0].endswith(":") or _is_one_quoted_cell(line):
        return [line.strip().strip('"')]
    fitting = [cells for cells in (spaced, glued, words) if len(cells) == width]
    if fitting:
        return fitting[0]
    wavelengths = sum(wavelength_cell(word) is not None for word in words)
    return words if wavelengths > 2 or len(words) == width - 1 else [line.strip()]
