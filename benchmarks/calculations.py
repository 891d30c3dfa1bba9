# /// script
# requires-python = ">=3.11,<3.14"
# dependencies = [
#     "colour-science==0.4.7", "luxpy==1.12.5", "matplotlib", "numpy>=2.2,<2.3",
#     "scikit-image==0.26.0",
# ]
# ///
"""The batch paths beside their peers, on the same data in one process. Exits 1 on a missed target.

Run: uv run benchmarks/calculations.py [peers | evaluate]

luxpy needs an older numpy than the project's, so uv makes the environment named above. Under the
project's own Python, luxpy is left out.

Each side takes turns on the same seeded data for seven rounds. A figure is the best processor time
on one core, with the grid's weights cached. Memory is a call's peak over its input's size, and may
be at most 3, but for Rf and Rg, which return their hue bins, and `evaluate`, whose figures are
Python objects. Lamps at 1 nm miss the target for budgets, since their errors are summed over five
times the wavelengths; lamps at 5 nm meet it only in some runs.
"""

import os
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

# Processor time on one core, for every runner alike, holds still on a busy machine.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np
from skimage.color import deltaE_ciede2000

from colorimetry import colour_rendering, delta_e_2000, spectrum_to_xyz
from colorimetry.figures import colour_fidelity
from colorimetry.methods import Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.readings import Floats, Reading
from colorimetry.tables import table
from colorimetry.uncertainty.budget import Budget

MOST_MEMORY = 3
ROUNDS, TURN_SECONDS = 7, 0.1
GRIDS = {
    "400–700 by 20 nm": np.arange(400.0, 701, 20),
    "400–700 by 10 nm": np.arange(400.0, 701, 10),
    "380–780 by 5 nm": np.arange(380.0, 781, 5),
    "780–380 by 1 nm": np.arange(780.0, 379, -1),
    "256 uneven points": np.geomspace(340, 850, 256),
}
MOST_WITH_BUDGETS = 2
# Invented, with every term of the full table.
OF_ANY = {"zero": 0.0005, "wavelength": 0.3, "stray": 0.001}
OF_OBJECTS = {"tile": 0.0025, "linearity": 0.001, "bandpass": 10, "noise": 0.0002, "repeat": 0.001}
OF_LAMPS = {"lamp": 0.01, "linearity": 0.005, "bandpass": 5, "noise": 0.001}
random = np.random.default_rng(1)


@dataclass
class Race:
    """`target` is the least ratio of the peer's time to ours."""

    job: str
    ours: Callable[[], object]
    input_bytes: int
    peer_name: str
    peer: Callable[[], object] | None
    target: float
    most_memory: float = MOST_MEMORY


