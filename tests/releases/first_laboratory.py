"""A laboratory as release e2d26bc makes it. This file is run by that release, in its own tree.

    python first_laboratory.py FOLDER

FOLDER gets each protocol as NAME.pdf, and the records' keys as made.json. All is invented.
"""

import json
import sys
from pathlib import Path

import django
import numpy as np

django.setup()

from django.core.management import call_command  # noqa: E402
from django.utils import timezone  # noqa: E402

from colorimetry import formats  # noqa: E402
from colorimetry.methods import Limit  # noqa: E402
from labsite.accounts.models import Customer, Laboratory, Role  # noqa: E402
from labsite.api import tokens  # noqa: E402
from labsite.jobs.models import Job  # noqa: E402
from labsite.jobs.running import execute, run_due  # noqa: E402
from labsite.orders import letters, uploading  # noqa: E402
from labsite.orders.models import Letter, Measurement, Upload  # noqa: E402
from reports import files  # noqa: E402
from tests.conftest import make_user  # noqa: E402
from tests.orders import making  # noqa: E402
from tests.reports.snapshots import LAMPS, WAVELENGTHS, spectrum  # noqa: E402

FOLDER = Path(sys.argv[1])
MAINS = {"voltage": 221.0, "pressure": 100.4}

call_command("migrate", verbosity=0)
Laboratory.objects.create(name="Лаборатория", address="г. Примерск", accreditation="RA.RU.0")
timezone.activate(Laboratory.load().time_zone)
customer = Customer.objects.create(name="ООО «Свои краски»", address="ул. Первая, 1")
manager = make_user("manager", Role.MANAGER)
technician = make_user("technician", Role.TECHNICIAN)
contact = make_user("contact", Role.CUSTOMER, customer)
made = {"token": tokens.create(by=technician, name="tests"), "issued": {}, "unfinished": {}}


def example(name):
    return Path("examples", name).read_bytes()


def first_reading(data, quantity="reflectance"):
    return formats.read(data, expected=quantity).readings[0]


def table(columns, heading="nm"):
    rows = np.column_stack([WAVELENGTHS, *columns.values()])
    lines = [",".join([heading, *columns]), *(",".join(f"{x:.6g}" for x in row) for row in rows)]
    return "\n".join(lines).encode()


def specification(name, method=making.PAINT, **rules):
    return making.make_specification(manager, customer, name, method, **rules)


def issue(name, rules, data, **fields):
    order = making.make_order(technician, customer, rules, **fields)
    making.measure(order, technician, data, name=f"{name}.csv")
    protocol = making.issue(order, technician, manager)
    (FOLDER / f"{name}.pdf").write_bytes(files.load(protocol.file))
    made["issued"][name] = {"order": order.pk, "protocol": protocol.pk, "number": protocol.number}
    return protocol


grey = specification("Серая")
blue = first_reading(example("paint-reference.csv"))
enamel = specification("Синяя", reference=blue)
routine = issue("paint", enamel, example("paint-batch.csv"))
issue(
    "chinese",
    specification("GB", "gb-11186.3", reference=blue),
    example("paint-batch.csv"),
    language="zh",
)
issue("coordinates", None, example("paint-colours.csv"), method="gost-r-52489", language="en")

# So many checks that each limit is printed once, and a line for each sample.
limits = [
    Limit("dE76", upper=1.0, uncertainty=0.15),
    Limit("dL", -0.5, 0.8),
    Limit("dE_cmc", upper=0.7),
]
banded = specification("С полосой", reference=blue, limits=limits, decision_rule="four_outcomes")
issue(
    "many",
    banded,
    table({f"Панель {n}": 100 * blue.values * (0.9 + n / 200) for n in range(1, 41)}),
)

nominal = first_reading(example("glass-nominal.csv"), "transmittance")
limits = [Limit(f"{level}_dE", upper=1.0) for level in ("specimen", "product", "lot")]
glass = specification("Стекло", "gost-32278", reference=nominal, limits=limits)
issue("glass", glass, example("glass-lot.csv"), batch="17")

limits = [Limit("Ra", lower=80), Limit("cct", 3700, 4300)]
lamp = specification("Лампа", "gost-r-8.827", reference=None, limits=limits)
issue("lamps", lamp, example("lamps.csv"), **MAINS)
issue("five-lamps", lamp, table({name: spectrum("lamps", name) for name in LAMPS}), **MAINS)
# That release took photons for energy.
photons = table({"PFD(umol m-2 s-1)": spectrum("lamps", "LED-B3")}, "Wavelength(nm)")
issue("photons", lamp, photons, **MAINS)

# Points of 0.10 and 0.50 average to the reference, and that release said that they conform.
middle = specification("Средняя", reference=first_reading(making.table({"reference": 0.3})))
# In percent, as the instrument's earlier files were.
SCATTERED = making.table({"Панель т1": 10, "Панель т2": 50})
issue("scattered", middle, SCATTERED)


def spectra():
    """Other bytes for each order, since a file that two orders share is attached to neither."""
    light = 100 * making.GREY_60 + Upload.objects.count() / 100
    return making.table({"good": 100 * making.GREY_50, "light": light})


def unfinished(name, rules=grey):
    order = making.make_order(technician, customer, rules)
    made["unfinished"][name] = order.pk
    return order


making.measure(unfinished("open"), technician, spectra())
making.measure(unfinished("open and scattered", middle), technician, SCATTERED)
making.measure(submitted := unfinished("submitted"), technician, spectra())
making.submit(submitted, technician)
making.measure(approved := unfinished("to seal"), technician, spectra())
making.submit(approved, technician)
making.previewed(unfinished("to confirm"), technician, spectra())
to_store = making.previewed(unfinished("to store"), technician, spectra())
to_calculate = making.previewed(unfinished("to calculate"), technician, spectra())
run_due()

# From here on no worker runs, so a job of each kind stays in the queue.
uploading.confirm(to_calculate, by=technician)
execute(Job.objects.get().pk)
uploading.confirm(to_store, by=technician)
place = {"order": unfinished("to read"), "instrument": to_store.instrument}
uploading.receive(spectra(), "spectra.csv", by=technician, **place)
making.approve(approved, manager)
letter = Letter.objects.create(protocol=routine, recipient=contact, news="issued")
letters.send_letter.request(letter.pk)

made["jobs"] = sorted(Job.objects.values_list("work", flat=True))
made["measurements"] = list(
    Measurement.objects.order_by("pk").values_list(
        "pk", "sample__order", "sample__name", "position"
    )
)
(FOLDER / "made.json").write_text(json.dumps(made))
