"""How long a warm worker takes to render, seal and store a protocol, with uncertainty budgets.

Run: python benchmarks/protocols.py [SAMPLES ...]
"""

import os
import statistics
import sys
import time
from io import BytesIO

import django
from django.core.management import call_command
from pyhanko.pdf_utils.reader import PdfFileReader

ROUNDS = 3
PAINT = "gost-r-71216"
# A method, a language, a form and a number of samples. Ratios are to the first.
Case = tuple[str, str, str, int]
BASE: Case = (PAINT, "ru", "full", 3)


def seal(case: Case) -> tuple[float, float, int]:
    """Seconds by the clock, seconds of the processor, and pages."""
    # These need Django set up.
    from reports import files
    from tests.reports import snapshots, steps

    method, language, form, samples = case
    work = snapshots.with_budget(snapshots.job(method, samples))
    content = snapshots.filled_in(snapshots.snapshot(of=work, language=language, form=form))
    protocol = steps.reserve(content)
    start, used = time.perf_counter(), time.process_time()
    protocol = steps.seal(protocol)
    taken = time.perf_counter() - start, time.process_time() - used
    return *taken, PdfFileReader(BytesIO(files.load(protocol.file))).root["/Pages"]["/Count"]


def main(counts: list[int]) -> None:
    # A scratch database, whatever this shell is set up for: protocols cannot be deleted.
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from colorimetry.methods import METHODS
    from reports import keys

    call_command("migrate", verbosity=0)
    keys.ensure_key("Benchmark")
    seal(BASE)
    cases = [BASE, *((PAINT, "ru", "full", count) for count in counts or (50, 200))]
    if not counts:
        cases += [(PAINT, "ru", "short", 3), ("gb-11186.3", "zh", "full", 3)]
        cases += [(method, "ru", "full", 3) for method in METHODS if method != PAINT]
    # The cases take turns, so that a change in the machine's load falls on them all.
    rounds = [[seal(case) for case in cases] for _ in range(ROUNDS)]
    medians = [
        list(map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)
    ]
    print(f"Median of {ROUNDS}")
    print(f"{'':24}{'samples':>8}{'pages':>7}{'seconds':>9}{'CPU':>7}{'CPU ratio':>11}")
    for (method, language, form, samples), (clock, cpu, pages) in zip(cases, medians, strict=True):
        figures = f"{samples:8}{pages:7}{clock:9.2f}{cpu:7.2f}{cpu / medians[0][1]:11.1f}"
        print(f"{method:14}{language:4}{form:6}{figures}")


if __name__ == "__main__":
    main([int(count) for count in sys.argv[1:]])
