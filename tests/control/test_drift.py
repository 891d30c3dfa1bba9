"""The rule of drift, against a worked example and its simulated rates."""

import numpy as np
import pytest

from colorimetry.drift import drift_of, drifts_of, size_of_limit

STEADY = [0.0, 0.1] * 10


def test_a_worked_example():
    # Base 0, .1, 0, .1, 0, .1: c = .05. Ranges: ten of .1 and one of .9, so σ = 1.9 / 11 / 1.128.
    drift = drift_of([0, 0.1] * 3 + [1, 1.1] * 3)
    assert (drift.base, drift.centre) == (6, pytest.approx(0.05))
    assert drift.sigma == pytest.approx(0.153127, abs=1e-6)
    assert drift.threshold == pytest.approx(3 * 0.153127 * 0.527046, abs=1e-5)
    assert drift.smoothed == pytest.approx([0.24, 0.412, 0.5296, 0.64368, 0.714944, 0.7919552])
    assert drift.direction == "up"


def test_eleven_batches_are_too_few():
    assert drift_of(list(range(11))) is None


def test_only_the_last_sixty_count():
    assert drift_of([9.0] * 100 + STEADY * 3).direction == ""


def test_equal_values_are_steady():
    assert drift_of([0.1] * 47).direction == ""


def test_half_a_per_cent_of_steady_series_are_flagged():
    series = np.random.default_rng(1).normal(0, 0.07, (6000, 60)).tolist()
    assert 0.002 < np.mean([bool(drift_of(values).direction) for values in series]) < 0.008


def test_a_slide_is_flagged_by_batch_24():
    runs = np.linspace(0.1, -0.75, 60) + np.random.default_rng(1).normal(0, 0.07, (300, 60))
    firsts = [
        next(count for count in range(12, 61) if drift_of(run[:count]).direction == "down")
        for run in runs.tolist()
    ]
    # Chance delays about one run in several hundred by a batch or two.
    assert sum(first <= 24 for first in firsts) >= 297
    assert {drift_of(run).direction for run in runs.tolist()} == {"down"}


@pytest.mark.parametrize(("limit", "direction"), [(None, "up"), (4.0, "up"), (6.0, "")])
def test_a_shift_below_a_tenth_of_the_limit_is_no_drift(limit, direction):
    assert drift_of(STEADY + [0.5, 0.6] * 20, limit).direction == direction


@pytest.mark.parametrize(
    ("bounds", "size"),
    [
        ((-1, 1), 1),
        ((80, 90), 5),
        ((None, 2), 2),
        ((0, 2), 2),
        ((80, None), 80),
        ((None, None), None),
    ],
)
def test_the_size_of_a_limit(bounds, size):
    assert size_of_limit(*bounds) == size


def test_components_are_watched_against_the_limit_on_the_difference():
    step = STEADY + [0.5, 0.6] * 20
    series = {"dL": step, "da": step, "dE76": STEADY, "dC": step}
    found = drifts_of(series, {"dE76": (None, 6.0), "da": (-1.0, 1.0), "dC": (None, None)})
    assert {key: drift.direction for key, drift in found.items()} == {
        "dL": "",
        "da": "up",
        "dE76": "",
    }
