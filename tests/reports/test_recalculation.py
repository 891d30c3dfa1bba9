"""Stated results against their spectra, and the spectra against the instruments' files."""

import json
from dataclasses import replace

import numpy as np
import pytest

from colorimetry.methods import METHODS, Limit, Specification, evaluate
from colorimetry.readings import Coordinates, Reading
from colorimetry.uncertainty.budget import Budget
from reports.proof.spectra import trace
from reports.recalculation import changes, repeat
from tests.reports.snapshots import (
    WAVELENGTHS,
    flat,
    job,
    job_of,
    lamp,
    paint,
    snapshot,
    with_budget,
)


def stored(work, core=None):
    outcome = evaluate(work, core=core) if core else evaluate(work)
    return json.loads(json.dumps(snapshot(of=work, outcome=outcome)))


def first(content):
    return content["outcome"]["samples"][0]


def first_reading(content):
    return content["job"]["samples"][0]["points"][0]["reading"]


FALSEHOODS = {
    "figures.dE76": lambda c: first(c)["figures"].update(dE76=first(c)["figures"]["dE76"] - 0.001),
    "figures.L": lambda c: first(c)["figures"].update(L=float("nan")),
    "figures.a": lambda c: first(c)["figures"].pop("a"),
    "samples[0].verdict": lambda c: first(c).update(verdict="fail"),
    "checks[0].upper": lambda c: first(c)["checks"][0].update(upper=2.0),
    "samples[0].checks": lambda c: first(c)["checks"].pop(),
    "outcome.samples": lambda c: c["outcome"].pop("samples"),
    "figures.X": lambda c: first_reading(c)["values"].__setitem__(40, 0.9),
}


@pytest.mark.parametrize("core", ["1.0", None])
@pytest.mark.parametrize("place", FALSEHOODS)
def test_false_figure_is_found_whichever_version_is_claimed(place, core):
    content = stored(job(), core)
    assert repeat(content).differences == []
    FALSEHOODS[place](content)
    assert any(item.path.endswith(place) for item in repeat(content).differences)


def scattered():
    rules = Specification({}, flat(0.3), [Limit("dE76", upper=1.0)])
    return job_of("gost-r-71216", rules, [flat(0.1), flat(0.5)], [flat(0.3)] * 2)


def test_verdict_of_the_first_rules_holds_only_under_their_name():
    content = stored(scattered(), "1.0")
    assert (first(content)["verdict"], repeat(content).differences) == ("pass", [])
    for claimed in ("2.0", "0.9"):
        content["outcome"]["core"] = claimed
        assert "outcome.samples[0].verdict" in [item.path for item in repeat(content).differences]


def test_changes_name_the_sample_and_both_results():
    change, *others = changes(stored(scattered(), "1.0"))
    what, old, new = change.words("ru")
    assert (what, old) == ("Образец №\xa01 (Проба 1), оценка", "соответствует")
    assert new.startswith("оценка невозможна (")
    assert [item for item in others if not item.characteristic] == []
    assert changes(stored(job(count=3), "1.0")) == changes(stored(scattered())) == []


def test_uncertainty_is_recalculated_from_the_budget():
    budget = Budget({"tile": 0.0025, "wavelength": 0.3, "noise": 0.0005}, instrument="1", key="b")
    data = job().to_json() | {"budgets": {"b": budget.to_json()}}
    data["specifications"]["spec"] |= {"limits": [Limit("dE76", upper=1.0).to_json()]}
    for point in data["samples"][0]["points"]:
        point["budget"] = "b"
    content = stored(type(job()).from_json(data))
    check = first(content)["checks"][0]
    check["u"] *= 1.0001
    assert repeat(content).differences == []
    check["uncertainty"] -= 0.01
    assert [item.path for item in repeat(content).differences] == [
        "outcome.samples[0].checks[0].uncertainty"
    ]
    check["uncertainty"] += 0.01
    content["job"]["budgets"]["b"]["terms"]["wavelength"] = 0.1
    assert repeat(content).differences


