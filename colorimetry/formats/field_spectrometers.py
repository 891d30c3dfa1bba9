"""Field spectroradiometers, which write the reference's and the target's signals before the result.

A key's value is often a pair: the reference's, then the target's.
"""

import re
from dataclasses import replace
from pathlib import PureWindowsPath

from colorimetry.formats.core.delimited import split_table
from colorimetry.formats.core.facts import Facts
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.core.table import Table
from colorimetry.formats.tables.family import announced, check_points, suggest
from colorimetry.formats.tables.layout import read_table

_DATA = r'"?data *[:=]"?[\s,;]*$'
_KEYED = re.compile(r'"?([\w ]+?) *[:=](.*)')
_SVC_HEADINGS = ["Wavelength", "Signal (Ref.)", "Signal (Target)", "Reflectance, %"]


def _keys_and_table(source: Source) -> tuple[dict[str, str], Table]:
    start = source.find_line(_DATA) or 0
    found = filter(None, map(_KEYED.match, source.lines[:start]))
    keys = {own[1].lower(): own[2].strip(' \t,;"') for own in found}
    return keys, split_table(source.lines, start + 1)


def _facts(keys: dict[str, str], name: str) -> Facts:
    facts = {
        "name": PureWindowsPath(name).stem,
        "instrument": keys.get("instrument", ""),
        "date": keys.get("date", "").rpartition(",")[2].strip(),
        "time": keys.get("time", "").rpartition(",")[2].strip(),
    }
    return {role: text for role, text in facts.items() if text}


def _parse_sed(source: Source) -> list[Series]:
    keys, table = _keys_and_table(source)
    source.date_order = "mdy"
    facts = _facts(keys, keys.get("file name", ""))
    found = read_table(table, source, facts)
    check_points(found, announced(source, "Channels"))
    return _result(found, facts, source)


def _result(found: list[Series], facts: Facts, source: Source) -> list[Series]:
    if any(series.quantity or series.scale for series in found):
        return found
    # With no ratio calculated, the target's own light is the result.
    targets = [series for series in found if "(ref" not in series.name.lower()]
    for series in found:
        if series not in targets:
            source.note("file.block_skipped", name=series.name)
        elif "(target" in series.name.lower():
            series.is_raw, series.name = "DN" in series.name, facts.get("name", "")
            suggest([series], "emission")
    return targets


def _parse_sig(source: Source) -> list[Series]:
    keys, table = _keys_and_table(source)
    facts = _facts(keys, keys.get("name", ""))
    width = len(table.rows[0]) if table.rows and table.rows[0][0][:1].isdigit() else 0
    if width not in (3, 4):
        return suggest(read_table(table, source, facts), "reflectance", "percent")
    rows, lines = [_SVC_HEADINGS[:width], *table.rows], [table.lines[0] - 1, *table.lines]
    return _result(read_table(replace(table, rows=rows, lines=lines), source, facts), facts, source)


SPECTRAL_EVOLUTION = Format(
    "format.spectral_evolution",
    lambda source: source.begins_with(f"^{_DATA}", r'^"?(?:Wvl|Chan\.#)\W'),
    _parse_sed,
)
SVC = Format(
    "format.svc",
    lambda source: source.begins_with(f"^{_DATA}", r"\A\W*(?:Spectra Vista|GER SIG|name=)"),
    _parse_sig,
)
