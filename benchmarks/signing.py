"""How long the signing page takes for an order of many spectra, each a sample of its own.

Run: python benchmarks/signing.py [SPECTRA]
"""

import os
import statistics
import sys
import time

import django
from django.core.management import call_command

REPEATS = 5


def main(count: int) -> None:
    # A scratch database, whatever this shell is set up for.
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.test.utils import setup_test_environment

    from labsite.accounts.models import Customer, Laboratory, Role
    from tests.conftest import browser_of, make_user
    from tests.orders import making

    setup_test_environment()
    call_command("migrate", verbosity=0)
    Laboratory.objects.create(name="Benchmark", address="-", accreditation="-")
    manager, customer = make_user("manager", Role.MANAGER), Customer.objects.create(name="-")
    order = making.make_order(manager, customer, making.make_specification(manager, customer))
    levels = {f"P{n}": round(making.GREY_50 + n % 100 / 1e4, 5) for n in range(count)}
    making.measure(order, manager, making.table(levels))
    browser, clock, processor = browser_of(manager), [], []
    for _ in range(REPEATS):
        start, used = time.perf_counter(), time.process_time()
        page = browser.get(f"/orders/{order.pk}/review/")
        clock.append(time.perf_counter() - start)
        processor.append(time.process_time() - used)
    if b'name="seen"' not in page.content:
        sys.exit("The page has no form to sign with.")
    seconds, cpu = statistics.median(clock), statistics.median(processor)
    print(f"{order.samples.count()} samples: {seconds:.2f} s, CPU {cpu:.2f} s; median of {REPEATS}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
