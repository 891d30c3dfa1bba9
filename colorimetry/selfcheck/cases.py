"""The cases of cases.toml and pairs.csv, calculated by the code that calculates an order."""

import csv
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from colorimetry.ciede2000 import delta_e_2000
from colorimetry.limits import VERDICTS
from colorimetry.messages import catalogue
from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.methods.results import SampleResult
from colorimetry.radiators import planck
from colorimetry.readings import Coordinates, Reading
from colorimetry.tables import table
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.stored import estimate_in

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Value:
    """`expected` is a verdict, or a figure whose last digit sets the tolerance."""

    name: str
    expected: str
    found: float | str | None

    @property
    def decimals(self) -> int:
        return len(self.expected.partition(".")[2])

    @property
    def passed(self) -> bool:
        if self.expected in VERDICTS or not isinstance(self.found, int | float):
            return self.found == self.expected
        return abs(self.found - float(self.expected)) <= 0.5 / 10**self.decimals


@dataclass(frozen=True)
class Case:
    """`title` is by language. `method` is empty for a case of no one standard."""

    title: Mapping[str, str]
    method: str
    source: str
    values: list[Value]
    error: str = ""

    @property
    def passed(self) -> bool:
        return all(value.passed for value in self.values)


def definitions() -> dict[str, Any]:
    return tomllib.loads((_HERE / "cases.toml").read_text(encoding="utf-8"))


def _reading(colour: Any, quantity: str) -> Reading:
    if isinstance(colour, dict) and "planck" in colour:
        wavelengths = np.arange(380, 781, dtype=np.float64)
        return Reading(
            "", quantity, wavelengths, planck(wavelengths, np.array([colour["planck"]]))[0]
        )
    if isinstance(colour, dict):
        parts = {name: _reading(name, quantity) for name in colour}
        mixed = np.sum([share * parts[name].values for name, share in colour.items()], axis=0)
        return replace(parts[next(iter(colour))], values=mixed)
    if isinstance(colour, list):
        lightness, a, b = colour
        given = Coordinates("lab", (lightness, a, b), "D65", 10)
        return Reading("", "coordinates", coordinates=given)
    if isinstance(colour, str):
        name, column = colour.split("/")
        return Reading("", quantity, table(name).wavelengths, table(name).column(column))
    wavelengths = np.arange(380, 781, 5, dtype=np.float64)
    return Reading("", quantity, wavelengths, np.full(len(wavelengths), colour))


def _uncertainties(result: SampleResult) -> dict[str, Any]:
    """Keyed as "u(L)", "k(L)" and "U(L)"; a check's probability of conformity is "P(L)"."""
    found = {f"P({one['characteristic']})": one.get("probability") for one in result["checks"]}
    for key in result["figures"]:
        if estimate := estimate_in(result, key):
            found |= {f"{name}({key})": getattr(estimate, name) for name in ("u", "k", "U")}
    return found


def _evaluated(case: Mapping[str, Any], budgets: Mapping[str, Any]) -> dict[str, Any]:
    conditions = case.get("conditions", {})
    quantity = METHODS[case["method"]].expects(conditions)["quantity"]
    terms = budgets.get(case.get("budget", ""))
    budget = terms and Budget(terms, instrument="first")
    specification = Specification(
        conditions,
        _reading(case["reference"], quantity) if "reference" in case else None,
        [Limit(**limit) for limit in case.get("limits", [])],
        case.get("decision_rule", "simple"),
        reference_budget=terms and Budget(terms, instrument=case.get("reference_on", "first")),
    )
    points = [Point("", "", _reading(one, quantity), budget=budget) for one in case["points"]]
    backed = {backing: case[backing] for backing in ("black", "white") if backing in case}
    points += [Point("", "", _reading(one, quantity), backing=name) for name, one in backed.items()]
    staged = case.get("stages", {}).items()
    points += [Point("", "", _reading(one, quantity), float(stage)) for stage, one in staged]
    sample = Sample("", "", points, "only", case.get("details", {}))
    (result,) = evaluate(Job(case["method"], [sample], {"only": specification}))["samples"]
    found = {**result["details"], **result["figures"], "verdict": result["verdict"]}
    return found | _uncertainties(result)


def _case(
    title: Mapping[str, str],
    method: str,
    source: str,
    expected: Mapping[str, str],
    calculate: Callable[[], Mapping[str, Any]],
) -> Case:
    found: Mapping[str, Any] = {}
    error = ""
    try:
        found = calculate()
    except Exception as fault:
        # A damaged installation is what this looks for: it fails a case, and the rest still run.
        error = f"{type(fault).__name__}: {fault}"
    values = [Value(name, value, found.get(name)) for name, value in expected.items()]
    return Case(title, method, source, values, error)


def _tables(sums: Mapping[str, str]) -> Case:
    def calculate() -> dict[str, float]:
        return {name: float(table(name).values.sum()) for name in sums}

    return _case(catalogue()["selfcheck.tables"], "", "colour_science", sums, calculate)


def _pairs() -> Case:
    _, *rows = csv.reader((_HERE / "pairs.csv").read_text(encoding="ascii").splitlines())
    expected = {f"ΔE00 {number}": row[6] for number, row in enumerate(rows, start=1)}

    def calculate() -> dict[str, float]:
        lab = np.array(rows, dtype=np.float64)
        return dict(zip(expected, delta_e_2000(lab[:, :3], lab[:, 3:6]).tolist(), strict=True))

    return _case(catalogue()["selfcheck.pairs"], "", "sharma", expected, calculate)


def run() -> list[Case]:
    defined = definitions()
    of_methods = [
        _case(
            one["title"],
            one["method"],
            one["source"],
            one["expected"],
            partial(_evaluated, one, defined["budgets"]),
        )
        for one in defined["case"]
    ]
    return [_tables(defined["table_sums"]), _pairs(), *of_methods]
