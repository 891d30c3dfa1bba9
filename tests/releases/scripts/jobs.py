"""Jobs that take a release through each of its rules. It is imported by that release."""

from dataclasses import replace

from invented import glass, grey, lamp, paint

from colorimetry.methods import Limit, Point, Specification
from colorimetry.readings import Coordinates, Reading
from reports.snapshot import FORMAT
from tests.reports import snapshots
from tests.reports.snapshots import job_of

PAINT, GB, COORDINATES = "gost-r-71216", "gb-11186.3", "gost-r-52489"
GLASS, LAMP = "gost-32278", "gost-r-8.827"
RULES = ("simple", "guard_band", "four_outcomes")
GAINS = (0.005, 0.04, -0.048, 0.11, -0.01, 0.02, 0.03, -0.03, 0.055, 0.0, 0.015, -0.02)


def _three(make, count):
    return [[make(gain + n / 1000, n * gain / 8) for n in (-1, 0, 1)] for gain in GAINS[:count]]


def panels(count, rule="simple", *more, method=PAINT, **conditions):
    limits = [Limit("dE76", upper=1.0, uncertainty=0.15), Limit("dL", -0.5, 0.8, uncertainty=0.1)]
    rules = Specification(conditions, paint(), [*limits, *more], rule, 0.8)
    details = {"area": 6000, "aperture": 8} if method == PAINT else {}
    return job_of(method, rules, *_three(paint, count), details=details)


def sheets(count, rule="simple"):
    levels = ("specimen", "product", "lot")
    limits = [Limit(f"{level}_dE", upper=1.6, uncertainty=0.2) for level in levels]
    work = job_of(GLASS, Specification({}, glass(), limits, rule), *_three(glass, count))
    return replace(work, samples=[replace(sample, lot="17") for sample in work.samples])


def lamps(count, rule="simple", *more, **conditions):
    limits = [Limit("Ra", lower=80, uncertainty=1), Limit("cct", 3700, 4300, uncertainty=40), *more]
    kinds = [(0, 0), (0.3, 0.05), (0, 0.9), (-0.3, -0.1), (0.1, 0)][:count]
    readings = ([lamp(*kind), lamp(kind[0] + 0.004, kind[1])] for kind in kinds)
    return job_of(LAMP, Specification(conditions, None, limits, rule), *readings)


def colours(*limits):
    readings = [paint(centre=centre) for centre in (450, 530, 680)]
    return job_of(COORDINATES, Specification(limits=limits), *([r] for r in [*readings, grey(0.4)]))


def _typed(*lab):
    return Reading("", "coordinates", coordinates=Coordinates("lab", lab, "D65", 10))


def _against(reference, *samples, rule="simple"):
    return job_of(PAINT, Specification({}, reference, [Limit("dE76", upper=1.0)], rule), *samples)


_WEIGHTED = (Limit("dE_cmc", upper=0.7, uncertainty=0.1), Limit("dE2000", upper=0.8))
_OTHER_LIGHTS = (Limit("metamerism", upper=0.05), Limit("dE76", upper=1.2, illuminant="F11"))

JOBS = {
    **{f"paint-{rule}": panels(4, rule) for rule in RULES},
    **{f"glass-{rule}": sheets(3, rule) for rule in RULES},
    **{f"lamps-{rule}": lamps(3, rule) for rule in RULES},
    "paint-long": panels(12, "guard_band", _WEIGHTED[0]),
    "paint-lights": panels(2, "simple", *_WEIGHTED, *_OTHER_LIGHTS, extra_illuminants=["A"]),
    "paint-2-degrees": panels(2, illuminant="C", observer=2),
    "paint-corrected": panels(2, mode="corrected", rho0=0.04),
    "paint-near-white": _against(grey(0.85), [grey(0.86)], [grey(0.8)]),
    "paint-typed": _against(_typed(50, 0, 0), [_typed(50.6, 0.8, 0)], [_typed(51.004, 0, 0)]),
    "paint-scattered": _against(grey(0.3), [grey(0.1), grey(0.5)], [grey(0.3)] * 2),
    "paint-no-uncertainty": _against(paint(), [paint(0.01)], rule="guard_band"),
    # Against L* = 50 with ΔE*ab ≤ 1: one panel at 50, and one at 60 that fails by 10.
    "greys": _against(grey(0.18419), [grey(0.18419)], [grey(0.28123)]),
    "gb": panels(3, method=GB),
    "colours": colours(),
    "colours-limited": colours(
        Limit("L", 35, 60), Limit("dominant", 460, 540), Limit("h", 100, 300)
    ),
    "glass-one": sheets(1),
    "glass-long": sheets(12),
    "glass-no-nominal": job_of(GLASS, Specification(), *_three(glass, 2)),
    "lamps-five": lamps(5),
    "lamps-unlimited": job_of(LAMP, Specification(), [lamp()], [lamp(9, -0.5)]),
}


def _exposure():
    from colorimetry.methods.job import Grade

    limits = [Limit("change_dE76", upper=1.5, stage=100), Limit("change_dL", -2, 2)]
    grades = [Grade("Ц1", 1.0), Grade("Ц2", 2.5), Grade("Ц3")]
    rules = Specification({"exposure": "Ксеноновая лампа"}, paint(), limits, grades=grades)
    work = job_of(PAINT, rules, [], [])
    samples = [
        replace(
            sample,
            points=[
                Point(f"{sample.key}-{hours}-{n}", str(n), paint(hours * rate + n / 1000), hours)
                for hours in (0, 100, 500)
                for n in (1, 2)
            ],
        )
        for sample, rate in zip(work.samples, (5e-5, 3e-4), strict=True)
    ]
    return replace(work, samples=samples)


def _hiding():
    limits = [Limit("contrast", lower=0.98), Limit("L", lower=85)]
    work = job_of(PAINT, Specification({}, None, limits), [grey(0.84), grey(0.85)])
    (sample,) = work.samples
    points = [
        replace(point, position="1", backing=backing)
        for point, backing in zip(sample.points, ("black", "white"), strict=True)
    ]
    return replace(work, samples=[replace(sample, points=points)], further=_further("paint"))


def _further(subject):
    from colorimetry.figures import figures_for

    return [figure.key for figure in figures_for(subject)]


if FORMAT > 1:
    _declared = {"declared_cct": 4000, "further": _further("lamp")}
    JOBS |= {
        "paint-exposure": _exposure(),
        "paint-further": _hiding(),
        "glass-further": replace(sheets(2), further=_further("glass")),
        "lamps-further": lamps(2, "simple", Limit("sdcm", upper=5), **_declared),
    }
    _BUDGETED = (
        *("paint-guard_band", "paint-four_outcomes", "paint-long", "paint-lights", "gb"),
        *("paint-exposure", "paint-further", "paint-no-uncertainty", "colours-limited"),
        *("glass-guard_band", "glass-further", "lamps-further", "lamps-five"),
    )
    JOBS |= {f"{name}-budget": snapshots.with_budget(JOBS[name]) for name in _BUDGETED}
