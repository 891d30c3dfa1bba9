"""An order's ambient conditions, day by day."""

from datetime import date

from ninja import Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Day, Input, Output
from labsite.api.v1.orders import order_of
from labsite.orders.results.ambient import day_of, record_day
from labsite.orders.results.circumstances import Circumstances

router = Router(tags=["orders"])


class NewAmbientDay(Input):
    """What is not sent stays as it was."""

    day: Day
    temperature: float | None = Field(None, description="°C.")
    humidity: float | None = Field(None, description="Relative, %.")
    pressure: float | None = Field(None, description="kPa.")
    voltage: float | None = Field(None, description="Of the supply, V.")


class AmbientDay(Output):
    day: date
    temperature: float | None = None
    humidity: float | None = None
    pressure: float | None = None
    voltage: float | None = None


class AmbientDays(Output):
    items: list[AmbientDay]


@router.get("/orders/{int:id}/ambient", response=AmbientDays, auth=access.STAFF)
def list_ambient(request: Request, id: int) -> AmbientDays:
    """Each day of measurement, with the conditions that serve it."""
    days = Circumstances(order_of(request, id)).ambient_by_day.items()
    return AmbientDays(items=[AmbientDay(day=day, **values) for day, values in days])


@router.post("/orders/{int:id}/ambient", response=AmbientDay, auth=access.TESTERS)
def record_ambient(request: Request, id: int, body: NewAmbientDay) -> AmbientDay:
    """The order's own `temperature` and the like serve only its first day. This is for the rest."""
    record = day_of(order_of(request, id), body.day)
    for name, value in body.model_dump(exclude_unset=True).items():
        setattr(record, name, value)
    return AmbientDay.model_validate(record_day(record, by=request.user))
