"""Any table, from text, the clipboard or a workbook."""

import re
from itertools import pairwise

from colorimetry.formats.core.labels import names_another_axis
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.safe_xml import TAG, root_name
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.layout import read_tables
from colorimetry.messages import Refusal, say

_NUMBERS_IN_A_ROW = re.compile(r"\d[\s;]+[-+.]?\d|\.\d+,[-+.]?\d|\d,[-+]?\d*\.\d")


def _parse(source: Source) -> list[Series]:
    if "<!ENTITY" in source.head:
        raise Refusal(say("file.xml_entities"))
    root = root_name(source.head)
    # A table may stand whole between two tags. A tag on one of its lines would cost it a cell.
    tagged = (TAG.sub("|", line) for line in source.lines if "<" in line or "]]>" in line)
    is_entangled = root and any(map(_NUMBERS_IN_A_ROW.search, tagged))
    found = [] if is_entangled else read_tables(source)
    if root and not found:
        raise Refusal(say("file.unknown_markup", text=excerpt(root)))
    for table in () if found else source.tables:
        for heading, below in pairwise(table.rows):
            if names_another_axis(heading[0]) and number(below[0]) is not None:
                raise Refusal(say("file.not_wavelengths", text=excerpt(heading[0])))
    return found


FORMAT = Format("format.table", lambda source: True, _parse)
