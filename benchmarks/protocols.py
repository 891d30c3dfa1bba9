"""Processor time of a warm worker to compose, set, seal and store a protocol, with budgets.

    python benchmarks/protocols.py [--against COMMIT] [SAMPLES ...]

It fails if a routine protocol takes more than 1.25 times the commit's time, or if the time grows
faster than the samples. The two trees take turns, and each case's least time counts.
"""

import argparse
import json
import os
import sys
import time
from itertools import pairwise
from pathlib import Path

PAINT = "gost-r-71216"
# A method, a blank and a number of samples.
ROUTINE = [
    (PAINT, "full", 3),
    (PAINT, "short", 3),
    ("gost-32278", "full", 3),
    ("gost-r-8.827", "full", 3),
]


def serve() -> None:
    """Time each case that a line of input names, with the code of the present directory."""
    import django

    sys.path[0] = str(Path.cwd())
    # A scratch database, whatever this shell is set up for: protocols cannot be deleted.
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.core.management import call_command

    from reports import keys
    from tests.reports import snapshots, steps

    call_command("migrate", verbosity=0)
    keys.ensure_key("Benchmark")
    for line in sys.stdin:
        method, form, samples = json.loads(line)
        work = snapshots.with_budget(snapshots.job(method, samples))
        protocol = steps.reserve(snapshots.filled_in(snapshots.snapshot(of=work, form=form)))
        started = time.process_time()
        steps.seal(protocol)
        print(time.process_time() - started, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="*", type=int, default=[50, 200, 800])
    parser.add_argument("--against", default="5109200", help="the commit to compare with")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve()
        return
    from side_by_side import trees

    with trees(__file__, options.against) as both:
        runs = [
            [[tree.seconds(case) for tree in both] for case in ROUTINE] for _ in range(options.runs)
        ]
        long = [both[0].seconds((PAINT, "full", count)) for count in options.samples]
    print(
        f"| Method | Blank | Samples | Seconds | Against {options.against} |\n|---|---|--:|--:|--:|"
    )
    ratios = []
    for case, *timed in zip(ROUTINE, *runs, strict=True):
        now, before = map(min, zip(*timed, strict=True))
        ratios.append(now / before)
        print(f"| {' | '.join(map(str, case))} | {now:.2f} | {now / before:.2f} |")
    for count, seconds in zip(options.samples, long, strict=True):
        print(f"| {PAINT} | full | {count} | {seconds:.1f} | |")
    each = [seconds / count for count, seconds in zip(options.samples, long, strict=True)]
    print("\nMilliseconds a sample:", ", ".join(f"{1000 * seconds:.0f}" for seconds in each))
    # A tenth is allowed for the machine's own unevenness.
    sys.exit(max(ratios) > 1.25 or any(more > 1.1 * fewer for fewer, more in pairwise(each)))


if __name__ == "__main__":
    main()
