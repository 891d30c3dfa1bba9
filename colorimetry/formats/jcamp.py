"""JCAMP-DX: labelled blocks, nested in a LINK file, each with a table of ordinates or pairs."""

import re
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from colorimetry.formats.core.axis import Axis
from colorimetry.formats.core.facts import describe, gather
from colorimetry.formats.core.labels import names_another_axis
from colorimetry.formats.core.limits import check_cells, check_readings
from colorimetry.formats.core.numbers import LARGEST, numbers, required_number
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source, Unclaimed
from colorimetry.formats.core.table import at_line
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.jcamp_numbers import MISSING, ordinates
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Floats

_TABLES = ("XYDATA", "XYPOINTS")
_PEAKS, _FEWEST_POINTS = "PEAKTABLE", 10
_WAVENUMBERS = re.compile(r"1/cm|cm\^?-1", re.I)
_RAW_COUNTS = re.compile(r"SPECTRASUITE.*: (DARK|REFERENCE) SPECTRUM", re.I)


@dataclass
class _Block:
    line: int
    labels: dict[str, str] = field(default_factory=dict)
    data: list[tuple[int, str]] = field(default_factory=list)
    peaks: list[tuple[int, str]] = field(default_factory=list)

    def number(self, key: str, default: float | None = None) -> float:
        if self.labels.get(key):
            return required_number(self.labels[key], at_line(self.line))
        if default is None:
            raise Refusal(say("file.key_missing", place=at_line(self.line), key=f"##{key}"))
        return default


def _recognises(source: Source) -> bool:
    return source.begins_with(r"^ *## ?TITLE *=", r"^ *## ?(JCAMP|DATA.?TYPE|XYDATA|XYPOINTS)")


def _parse(source: Source) -> list[Series]:
    blocks = _blocks(source.lines)
    check_readings(len(blocks))
    check_cells(int(sum(abs(block.number("NPOINTS", 0)) for block in blocks)))
    source.date_order = "ymd"
    found = []
    for block in blocks:
        title = block.labels["TITLE"]
        if block.peaks and not block.data and _lists_a_scan(block):
            block.data = block.peaks
        if block.data and not _RAW_COUNTS.match(title):
            found.append(_read(block, source))
        elif block.labels.get("DATATYPE", "").upper() != "LINK":
            source.note("file.block_skipped", name=excerpt(title))
    if not found and (listed := next((block for block in blocks if block.peaks), None)):
        raise Refusal(say("file.peaks_only", name=excerpt(listed.labels["TITLE"])))
    if not found and any(block.data for block in blocks):
        raise Refusal(say("file.no_readings"))
    return found


def _lists_a_scan(block: _Block) -> bool:
    """Whether a table of peaks is a whole spectrum. True peaks lie unevenly."""
    if re.search("XY[WMA]", block.labels[_PEAKS], re.I):
        return False
    listed = np.unique(_pairs(block, block.peaks)[0])
    steps = np.diff(listed)
    return len(listed) >= _FEWEST_POINTS and bool(np.mean(steps < 1.75 * np.median(steps)) > 0.9)


def _blocks(lines: list[str]) -> list[_Block]:
    blocks: list[_Block] = []
    unclosed: list[_Block] = []
    key = ""
    for line_number, line in enumerate(lines, 1):
        line = line.partition("$$")[0].strip()
        if line.startswith("##"):
            name, _, value = line[2:].partition("=")
            key = re.sub(r"[\s/_-]", "", name).upper()
            if key == "TITLE":
                blocks.append(_Block(line_number))
                unclosed.append(blocks[-1])
            if key == "END":
                del unclosed[-1:]
            elif key in _TABLES and (not unclosed or unclosed[-1].data):
                raise Refusal(say("file.key_missing", place=at_line(line_number), key="##TITLE"))
            elif unclosed:
                unclosed[-1].labels[key] = value.strip()
        elif line and key in _TABLES:
            unclosed[-1].data.append((line_number, line))
        elif line and key == _PEAKS and unclosed:
            unclosed[-1].peaks.append((line_number, line))
    # A LINK block is often left open, and then only its count shows that all are there.
    if any(b.data or b.peaks or b.number("BLOCKS", len(blocks)) >= len(blocks) for b in unclosed):
        raise (Refusal if any(b.data or b.peaks for b in blocks) else Unclaimed)(
            say("file.cut_off")
        )
    return blocks


