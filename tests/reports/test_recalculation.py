"""Stated results against their spectra, and the spectra against the instruments' files."""

import json
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from colorimetry.methods import (
    CORE_VERSIONS,
    METHODS,
    Job,
    Limit,
    Point,
    Sample,
    Specification,
    evaluate,
)
from colorimetry.readings import Coordinates, Reading
from colorimetry.uncertainty.budget import Budget
from reports import recalculation
from reports.proof.spectra import trace
from reports.recalculation import changes, repeat
from tests.releases import pinned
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
    "checks[0].value": lambda c: first(c)["checks"][0].pop("value"),
    "checks[0].uncertainty": lambda c: first(c)["checks"][0].pop("uncertainty"),
    "checks[1].lower": lambda c: first(c)["checks"][1].pop("lower"),
    "differences.dL": lambda c: first(c)["details"]["views"][0]["differences"].pop("dL"),
    "details.spread": lambda c: first(c)["details"].pop("spread"),
    "figures.gloss": lambda c: first(c)["figures"].update(gloss=60),
    "outcome.samples": lambda c: c["outcome"].pop("samples"),
    "figures.X": lambda c: first_reading(c)["values"].__setitem__(40, 0.9),
}


@pytest.mark.parametrize("core", CORE_VERSIONS)
@pytest.mark.parametrize("place", FALSEHOODS)
def test_false_figure_is_found_whichever_version_is_claimed(place, core):
    content = stored(job(), core)
    assert repeat(content).differences == []
    FALSEHOODS[place](content)
    assert any(item.path.endswith(place) for item in repeat(content).differences)


@pytest.mark.parametrize("core", [*CORE_VERSIONS, "0.9"])
def test_a_figure_of_zero_cannot_be_left_out(core):
    rules = Specification({}, flat(0.3), [Limit("dL", 0, 1)])
    content = stored(job_of("gost-r-71216", rules, [flat(0.3)]), core != "0.9" and core)
    content["outcome"]["core"] = core
    first(content)["figures"].pop("dL")
    first(content)["checks"][0].pop("lower")
    assert {item.path.rpartition(".")[2] for item in repeat(content).differences} == {"dL", "lower"}


def test_no_part_of_an_uncertainty_can_be_left_out():
    content = deepcopy(pinned.outcomes(pinned.SECOND)["paint-lights-budget"])
    del first(content)["uncertainty"]["parts"]["F11"]
    assert [item.path.rpartition(".")[2] for item in repeat(content).differences] == ["F11"]


@pytest.mark.parametrize("core", CORE_VERSIONS)
def test_notes_options_and_keys_that_came_later_are_passed_over(core, monkeypatch):
    def later(work, core):
        outcome = evaluate(work, core=core) | {"later": 1.5}
        for result in outcome["samples"]:
            result["notes"] = [*result["notes"], {"code": "later", "params": {}}]
            result["details"] = result["details"] | {"conditions": {"later": 1.5}, "later": [1.5]}
            result["checks"][0]["later"] = 1.5
        return outcome

    content = stored(job(), core)
    monkeypatch.setattr(recalculation, "evaluate", later)
    assert repeat(content).differences == []


def pane(level, *limits):
    rules = Specification({"further": ["tau_v"]}, None, limits)
    return stored(job_of("gost-32278", rules, [flat(level, "transmittance")]), "2.0")


def test_more_decimals_are_a_change_only_where_they_turn_a_verdict():
    """A flat transmittance is its own τv."""
    assert changes(pane(0.6951)) == changes(pane(0.7049, Limit("tau_v", lower=0.7))) == []
    verdict, figure = (c for c in changes(pane(0.6951, Limit("tau_v", lower=0.7))) if c.sample)
    assert (verdict.old, verdict.new) == ("pass", "fail")
    assert figure.words("en")[1:] == ("0.70, conforms", "0.695, does not conform")


def test_turned_check_is_a_change_though_the_sample_fails_either_way():
    listed = changes(pane(0.6951, Limit("tau_v", lower=0.7), Limit("L", upper=50)))
    assert [(c.characteristic, c.old.verdict, c.new.verdict) for c in listed] == [
        ("tau_v", "pass", "fail")
    ]


def test_each_stage_that_is_now_corrected_is_listed():
    pair = pinned.outcomes(pinned.SECOND)["paint-exposure"]
    listed = changes(snapshot(of=Job.from_json(pair["job"]), outcome=pair["outcome"]))
    named = {change.words("en")[0] for change in listed}
    assert {f"Sample 1 (Проба 1), ΔE*ab(t) ({hours} h)" for hours in (100, 500)} <= named


def test_wider_uncertainty_is_a_change():
    """With no repeatability in its budget, the one that the standard allows now counts."""
    budget = Budget({"tile": 0.0025, "wavelength": 0.3}, instrument="1")
    rules = Specification({}, paint(), [Limit("dE76", upper=1.0)], reference_budget=budget)
    panel = Sample("s", "A", [Point("1", "1", paint(0.01), budget=budget)], "spec")
    (change,) = changes(stored(Job("gost-r-71216", [panel], {"spec": rules}), "2.0"))
    assert (change.characteristic, change.new.verdict) == ("dE76", "pass")
    assert change.new.uncertainty > change.old.uncertainty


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
