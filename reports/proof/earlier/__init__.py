"""The pages of protocols of formats 1 and 2, held against their attached data.

Such a protocol does not carry its printed words, so this package describes what those releases
printed. Their files never change, so neither may the description: it has its own words, symbols
and rounding, and imports nothing else of ColorLab.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reports.proof.earlier import conclusion, particulars, results
from reports.proof.earlier.matching import Mismatch, Pages
from reports.proof.earlier.wording import Wording, day


@dataclass(frozen=True)
class Comparison:
    """`rows` counts those of the tables that were read."""

    rows: int
    mismatches: list[Mismatch]


def compare(data: Mapping[str, Any], seen: str) -> Comparison:
    """`data` is the attached JSON, and `seen` the text of the pages."""
    words = Wording(data["snapshot"], is_first=data["format"] == 1)
    pages = Pages(seen, words.verdicts())
    facts = [("", data["number"]), ("", day(data["issued_on"])), *particulars.facts(words)]
    absent = pages.lacking(facts)
    found = pages.take_conclusion(words.say("section.conclusion"), *conclusion.lines(words))
    tables = [table for table in (*particulars.tables(words), *results.tables(words)) if table.rows]
    for table in tables:
        found += pages.take_table(table)
    rows = sum(len(table.rows) for table in tables)
    return Comparison(rows, [*found, *absent] or pages.strays(data))
