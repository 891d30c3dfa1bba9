"""The demo's logo, room and uncertainty budgets. Every figure here is invented."""

import io
import math
from dataclasses import dataclass
from datetime import timedelta

from PIL import Image, ImageDraw

from labsite import clock
from labsite.accounts.models import User
from labsite.equipment import ambient, register
from labsite.equipment.budgets import add_budget
from labsite.equipment.calibration import record_calibration
from labsite.equipment.models import Ambient, Instrument, Level, Room, Verification

_SOURCE = "Вымышленное значение (демо)"
_OF_ANY = {"zero": 0.0005, "wavelength": 0.3, "stray": 0.001}
_SPHERE = _OF_ANY | {"tile": 0.0025, "linearity": 0.001, "noise": 0.0002, "repeat": 0.001}
_BUDGETS = {
    "paint": (Level.FULL, _SPHERE | {"bandpass": 5.0}),
    "second_paint": (Level.FULL, _SPHERE | {"bandpass": 10.0}),
    "glass": (Level.LIMITS, {"limit": 0.005, "wavelength": 1.0}),
    "lamp": (
        Level.FULL,
        _OF_ANY | {"lamp": 0.01, "linearity": 0.005, "bandpass": 5.0, "noise": 0.001},
    ),
}
_DEVICES = (("thermohygrometer", "Климат-7"), ("barometer", "Баро-1"), ("voltmeter", "Вольт-2"))


def logo() -> bytes:
    """A ring of six colours."""
    image = Image.new("RGBA", (192, 192))
    pen = ImageDraw.Draw(image)
    for place, colour in enumerate(("#c43", "#e93", "#dc3", "#4a5", "#37b", "#75a")):
        pen.arc((4, 4, 188, 188), 60 * place + 2, 60 * place + 58, colour, width=44)
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()


@dataclass(frozen=True)
class Premises:
    room: Room
    devices: list[Instrument]

    def start_day(self, instrument: Instrument, by: User) -> None:
        """What a technician records before the day's first measurement."""
        today = clock.today()
        record_calibration(instrument=instrument, days=[today], by=by)
        if not ambient.recorded(self.room, [today]).exists():
            swing = math.sin(today.toordinal())
            conditions = Ambient(
                room=self.room,
                day=today,
                temperature=round(24 + 0.7 * swing, 1),
                humidity=round(52 - 4 * swing),
                pressure=round(100.4 + swing, 1),
                voltage=round(221 + 2 * swing),
            )
            ambient.record_ambient(ambient=conditions, devices=self.devices, by=by)


def _device(kind: str, model: str, serial: int, by: User) -> Instrument:
    device = Instrument(kind=kind, maker="Демоприбор", model=model, serial=str(serial))
    device.register_number = f"0{serial}-00 (демо)"
    register.save_instrument(instrument=device, by=by)
    verification = Verification(
        instrument=device,
        number=f"С-ДЕМО/{clock.today():%d-%m-%Y}/{serial}",
        body="ЦСМ г. Примерска (демо)",
        valid_from=clock.today(),
        valid_until=clock.today() + timedelta(days=364),
    )
    register.save_verification(verification=verification, by=by)
    return device


def fit_out(instruments: dict[str, Instrument], manager: User) -> Premises:
    with clock.moved_to(clock.now() - timedelta(days=150)):
        for key, (level, terms) in _BUDGETS.items():
            add_budget(
                instrument=instruments[key],
                by=manager,
                level=level,
                valid_from=clock.today(),
                terms=terms,
                sources=dict.fromkeys(terms, _SOURCE),
            )
        devices = [_device(*named, 5101 + place, manager) for place, named in enumerate(_DEVICES)]
        return Premises(ambient.save_room(room=Room(name="Комната 12 (демо)"), by=manager), devices)