def best_times(*runs: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """The runs take turns, so that a busy spell slows them alike."""
    best = [np.inf] * len(runs)
    for _ in range(rounds):
        for place, run in enumerate(runs):
            turn_ends = time.process_time() + TURN_SECONDS
            while (start := time.process_time()) < turn_ends:
                run()
                best[place] = min(best[place], time.process_time() - start)
    return best


def peak_bytes(run: Callable[[], object]) -> int:
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def mixed_lamps(count: int) -> tuple[Floats, Floats]:
    """Blends of the CIE's typical lamps, on both sides of 5000 K."""
    lamps = table("lamps")
    shares = random.dirichlet(np.full(len(lamps.names), 0.1), count)
    return lamps.wavelengths, shares @ (lamps.values / lamps.values.sum(axis=0)).T


def thousand_lamps(step: int) -> tuple[Floats, Floats]:
    tabled, blends = mixed_lamps(1000)
    wavelengths = np.arange(380.0, 781, step)
    return wavelengths, np.array([np.interp(wavelengths, tabled, row) for row in blends])


def lamp_race(step: int) -> Race:
    wavelengths, power = thousand_lamps(step)
    race = Race(
        f"CCT, R1–R14: 1,000 lamps, {step} nm",
        lambda: colour_rendering(wavelengths, power),
        power.nbytes,
        "luxpy",
        None,
        20,
    )
    if find_spec("luxpy"):
        from luxpy import cri

        stacked = np.vstack([wavelengths, power])
        race.peer = lambda: cri.spd_to_ciera(stacked, out="Rf,Rfi,cct,duv")
    return race


def fidelity_race(step: int) -> Race:
    """Against the faster of the two peers. colour-science takes one lamp a call."""
    wavelengths, power = thousand_lamps(step)
    peers: dict[str, Callable[[], object]] = {}
    if find_spec("luxpy"):
        from luxpy import cri

        stacked = np.vstack([wavelengths, power])
        peers["luxpy"] = lambda: cri.spd_to_cri(stacked, cri_type="ies-tm30", out="Rf,Rg")
    if find_spec("colour"):
        from colour import SpectralDistribution
        from colour.quality import colour_fidelity_index_ANSIIESTM3018 as tm30

        lamps = [SpectralDistribution(row, wavelengths) for row in power]
        peers["colour-science"] = lambda: [tm30(lamp, additional_data=True) for lamp in lamps]
    times = dict(zip(peers, best_times(*peers.values(), rounds=1), strict=True))
    fastest = min(times, key=times.__getitem__, default="luxpy")
    name = f"Rf, Rg: 1,000 lamps, {step} nm"
    print(f"{name:34}", ", ".join(f"{peer} {t * 1e3:.0f}" for peer, t in times.items()))
    ours = partial(colour_fidelity, wavelengths, power)
    return Race(name, ours, power.nbytes, fastest, peers.get(fastest), 10, most_memory=np.inf)


def difference_race() -> Race:
    first, second = random.uniform([0, -100, -100], [100, 100, 100], (2, 1_000_000, 3))
    np.testing.assert_allclose(delta_e_2000(first, second), deltaE_ciede2000(first, second))
    return Race(
        "ΔE00: 1,000,000 pairs",
        lambda: delta_e_2000(first, second),
        first.nbytes + second.nbytes,
        "scikit-image",
        lambda: deltaE_ciede2000(first, second),
        2.5,
    )


def tristimulus_race(name: str, wavelengths: Floats) -> Race:
    spectra = random.uniform(0, 1, (100_000, len(wavelengths)))
    weights = spectrum_to_xyz(wavelengths, np.eye(len(wavelengths)))
    return Race(
        f"XYZ: 100,000, {name}",
        lambda: spectrum_to_xyz(wavelengths, spectra),
        spectra.nbytes,
        "matrix product",
        lambda: spectra @ weights,
        1 / 1.2,
    )


def races() -> Iterator[Race]:
    yield from map(lamp_race, (5, 1))
    yield from map(fidelity_race, (5, 1))
    yield difference_race()
    yield from map(tristimulus_race, GRIDS, GRIDS.values())


def run_race(race: Race) -> bool:
    ours, *theirs = best_times(*filter(None, (race.ours, race.peer)))
    memory = peak_bytes(race.ours) / race.input_bytes
    met = memory <= race.most_memory and all(seconds / ours >= race.target for seconds in theirs)
    against = f"{theirs[0] * 1e3:8.1f} {theirs[0] / ours:6.2f}" if theirs else f"{'absent':>15}"
    print(
        f"{race.job:34}{ours * 1e3:8.1f}  {race.peer_name:15}{against}"
        f"{race.target:8.2f}{memory:8.2f}{'' if met else '  MISSED'}",
        flush=True,
    )
    return met


def job_of(method: str, spectra: list[Reading], points: int, specification: Specification) -> Job:
    samples = [
        Sample(str(at), str(at), [Point("", "", one) for one in spectra[at : at + points]], "s")
        for at in range(0, len(spectra), points)
    ]
    return Job(method, samples, {"s": specification})


def batches_near(reference: Reading, count: int) -> list[Reading]:
    rows = reference.values + random.normal(0, 0.005, (count, len(reference.values)))
    return [Reading("", reference.quantity, reference.wavelengths, row) for row in rows]


def with_budgets(job: Job, reference_on: str = "one") -> Job:
    terms = OF_ANY | (OF_LAMPS if job.method == "gost-r-8.827" else OF_OBJECTS)
    budget, of_reference = (Budget(terms, instrument=name) for name in ("one", reference_on))
    samples = [
        replace(sample, points=[replace(point, budget=budget) for point in sample.points])
        for sample in job.samples
    ]
    agreed = replace(job.specifications["s"], reference_budget=of_reference)
    return replace(job, samples=samples, specifications={"s": agreed})


def jobs() -> Iterator[tuple[str, Job, Job]]:
    """Each without budgets, and with them."""
    paint = Reading("", "reflectance", GRIDS["400–700 by 10 nm"], np.linspace(0.2, 0.6, 31))
    limits = [Limit("dE76", upper=1), Limit("dL", -0.5, 1), Limit("dE2000", None, 1, "F11")]
    agreed = Specification(reference=paint, limits=limits, warning_level=0.8)
    job = job_of("gost-r-71216", batches_near(paint, 10_000), 1, agreed)
    yield "10,000 panels", job, with_budgets(job)
    yield "the same, on two instruments", job, with_budgets(job, "another")

    glass = Reading("", "transmittance", GRIDS["380–780 by 5 nm"], np.linspace(0.8, 0.7, 81))
    limits = [Limit(f"{level}_dE", upper=0.5) for level in ("specimen", "product", "lot")]
    job = job_of("gost-32278", batches_near(glass, 9000), 3, Specification({}, glass, limits))
    yield "3,000 glass products, one lot", job, with_budgets(job)

    agreed = Specification(limits=[Limit("Ra", lower=80), Limit("cct", 3800, 4200)])
    for step in (5, 1):
        wavelengths, power = thousand_lamps(step)
        lamps = [Reading("", "emission", wavelengths, row) for row in power]
        job = job_of("gost-r-8.827", lamps, 1, agreed)
        yield f"1,000 lamps, {step} nm", job, with_budgets(job)


def run_job(name: str, bare: Job, budgeted: Job) -> bool:
    """Glass is timed with no target."""
    rounds = ROUNDS if len(bare.samples) <= 1000 else 4
    without, seconds = best_times(
        partial(evaluate, bare), partial(evaluate, budgeted), rounds=rounds
    )
    met = seconds <= MOST_WITH_BUDGETS * without or "glass" in name
    times = f"{without * 1e3:8.0f}{seconds * 1e3:14.0f}{seconds / without:8.2f}"
    print(f"{name:34}{times}{'' if met else '  MISSED'}", flush=True)
    return met


def main() -> int:
    parts, met = sys.argv[1:] or ["peers", "evaluate"], []
    print(f"Python {sys.version.split()[0]}, numpy {np.__version__}. Best processor times, in ms.")
    if "peers" in parts:
        print("Ratio: the peer's time over ours. Memory: the peak allocated, over the input.")
        print(f"{'':34}{'Ours':>8}  {'Peer':23} {'Ratio':>6}{'Target':>8}{'Memory':>8}")
        met += [run_race(race) for race in races()]
    if "evaluate" in parts:
        print(f"{'methods.evaluate':34}{'Bare':>8}{'With budgets':>14}{'Ratio':>8}")
        met += [run_job(*job) for job in jobs()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
