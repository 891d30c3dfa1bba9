"""Expected against found, as text to be filed with the laboratory's records."""

import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from colorimetry.limits import VERDICTS
from colorimetry.messages import say
from colorimetry.methods import METHODS
from colorimetry.methods.results import CORE_VERSION
from colorimetry.rounding import format_number
from colorimetry.selfcheck.cases import Case, Value
from colorimetry.terminal.output import aligned

_COLUMNS = ("figure", "expected", "found", "result")


def _name(case: Case, value: Value, language: str) -> str:
    known = METHODS[case.method].characteristics if case.method else ()
    symbols = {item.key: item.symbol for item in known}
    if of_figure := re.fullmatch(r"([ukUP])\((\w+)\)", value.name):
        return f"{of_figure[1]}({symbols[of_figure[2]]})"
    if case.method and value.name not in symbols:
        return say(f"selfcheck.figure.{value.name}").text(language)
    return symbols.get(value.name, value.name)


def _cell(shown: float | str | None, decimals: int, language: str) -> str:
    if shown in VERDICTS:
        return say(f"verdict.{shown}").text(language)
    return format_number(None if shown is None else float(shown), decimals, language)


@dataclass(frozen=True)
class Section:
    """One case in words. `remarks` name its source, and its error if it had one."""

    title: str
    remarks: list[str]
    head: list[str]
    rows: list[list[str]]
    passed: bool


def section(case: Case, language: str) -> Section:
    head = [say(f"selfcheck.{column}").text(language) for column in _COLUMNS]
    rows = [
        [
            _name(case, value, language),
            _cell(value.expected, value.decimals, language),
            _cell(value.found, value.decimals + 2, language),
            say("selfcheck.passed" if value.passed else "selfcheck.failed").text(language),
        ]
        for value in case.values
    ]
    standard = f"{METHODS[case.method].designation.text(language)}: " if case.method else ""
    remarks = [say("selfcheck.source", source=say(f"selfcheck.source.{case.source}"))]
    if case.error:
        remarks.append(say("selfcheck.error", error=case.error))
    said = [remark.text(language) for remark in remarks]
    return Section(standard + case.title[language], said, head, rows, case.passed)


def _as_text(part: Section) -> str:
    table = aligned([part.head, *part.rows], text_columns=(0, 3))
    return "\n".join([part.title, *part.remarks, table])


def report(cases: Sequence[Case], language: str = "en") -> str:
    outcomes = [value.passed for case in cases for value in case.values]
    total = say(
        "selfcheck.total",
        core=CORE_VERSION,
        python=platform.python_version(),
        numpy=np.__version__,
        passed=sum(outcomes),
        count=len(outcomes),
    )
    closing = f"{say('selfcheck.tolerance').text(language)}\n{total.text(language)}"
    return "\n\n".join([*(_as_text(section(case, language)) for case in cases), closing])
