"""The demo's equipment, made by the real workflow. Makers, numbers and readings are invented."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from labsite import clock
from labsite.accounts.models import User
from labsite.equipment import demo_files
from labsite.equipment.checks import uploading
from labsite.equipment.daily import ambient
from labsite.equipment.daily.calibration import record_calibration
from labsite.equipment.demo_files import BLACK_GLASS, GREEN, GREYS, MERCURY, WAVELENGTHS
from labsite.equipment.inputs import File
from labsite.equipment.models import Ambient, Instrument, Material, Room, Verification
from labsite.equipment.records import register
from labsite.equipment.records.budgets import add_budget
from labsite.jobs.running import run_due
from labsite.jobs.work import CALCULATIONS

YEAR = timedelta(days=364)
_SPHERE = {"geometries": ["d/8"], "apertures": "4; 8; 25", "error": 0.001}
_UPKEEP = {"repeatability_days": 180, "linearity_days": 365}
_RANGE = {"wavelength_from": 360.0, "wavelength_to": 830.0}

# The kind, the model, the days since the last verification, and the other fields.
_INSTRUMENTS: dict[str, tuple[str, str, int, dict[str, Any]]] = {
    "paint": ("spectrophotometer", "Сфера-8", 170, _SPHERE | _RANGE | _UPKEEP | {"step": 5.0}),
    "second_paint": ("spectrophotometer", "Сфера-8М", 200, _SPHERE | _RANGE | {"step": 10.0}),
    "glass": (
        "spectrophotometer",
        "Призма-2",
        355,
        _RANGE | {"geometries": ["8/d"], "step": 1.0, "error": 0.005},
    ),
    "lamp": ("spectroradiometer", "Луч-5", 230, _RANGE | {"step": 1.0}),
    "colorimeter": (
        "colorimeter",
        "Тон-3",
        180,
        {"geometries": ["45/0"], "apertures": "8", "error": 0.001},
    ),
    "weather": ("weather_meter", "Метео-3", 190, {}),
    "voltmeter": ("voltmeter", "Вольт-1", 190, {}),
    "failed": (
        "abridged",
        "Спектр-мини",
        160,
        {
            "geometries": ["d/8"],
            "wavelength_from": 400.0,
            "wavelength_to": 700.0,
            "step": 10.0,
            "error": 0.004,
        },
    ),
}

_SOURCE = "Вымышленное значение (демо)"
_OF_ANY = {"zero": 0.0005, "wavelength": 0.3, "stray": 0.001}
_OF_A_SPHERE = _OF_ANY | {"tile": 0.0025, "linearity": 0.001, "noise": 0.0002, "repeat": 0.001}
_OF_A_LAMP = _OF_ANY | {"lamp": 0.01, "linearity": 0.005, "bandpass": 5, "noise": 0.001}
_BUDGETS: dict[str, dict[str, Any]] = {
    "paint": {"level": "full", "terms": _OF_A_SPHERE | {"bandpass": 10}},
    "second_paint": {"level": "full", "terms": _OF_A_SPHERE | {"bandpass": 10}},
    "glass": {"level": "limits", "terms": {"limit": 0.005, "wavelength": 0.5}},
    "lamp": {"level": "full", "terms": _OF_A_LAMP},
    "colorimeter": {"level": "typed", "typed": {"L": 0.3, "a": 0.2, "b": 0.2, "dE76": 0.2}},
}


@contextmanager
def _days_ago(days: int) -> Iterator[None]:
    with clock.moved_to(clock.now() - timedelta(days=days)):
        yield
        run_due(CALCULATIONS)


def _instrument(key: str, serial: int, by: User) -> Instrument:
    kind, model, age, fields = _INSTRUMENTS[key]
    instrument = Instrument(
        kind=kind, maker="Демоприбор", model=model, serial=str(serial), **fields
    )
    instrument.register_number = f"0{serial}-00 (демо)"
    with _days_ago(age):
        register.save_instrument(instrument=instrument, by=by)
        number = f"С-ДЕМО/{clock.today():%d-%m-%Y}/{serial}"
        verification = Verification(
            instrument=instrument,
            number=number,
            body="ЦСМ г. Примерска (демо)",
            valid_from=clock.today(),
            valid_until=clock.today() + YEAR,
            arshin=f"0-00000{serial}",
        )
        register.save_verification(verification=verification, scan=demo_files.scan(number), by=by)
        if budget := _BUDGETS.get(key):
            sources = dict.fromkeys(budget.get("terms", ["typed"]), _SOURCE)
            add_budget(
                instrument=instrument, by=by, valid_from=clock.today(), sources=sources, **budget
            )
    return instrument


def _material(
    kind: str, name: str, by: User, spectra: File | None = None, **fields: Any
) -> Material:
    material = Material(
        kind=kind,
        name=name,
        certificate="вымышленный (демо)",
        valid_until=clock.today() + 2 * YEAR,
        **fields,
    )
    return register.save_material(material=material, spectra=spectra, by=by)


def furnish(manager: User, technician: User) -> dict[str, Instrument]:
    """Those returned have been fit for 150 days. One more has just failed a check.

    "glass" falls due in nine days, and "second_paint" drifts on the green tile.
    """
    made = {key: _instrument(key, 4101 + index, manager) for index, key in enumerate(_INSTRUMENTS)}
    bench = demo_files.Bench()

    def check(key: str, material: Material, file: File, by: User = technician, **more: Any) -> None:
        uploading.upload_check(instrument=made[key], material=material, files=[file], by=by, **more)

    def tile(key: str, gain: float, by: User = technician, **more: Any) -> None:
        check(
            key, green, bench.spectra("tile", [GREEN * gain] * 5), by, specular="included", **more
        )

    with _days_ago(155):
        green = _material("tile", "Зелёная плитка", manager)
        white = _material("tile", "Белая плитка", manager)
        black = _material("black", "Чёрное стекло", manager)
        mercury = _material("lines", "Ртутная лампа", manager, quantity="emission", lines=MERCURY)
        certified = demo_files.table("greys", WAVELENGTHS, [100 * grey for grey in GREYS], "Серый")
        greys = _material("greys", "Серая шкала", manager, certified)
        ambient.save_room(room=Room(name="Измерительная (демо)"), by=manager)
        check("paint", white, bench.spectra("white", [GREYS[-1]] * 5), specular="included")
        check("paint", greys, bench.spectra("greys", GREYS))
    for week, gain in enumerate((0, 0.0006, 0.0004, 0.0017, 0.0029, 0.0038, 0.005, 0.0062)):
        with _days_ago(143 - 20 * week):
            tile("second_paint", 1.001 - gain)
    with _days_ago(40):
        tile("paint", 1.0)
        check("paint", greys, bench.spectra("greys", GREYS))
        check("paint", black, bench.spectra("black", [BLACK_GLASS, 0.02 * BLACK_GLASS]))
        check("failed", black, bench.spectra("black", [BLACK_GLASS, 0.03 * BLACK_GLASS]))
        check("lamp", mercury, bench.mercury(shift=0.2))
        check("colorimeter", white, bench.coordinates((95.1, -0.4, 1.2)))
    with _days_ago(2):
        tablet = register.register_tablet(
            name=f"BaSO₄ {clock.today():%d.%m.%Y}",
            lot="вымышленная (демо)",
            pressed_on=clock.today(),
            by=technician,
        )
        tile("paint", 1.0008, manager, tablet=tablet)
        tile("paint", 0.9996, tablet=tablet)
        check("failed", black, bench.spectra("black", [BLACK_GLASS, 0.11 * BLACK_GLASS]))
    return furnished()


def furnished() -> dict[str, Instrument]:
    """The fit instruments that `furnish` made, which were the laboratory's first."""
    made = dict(zip(_INSTRUMENTS, Instrument.objects.order_by("pk"), strict=False))
    return {key: made[key] for key in _BUDGETS}


def room() -> Room:
    return Room.objects.earliest("pk")


def begin_day(instrument: Instrument, by: User) -> None:
    """What a technician records before measuring: the calibration, and the room's conditions."""
    today = clock.today()
    record_calibration(instrument=instrument, days=[today], by=by)
    if not ambient.recorded(room(), [today]):
        swing = today.toordinal() * 3 % 7 - 3
        record = Ambient(
            room=room(),
            day=today,
            temperature=round(24 + 0.2 * swing, 1),
            humidity=50 - swing,
            pressure=round(100.2 + 0.1 * swing, 1),
            voltage=220,
        )
        ambient.record_ambient(ambient=record, devices=list(Instrument.objects.auxiliary()), by=by)
