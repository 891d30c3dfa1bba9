"""CGATS.17, ISO 28178 and Argyll: keywords, a list of fields and rows, once or several times.

Spectra stand under SPECTRAL_NM380, NM_380, SPEC_380 and the like, or as SPECTRAL_NM with
SPECTRAL_PCT, SPECTRAL_DEC or SPECTRAL_VAL. A SPECTRAL_NORM other than 1 or 100 implies a lamp. A
spreadsheet may have saved the file again. A cut shows by END_DATA and NUMBER_OF_SETS.
"""

import re
from dataclasses import dataclass, field

from colorimetry.formats.cgats_spectra import bands, paired_scale, unpaired
from colorimetry.formats.core.delimited import split_line, split_words
from colorimetry.formats.core.facts import Facts, device_filter, gather, role_of
from colorimetry.formats.core.labels import label
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Series, usual
from colorimetry.formats.core.source import Format, Source, Unclaimed
from colorimetry.formats.core.table import Table, at_line
from colorimetry.formats.core.writing import CREATOR
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.formats.tables.row_header import RowHeader
from colorimetry.formats.tables.row_reader import RowReader
from colorimetry.formats.tables.triples import find_triples
from colorimetry.messages import Refusal, say

_NOT_MEASURED = re.compile(r"\s*(CTI1|CTI2|CMF|CAL|CCMX)[ \t]*\n")
_MARKER = re.compile(r"\s*((?:BEGIN|END)_DATA(?:_FORMAT)?)\b(.*)", re.I)
_NEXT_MARKER = {
    "": "BEGIN_DATA_FORMAT",
    "BEGIN_DATA_FORMAT": "END_DATA_FORMAT",
    "END_DATA_FORMAT": "BEGIN_DATA",
    "BEGIN_DATA": "END_DATA",
}
_QUOTE = '"'
_SCALES = {1.0: "fraction", 100.0: "percent"}
_FREE_TEXT = (
    "MEASUREMENT_SOURCE",
    "WEIGHTING_FUNCTION",
    "INSTRUMENTATION",
    "MEASUREMENT_CONDITION",
)
_SETUP = ("MEASUREMENT_CONDITION", "MEASUREMENT_SOURCE", "INSTRUMENTATION")
# Argyll heads every spectrum "Spectral power/reflectance information", which says nothing.
_LIGHT = r"\ACCSS|spectral power(?! ?/)|illuminant spectrum"
_MODE = re.compile(r"\bMode=(Reflect|Transmi|Emissi)\w+")


@dataclass
class _Part:
    """One table. Keywords hold for later tables too, until they are given again."""

    keywords: dict[str, str]
    own_keywords: dict[str, str] = field(default_factory=dict)
    fields: list[str] = field(default_factory=list)
    rows: list[tuple[int, str]] = field(default_factory=list)
    line: int = 0
    fields_line: int = 0


def _recognises(source: Source) -> bool:
    signature = r"\A\s*(CGATS|ISO ?28178|CTI3|SPECT\s*$|IT8\.7)"
    return "BEGIN_DATA_FORMAT" in source.text[:1_000_000].upper() or (
        source.begins_with(signature, r"^(ORIGINATOR|DESCRIPTOR|NUMBER_OF_FIELDS)\b")
    )


def _parse(source: Source) -> list[Series]:
    if kind := _NOT_MEASURED.match(source.head):
        raise Refusal(say("file.not_measurements", text=kind[1]))
    parts = _split(_as_first_saved(source))
    found: list[Series] = []
    for part in parts:
        found += _read(part, source)
        check_readings(len(found))
    return found


def _as_first_saved(source: Source) -> list[str]:
    """The lines without the separator and padding that a spreadsheet saved them with."""
    padded = re.search(r"BEGIN_DATA_FORMAT\"? *([;,])", source.text, re.I)
    if not padded:
        return source.lines
    lines = []
    for line in source.lines:
        cells = split_line(line, padded[1])
        while cells and not cells[-1]:
            cells.pop()
        quoted = (
            c if re.fullmatch(r'[^\s"]+', c) else f'"{c.replace(_QUOTE, _QUOTE * 2)}"'
            for c in cells
        )
        lines.append("\t".join(quoted if cells[1:] else cells))
    return lines


def _split(lines: list[str]) -> list[_Part]:
    parts, part, state = [], _Part({}), ""
    for line_number, line in enumerate(lines, 1):
        if marker := _MARKER.match(line):
            state, wanted, line = marker[1].upper(), _NEXT_MARKER[state], marker[2]
            if state != wanted:
                raise Refusal(say("file.key_missing", place=at_line(line_number), key=wanted))
            if state == "BEGIN_DATA_FORMAT":
                part.line = line_number
            elif state == "END_DATA":
                part.keywords = part.keywords | part.own_keywords
                parts.append(part)
                part, state = _Part(part.keywords), ""
        if not line.strip():
            continue
        if state == "BEGIN_DATA":
            part.rows.append((line_number, line))
        elif line.lstrip().startswith("#"):
            continue
        elif state == "BEGIN_DATA_FORMAT":
            part.fields += split_words(line)
            part.fields_line = part.fields_line or line_number
        else:
            _add_keyword(part.own_keywords, _cells(line))
    if not (state or parts):
        raise Unclaimed(say("file.cut_off"))
    if state or "NUMBER_OF_FIELDS" in part.own_keywords:
        raise Refusal(say("file.cut_off"))
    return parts


