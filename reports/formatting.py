"""Dates, lists and stored messages as a protocol prints them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import groupby
from typing import Any

from colorimetry.messages import Message, MessageJSON
from colorimetry.methods import METHODS
from colorimetry.rounding import format_number
from reports.wording import phrase


def plain(value: float, language: str) -> str:
    """A number that someone typed, with the digits that it needs."""
    return format_number(value, len(f"{value:.6f}".rstrip("0").partition(".")[2]), language)


def decimals_in(text: str) -> int:
    """How many decimals the text's first number has."""
    number = re.search(r"\d+(?:[.,](\d+))?", text)
    return len(number[1] or "") if number else 0


def run_on(text: str) -> str:
    """Start Russian in lower case, to follow a colon. Symbols and ГОСТ keep their capitals."""
    return text[0].lower() + text[1:] if re.match("[А-ЯЁ][а-яё ]", text) else text


def day(value: date | str | None) -> str:
    """A date as 21.12.2026. Text is ISO 8601, and keeps its own time zone."""
    if not value:
        return "—"
    return f"{datetime.fromisoformat(value) if isinstance(value, str) else value:%d.%m.%Y}"


def moment(value: datetime | str) -> str:
    time = datetime.fromisoformat(value) if isinstance(value, str) else value
    offset = f"{time:%z}"
    zone = f" UTC{offset[:3]}:{offset[3:5]}" if offset else ""
    return f"{time:%d.%m.%Y %H:%M}{zone}"


def spell(message: MessageJSON, language: str) -> str:
    return Message.from_json(message).text(language)


def remarks(result: Mapping[str, Any], kind: str, language: str) -> list[str]:
    """A sample's "reasons", "deviations", "notes" or "summary". A reason is not also a note."""
    of_checks = [check["reason"] for check in result.get("checks", ()) if check.get("reason")]
    reasons = [*result["reasons"], *of_checks]
    messages = reasons if kind == "reasons" else result.get(kind, ())
    told = reasons if kind == "notes" else []
    if kind == "notes" and result.get("checks"):
        # These stand under the table of checks, beside U.
        told = [*told, *(note for note in messages if note["code"].startswith("uncertainty."))]
    return list(dict.fromkeys(spell(item, language) for item in messages if item not in told))


def sentence(text: str) -> str:
    """With a capital, unless it starts with a symbol such as ρ₀ or x."""
    first = text.partition(" ")[0].rstrip(",:;")
    is_word = first.isalpha() and not "α" <= first[0] <= "ω" and first not in "xyzuv"
    return text[0].upper() + text[1:] if is_word else text


def joined(parts: Iterable[str], separator: str = "; ") -> str:
    """Each distinct part that is not empty, in order."""
    return separator.join(dict.fromkeys(filter(None, parts)))


def name_samples(numbers: Sequence[int], method: str, language: str) -> str:
    """As "samples 1–4, 7, 8", in the method's own word for them."""
    runs = []
    for _, members in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in members]
        runs += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    code = f"samples.{METHODS[method].subject}.{'one' if len(numbers) == 1 else 'many'}"
    return phrase(code, language, numbers=", ".join(runs))
