"""Ocean Optics: a header in the language of the computer, a line of ">>>>>", then pairs."""

import re

from colorimetry.formats.core.delimited import split_table
from colorimetry.formats.core.facts import apply_label
from colorimetry.formats.core.labels import Label, label
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.tables.family import announced, check_points, suggest
from colorimetry.formats.tables.layout import read_table
from colorimetry.formats.tables.preamble import Preamble
from colorimetry.messages import Refusal, say

_MARKER = r'[ \t"#]*>>>>>'
_PAIR = r"\s*\d{3}[.,]?\d*\s+-?\d"
# Jaz heads its columns W, D, R, S, P: wavelength, dark, reference, sample, processed.
_JAZ_HEADER = re.compile("WD?R?S?P")


def _recognises(source: Source) -> bool:
    return source.begins_with(f"^{_MARKER}")


def _parse(source: Source) -> list[Series]:
    begin = source.find_line(_MARKER) or 0
    end = source.find_line(_MARKER, begin + 1)
    if end is None and source.begins_with(r"^\+{10}"):
        # The older programs underline their title, and always close their data.
        raise Refusal(say("file.cut_off"))
    # A block of single numbers may follow: it is the calibration.
    if end is not None and (more := source.find_line(_PAIR, end)) is not None:
        raise Refusal(say("file.joined_files", line=more + 1))
    facts = Preamble([[line.strip()] for line in source.lines[:begin]]).facts
    facts["serial"] = facts.get("instrument", "")  # These programs know no other name for it.
    table = split_table(source.lines, begin + 1, end)
    if table.rows and _JAZ_HEADER.fullmatch("".join(table.rows[0])) and "P" in table.rows[0]:
        last = table.rows[0].index("P")
        table.rows[:] = [["nm", ""]] + [[row[0], *row[last : last + 1]] for row in table.rows[1:]]
    found = read_table(table, source, facts)
    if end is None:
        check_points(found, announced(source, "Number of Pixels in Spectrum"))
    # The first line names the view that was saved: "Data from Transmission_01.txt Node".
    title = source.lines[0]
    for series in found:
        apply_label(series, Label(quantity=label(title).quantity), title)
    return suggest(found, scale="percent")


FORMAT = Format("format.ocean_optics", _recognises, _parse)
