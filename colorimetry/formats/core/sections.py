"""Files of [sections] and KEY=value lines."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from colorimetry.formats.core.numbers import numbers
from colorimetry.formats.core.table import at_line, at_value
from colorimetry.messages import Refusal, say
from colorimetry.readings import Floats


class Entry(NamedTuple):
    key: str
    text: str
    line: int

    def numbers(self, cells: list[str]) -> Floats:
        return numbers(cells, lambda index: at_value(at_line(self.line), index))


@dataclass
class Section:
    title: str
    line: int
    entries: list[Entry] = field(default_factory=list)

    def by_key(self) -> dict[str, Entry]:
        return {entry.key: entry for entry in self.entries}


def sections(lines: list[str], titles: str) -> list[Section]:
    """`titles` is an expression. A title may share a line, and a list may run on over lines."""
    title = re.compile(rf"\[({titles})\]", re.I)
    found: list[Section] = []
    for number, line in enumerate(lines, 1):
        for index, part in enumerate(title.split(line) if "[" in line else [line]):
            if index % 2:
                found.append(Section(part.upper(), number))
            elif found:
                _add(found[-1].entries, part.strip(), number)
    return found


def check_all_found(lines: list[str], found: list[Section], keys: str) -> None:
    """Refuse a list of values that a damaged title or key has left outside every section."""
    is_key, has_key = re.compile(keys).fullmatch, re.compile(rf"\b(?:{keys}) *=").search
    known = {entry.line for section in found for entry in section.entries if is_key(entry.key)}
    for number, line in enumerate(lines, 1):
        if number not in known and has_key(line):
            raise Refusal(say("file.outside_sections", place=at_line(number)))


def _add(entries: list[Entry], text: str, line: int) -> None:
    key, equals, value = text.partition("=")
    if equals:
        entries.append(Entry(key.strip().upper(), value.strip(), line))
    elif entries and re.match(r"[-+.,]?\d", text) and len(entries[-1].text) < 50_000:
        entries[-1] = entries[-1]._replace(text=f"{entries[-1].text} {text}")
