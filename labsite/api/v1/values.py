"""Values of the laboratory's own characteristics, such as gloss."""

from datetime import date
from typing import Annotated

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Day, Id, Input, Line, Output, Reason, Text, kept, referred
from labsite.api.v1.paging import Page, Paging
from labsite.equipment.models import Instrument
from labsite.orders.intake import values
from labsite.orders.models import Sample, TypedValue
from labsite.orders.models.value import Entry
from labsite.specifications.models import KEY_PREFIX, Characteristic

router = Router(tags=["samples"])


class Value(Output):
    id: int
    sample_id: int
    characteristic: str
    readings: list[float]
    text: str
    conforms: bool | None
    not_tested: bool
    instrument_id: int | None
    measured_on: date
    measurement_id: int | None = Field(description="It came in this one's row, and counts with it.")
    exclusion_reason: str = Field(description="With a reason, it counts nowhere.")


class ValuePage(Page[Value]):
    pass


class NewValue(Input):
    """Send `readings`; or `text` and `conforms`; or `not_tested`."""

    characteristic: Line = Field(description="Its `key`.")
    readings: list[Annotated[float, Field(allow_inf_nan=False)]] = Field(
        default_factory=list, max_length=values.MOST_READINGS
    )
    text: Text = ""
    conforms: bool | None = None
    not_tested: bool = False
    instrument_id: Id | None = None
    measured_on: Day | None = Field(None, description="Unless it is sent, today.")
    reason: Reason = kept("Needed to replace a value that the sample has.")


def _shown(value: TypedValue) -> Value:
    key = f"{KEY_PREFIX}{value.characteristic_id}"
    return Value.model_validate(vars(value) | {"characteristic": key})


@router.get("/samples/{int:id}/values", response=ValuePage, auth=access.STAFF)
def list_values(request: Request, id: int, query: Query[Paging]) -> ValuePage:
    """The corrected ones too."""
    sample = get_object_or_404(Sample.objects.visible_to(request.user), pk=id)
    return ValuePage.of(sample.typed_values.visible_to(request.user), query, _shown)


@router.post("/samples/{int:id}/values", response={201: Value}, auth=access.TESTERS)
def add_value(request: Request, id: int, body: NewValue) -> Value:
    """Its result appears among the sample's `checks`. Sending the same again changes nothing."""
    sample = get_object_or_404(Sample.objects.visible_to(request.user), pk=id)
    known = Characteristic.objects.visible_to(request.user)
    if not (characteristic := known.with_keys([body.characteristic]).first()):
        raise ValidationError({"characteristic": _("There is no such record.")})
    instruments, instrument = Instrument.objects.visible_to(request.user), None
    if body.instrument_id:
        instrument = referred(instruments, body.instrument_id, "instrument_id")
    values.enter_one(
        sample,
        characteristic,
        Entry(tuple(body.readings), body.text, body.conforms, body.not_tested),
        by=request.user,
        instrument=instrument,
        day=body.measured_on,
        reason=body.reason or "",
    )
    return _shown(sample.typed_values.filter(characteristic=characteristic).latest("pk"))
