"""Expected against found, as text to be filed with the laboratory's records."""

import platform
import re
from collections.abc import Sequence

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


def _section(case: Case, language: str) -> str:
    lines = [[say(f"selfcheck.{column}").text(language) for column in _COLUMNS]]
    lines += [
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
    heading = [standard + case.title[language], *(remark.text(language) for remark in remarks)]
    return "\n".join([*heading, aligned(lines, text_columns=(0, 3))])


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
    return "\n\n".join([*(_section(case, language) for case in cases), closing])
