"""A layout as plain data. Rows and columns count from 1, as a file's lines do."""

from collections.abc import Callable, Mapping
from typing import Any

from colorimetry.formats.core.interpretation import QUANTITIES, SCALES
from colorimetry.formats.core.limits import MAX_LINES, MAX_READINGS
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.parsed import COLUMN_ANSWERS
from colorimetry.messages import Refusal, say

Layout = dict[str, Any]

ENCODINGS = ("utf-8", "cp1251", "cp866", "koi8-r", "cp1252", "utf-16-le", "utf-16-be")
SEPARATORS = ("\t", ";", ",", " ", "|", ":", "=")
DIRECTIONS = ("columns", "rows")
WAVELENGTH_UNITS = ("nm", "um", "angstrom", "cm-1")
SPACES = ("lab", "xyz")
# These say only how to get at the cells, and what the values are. The rest may still be guessed.
TEXT_KEYS, MEANING_KEYS = ("sheet", "encoding", "separator"), ("quantity", "scale")


def _one_of(*known: str) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, str) and value in known


def _is_place(value: Any) -> bool:
    return type(value) is int and 1 <= value <= MAX_LINES


def _are_places(value: Any) -> bool:
    return isinstance(value, list) and len(value) <= MAX_READINGS and all(map(_is_place, value))


def _is_length(value: Any) -> bool:
    return type(value) in (int, float) and 0 < abs(value) < 1e6


def _are_answers(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and len(value) <= MAX_READINGS
        and all(isinstance(key, str) and len(key) < 256 and "\0" not in key for key in value)
        and all(map(_one_of(*COLUMN_ANSWERS), value.values()))
    )


_CHECKS: dict[str, Callable[[Any], bool]] = {
    "sheet": lambda value: isinstance(value, str) and len(value) < 256 and "\0" not in value,
    "encoding": _one_of(*ENCODINGS),
    "separator": _one_of(*SEPARATORS),
    "direction": _one_of(*DIRECTIONS),
    "wavelengths": lambda value: _is_place(value) or _are_places(value),
    "wavelength_unit": _one_of(*WAVELENGTH_UNITS),
    "start": _is_length,
    "step": _is_length,
    "names": _is_place,
    "first_row": _is_place,
    "last_row": _is_place,
    "first_column": _is_place,
    "last_column": _is_place,
    "skip_rows": _are_places,
    "skip_columns": _are_places,
    "quantity": _one_of(*QUANTITIES, *SPACES),
    "scale": _one_of(*SCALES),
    "columns": _are_answers,
}


def check_layout(layout: object) -> Layout:
    """A copy without its empty values, or a `Refusal` that names the key at fault."""
    if not isinstance(layout, Mapping):
        raise Refusal(say("file.layout_not_an_object"))
    given = {key: value for key, value in layout.items() if value not in (None, "", [])}
    for key, value in given.items():
        if key not in _CHECKS:
            known = ", ".join(_CHECKS)
            raise Refusal(say("file.layout_unknown_key", key=excerpt(str(key)), known=known))
        if not _CHECKS[key](value):
            raise Refusal(say("file.layout_bad_value", key=key, text=excerpt(str(value))))
        if (
            "direction" not in given
            and (key not in TEXT_KEYS + MEANING_KEYS or value in SPACES)
            and key not in ("sheet", "columns")
        ):
            raise Refusal(say("file.layout_needs_direction", key=key))
    if "wavelengths" in given and given.keys() & {"start", "step"}:
        raise Refusal(say("file.layout_two_axes"))
    return given


def wavelength_lanes(layout: Layout) -> list[int]:
    given = layout.get("wavelengths", [])
    return sorted({*given}) if isinstance(given, list) else [given]
