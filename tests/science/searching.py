"""Jobs for Hypothesis, with limits laid close to their own figures.

The characteristics are taken from the methods, so one that is added is searched with the rest.
"""

from dataclasses import replace
from datetime import date

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from colorimetry.figures import figures_for
from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.methods.job import BACKINGS, DECISION_RULES
from colorimetry.rounding import round_half_away
from colorimetry.uncertainty.budget import Budget
from tests.science.making import ROOM, band, cie_lamp, grid, panel, patch, spectrum
from tests.science.uncertainty.making import OF_OBJECTS, RADIOMETER

STAGES = (100, 500)
DAYS = (date(2026, 3, 1), date(2026, 7, 19))
TINT = 1 + 0.2 * band(grid(), 520, 80)
PURPLE = 0.5 - 0.4 * band(grid(), 540, 60)
# Between them they have every figure: a blue, a white, a purple and a near black; and so on.
COLOURS = {
    "paint": [
        (reading, {}) for reading in (patch(13), patch(19), panel(PURPLE), panel(0.05 * TINT))
    ],
    "glass": [
        (spectrum(level * TINT, quantity=quantity), {"quantity": quantity})
        for level, quantity in ((0.7, "transmittance"), (0.08, "reflectance"))
    ],
    "lamp": [(cie_lamp(name), {"declared_cct": 4000}) for name in ("LED-B3", "F11")],
}
OF_OBJECT = [
    Budget(OF_OBJECTS | {"drift": 0.003}, instrument="1"),
    Budget({"limit": 0.005, "wavelength": 0.5}, instrument="1"),
]
BUDGETS = {"paint": OF_OBJECT, "glass": OF_OBJECT, "lamp": [RADIOMETER]}
# From a figure to its bound, in units of its last digit.
GAPS = (-40, -2, -1, -0.5, 0, 0, 0.5, 1, 2, 10, 40, 300)


def near(reading, random, size):
    bump = band(grid(), random.uniform(400, 700), 80)
    shift = size * (random.normal() + random.normal() * bump)
    return replace(reading, values=reading.values * (1 + shift))


def measured_job(
    name,
    colour,
    seed,
    *,
    count=2,
    points=2,
    scatter=0.001,
    budget=None,
    stages=(),
    backed=False,
):
    """With every further figure asked for, and no limit yet. A reference has `points` too."""
    method, random = METHODS[name], np.random.default_rng(seed)
    reading, conditions = colour
    samples = []
    for key in map(str, range(count)):
        own, placed = near(reading, random, 0.006), []
        for stage in (None, *stages):
            aged = near(own, random, 0.006) if stage else own
            for backing in BACKINGS if backed else [""]:
                seen = replace(aged, values=aged.values * (0.985 if backing == "black" else 1))
                for place in range(1, points + 1):
                    found = near(seen, random, scatter), stage, backing, budget, DAYS[bool(stage)]
                    placed.append(Point(f"{key}.{len(placed)}", str(place), *found))
        samples.append(Sample(key, f"Sample {key}", placed, "s", lot="A-12"))
    rules = Specification(conditions)
    if method.uses_reference:
        own = [near(reading, random, scatter) for _ in range(points)]
        mean = replace(reading, values=np.mean([one.values for one in own], axis=0))
        rules = Specification(conditions, mean, reference_budget=budget, reference_points=own)
        rules = replace(rules, reference_day=DAYS[seed % 2])
    further = [figure.key for figure in figures_for(method.subject)]
    return Job(name, samples, {"s": rules}, ROOM, further=further)


def rules_of(job):
    return job.specifications["s"]


def with_rules(job, **changes):
    return replace(job, specifications={"s": replace(rules_of(job), **changes)})


def figures_of(job):
    """By characteristic, each value that the job has for it."""
    bare = [replace(s, points=[replace(p, budget=None) for p in s.points]) for s in job.samples]
    outcome, found = evaluate(replace(job, samples=bare)), {}
    holders = list(outcome["samples"])
    for part in [*outcome["samples"], *outcome["lots"]]:
        details = part["details"]
        holders += details.get("specimens", []) + details.get("pairs", [])
        holders += details.get("exposure", {}).get("stages", [])
    for holder in holders:
        for key, value in holder["figures"].items():
            if value is not None:
                found.setdefault(key, []).append(value)
    return found


def is_usable(job, *limits):
    return not METHODS[job.method].problems(
        replace(rules_of(job), limits=limits, reference_points=())
    )


def limit_near(kind, values, random, *, is_wide):
    """Around one of the values, or around them all where it `is_wide`."""
    unit, chosen = 10.0**-kind.decimals, values if is_wide else [random.choice(values)]
    gaps = [gap for gap in GAPS if gap >= 0] if is_wide else GAPS
    least, most = kind.natural_range
    lower = round_half_away(min(chosen), kind.decimals) - random.choice(gaps) * unit
    upper = round_half_away(max(chosen), kind.decimals) + random.choice(gaps) * unit
    bounds = np.clip([lower, upper], least, most).round(kind.decimals + 1).tolist()
    sides = "upper" if kind.unsigned else random.choice(["lower", "upper", "both"])
    if kind.circular or sides == "both":
        return Limit(kind.key, *sorted(bounds))
    return Limit(kind.key, bounds[0]) if sides == "lower" else Limit(kind.key, None, bounds[1])


@st.composite
def jobs(draw, name, keys=None, *, fewest=1, stages=None, backed=None, thinned=None):
    """A job with limits on one characteristic, or on all at once. `keys` narrow the choice.

    `thinned` takes something from a job. The limits then admit whatever is left, where a false
    conformity would hide.
    """
    method = METHODS[name]
    if stages is None:
        stages = draw(st.sampled_from([(), STAGES])) if method.has_stages else ()
    job = measured_job(
        name,
        draw(st.sampled_from(COLOURS[method.subject])),
        draw(st.integers(0, 2**16)),
        count=draw(st.integers(fewest, 4)),
        points=draw(st.integers(1, 3)),
        scatter=draw(
            st.sampled_from([0.0003, 0.002] if thinned else [0.0003, 0.0003, 0.002, 0.02])
        ),
        budget=draw(st.sampled_from([None, *BUDGETS[method.subject]])),
        stages=stages,
        backed=method.subject == "paint" and (draw(st.booleans()) if backed is None else backed),
    )
    figures = figures_of(thinned(job) if thinned else job)
    random = draw(st.randoms(use_true_random=True))
    kinds = [one for one in method.characteristics if one.key in figures.keys() & (keys or figures)]
    assume(kinds)
    if thinned or draw(st.booleans()):
        kinds = [draw(st.sampled_from(kinds))]
    is_wide, typed, limits = draw(st.booleans()), draw(st.sampled_from([0.4, 3, None])), []
    for kind in kinds:
        limit = limit_near(kind, figures[kind.key], random, is_wide=is_wide or bool(thinned))
        stage = random.choice([None, None, *stages]) if kind.staged else None
        limits.append(replace(limit, stage=stage, uncertainty=typed and typed / 10**kind.decimals))
    if not is_usable(job, *limits):
        limits = [limit for limit in limits if is_usable(job, limit)]
    assume(limits)
    job = replace(job, further=["contrast"] if job.samples[0].points[0].backing else [])
    rule = draw(st.sampled_from(["simple", "four_outcomes"] if thinned else DECISION_RULES))
    return with_rules(job, limits=limits, decision_rule=rule)
