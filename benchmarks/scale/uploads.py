"""From a file to stored verdicts, through the pages that a technician uses."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

from benchmarks.scale import spectra
from benchmarks.scale.site import Person, Site, fields_of
from colorimetry import formats, methods
from labsite.jobs.models import Job
from labsite.orders.models import Calculation, Evaluation, Order, Upload, UploadState
from labsite.orders.results.inputs import Inputs

# Spectra in the file, and how many times it is tried. Each spectrum is a sample of its own.
SIZES = ((100, 9), (1_000, 3), (10_000, 3))
_DEADLINE = 300


@dataclass(frozen=True)
class Bench:
    """A new order like the first pattern, with its page open."""

    person: Person
    url: str
    instrument: str

    @classmethod
    def opened(cls, person: Person, pattern: int) -> "Bench":
        url = person.post(f"/orders/{pattern}/repeat/", {})
        return cls(person, url, fields_of(person.get(url))["instrument"])

    @property
    def order(self) -> int:
        return int(self.url.split("/")[-2])

    def upload(self, data: bytes) -> None:
        files = {"files": ("spectra.csv", data)}
        self.person.post(f"{self.url}upload/", {"instrument": self.instrument}, files=files)

    def confirm(self, page: str) -> None:
        self.person.post(f"{self.url}confirm/", fields_of(page) | {"action": "confirm"})


def new_file(samples: int, points: int = 1) -> bytes:
    return spectra.table(spectra.PAINT, samples, points, 0.01, random.getrandbits(32))


def first_pattern() -> int:
    return Order.objects.earliest("pk").pk


def _bare(data: bytes, order_id: int) -> float:
    """Seconds to read the same file and evaluate the same job, with no database."""
    job = Inputs.of(Order.objects.get(pk=order_id)).job
    started = time.perf_counter()
    formats.read(data, name="spectra.csv", expected="reflectance")
    methods.evaluate(job)
    return time.perf_counter() - started


def _timed(site: Site, person: Person, count: int) -> tuple[float, ...]:
    """Seconds to the preview, from confirming to verdicts, bare, and of two pages; and peak MB."""
    bench, data, peaks = Bench.opened(person, first_pattern()), new_file(count), [0.0]

    def wait(is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _DEADLINE
        while not is_done():
            if time.monotonic() > deadline:
                raise SystemExit(f"Order {bench.order} was not done in {_DEADLINE} s.")
            peaks.append(site.worker_peak())
            time.sleep(0.01 if count < 1000 else 0.05)
        peaks.append(site.worker_peak())

    started = time.perf_counter()
    bench.upload(data)
    wait(Upload.objects.filter(order=bench.order, state=UploadState.READY).exists)
    page = person.get(f"{bench.url}confirm/")
    previewed = time.perf_counter()
    bench.confirm(page)
    wait(Calculation.objects.filter(order=bench.order, sample_count=count).exists)
    finished = time.perf_counter()

    judged = Evaluation.objects.filter(order=bench.order, verdict__in=("pass", "fail"))
    if judged.count() != count:
        raise SystemExit(f"Order {bench.order} has {judged.count()} verdicts, not {count}.")
    bare = _bare(data, bench.order)
    person.get(bench.url)
    person.get(f"{bench.url}review/")
    pages = person.timings[-2:]
    # So that every run of the other benchmarks meets the same current results.
    person.post(f"{bench.url}cancel/", {"reason": "Benchmark"})
    wait(lambda: not Job.objects.exists())
    return previewed - started, finished - previewed, bare, *pages, max(peaks)


def measure(site: Site) -> None:
    person = Person(site, "technician0")
    person.get("/orders/")
    print(
        "| Spectra | To the preview, s | To verdicts, s | In all, s (slowest) | Bare, s | Times "
        "the bare | The order's page, s | The signing page, s | Worker, MB |"
    )
    print("|--:" * 9 + "|")
    for count, runs in SIZES:
        reading, judging, bare, page, signing, peaks = zip(
            *(_timed(site, person, count) for _ in range(runs)), strict=True
        )
        totals = [first + second for first, second in zip(reading, judging, strict=True)]
        print(
            f"| {count:,} | {median(reading):.2f} | {median(judging):.2f} "
            f"| {median(totals):.2f} ({max(totals):.2f}) | {median(bare):.2f} "
            f"| {median(totals) / median(bare):.1f} | {median(page):.2f} | {median(signing):.2f} "
            f"| {max(peaks):.0f} |",
            flush=True,
        )
