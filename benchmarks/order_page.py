"""Processor time of an order's page and of its charts, in one process on SQLite.

    python benchmarks/order_page.py [--against COMMIT]

It fails if a routine order's page takes more than 1.25 times as long as in the commit. The two
trees take turns, and each case's least time counts.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path

SAMPLES, ROUTINE, MOST = (3, 20, 2_000), (3, 20), 1.25
PARTS = ("", "plot/")


def serve() -> None:
    """Time each case that a line of input names, with the code of the present directory."""
    import django
    import numpy as np

    sys.path[0] = str(Path.cwd())
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.conf import settings
    from django.db import connection

    from colorimetry.readings import Reading
    from labsite.accounts.models import Customer, Laboratory, Role
    from tests.conftest import browser_of, make_user
    from tests.orders import making

    settings.ALLOWED_HOSTS = ["testserver"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True)
    Laboratory.objects.create(name="Invented", address="Invented")
    customer, manager = Customer.objects.create(name="Invented"), make_user("m", Role.MANAGER)
    wavelengths = np.arange(380.0, 785, 5)
    grey = Reading("", "reflectance", wavelengths, np.full(len(wavelengths), making.GREY_50))
    specification = making.make_specification(manager, customer, reference=grey)
    browser, orders = browser_of(manager), {}
    for line in sys.stdin:
        count, part = json.loads(line)
        if count not in orders:
            orders[count] = making.make_order(manager, customer, specification)
            levels = {f"Panel {n}": making.GREY_50 + n * 7 % 23 / 2000 for n in range(count)}
            making.measure(orders[count], manager, making.table(levels))
        started = time.process_time()
        page = browser.get(f"/orders/{orders[count].pk}/{part}")
        spent = time.process_time() - started
        if page.status_code != 200 and not part:
            raise SystemExit(f"The page answered {page.status_code}.")
        print(spent, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="5109200", help="the commit to compare with")
    parser.add_argument("--runs", type=int, default=15)
    parser.add_argument("--samples", type=int, nargs="+", default=SAMPLES)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve()
        return
    from side_by_side import trees

    print(f"| Samples | Page, ms | Charts, ms | Page in {options.against}, ms | Ratio |")
    print("|--:|--:|--:|--:|--:|")
    ratios = {}
    with trees(__file__, options.against) as (ours, theirs):
        for count in options.samples:
            turns = [
                [*(ours.seconds((count, part)) for part in PARTS), theirs.seconds((count, ""))]
                for _ in range(options.runs)
            ]
            page, charts, before = (1000 * min(times) for times in zip(*turns, strict=True))
            ratios[count] = page / before
            print(f"| {count:,} | {page:.0f} | {charts:.0f} | {before:.0f} | {page / before:.2f} |")
    sys.exit(any(ratios.get(count, 0) > MOST for count in ROUTINE))


if __name__ == "__main__":
    main()
