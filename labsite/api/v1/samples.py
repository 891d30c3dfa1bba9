from datetime import date
from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.api.v1 import access, readings
from labsite.api.v1.fields import (
    Batch,
    Id,
    Input,
    Line,
    Name,
    Options,
    Output,
    Revision,
    Text,
    Why,
    kept,
    known_options,
    referred,
)
from labsite.api.v1.orders import visible_orders
from labsite.api.v1.paging import Page, Paging, Search
from labsite.api.v1.specifications import SpecificationUsed, current_version, used
from labsite.orders import models
from labsite.orders.intake import placements, samples
from labsite.ui.search import search

router = Router(tags=["samples"])


class Sample(Output):
    id: int
    order_id: int
    number: int = Field(description="Within the order. It never changes.")
    code: str = Field(description="On its label. A reading of this name goes to the sample.")
    name: str
    marking: str
    batch: str = Field(description="Empty where the order's serves.")
    condition: str
    preparation: str
    features: str
    details: Options
    specification: SpecificationUsed | None
    is_excluded: bool
    revision: int


class SamplePage(Page[Sample]):
    pass


class SampleFields(Input):
    marking: Line = kept()
    batch: Batch = kept()
    condition: Line = kept()
    preparation: Text = kept()
    features: Text = kept()
    details: Options = kept("See the method.")


class NewSample(SampleFields):
    order_id: Id
    name: Name
    specification_id: Id | None = Field(None, description="Unless it is sent, the order's.")


class SampleChange(SampleFields):
    """Only what is sent changes."""

    name: Name = kept()
    revision: Revision = kept("Refuse the change unless the sample still has this one.")


class SpecificationChoice(Why):
    specification_id: Id | None = Field(description="Null leaves the sample with no verdict.")


class SampleFilters(Search):
    order_id: Id | None = None


class Measurement(Output):
    id: int
    sample_id: int | None = Field(description="Null for a measurement of the order's reference.")
    position: str
    stage: float | None = Field(description="Of exposure, in its hours or cycles.")
    backing: Literal["", "black", "white"]
    upload_id: int | None
    instrument_id: int
    measured_on: date
    exclusion_reason: str = Field(description="With a reason, it counts nowhere.")
    reading: readings.Reading


class MeasurementPage(Page[Measurement]):
    pass


def _visible(request: Request) -> QuerySet:
    rows = models.Sample.objects.visible_to(request.user)
    return rows.select_related("specification").defer("specification__content")


def _counted(request: Request, id: int) -> models.Sample:
    sample: models.Sample = get_object_or_404(_visible(request), pk=id)
    if sample.is_excluded:
        raise ValidationError(_("The sample is left out of its order."), code="state")
    return sample


def _shown(sample: models.Sample) -> Sample:
    derived = {"specification": used(sample.specification), "code": sample.code}
    return Sample.model_validate(vars(sample) | derived)


def measurement_shown(row: models.Measurement) -> Measurement:
    return Measurement.model_validate(vars(row) | {"reading": readings.shown(row.reading)})


def _save(request: Request, sample: models.Sample, body: SampleFields) -> Sample:
    sent = body.model_dump(exclude_unset=True, exclude={"order_id", "specification_id"})
    if "details" in sent:
        options = sample.order.standard.sample_details
        sent["details"] = known_options(options, body.details, "details")
    for name, value in sent.items():
        setattr(sample, name, value)
    return _shown(samples.edit_sample(sample, by=request.user))


@router.get("/samples", response=SamplePage, auth=access.STAFF)
def list_samples(request: Request, query: Query[SampleFilters]) -> SamplePage:
    """`q` looks in the name, the marking and the sample's own batch."""
    rows = query.narrow(_visible(request), order_id="order")
    return SamplePage.of(search(rows, query.q), query, _shown)


@router.post("/samples", response={201: Sample}, auth=access.TESTERS)
def add_sample(request: Request, body: NewSample) -> Sample:
    """Describe a sample before it is measured. Confirming an upload adds any that are missing."""
    order = referred(visible_orders(request), body.order_id, "order_id")
    sample = models.Sample(order=order, specification=order.specification)
    if "specification_id" in body.model_fields_set:
        sample.specification = current_version(request, body.specification_id)
    return _save(request, sample, body)


@router.get("/samples/{int:id}", response=Sample, auth=access.STAFF)
def get_sample(request: Request, id: int) -> Sample:
    return _shown(get_object_or_404(_visible(request), pk=id))


@router.patch("/samples/{int:id}", response=Sample, auth=access.TESTERS)
def change_sample(request: Request, id: int, body: SampleChange) -> Sample:
    return _save(request, _counted(request, id), body)


@router.post("/samples/{int:id}/specification", response=Sample, auth=access.TESTERS)
def assign_specification(request: Request, id: int, body: SpecificationChoice) -> Sample:
    """Judge the sample by this specification's current version."""
    order, version = _counted(request, id).order, current_version(request, body.specification_id)
    samples.assign_specification(order, [id], version, by=request.user, reason=body.reason)
    return _shown(_visible(request).get(pk=id))


@router.post("/samples/{int:id}/exclude", response=Sample, auth=access.TESTERS)
def exclude_sample(request: Request, id: int, body: Why) -> Sample:
    """It stays on record, and counts nowhere."""
    samples.exclude_samples(_counted(request, id).order, [id], by=request.user, reason=body.reason)
    return _shown(_visible(request).get(pk=id))


@router.get("/samples/{int:id}/measurements", response=MeasurementPage, auth=access.STAFF)
def list_measurements(request: Request, id: int, query: Query[Paging]) -> MeasurementPage:
    sample = get_object_or_404(_visible(request), pk=id)
    return MeasurementPage.of(
        sample.measurements.visible_to(request.user), query, measurement_shown
    )


@router.post("/measurements/{int:id}/exclude", response=Measurement, auth=access.TESTERS)
def exclude_measurement(request: Request, id: int, body: Why) -> Measurement:
    """It stays on record, and counts nowhere."""
    measurement = get_object_or_404(models.Measurement.objects.visible_to(request.user), pk=id)
    placements.exclude_measurement(measurement, by=request.user, reason=body.reason)
    return measurement_shown(measurement)
