"""Invented budgets, and jobs that carry them."""

from dataclasses import replace

from colorimetry.methods import Job, Specification
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.stored import estimate_in
from tests.science import making

OF_ANY = {"zero": 0.0005, "wavelength": 0.3, "stray": 0.001}
OF_OBJECTS = OF_ANY | {
    "tile": 0.0025,
    "linearity": 0.001,
    "bandpass": 10,
    "noise": 0.0002,
    "repeat": 0.001,
}
OF_LAMPS = OF_ANY | {"lamp": 0.01, "linearity": 0.005, "bandpass": 5, "noise": 0.001}
FIRST, SECOND = (Budget(OF_OBJECTS, instrument=name) for name in "12")
RADIOMETER = Budget(OF_LAMPS, instrument="3")


def blue(share=0.0):
    """Patch 13, with a share of patch 8."""
    return making.panel((1 - share) * making.patch(13).values + share * making.patch(8).values)


def sample(*readings, budget=FIRST, **more):
    bare = making.sample(*readings, **more)
    return replace(bare, points=[replace(point, budget=budget) for point in bare.points])


def outcome_of(method, samples, reference=None, limits=(), on=FIRST, rule="simple", **conditions):
    agreed = Specification(conditions, reference, limits, rule, reference_budget=on)
    return making.evaluate(Job(method, samples, {"s": agreed}, making.ROOM))


def result_of(method, one, *arguments, **keywords):
    return outcome_of(method, [one], *arguments, **keywords)["samples"][0]


def standard(result, keys, **where):
    return [estimate_in(result, key, **where).u for key in keys.split()]