def _read(block: _Block, source: Source) -> Series:
    labels = block.labels
    is_sequence = "++" in labels.get("XYDATA", "")
    listed, values, lines = _sequence(block) if is_sequence else _pairs(block, block.data)
    if (count := block.number("NPOINTS", len(values))) != len(values):
        place = at_line(block.line)
        raise Refusal(say("file.value_count", place=place, stated=int(count), found=len(values)))
    if (missing := np.isnan(values)).any():
        listed, values, lines = listed[~missing], values[~missing], [*compress(lines, ~missing)]
        if len(values) < 2:
            raise Refusal(say("file.too_few_points"))
        source.note("file.values_missing", place=at_line(block.line), count=int(missing.sum()))
    values = values * block.number("YFACTOR", 1)
    if np.abs(values).max() > LARGEST:
        raise Refusal(say("file.check_failed", place=at_line(block.line)))
    unit = labels.get("XUNITS", "")
    if _WAVENUMBERS.fullmatch(unit) and listed.min() > 1:
        listed = source.from_wavenumbers(listed)
    elif names_another_axis(unit) or unit.upper() in ("PPM", "M/Z"):
        raise Refusal(say("file.not_wavelengths", text=excerpt(unit)))

    def locate(index: int) -> Message:
        return at_line(int(lines[index]))

    axis = Axis(listed, locate)
    for wavelength, left_out in axis.overlaps:
        source.note("file.overlap", wavelength=wavelength, count=left_out)
    series = Series(labels["TITLE"], axis.wavelengths, axis.arrange(values, locate))
    ordinate = labels.get("YUNITS", "")
    if re.search("kubelka|epsilon", ordinate, re.I):
        raise Refusal(say("file.unread_quantity", text=excerpt(ordinate)))
    facts = {
        "quantity": {"A": "absorbance"}.get(ordinate.upper(), ordinate),
        "date": labels.get("LONGDATE") or labels.get("DATE", ""),
        "batch": gather((key.lstrip("$"), text) for key, text in labels.items()).get("batch", ""),
        "time": labels.get("TIME", ""),
        "instrument": labels.get("SPECTROMETERDATASYSTEM", ""),
    }
    describe(series, facts, source)
    return series


def _sequence(block: _Block) -> tuple[Floats, Floats, list[int]]:
    first, last = block.number("FIRSTX"), block.number("LASTX")
    count = int(block.number("NPOINTS"))
    data = block.data
    if "," in block.labels["FIRSTX"]:
        # The header shows that commas are decimal marks here, and do not separate numbers.
        data = [(line, re.sub(r"(?<=\d),(?=\d)", ".", text)) for line, text in data]
    values, checks = ordinates(data, count)
    listed = np.round(np.linspace(first, last, len(values)), 9)
    if len(values) == count > 1:
        factor, step = block.number("XFACTOR", 1), abs(last - first) / (count - 1)
        for line, abscissa, index in checks:
            # Writers differ on whether a check line's abscissa is the repeated point's.
            if abs(abscissa * factor - listed[index]) > 1.5 * step + min(abs(factor), 1):
                raise Refusal(say("file.check_failed", place=at_line(line)))
    return listed, np.array(values), [block.line] * len(values)


def _pairs(block: _Block, data: list[tuple[int, str]]) -> tuple[Floats, Floats, list[int]]:
    cells: list[str] = []
    lines = []
    for line_number, line in data:
        # "176,36, 32822,795" is one pair, written with decimal commas.
        commas = re.fullmatch(r"(\d+,\d+)[,;]?\s+(-?\d+(?:,\d+)?(?:E-?\d+)?)", line)
        is_two_pairs = ", " not in line and block.labels.get("FIRSTX", "").count(",") == 0
        words = (
            list(commas.groups()) if commas and not is_two_pairs else re.findall(r"[^\s,;]+", line)
        )
        if len(words) % 2:
            raise Refusal(say("file.missing_cells", place=at_line(line_number)))
        cells += words
        lines += [line_number] * (len(words) // 2)
    if not cells:
        raise Refusal(say("file.too_few_points"))
    missing = [index for index, cell in enumerate(cells) if cell == MISSING and index % 2]
    for index in missing:
        cells[index] = "0"
    both = numbers(cells, lambda index: at_line(lines[index // 2]))
    both[missing] = np.nan
    return both[::2] * block.number("XFACTOR", 1), both[1::2], lines


FORMAT = Format("format.jcamp", _recognises, _parse)
