"""The laboratory's people and instruments, and a dozen orders made by the real workflow."""

from datetime import date

from benchmarks.scale import spectra
from benchmarks.scale.spectra import GLASS, LAMP, PAINT
from colorimetry.methods import Limit
from labsite.accounts.models import Customer, Laboratory, Role, User
from labsite.equipment.records.budgets import add_budget
from labsite.orders.models import Order
from tests.equipment.making import make_instrument
from tests.orders import making

LABORATORY = "Benchmark laboratory"
CUSTOMERS, TECHNICIANS, MANAGERS, CONTACTS, SPECTROPHOTOMETERS = 100, 20, 10, 20, 5
POINTS = 5
# The method and the scatter of each issued order: some conform throughout, and some do not.
ISSUED = [(PAINT, scatter) for scatter in (0.003, 0.005, 0.008, 0.01, 0.015, 0.02, 0.03)]
ISSUED += [(GLASS, 0.003), (GLASS, 0.015), (LAMP, 0.02)]
_LIMITS = {
    PAINT: [Limit("dE76", upper=1.0), Limit("dL", -0.7, 0.7), Limit("db", -0.5, 0.5)],
    GLASS: [Limit("specimen_dE", upper=2.0), Limit("lot_dE", upper=1.0)],
    LAMP: [Limit("Ra", lower=80)],
}
_BUDGET = {"tile": 0.0025, "wavelength": 0.15, "linearity": 0.001, "noise": 0.0002, "repeat": 0.001}
_LAMP_BUDGET = {"lamp": 0.01, "wavelength": 0.15, "noise": 0.002}


def _people(role: Role, count: int) -> list[User]:
    people = [
        User(username=f"{role}{number}", full_name=f"{role} {number}", position=role, role=role)
        for number in range(count)
    ]
    for person in people:
        person.set_unusable_password()
        person.save()
    return people


def make_patterns(samples: int) -> list[Order]:
    """The issued ones, then one that is submitted and one that is in work."""
    Laboratory.objects.create(name=LABORATORY, address="г. Примерск", accreditation="RA.RU.00XX00")
    customers = [
        Customer.objects.create(name=f"ООО «Заказчик {number}»", address="г. Примерск")
        for number in range(CUSTOMERS)
    ]
    technician = _people(Role.TECHNICIAN, TECHNICIANS)[0]
    manager = _people(Role.MANAGER, MANAGERS)[0]
    for contact, customer in zip(_people(Role.CUSTOMER, CONTACTS), customers, strict=False):
        contact.customers.add(customer)
    for kind in ["spectrophotometer"] * SPECTROPHOTOMETERS + ["spectroradiometer"]:
        terms = _LAMP_BUDGET if kind == "spectroradiometer" else _BUDGET
        add_budget(
            instrument=make_instrument(manager, kind),
            by=manager,
            level="full",
            valid_from=date(2000, 1, 1),
            terms=terms,
            sources=dict.fromkeys(terms, "Invented"),
        )
    specifications = {
        method: making.make_specification(
            manager,
            None,
            f"Требования {method}",
            method,
            limits=limits,
            reference=None if method == LAMP else spectra.reference(method),
        )
        for method, limits in _LIMITS.items()
    }

    orders = []
    for seed, (method, scatter) in enumerate([*ISSUED, (PAINT, 0.01), (PAINT, 0.01)]):
        described = {"product": specifications[method].name, "pressure": 100.0, "voltage": 220.0}
        described["batch"] = f"О-{seed}"
        order = making.make_order(technician, customers[0], specifications[method], **described)
        making.measure(order, technician, spectra.table(method, samples, POINTS, scatter, seed))
        if seed < len(ISSUED):
            making.issue(order, technician, manager)
        elif seed == len(ISSUED):
            making.submit(order, technician)
        orders.append(Order.objects.get(pk=order.pk))
    return orders
