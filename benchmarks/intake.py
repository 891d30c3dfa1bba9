"""Processor time from files to verdicts, through the pages, in one process on SQLite.

    python benchmarks/intake.py [--against COMMIT]

It fails if ten times the files or the readings cost more than eleven times the time, or if 1,000
spectra take longer than in the commit. The two trees take turns, and each case's least time counts.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path

# Files, and spectra in each.
CASES = ((1, 100), (1, 1_000), (1, 10_000), (10, 3), (100, 3))
TENFOLD = (((1, 100), (1, 1_000)), ((1, 1_000), (1, 10_000)), ((10, 3), (100, 3)))
COMPARED = (1, 1_000)


def serve() -> None:
    """Time each case that a line of input names, with the code of the present directory."""
    import django

    sys.path[0] = str(Path.cwd())
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.db import connection, transaction
    from django.test.utils import setup_test_environment

    from benchmarks.scale import spectra
    from labsite.accounts.models import Customer, Laboratory, Role
    from tests.conftest import browser_of, make_user
    from tests.orders import making, pages

    setup_test_environment()
    connection.creation.create_test_db(verbosity=0, autoclobber=True)
    Laboratory.objects.create(name="Invented", address="Invented")
    customer, manager = Customer.objects.create(name="Invented"), make_user("m", Role.MANAGER)
    specification, browser = making.make_specification(manager, customer), browser_of(manager)
    for line in sys.stdin:
        count, size = json.loads(line)
        files = {f"{n}.csv": spectra.table(spectra.PAINT, size, 1, 0.01, n) for n in range(count)}
        with transaction.atomic():
            order = making.make_order(manager, customer, specification)
            url, started = f"/orders/{order.pk}/confirm/", time.process_time()
            fields = pages.fields_of(pages.drop(browser, order, files))
            browser.post(url, fields | {"action": "confirm"})
            making.run_due()
            spent = time.process_time() - started
            judged = order.evaluations.current().filter(verdict__in=("pass", "fail")).count()
            transaction.set_rollback(True)
        if judged != count * size:
            raise SystemExit(f"{judged} verdicts, not {count * size}.")
        print(spent, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="5109200", help="the commit to compare with")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve()
        return
    from side_by_side import trees

    with trees(__file__, options.against) as (ours, theirs):
        now, before = dict.fromkeys(CASES, float("inf")), float("inf")
        for _ in range(options.runs):
            for case in CASES:
                now[case] = min(now[case], ours.seconds(case))
            for _ in range(2):
                before = min(before, theirs.seconds(COMPARED))
            now[COMPARED] = min(now[COMPARED], ours.seconds(COMPARED))
    print("| Files | Spectra in each | Processor time, s |\n|--:|--:|--:|")
    for (count, size), seconds in now.items():
        print(f"| {count} | {size:,} | {seconds:.3f} |")
    growth = [now[large] / now[small] for small, large in TENFOLD]
    print("\nTen times as much costs", ", ".join(f"{ratio:.1f}" for ratio in growth), "times.")
    print(f"1,000 spectra: {now[COMPARED]:.3f} s, against {before:.3f} s in {options.against}.")
    sys.exit(max(growth) > 11 or now[COMPARED] > before)


if __name__ == "__main__":
    main()
