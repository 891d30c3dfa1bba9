"""Orders in every state, made by the real workflow. Everything here is invented."""

from colorimetry import methods
from colorimetry.readings import Coordinates, Reading
from labsite.equipment.models import Instrument
from labsite.jobs.running import run_due
from labsite.orders.intake import editing, names, uploading
from labsite.orders.issue import signing
from labsite.orders.models import Order
from labsite.specifications.characteristics import save_characteristic
from labsite.specifications.library import create_specification
from labsite.specifications.models import Characteristic
from reports import keys
from tests.equipment.making import make_instrument

PAINT = "gost-r-71216"
# By formula (8), a flat reflectance of 0.18419 has L* = 50, and one of 0.28123 has L* = 60.
GREY_50, GREY_60 = 0.18419, 0.28123


def table(levels, wavelengths=range(380, 785, 5)):
    """A CSV of flat spectra, from {name: level}."""
    lines = [",".join(["nm", *levels])]
    lines += [",".join(map(str, [nm, *levels.values()])) for nm in wavelengths]
    return "\n".join(lines).encode()


def make_specification(manager, customer, name="Эмаль серая", method=PAINT, **rules):
    """L* 50, neutral, with ΔE*ab ≤ 1 unless told otherwise."""
    grey = Reading("", "coordinates", coordinates=Coordinates("lab", (50.0, 0.0, 0.0), "D65", 10))
    rules = {"reference": grey, "limits": [methods.Limit("dE76", upper=1.0)]} | rules
    return create_specification(
        by=manager,
        customer=customer,
        method=method,
        name=name,
        rules=methods.Specification(**rules),
        document="ТУ 00.00-001",
    )


def make_order(by, customer, specification=None, **fields):
    usual = {"method": specification.method if specification else PAINT, "product": "Эмаль серая"}
    usual |= {"preparation": "Распыление", "temperature": 23.0, "humidity": 50.0}
    version = specification.current if specification else None
    return editing.open_order(
        Order(customer=customer, specification=version, **usual | fields), by=by
    )


def instrument_for(order, by):
    kind = "spectroradiometer" if order.standard.subject == "lamp" else "spectrophotometer"
    return Instrument.objects.filter(kind=kind).first() or make_instrument(by, kind)


def previewed(order, by, data, name="spectra.csv", instrument=None):
    instrument = instrument or instrument_for(order, by)
    upload = uploading.receive(data, name, by=by, order=order, instrument=instrument)
    run_due()
    upload.refresh_from_db()
    return upload


def measure(order, by, data=None, **options):
    """Upload and confirm. By default sample "good" conforms to the grey, and "light" does not."""
    data = data or table({"good": GREY_50, "light": GREY_60})
    upload = previewed(order, by, data, **options)
    # As "Group by the names" does: a name that the order has already adds to that sample.
    places = names.split([row["name"] for row in upload.rows])
    rows = {index: {"sample": name, "position": at} for index, (name, at, _) in enumerate(places)}
    upload = uploading.confirm(uploading.arrange(upload, by=by, rows=rows), by=by)
    run_due()
    upload.refresh_from_db()
    return upload


def submit(order, by):
    order.refresh_from_db()
    signing.submit(order, by=by, seen=signing.draft_of(order).digest)
    order.refresh_from_db()


def approve(order, manager):
    """Leaves the protocol numbered and unsealed, which is quick."""
    keys.ensure_key("Лаборатория")
    order.refresh_from_db()
    protocol = signing.approve(order, by=manager, seen=signing.draft_of(order).digest)
    order.refresh_from_db()
    return protocol


def issue(order, technician, manager):
    """Renders a real PDF, which takes most of a second."""
    submit(order, technician)
    protocol = approve(order, manager)
    run_due()
    protocol.refresh_from_db()
    order.refresh_from_db()
    return protocol


def make_characteristic(manager, name="Блеск 60°", **fields):
    usual = {"unit": "" if fields.get("kind") == "text" else "GU", "test_method": "МИ 1, п. 2"}
    characteristic = Characteristic(name=name, **usual | fields)
    return save_characteristic(characteristic=characteristic, by=manager)
