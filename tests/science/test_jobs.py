"""Whole jobs: their order, their batches and their stored form."""

import json
from dataclasses import replace

import pytest

from colorimetry import objects
from colorimetry.methods import METHODS, Job, Limit, Specification
from tests.science.making import (
    PAINT,
    ROOM,
    SPHERE,
    evaluate,
    grid,
    outcome_of,
    panel,
    sample,
    smooth_spectra,
    spectrum,
)


def mixed_job(method):
    """Samples of one to three points on three grids, under two specifications and none."""
    standard = METHODS[method]
    quantity = standard.expects({})["quantity"]

    def readings(seed, count):
        wavelengths = [grid(), grid(400, 700, 10), grid(360, 830, 1)][seed % 3]
        rows = 0.3 + smooth_spectra(seed, count, wavelengths)
        return [spectrum(row, wavelengths, quantity, **SPHERE) for row in rows]

    specifications = {
        key: Specification(
            reference=readings(seed, 1)[0] if standard.uses_reference else None,
            limits=[Limit("x", upper=0.33, uncertainty=0.002)],
            decision_rule="four_outcomes",
            warning_level=0.9,
        )
        for seed, key in enumerate("ab", start=100)
    }
    samples = [
        sample(*readings(i, 1 + i // 4), key=str(i), specification=["a", "b", "", "a"][i % 4])
        for i in range(12)
    ]
    return Job(method, samples, specifications, ROOM)


def leaves(data):
    if isinstance(data, dict):
        return [*data, *leaves(list(data.values()))]
    return [leaf for part in data for leaf in leaves(part)] if isinstance(data, list) else [data]


@pytest.mark.parametrize("method", METHODS)
def test_a_batch_equals_its_samples_one_by_one(method):
    job = mixed_job(method)
    for one, result in zip(job.samples, evaluate(job)["samples"], strict=True):
        (alone,) = evaluate(replace(job, samples=[one]))["samples"]
        assert leaves(result) == pytest.approx(leaves(alone), abs=1e-7)
        assert (result["verdict"] == "none") == (not one.specification)


@pytest.mark.parametrize("method", METHODS)
def test_a_stored_job_gives_the_same_outcome(method):
    job = mixed_job(method)
    assert evaluate(Job.from_json(json.loads(json.dumps(job.to_json())))) == evaluate(job)


@pytest.mark.parametrize("method", METHODS)
def test_every_characteristic_can_be_limited(method):
    job, standard = mixed_job(method), METHODS[method]
    own = [item for item in standard.characteristics if not (item.staged or item.source)]
    limits = [
        Limit(item.key, upper=item.natural_range[1] or 1e5)
        for item in own
        if item.key != "complementary"
    ]
    lenient = {item.name: item.maximum for item in standard.conditions if item.group == "scatter"}
    outcome = outcome_of(
        method,
        [replace(one, specification="s") for one in job.samples],
        job.specifications["a"].reference,
        limits,
        **lenient,
    )
    checks = [check for part in outcome["samples"] + outcome["lots"] for check in part["checks"]]
    passed = {check["characteristic"] for check in checks if check["verdict"] == "pass"}
    assert passed >= {limit.characteristic for limit in limits}
    assert set(standard.headline) <= outcome["samples"][0]["figures"].keys()


def test_samples_go_through_numpy_together(monkeypatch):
    weigh, sizes = objects.weigh, []

    def counting(wavelengths, spectra, *conditions):
        sizes.append(len(spectra))
        return weigh(wavelengths, spectra, *conditions)

    monkeypatch.setattr(objects, "weigh", counting)
    outcome_of(PAINT, [sample(panel(row)) for row in smooth_spectra(1, 50, grid())])
    assert sizes == [50]


@pytest.mark.parametrize(
    ("name", "choice"), [("further", "yellowness"), ("extra_illuminants", "A")]
)
def test_a_list_that_only_repeats_itself_is_refused_and_a_stored_one_still_counts(name, choice):
    repeated = {name: [choice] * 1000}
    assert [key for key, _ in METHODS[PAINT].problems(Specification(repeated))] == [name]
    assert outcome_of(PAINT, [sample(panel(0.3))], **repeated)["samples"][0]["figures"]
