"""Tables of uncertainties as the JSON that each result keeps."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from colorimetry.objects import plain
from colorimetry.readings import Floats
from colorimetry.rulings import Ruling, Rulings
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.propagation import Uncertainties
from colorimetry.uncertainty.student import NORMAL, coverage_factors

# The derivatives are good to about this many, so more would differ from machine to machine.
_DIGITS = 5
_FINEST = 10
_POWERS = np.array([float(f"1e{power}") for power in range(-_FINEST, _FINEST + 1)])


def _places(values: Floats, digits: int) -> Floats:
    """The decimal places that leave this many significant digits."""
    return digits - 1 - np.floor(np.log10(np.maximum(values, 10.0 ** (digits - 1 - _FINEST))))


def _ten_to(places: Floats) -> Floats:
    """1 for NaN."""
    return _POWERS[np.nan_to_num(places).clip(-_FINEST, _FINEST).astype(np.intp) + _FINEST]


def _rounded(values: Floats, places: Floats) -> Floats:
    scale = _ten_to(places)
    return np.rint(values * scale) / scale


def significant(values: Floats) -> Floats:
    return _rounded(values, _places(np.abs(values), _DIGITS))


def for_print(expanded: Floats, decimals: Floats, *, two_digits: bool = False) -> Floats:
    """Rounded up at the result's last digit, or at U's second if that is asked and is coarser."""
    places = np.minimum(_places(expanded, 2), decimals) if two_digits else decimals
    steps = np.maximum(np.ceil(expanded * _ten_to(places) - 1e-6), 1)
    return np.where(places >= 0, steps / _ten_to(places), steps * _ten_to(-places))


def _parts(
    table: Uncertainties, decimals: Mapping[str, int], rulings: Rulings
) -> list[dict[str, Any]]:
    has_any = np.count_nonzero(np.isfinite(table.u), axis=0).tolist()
    columns = [place for place, key in enumerate(table.keys) if key in decimals and has_any[place]]
    keys, u = [table.keys[place] for place in columns], table.u[:, columns]
    known = np.isfinite(u)
    expanded = np.where(known, table.expanded[:, columns], np.nan)
    last = np.array([decimals[key] for key in keys], dtype=np.float64)
    printed = for_print(expanded, last, two_digits=Ruling.U_TO_THE_LAST_DIGIT not in rulings)
    parts: list[dict[str, Any]] = [
        {"keys": keys, "u": standard, "U": wide}
        for standard, wide in zip(plain(significant(u)), plain(printed), strict=True)
    ]

    freedom, drawn = table.freedom[:, columns], table.drawn[:, columns]
    unusual = known & (drawn | (freedom != NORMAL))
    factors = np.where(drawn, np.round(expanded / (u + 1e-300), 4), coverage_factors(freedom))
    for place in np.flatnonzero(unusual.any(axis=0)).tolist():
        at, key = np.flatnonzero(unusual[:, place]), keys[place]
        cells = (at, factors[at, place], freedom[at, place].astype(int), drawn[at, place])
        for row, k, degrees, is_drawn in zip(*(cell.tolist() for cell in cells), strict=True):
            parts[row].setdefault("k", {})[key] = [k, degrees, is_drawn]
    for key, shares in table.shares.items():
        for row in np.flatnonzero(np.isfinite(shares)).tolist():
            parts[row].setdefault("shares", {})[key] = round(float(shares[row]), 4)
    for reason, where in table.withheld.items():
        for row, place in np.argwhere(where).tolist():
            parts[row].setdefault("withheld", {})[table.keys[place]] = reason

    detailed = {key: table.budgets[key] for key in keys if table.budgets.get(key)}
    if terms := list(dict.fromkeys(term for budget in detailed.values() for term in budget)):
        none = np.zeros(len(parts))
        rows = np.sqrt([[one.get(term, none) for term in terms] for one in detailed.values()])
        places = _places(u[:, [keys.index(key) for key in detailed], None], _DIGITS - 1)
        listed = plain(_rounded(np.moveaxis(rows, -1, 0), places))
        for part, own in zip(parts, listed, strict=True):
            part["terms"], part["budget"] = terms, dict(zip(detailed, own, strict=True))
    return parts


def _merged(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    merged = {name: first[name] + second[name] for name in ("keys", "u", "U")}
    for name in ("k", "shares", "withheld"):
        if name in first or name in second:
            merged[name] = first.get(name, {}) | second.get(name, {})
    if terms := list(dict.fromkeys([*first.get("terms", ()), *second.get("terms", ())])):
        merged["terms"] = terms
        merged["budget"] = {
            key: [dict(zip(part["terms"], row, strict=True)).get(term, 0.0) for term in terms]
            for part in (first, second)
            for key, row in part.get("budget", {}).items()
        }
    return merged


def record(
    table: Uncertainties,
    assessments: Sequence[Assessment],
    places: str | Iterable[str],
    decimals: Mapping[str, int],
) -> None:
    """Give each row to its assessment. Only the keys of `decimals` are kept."""
    named = [places] * len(assessments) if isinstance(places, str) else places
    parts = _parts(table, decimals, assessments[0].rulings)
    for assessment, place, part in zip(assessments, named, parts, strict=True):
        if part["keys"] or "withheld" in part:
            kept = assessment.block.setdefault("parts", {})
            kept[place] = _merged(kept[place], part) if place in kept else part
