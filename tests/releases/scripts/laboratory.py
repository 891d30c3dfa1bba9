"""A laboratory as a release makes it. This file is run by that release, in its own tree.

    python laboratory.py FOLDER

FOLDER gets each protocol as NAME.pdf, and the records' keys as made.json. All is invented.
"""

# ruff: noqa: E402

import json
import sys
from datetime import timedelta
from pathlib import Path

import django

django.setup()

from django.core.management import call_command
from django.utils import timezone
from invented import glass, grey, lamp, paint, table

from colorimetry.methods import Limit
from labsite.accounts.models import Customer, Laboratory, Role
from labsite.api import tokens
from labsite.jobs.models import Job
from labsite.jobs.running import execute, run_due
from labsite.orders.models import Letter, Measurement, Order, Upload
from reports import files, keys
from reports.models import Protocol
from reports.snapshot import FORMAT
from tests.conftest import make_user
from tests.orders import making

if FORMAT == 1:
    from labsite.orders import amending, letters, uploading
else:
    from labsite.orders.intake import uploading
    from labsite.orders.issue import amending, letters

FOLDER = Path(sys.argv[1])
MAINS = {"voltage": 221.0, "pressure": 100.4}

call_command("migrate", verbosity=0)
Laboratory.objects.create(name="Лаборатория", address="г. Примерск", accreditation="RA.RU.0")
timezone.activate(Laboratory.load().time_zone)
# A pinned backup's key must be able to seal for as long as the tests are run.
keys.LIFETIME = timedelta(days=36525)
(FOLDER / "seal.pem").write_text(keys.ensure_key("Лаборатория").certificate_pem)
customer = Customer.objects.create(name="ООО «Свои краски»", address="ул. Первая, 1")
manager = make_user("manager", Role.MANAGER)
technician = make_user("technician", Role.TECHNICIAN)
contact = make_user("contact", Role.CUSTOMER, customer)
made = {"token": tokens.create(by=technician, name="tests"), "issued": {}, "unfinished": {}}


def specification(name, method=making.PAINT, **rules):
    return making.make_specification(manager, customer, name, method, **rules)


def keep(name, order):
    protocol = making.issue(order, technician, manager)
    (FOLDER / f"{name}.pdf").write_bytes(files.load(protocol.file))
    made["issued"][name] = {"order": order.pk, "protocol": protocol.pk, "number": protocol.number}
    return protocol


def issue(name, rules, data, **fields):
    order = making.make_order(technician, customer, rules, **fields)
    making.measure(order, technician, data, name=f"{name}.csv")
    return keep(name, order)


plain = specification("Серая")
enamel = specification("Синяя", reference=paint())
BATCH = table({"Панель 1": paint(0.01), "Панель 2": paint(-0.015, 0.01), "Панель 3": paint(0.09)})
routine = issue("paint", enamel, BATCH, batch="П-118")
# Another order has its file, so that is not attached.
issue("export", specification("GB", "gb-11186.3", reference=paint()), BATCH, language="en")

colours = table({"Green": paint(centre=530), "Red": paint(centre=650)})
first = issue("coordinates", None, colours, method="gost-r-52489", language="en")
amending.start_amendment(Order.objects.get(pk=first.order_id), by=manager, reason="Wrong maker")
Order.objects.filter(pk=first.order_id).update(maker="Invented Paints Ltd")
run_due()
keep("amendment", Order.objects.get(pk=first.order_id))

# So many checks that each limit is printed once, and a line for each sample.
limits = [
    Limit("dE76", upper=1.0, uncertainty=0.15),
    Limit("dL", -0.5, 0.8, uncertainty=0.1),
    Limit("dE_cmc", upper=0.7, uncertainty=0.1),
]
banded = specification("С полосой", reference=paint(), limits=limits, decision_rule="four_outcomes")
issue("many", banded, table({f"Панель {n}": paint((n - 5) / 100) for n in range(1, 13)}))

limits = [Limit(f"{level}_dE", upper=1.0) for level in ("specimen", "product", "lot")]
sheets = {
    f"Лист {sheet} образец {n}": glass(gain + n / 1000, n / 2000)
    for sheet, gain in enumerate((0, 0.012, -0.035), 1)
    for n in (1, 2, 3)
}
rules = specification("Стекло", "gost-32278", reference=glass(), limits=limits)
issue("glass", rules, table(sheets), batch="17")

limits = [Limit("Ra", lower=80), Limit("cct", 3700, 4300)]
white = specification("Лампа", "gost-r-8.827", reference=None, limits=limits)
issue("lamps", white, table({"Лампа А": lamp(), "Лампа Б": lamp(0.9, 0.2)}), **MAINS)
# The first release took photons for energy.
issue("photons", white, table({"PFD(umol m-2 s-1)": lamp(0.01)}, "Wavelength(nm)"), **MAINS)

# Points of 0.10 and 0.50 average to the reference, and the first release said that they conform.
middle = specification("Средняя", reference=grey(0.3))
SCATTERED = table({"Панель т1": grey(0.1), "Панель т2": grey(0.5)})
issue("scattered", middle, SCATTERED)

if FORMAT > 1:
    limits = [Limit("dE76", upper=1.0), Limit("change_dE76", upper=1.5)]
    rules = specification("Фасадная", reference=paint(), limits=limits)
    order = making.make_order(technician, customer, rules, protocol_form="short")
    for hours in (0, 100, 500):
        panels = {"Пластина А": paint(hours / 20_000), "Пластина Б": paint(0.002 + hours / 4000)}
        upload = making.previewed(order, technician, table(panels), name=f"{hours}.csv")
        rows = {row: {"sample": name, "stage": hours} for row, name in enumerate(panels)}
        uploading.confirm(uploading.arrange(upload, by=technician, rows=rows), by=technician)
        run_due()
    keep("exposure", order)


def spectra():
    """Other bytes for each order, since a file that two orders share is attached to neither."""
    light = 100 * making.GREY_60 + Upload.objects.count() / 100
    return making.table({"good": 100 * making.GREY_50, "light": light})


def unfinished(name, rules=plain):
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

for issued in made["issued"].values():
    issued["state"] = Protocol.objects.get(pk=issued["protocol"]).state
made["jobs"] = sorted(Job.objects.values_list("work", flat=True))
made["measurements"] = list(
    Measurement.objects.order_by("pk").values_list(
        "pk", "sample__order", "sample__name", "position"
    )
)
(FOLDER / "made.json").write_text(json.dumps(made, ensure_ascii=False))