def _cells(line: str) -> list[str]:
    """A line's values, without its comment."""
    if "#" in line:
        line = re.sub(r'("[^"]*")|(?:^|(?<=\s))#(?![0-9A-Fa-f]{6}\b).*', r"\1", line)
    return split_words(line)


def _add_keyword(keywords: dict[str, str], words: list[str]) -> None:
    if words:
        key, value = words[0].upper(), " ".join(words[1:])
        repeats = key == "WEIGHTING_FUNCTION" and key in keywords
        keywords[key] = f"{keywords[key]}; {value}"[:200] if repeats else value


def _rows(part: _Part) -> Table:
    check_readings(len(part.rows))
    width = len(part.fields)
    rows, lines = [part.fields], [part.fields_line or part.line]
    for line_number, line in part.rows:
        cells = _cells(line)
        if len(cells) != width:
            # Where tabs separate the values, names may hold spaces and values may be empty.
            tabbed = [cell.strip(' "') for cell in line.rstrip().split("\t")]
            cells = tabbed if len(tabbed) == width else cells
        if cells and len(rows[-1]) + len(cells) <= width:
            rows[-1] = rows[-1] + cells
        elif cells:
            rows.append(cells)
            lines.append(line_number)
    for cells, line_number in zip(rows, lines, strict=True):
        if len(cells) != width:
            place = at_line(line_number)
            raise Refusal(say("file.value_count", place=place, stated=width, found=len(cells)))
    return Table(rows, lines)


def _facts(part: _Part, source: Source) -> Facts:
    keywords = part.keywords
    facts = gather(keywords.items())
    if not label(facts.get("scale", "")).basis:
        facts.pop("scale", None)
    facts["remarks"] = "; ".join(keywords.get(key, "") for key in _FREE_TEXT)
    setup = "; ".join(keywords.get(key, "") for key in _SETUP)
    facts |= device_filter(keywords.get("FILTER") or keywords.get("INSTRUMENT_FILTER", ""), setup)
    if (polariser := keywords.get("POLARIZATION", "").lower()) in ("none", "na"):
        facts["polarisation"] = "no" if polariser == "none" else ""
    if mode := _MODE.search(source.head):
        facts.setdefault("quantity", mode[0].removeprefix("Mode="))
    kind = f"{keywords.get('MEAS_TYPE', '')} {keywords.get('DEVICE_CLASS', '')}".upper()
    if re.search("AMBIENT|DISPLAY|FLASH|EMIS", kind):
        facts["quantity"] = "emission"
    if any(role_of(name) == "date" for name in part.fields):
        facts.pop("date", None)
    return facts


def _read(part: _Part, source: Source) -> list[Series]:
    table = _rows(part)
    count = len(table.rows) - 1
    stated = number(part.own_keywords.get("NUMBER_OF_SETS", ""))
    if stated is not None and stated > count:
        place = at_line(part.line)
        raise Refusal(say("file.row_count", place=place, stated=int(stated), found=count))
    if stated is not None and stated < count:
        source.note("file.more_rows", stated=int(stated), found=count)
    if (scale := paired_scale(part.fields)) is not None:
        table = unpaired(table)
    fields = table.rows[0]
    header = RowHeader(0, bands(fields, part.keywords), find_triples(fields))
    if not header.bands and not header.triples:
        source.note("file.table_skipped", place=at_line(part.line))
        return []
    reader = RowReader(table, header, source, Preamble([], _facts(part, source)))
    found = [series for row in range(1, len(table.rows)) for series in reader.read(row)]
    if (
        part.keywords.get("ORIGINATOR") == CREATOR
        and "SAMPLE_NAME" in fields
        and not header.triples[1:]
    ):
        # From other programs a name such as "-" is a placeholder; in our own it is a name.
        for series, cells in zip(found, table.rows[1:], strict=True):
            series.name = cells[fields.index("SAMPLE_NAME")]
    is_light = re.search(_LIGHT, source.head[:400], re.I)
    for series in found:
        norm = part.keywords.get("SPECTRAL_NORM" if series.has_spectrum else "XYZ_NORM", "")
        if scale is not None:
            series.origins = []
        series.scale = series.scale or scale or _SCALES.get(number(norm) or 0, "")
        # Argyll scales an object to 1 or 100, and a light to whatever it measured.
        is_free = series.has_spectrum and (number(norm) or 1) not in _SCALES
        if (is_light or is_free) and not series.quantity_hint:
            series.quantity_hint = usual("emission")
    return found


FORMAT = Format("format.cgats", _recognises, _parse)
