"""Seeded jobs of every method, with the faults and the near misses that real orders have."""

import random
from dataclasses import replace

import numpy as np

from colorimetry import spectrum_to_xyz
from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification
from colorimetry.methods.job import DECISION_RULES
from colorimetry.readings import Coordinates, Reading
from colorimetry.tables import table
from colorimetry.uncertainty.budget import Budget
from tests.science.making import GLASS, LAMP, PAINT, ROOM, band, grid

LAMPS = ("F2", "F7", "F11", "LED-B3", "LED-B1")
# Limits that a sample near its reference may meet or miss.
PAINT_LIMITS = [
    Limit("dE76", upper=1.0),
    Limit("dE76", 0, 0.4, "A"),
    Limit("dL", -0.3, 0.3),
    Limit("dH", -0.5, 0.5),
    Limit("dE2000", upper=0.5),
    Limit("metamerism", upper=0.2),
    Limit("L", lower=40),
    Limit("C", 0, 30),
    Limit("h", 20, 280),
    Limit("dominant", 470, 590),
    Limit("complementary", 490, 570),
]
GLASS_LIMITS = [
    Limit("specimen_dE", upper=1.0),
    Limit("specimen_dL", upper=0.4),
    Limit("product_dE", upper=0.8),
    Limit("lot_dE", upper=0.5),
    Limit("lot_db", upper=0.2),
    Limit("Y", 0, 60),
    Limit("L", 30, 100),
]
LAMP_LIMITS = [
    Limit("Ra", 80, 100),
    Limit("cct", 3700, 4700),
    Limit("R9", lower=0),
    Limit("Ri_min", lower=20),
    Limit("duv", -0.002, 0.002),
    Limit("x", upper=0.38),
]
OBJECTS = Budget({"tile": 0.0025, "wavelength": 0.3, "noise": 0.0002}, instrument="1", key="1")
RADIOMETER = Budget({"lamp": 0.01, "wavelength": 0.3, "noise": 0.001}, instrument="1", key="1")
FURTHER = {
    "paint": [Limit("yellowness", upper=20), Limit("whiteness", 70), Limit("contrast", 0.99)],
    "glass": [Limit("tau_v", 0.2)],
    "lamp": [Limit("Rf", 80, 100)],
}
LIMITS_ONLY = Budget({"limit": 0.01, "wavelength": 1}, instrument="1", key="1")


class Maker:
    """Only what version 1.0 of the calculations could take."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.method = self.pick([*METHODS, PAINT, GLASS, GLASS, LAMP])
        self.subject = METHODS[self.method].subject
        self.colorimeter = 1 if self.rarely(0.2) else 0.02

    def pick(self, items):
        return items[self.random.integers(len(items))]

    def rarely(self, chance=0.1):
        return self.random.random() < chance

    def colour(self):
        if self.subject == "lamp":
            return table("lamps").column(self.pick(LAMPS))
        values = self.pick(table("colorchecker").values.T)
        if self.rarely():
            return values + 1.1 * band(grid(), 520, 20)
        return values * (0.05 if self.rarely() else 1)

    def near(self, values, size):
        bump = band(grid(), self.random.uniform(400, 700), 80)
        return values * (1 + size * (self.random.normal() + self.random.normal() * bump))

    def reading(self, values):
        quantity = {"paint": "reflectance", "glass": "transmittance", "lamp": "emission"}
        if self.rarely(0.02):
            values = np.full(81, self.pick([-0.05, 1.4, 2.5, 50.0]))
        keep = slice(None, None, self.pick([2, 4, 5]) if self.rarely(0.08) else 1)
        setup = {"geometry": "d/8", "specular": "included"} if self.subject == "paint" else {}
        if self.rarely(0.03):
            setup = self.pick([{}, {"geometry": "8/d"}])
        if self.subject == "paint" and self.rarely(self.colorimeter) and values.max() < 3:
            given = Coordinates("xyz", tuple(spectrum_to_xyz(grid(), values).tolist()), "D65", 10)
            return Reading("", "coordinates", coordinates=given, **setup)
        return Reading("", quantity[self.subject], grid()[keep], values[keep], **setup)

    def specification(self, colour):
        method = METHODS[self.method]
        offered = {"paint": PAINT_LIMITS, "glass": GLASS_LIMITS, "lamp": LAMP_LIMITS}[self.subject]
        keys = {item.key for item in method.characteristics}
        limits = [
            replace(limit, uncertainty=self.pick([None, 0.05, 0.05, 0.35]))
            for limit in offered
            if limit.characteristic in keys and self.rarely(0.3)
        ]
        corrected = self.method == PAINT and self.rarely(0.2)
        reference = self.reading(colour) if method.uses_reference else None
        if reference and not reference.has_spectrum:
            limits = [
                one for one in limits if not one.illuminant and one.characteristic != "metamerism"
            ]
        return Specification(
            {"mode": "corrected"} if corrected else {},
            reference,
            limits,
            self.pick(["simple", *DECISION_RULES]),
            self.pick([None, 0.8]),
        )

    def sample(self, key, colour):
        own, scatter = (
            self.near(colour, self.pick([0.002, 0.01, 0.04])),
            self.pick([0.001, 0.01, 0.08]),
        )
        named = self.rarely(0.7)
        points = [
            Point(
                f"{key}.{place}",
                self.pick("123") if named else "",
                self.reading(self.near(own, scatter)),
            )
            for place in range(self.random.integers(1, 5))
        ]
        typed = {"dE76": 0.1, "specimen_dE": 0.1, "lot_dE": 0.1, "Ra": 1.0}
        return Sample(
            key,
            f"Sample {key}",
            points,
            "" if self.rarely(0.05) else "s",
            {"surface": "textured"} if self.method == PAINT and self.rarely() else {},
            typed if self.rarely(0.4) else {},
            self.pick(["", "A", "B"]) if self.rarely(0.2) else "A",
        )


def random_job(seed):
    maker = Maker(seed)
    colour = maker.colour()
    samples = [maker.sample(str(key), colour) for key in range(maker.random.integers(1, 5))]
    return Job(maker.method, samples, {"s": maker.specification(colour)}, ROOM)


def with_points(job, change):
    samples = [replace(one, points=[change(point) for point in one.points]) for one in job.samples]
    return replace(job, samples=samples)


def with_rules(job, **changes):
    return replace(job, specifications={"s": replace(job.specifications["s"], **changes)})


def todays_job(seed):
    """What version 2.0 could take: also budgets, further figures, backings and stages."""
    job, chance = random_job(seed), random.Random(seed)
    subject, limits = METHODS[job.method].subject, list(job.specifications["s"].limits)
    if chance.random() < 0.2:
        limits.append(chance.choice(FURTHER[subject]))
        if limits[-1].characteristic == "contrast":
            job = with_points(
                job, lambda point: replace(point, backing=chance.choice(["black", "white"]))
            )
    if job.method == PAINT and chance.random() < 0.25:
        limits.append(Limit("change_dE76", upper=0.5, stage=chance.choice([None, 100])))
        job = with_points(
            job, lambda point: replace(point, stage=chance.choice([None, None, 100, 200]))
        )
    if chance.random() < 0.3:
        budget = RADIOMETER if subject == "lamp" else chance.choice([OBJECTS, LIMITS_ONLY])
        job = with_points(job, lambda point: replace(point, budget=budget))
        job = with_rules(job, reference_budget=budget)
    return with_rules(job, limits=limits)
