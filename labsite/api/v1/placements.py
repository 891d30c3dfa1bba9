"""Correcting what measurements are of."""

from typing import Annotated, Literal

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Router
from pydantic import Field, StringConstraints

from labsite.accounts.access import Request
from labsite.api.v1 import access, samples
from labsite.api.v1.fields import Id, Why, kept, referred
from labsite.orders import models
from labsite.orders.intake import placements

router = Router(tags=["samples"])

Backing = Literal["", "black", "white"]
Stage = Annotated[float, Field(ge=0, le=1e9, description="Of exposure, in hours or cycles.")]


class Placement(Why):
    """Only what is sent changes."""

    sample_id: Id = kept("Of the same order.")
    is_reference: bool = kept("True makes it a reading of the order's reference.")
    position: Annotated[str, StringConstraints(max_length=40)] = kept(
        "Unless it is sent, its own if that is free. One that is in use makes it a repeat."
    )
    stage: Stage | None = kept()
    backing: Backing = kept()


@router.post("/measurements/{int:id}/place", response=samples.Measurement, auth=access.TESTERS)
def place_measurement(request: Request, id: int, body: Placement) -> samples.Measurement:
    """Move it to another sample or position. An excluded measurement counts again."""
    measurement = get_object_or_404(models.Measurement.objects.visible_to(request.user), pk=id)
    order, sent = measurement.order, body.model_dump(exclude_unset=True)
    as_reference = sent.pop("is_reference", None)
    if "sample_id" in sent:
        sent["sample"] = referred(order.samples.all(), sent.pop("sample_id"), "sample_id")
    has_sample = "sample" in sent or not (as_reference or measurement.is_reference)
    if as_reference == has_sample:
        text = _("A measurement is either of a sample or of the reference.")
        raise ValidationError({"is_reference": text})
    placements.place(order, [id], by=request.user, as_reference=bool(as_reference), **sent)
    measurement.refresh_from_db()
    return samples.measurement_shown(measurement)
