"""Processor time of the routine pages, in one process on SQLite, beside an earlier commit's.

    python benchmarks/pages.py [--against COMMIT]

It fails if a page takes more than 1.25 times as long as in the commit. The two trees take turns,
and each case's least time counts. An order's charts load after its page, and are told apart.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path
from typing import Any
from unittest import mock

ORDERS, PRODUCTS, MOST = 100, 10, 1.25
# Who asks, and the address. The names in braces are those that `fill` gives.
PAGES = {
    "The queue": ("technician", "/orders/"),
    "An order of 3 samples": ("technician", "/orders/{of_3}/"),
    "An order of 20": ("technician", "/orders/{of_20}/"),
    "An order of 2,000": ("technician", "/orders/{of_2000}/"),
    "The sheet": ("technician", "/orders/{waiting}/confirm/"),
    "The signing page": ("technician", "/orders/{of_3}/review/"),
    "The dashboard": ("manager", "/dashboard/"),
    "The register": ("manager", "/protocols/"),
    "A protocol": ("manager", "/protocols/{protocol}/"),
    "Specifications": ("manager", "/specifications/"),
    "The portal": ("contact", "/portal/"),
    "A protocol in the portal": ("contact", "/portal/protocols/{protocol}/"),
}


def fill() -> tuple[dict[str, Any], dict[str, int]]:
    """A laboratory with half of its orders issued: its people's browsers, and its records' keys."""
    import numpy as np

    from colorimetry.readings import Reading
    from labsite.accounts.models import Customer, Laboratory, Role
    from tests.conftest import browser_of, make_user
    from tests.orders import making
    from tests.reports.steps import blank_pdf

    Laboratory.objects.create(name="Invented", address="Invented")
    customer = Customer.objects.create(name="Invented", address="Invented")
    technician, manager = make_user("technician", Role.TECHNICIAN), make_user("m", Role.MANAGER)
    wavelengths = np.arange(380.0, 785, 5)
    grey = Reading("", "reflectance", wavelengths, np.full(len(wavelengths), making.GREY_50))
    products = [
        making.make_specification(manager, customer, f"Enamel {n}", reference=grey)
        for n in range(PRODUCTS)
    ]

    def panels(count: int, seed: int) -> bytes:
        shift = making.GREY_50 + seed / 10**6
        return making.table({f"Panel {n}": shift + n * 7 % 23 / 2000 for n in range(count)})

    def measured(count: int, seed: int) -> Any:
        product = products[seed % PRODUCTS]
        order = making.make_order(technician, customer, product, product=product.current.name)
        making.measure(order, technician, panels(count, seed))
        return order

    with mock.patch("reports.pdf.render", return_value=blank_pdf()):
        orders = [measured(3, seed) for seed in range(ORDERS)]
        issued = [making.issue(order, technician, manager) for order in orders[::2]]
    keys = {f"of_{count}": measured(count, ORDERS + count).pk for count in (3, 20, 2_000)}
    waiting = making.make_order(technician, customer, products[0])
    making.previewed(waiting, technician, panels(3, ORDERS))
    contact = make_user("contact", Role.CUSTOMER, customer)
    people = {"technician": technician, "manager": manager, "contact": contact}
    browsers = {name: browser_of(person) for name, person in people.items()}
    return browsers, keys | {"waiting": waiting.pk, "protocol": issued[-1].pk}


def serve() -> None:
    """Time each case that a line of input names, with the code of the present directory."""
    import django

    sys.path[0] = str(Path.cwd())
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.conf import settings
    from django.db import connection
    from django.utils import timezone

    from labsite.accounts.models import Laboratory

    settings.ALLOWED_HOSTS = ["testserver"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True)
    with timezone.override(Laboratory().time_zone):
        browsers, keys = fill()
    for line in sys.stdin:
        who, address = json.loads(line)
        started = time.process_time()
        page = browsers[who].get(address.format_map(keys))
        spent = time.process_time() - started
        if page.status_code != 200:
            raise SystemExit(f"{address} answered {page.status_code}.")
        print(spent, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="5109200", help="the commit to compare with")
    parser.add_argument("--runs", type=int, default=25)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve()
        return
    from side_by_side import trees

    print(f"| Page | Now, ms | In {options.against}, ms | Ratio | Its charts, ms |")
    print("|---|--:|--:|--:|--:|")
    ratios = []
    with trees(__file__, options.against) as both:
        for name, (who, address) in PAGES.items():
            cases = [(tree, address) for tree in both]
            cases += [(both[0], f"{address}plot/")] * name.startswith("An order")
            turns = [
                [tree.seconds((who, path)) for tree, path in cases] for _ in range(options.runs)
            ]
            now, before, *charts = (1000 * min(times) for times in zip(*turns, strict=True))
            ratios.append(now / before)
            drawn = "".join(f"{spent:.0f}" for spent in charts)
            print(f"| {name} | {now:.1f} | {before:.1f} | {now / before:.2f} | {drawn} |")
    sys.exit(max(ratios) > MOST)


if __name__ == "__main__":
    main()
