"""Checks made by the real workflow, from invented files."""

from datetime import timedelta
from itertools import count

import numpy as np

from labsite import clock
from labsite.equipment.checks import uploading
from labsite.equipment.inputs import File
from labsite.equipment.models import Material
from labsite.equipment.records import register, service
from labsite.jobs.running import run_due
from labsite.orders.models import Calculation, Measurement, Order, Sample
from reports.models import Protocol
from tests.equipment.making import YEAR

WAVELENGTHS = np.arange(400.0, 701.0, 10.0)
_serials = count(1)


def ago(days):
    return clock.today() - timedelta(days=days)


def flat_file(*levels, name="tile.csv"):
    """A flat spectrum for each level. The headings make each file unlike the last."""
    serial = next(_serials)
    lines = [";".join(["nm", *(f"S{serial}-{index}" for index in range(len(levels)))])]
    lines += [";".join(f"{value:.10g}" for value in (nm, *levels)) for nm in WAVELENGTHS]
    return File(name, "\n".join(lines).encode())


def repeats(level, spread=0.01):
    """Three readings in percent, whose standard deviation is `spread`."""
    return flat_file(level - spread, level, level + spread)


class Bench:
    def __init__(self, instrument, manager, technician):
        self.instrument, self.manager, self.technician = instrument, manager, technician
        self.tile = self.material("tile")

    def material(self, kind, spectra=None, **fields):
        dates = {"valid_from": clock.today() - YEAR, "valid_until": clock.today() + YEAR}
        material = Material(kind=kind, name=f"{kind} {next(_serials)}", **dates | fields)
        return register.save_material(material=material, spectra=spectra, by=self.manager)

    def upload(self, *files, days_ago=0, **fields):
        usual = {"instrument": self.instrument, "material": self.tile, "by": self.technician}
        return uploading.upload_check(files=files, made_on=ago(days_ago), **usual | fields)

    def check(self, *files, **fields):
        check = self.upload(*files, **fields)
        run_due()
        check.refresh_from_db()
        return check

    def passed(self, days_ago=0, level=50, **fields):
        check = self.check(repeats(level), days_ago=days_ago, **fields)
        assert check.state == "passed"
        return check

    def failed(self, days_ago=0, **fields):
        check = self.check(repeats(50, spread=0.2), days_ago=days_ago, **fields)
        assert check.state == "failed"
        return check

    def give_back(self, today_counts=True):
        service.return_to_service(
            instrument=self.instrument,
            reason="New lamp",
            today_counts=today_counts,
            by=self.manager,
        )

    def void(self, check, by=None):
        uploading.void_check(check=check, reason="Wrong file", by=by or self.manager)

    def order(self, customer, days_ago, instrument=None, exclusion_reason="", **fields):
        """An order with one measurement."""
        order = Order.objects.create(
            number=f"З-{next(_serials)}",
            customer=customer,
            method="gost-r-71216",
            created_by=self.technician,
            **fields,
        )
        Calculation.objects.create(order=order)
        Measurement.objects.create(
            order=order,
            sample=Sample.objects.create(order=order, name="1"),
            instrument=instrument or self.instrument,
            measured_on=ago(days_ago),
            created_by=self.technician,
            exclusion_reason=exclusion_reason,
        )
        return order

    def protocol(self, customer, days_ago, **fields):
        order, serial = self.order(customer, days_ago, state="issued", **fields), next(_serials)
        return Protocol.objects.create(
            number=f"П-{serial}/26",
            year=2026,
            serial=serial,
            issued_on=clock.today(),
            snapshot={},
            customer_id=customer.pk,
            order_id=order.pk,
            verdict="pass",
        )
