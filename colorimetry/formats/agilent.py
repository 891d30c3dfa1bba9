"""Agilent (Varian) Cary: a pair of columns for each sample, then each sample's log."""

import re

from colorimetry.formats.core.facts import Facts, describe
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.core.times import order_shown_by
from colorimetry.formats.tables.layout import read_tables

_AXIS = r'^[ "]*(?:Wavelength|Длина волны) ?\W(?:nm|нм)\W'
_PADDING = ' ,;\t"'
_LOG = re.compile(
    r'^(.*)\n[ "]*Collection Time: *(.+)(?:(?:\n.*){0,6}?\n[ "]*Instrument {2,}(.+))?', re.MULTILINE
)
_MODE = re.compile(r'^[ "]*Y Mode {2,}(.+)', re.MULTILINE)


def _recognises(source: Source) -> bool:
    cary = rf'{_AXIS}[ "]*([,;\t])[ "]*(Abs|%T|%R|F\(R\))[ "]*\1'
    has_log = "Collection Time:" in source.text and re.search(r"\nInstrument +Cary", source.text)
    return bool(has_log) or source.begins_with(cary) or source.begins_with(rf"{_AXIS}.*Std\.Dev\.")


def _logs(source: Source) -> list[Facts]:
    entries = list(_LOG.finditer(source.text)) if "Collection Time:" in source.text else []
    ends = [entry.start() for entry in entries[1:]] + [len(source.text)]
    logs = []
    for entry, end in zip(entries, ends, strict=False):
        mode = _MODE.search(source.text, entry.start(), end)
        texts = (text.strip(_PADDING) for text in (*entry.groups(""), mode[1] if mode else ""))
        logs.append(dict(zip(("name", "date", "instrument", "quantity"), texts, strict=True)))
    return logs


def _parse(source: Source) -> list[Series]:
    logs = _logs(source)
    times = [log["date"] for log in logs]
    american = any(time.endswith("M") for time in times)
    source.date_order = order_shown_by(times) or ("mdy" if american else "")
    found, every = [], read_tables(source, titled=True)
    if len(every) == len(logs) and not any(series.name for series in every):
        # Without the headings, only the logs' order names the pairs.
        for series, log in zip(every, logs, strict=True):
            describe(series, log, source)
    by_name = {log["name"]: log for log in logs}
    for series in every:
        if re.fullmatch(r"Baseline \d+%[TR]\d*", series.name):
            source.note("file.block_skipped", name=series.name)
        else:
            describe(series, by_name.get(series.name, {}), source)
            found.append(series)
    return found


FORMAT = Format("format.agilent", _recognises, _parse)
