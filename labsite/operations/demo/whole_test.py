"""An order with a paint's whole test: both specular modes, gloss, thickness and appearance."""

import io
from dataclasses import replace
from datetime import timedelta

from PIL import Image, ImageDraw

from colorimetry import formats
from colorimetry.methods import Limit
from colorimetry.methods import Specification as Rules
from colorimetry.readings import Reading
from labsite import clock
from labsite.accounts.models import User
from labsite.equipment.models import EquipmentKind, Instrument, InstrumentKind, Verification
from labsite.equipment.records import register
from labsite.operations.demo.bench import Bench
from labsite.operations.demo.spectra import readings_of, varied
from labsite.orders.intake import attachments, values
from labsite.orders.models import Order
from labsite.orders.models.value import Entry
from labsite.specifications.characteristics import save_characteristic
from labsite.specifications.library import create_specification
from labsite.specifications.models import Characteristic, Specification

# What a glossy surface reflects into the sphere's trap.
_SPECULAR = 0.04
_EVEN = Entry(text="Покрытие ровное, однородное, без включений", conforms=True)
# A gain in colour, the readings of gloss, and those of thickness. The third panel is too dull.
_PANELS = {
    "Панель 1": (1.004, (88.2, 87.6, 88.9), (62, 65, 61)),
    "Панель 2": (0.993, (86.4, 85.1, 85.8), (58, 60, 63)),
    "Панель 3": (1.008, (74.3, 72.9, 73.5), (55, 57, 54)),
}


def _both_modes(reading: Reading, name: str) -> list[Reading]:
    diffuse = replace(reading, name=name, geometry="d/8", specular="excluded")
    return [replace(diffuse, values=diffuse.values + _SPECULAR, specular="included"), diffuse]


def _meter(kind: str, model: str, serial: int, by: User) -> Instrument:
    meter = Instrument(
        kind=InstrumentKind.OTHER,
        own_kind=register.save_kind(kind=EquipmentKind(name=kind), by=by),
        maker="Демоприбор",
        model=model,
        serial=str(serial),
        register_number=f"0{serial}-00 (демо)",
    )
    verification = Verification(
        instrument=register.save_instrument(instrument=meter, by=by),
        number=f"С-ДЕМО/{clock.today():%d-%m-%Y}/{serial}",
        body="ЦСМ г. Примерска (демо)",
        valid_from=clock.today(),
        valid_until=clock.today() + timedelta(days=364),
    )
    register.save_verification(verification=verification, by=by)
    return meter


def _characteristics(by: User) -> dict[Characteristic, Instrument | None]:
    gloss = Characteristic(name="Блеск под углом 60°", unit="ед. блеска", uncertainty=2)
    thickness = Characteristic(name="Толщина покрытия", unit="мкм", uncertainty=3)
    listed = [
        (gloss, _meter("Блескомер", "БМ-60", 5101, by)),
        (thickness, _meter("Толщиномер", "ТМ-2", 5102, by)),
        (Characteristic(name="Внешний вид", kind="text"), None),
    ]
    for clause, (item, meter) in enumerate(listed, 3):
        item.test_method = f"МИ ДЕМО-1, п. {clause}"
        item.equipment_kind = meter.own_kind if meter else None
        save_characteristic(characteristic=item, by=by)
    return dict(listed)


def _specify(bench: Bench, colour: Reading, own: list[Characteristic]) -> Specification:
    gloss, thickness, appearance = (item.key for item in own)
    included, excluded = _both_modes(colour, "Контрольный образец")
    limits = [
        Limit("dE76", upper=1.0),
        Limit("dE76", upper=1.5, mode="excluded"),
        Limit(gloss, lower=80.0),
        Limit(thickness, lower=50.0, upper=70.0),
        Limit(appearance, requirement="Ровное однородное покрытие без включений"),
    ]
    return create_specification(
        by=bench.cast.manager,
        customer=bench.cast.paint_works,
        method="gost-r-71216",
        name="Эмаль глянцевая фиолетовая",
        rules=Rules(limits=limits, reference=included, other_reference=excluded),
        document="ТУ ДЕМО-020",
        reference_kind="physical",
        reference_name="Контрольный образец заказчика",
        reference_preparation="Распыление на стальную пластину",
        reference_measured_on=clock.today(),
        reference_measured_with=bench.cast.instruments["paint"],
    )


def _photograph() -> bytes:
    """Three purple panels on a grey bench."""
    image = Image.new("RGB", (720, 400), "#b9b9b9")
    for place, colour in enumerate(("#5d3f7a", "#5f417c", "#64497e")):
        ImageDraw.Draw(image).rectangle((45 + 220 * place, 50, 235 + 220 * place, 350), colour)
    image.save(png := io.BytesIO(), "PNG")
    return png.getvalue()


def whole_test(bench: Bench, days_ago: float) -> Order:
    """Measured and typed, and not yet signed."""
    purple = readings_of("paint-colours.csv")[3]
    with bench.days_ago(days_ago + 30):
        meters = _characteristics(bench.cast.manager)
        specification = _specify(bench, purple, list(meters))
    with bench.days_ago(days_ago):
        order = bench.open(specification, batch="Ф-12")
        shots = (_both_modes(varied(purple, own[0]), name) for name, own in _PANELS.items())
        data = formats.write_cgats(reading for shot in shots for reading in shot)
        bench.measure(order, "глянцевая.txt", data)
        for sample in order.samples.order_by("number"):
            _gain, gloss, thickness = _PANELS[sample.name]
            entries = Entry(gloss), Entry(thickness), _EVEN
            for (item, meter), entry in zip(meters.items(), entries, strict=True):
                values.enter_one(sample, item, entry, by=order.created_by, instrument=meter)
        by, caption = order.created_by, "Вымышленная фотография: панели после сушки"
        photograph = attachments.attach(order, _photograph(), "панели.png", by=by)
        attachments.describe_photograph(
            photograph, by=by, is_printed=True, caption=caption, sample=None
        )
    return order
