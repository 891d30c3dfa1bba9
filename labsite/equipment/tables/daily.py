"""Tables of what is recorded each day: rooms' conditions and instruments' calibrations."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request
from labsite.equipment.daily.ambient import ambient_url
from labsite.equipment.models import Ambient, Calibration, Room
from labsite.ui.columns import Column, DateColumn, NumberColumn, TemplateColumn
from labsite.ui.table import Table

_CONDITIONS = {
    "temperature": _("temperature, °C"),
    "humidity": _("Humidity, %"),
    "pressure": _("pressure, kPa"),
    "voltage": _("Voltage, V"),
}


def _conditions(path: str = "") -> dict[str, Column]:
    return {name: NumberColumn(label, path + name) for name, label in _CONDITIONS.items()}


class RoomTable(Table):
    """Rooms with their conditions of `today`, a list of one record or none."""

    label, empty_icon = _("Conditions today"), "door"

    name = Column(_("room"), link=True, under="allowed_in_words")
    state = TemplateColumn(_("state"), "equipment/cells/room_state.html", hides_label=True)

    class Meta:
        sequence = ("name", "...", "state")
        empty_text = _(
            "There are no rooms yet. A room's conditions are entered once a day, and serve all the "
            "orders measured in it. With no room, they are typed in each order."
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, columns=_conditions("ambient__"), **kwargs)

    def prepare(self, records: list[Any]) -> list[Room]:
        for room in records:
            room.ambient = next(iter(room.today), None)
        return records

    def row_class(self, record: Room) -> str:
        return "retired" if record.is_retired else ""


class AmbientTable(Table):
    """A room's days. Each leads to its form, for those who may record it."""

    label, empty_icon = _("ambient conditions"), "temperature"

    class Meta:
        order_by, empty_text = "-day", _("No conditions are recorded yet.")

    def __init__(self, room: Room, request: Request) -> None:
        days = room.days.select_related("recorded_by").prefetch_related("devices")
        columns = {
            "day": DateColumn(_("date"), order_by=True, link=request.user.is_tester and _form_url),
            **_conditions(),
            "departures": TemplateColumn(
                _("Outside what is allowed"), "equipment/cells/departures.html"
            ),
            "devices": Column(
                _("measured with"), lambda day: "; ".join(map(str, day.devices.all()))
            ),
            "recorded_at": DateColumn(_("Recorded"), with_time=True, under="recorded_by"),
        }
        super().__init__(
            days, request, columns=columns, exclude=[] if room.allowed else ["departures"]
        )


def _form_url(record: Ambient) -> str:
    return ambient_url(record.room, record.day)


class CalibrationTable(Table):
    label = _("zero and white calibration")

    day = DateColumn(_("day of the calibration"), order_by=True)
    recorded_at = DateColumn(_("Recorded"), with_time=True)
    recorded_by = Column(_("Who"))
    actions = TemplateColumn(
        _("Actions"), "equipment/cells/calibration_actions.html", hides_label=True
    )

    class Meta:
        order_by = "-day"

    def row_class(self, record: Calibration) -> str:
        return "retired" if record.void_reason else ""