def test_further_figure_is_recalculated():
    work = job_of("gost-r-8.827", Specification(limits=[Limit("Rf", lower=80)]), [lamp("F2")])
    content = stored(work)
    assert repeat(content).differences == []
    first(content)["figures"]["Rf"] += 15
    assert [item.path for item in repeat(content).differences] == ["outcome.samples[0].figures.Rf"]


GOOD, BAD = (replace(paint(shift), values=paint(shift).values.round(5)) for shift in (0.01, 0.2))


def csv(*readings, scale=1, head="nm,good,bad"):
    rows = np.column_stack([WAVELENGTHS, *(item.values * scale for item in readings)])
    return "\n".join([head, *(",".join(f"{x:.7g}" for x in row) for row in rows)]).encode()


def traced(readings, data, *others, **described):
    work = job_of("gost-r-71216", Specification(), *([item] for item in readings))
    uploads = [{"name": "a.csv", "sha256": "a", "file": "a", **described}, *others]
    return trace(snapshot(of=work, uploads=uploads), {"a": data})


WITHHELD = {"name": "b.csv", "sha256": "b", "file": ""}


@pytest.mark.parametrize("described", [{}, {"points": ["m0-1", "m1-1"], "scale": ""}], ids=str)
def test_each_spectrum_must_be_in_a_file_and_none_counts_twice(described):
    data = csv(GOOD, BAD, scale=100)
    assert traced([GOOD, BAD], data, **described).found == 2
    nudged = replace(BAD, values=np.where(WAVELENGTHS == 550, 0.31234, BAD.values))
    shuffled = replace(BAD, values=np.random.default_rng(1).permutation(BAD.values))
    for false in (GOOD, nudged, shuffled):
        assert traced([GOOD, false], data, **described).missing == ["Проба 2 / 1"]


def test_spectrum_of_a_withheld_file_is_counted_as_unchecked():
    tracing = traced([GOOD, BAD], csv(GOOD, head="nm,good"), WITHHELD)
    assert (tracing.found, tracing.elsewhere, tracing.missing) == (1, 1, [])
    assert traced([BAD], csv(GOOD, head="nm,good"), WITHHELD).idle_files == ["a.csv"]
    claimed = traced(
        [GOOD, BAD], csv(GOOD, head="nm,good"), WITHHELD | {"points": []}, points=["m0-1", "m1-1"]
    )
    assert claimed.missing == ["Проба 2 / 1"]


def test_typed_values_of_the_first_release_have_no_file():
    typed = Reading("", "coordinates", coordinates=Coordinates("lab", (50, 0, 0), "D65", 10))
    assert traced([GOOD, typed], csv(GOOD, head="nm,good")).elsewhere == 1


def test_file_is_read_with_its_layout():
    data = "\n".join(f"{value:.5f}" for value in GOOD.values).encode()
    layout = {"direction": "columns", "start": 380, "step": 5, "first_row": 1, "first_column": 1}
    assert traced([GOOD], data, layout=layout, points=["m0-1"], scale="fraction").found == 1


def test_file_that_is_read_differently_today_is_named():
    photons = Reading("", "emission", WAVELENGTHS, lamp("F2").values)
    tracing = traced([photons], csv(photons, head="Wavelength(nm),PFD(umol m-2 s-1)"))
    assert (tracing.misread, tracing.missing) == ({"a.csv": ["Проба 1 / 1"]}, [])
    tracing = traced([GOOD], csv(GOOD, head="Geometry: 45/0\nnm,good"))
    assert (tracing.misread, tracing.missing) == ({"a.csv": ["Проба 1 / 1"]}, [])


def reordered(value):
    """PostgreSQL keeps the keys of stored JSON in an order of its own."""
    if isinstance(value, dict):
        return {key: reordered(value[key]) for key in reversed(value)}
    return list(map(reordered, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("method", METHODS)
def test_order_of_stored_keys_does_not_matter(method):
    assert repeat(reordered(stored(with_budget(job(method, 2))))).differences == []
