from datetime import date, datetime
from typing import Annotated, Any, Literal

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import AfterValidator, BeforeValidator, Field

from colorimetry import methods
from colorimetry.methods.job import Grade as Step
from colorimetry.methods.validation import option_problems
from colorimetry.readings import Reading
from labsite.accounts.access import Request
from labsite.accounts.models import Customer
from labsite.api.v1 import access, readings
from labsite.api.v1.fields import (
    Day,
    Geometry,
    Id,
    Input,
    Line,
    MethodId,
    Name,
    Options,
    Output,
    Revision,
    Specular,
    Text,
    Why,
    kept,
    known_options,
    referred,
)
from labsite.api.v1.paging import Page, Paging, Search
from labsite.equipment.models import Instrument
from labsite.specifications import library, models, references
from labsite.ui.search import search
from labsite.ui.words import spell

router = Router(tags=["specifications"])

DecisionRule = Literal["simple", "guard_band", "four_outcomes"]
# One line, as the page's field holds it.
Requirement = Annotated[str, Field(max_length=1000), AfterValidator(lambda t: " ".join(t.split()))]


class Limit(Input):
    characteristic: Name = Field(description="The `key` of a method's, or of the laboratory's.")
    lower: float | None = None
    upper: float | None = None
    illuminant: Line = Field("", description="Empty for the specification's main one.")
    uncertainty: float | None = None
    stage: float | None = Field(None, description="Of exposure. Null holds at every stage.")
    mode: Line = Field("", description="A value of the condition `mode`. Empty for the version's.")
    requirement: Requirement = Field("", description="Of a description, which has no bounds.")


class Grade(Input):
    name: Name
    upper: float | None = Field(description="The largest change of colour. The last may be null.")


class Version(Output):
    number: int
    name: str
    document: str
    reference_name: str
    reference_marking: str
    reference_preparation: str
    reference_measured_on: date | None
    reference_instrument: str
    reference_measured_with_id: int | None
    reference_in_order: bool = False
    grades: list[Grade] = []
    reference: readings.Reading | None
    reference_points: list[readings.Reading] = Field(description="Where it is a mean of several.")
    other_reference: readings.Reading | None = Field(description="In the other specular mode.")
    conditions: Options
    limits: list[Limit]
    decision_rule: DecisionRule
    warning_level: float | None
    reason: str
    created_at: datetime


class VersionPage(Page[Version]):
    pass


class Specification(Output):
    id: int
    customer_id: int | None = Field(description="Null where it serves every customer.")
    method: str
    is_retired: bool
    revision: int
    current: Version


class SpecificationPage(Page[Specification]):
    pass


class SpecificationUsed(Output):
    id: int
    version: int = Field(description="The `number` of its version.")


class NominalReference(Input):
    lab: list[float] = Field(
        min_length=3, max_length=3, description="L*, a*, b* under the version's conditions."
    )


class SpectralReference(Input):
    quantity: Literal["reflectance", "transmittance"]
    wavelengths: list[float] = Field(min_length=2, max_length=10_000, description="nm, ascending.")
    values: list[float] = Field(min_length=2, max_length=10_000, description="Fractions of one.")
    geometry: Geometry | None = Field(None, description="Unless given, that of the conditions.")
    specular: Specular | None = Field(None, description="Unless given, that of the conditions.")


def _of_its_kind(value: Any) -> NominalReference | SpectralReference:
    # Else each fault would come with all the reasons why it is not of the other kind.
    is_nominal = isinstance(value, dict) and "lab" in value
    return (NominalReference if is_nominal else SpectralReference).model_validate(value)


Reference = Annotated[NominalReference | SpectralReference, BeforeValidator(_of_its_kind)]


class VersionFields(Input):
    document: Line = kept("The designation of the normative document.")
    reference_name: Line = kept()
    reference_marking: Line = kept()
    reference_preparation: Text = kept()
    reference_measured_on: Day | None = kept()
    reference_instrument: Line = kept("What it was measured on, as the protocol prints it.")
    reference_measured_with_id: Id | None = kept("That instrument, if it is the laboratory's.")
    reference_in_order: bool = kept("True lets limits wait for a reference measured in the order.")
    grades: list[Grade] = Field([], max_length=20, description="For an exposure, ascending.")
    reference: Reference | None = None
    reference_points: list[Reference] = Field(
        [],
        max_length=100,
        description="In place of `reference`, which is then their mean. Their scatter counts in U.",
    )
    other_reference: Reference | None = Field(
        None, description="The same in the other specular mode. A new reference clears it."
    )
    conditions: Options = kept("See the method. Those left out have their defaults.")
    limits: list[Limit] = Field([], max_length=200)
    decision_rule: DecisionRule = kept("`simple` in a new specification.")
    warning_level: float | None = Field(None, description="A share of the limit, such as 0.8.")


class NewSpecification(VersionFields):
    name: Name
    method: MethodId
    customer_id: Id | None = Field(description="Null makes it serve every customer.")


class NewVersion(VersionFields, Why):
    """What is not sent stays as in the current version."""

    name: Name = kept()
    revision: Revision = kept("Refuse the change unless the specification still has this one.")


class SpecificationFilters(Search):
    customer_id: Id | None = Field(None, description="Theirs, and those that serve everyone.")
    method: MethodId | None = None
    is_retired: bool | None = None


def used(version: models.Version | None) -> SpecificationUsed | None:
    if version is None:
        return None
    return SpecificationUsed(id=version.specification_id, version=version.number)


def current_version(request: Request, specification_id: int | None) -> models.Version | None:
    if specification_id is None:
        return None
    found: models.Specification = referred(_visible(request), specification_id, "specification_id")
    return found.current


def _visible(request: Request) -> QuerySet:
    return models.Specification.objects.visible_to(request.user).select_related("current")


def _version(version: models.Version) -> Version:
    both = {name: getattr(version.rules, name) for name in ("reference", "other_reference")}
    shown = {name: readings.shown(one) if one else None for name, one in both.items()}
    points = {"reference_points": list(map(readings.shown, version.rules.reference_points))}
    return Version.model_validate(vars(version) | version.content | shown | points)


def _shown(row: Any) -> Specification:
    return Specification.model_validate(vars(row) | {"current": _version(row.current)})


def _reading(given: Reference) -> Reading:
    if isinstance(given, NominalReference):
        lightness, a, b = given.lab
        return references.typed((lightness, a, b))
    wavelengths, values = np.array(given.wavelengths), np.array(given.values)
    if len(wavelengths) != len(values) or (np.diff(wavelengths) <= 0).any():
        text = _("Give ascending wavelengths, and one value for each.")
        raise ValidationError({"reference": text})
    setup: dict[str, Any] = {"geometry": given.geometry or "", "specular": given.specular or ""}
    return Reading("", given.quantity, wavelengths, values, **setup)


def _other(given: Reference, method: methods.Method, conditions: Options) -> Reading:
    reading = _reading(given)
    return references.in_other_mode(reading, method, method.complete(conditions))


def _content(
    body: VersionFields, method: methods.Method, before: methods.Specification
) -> dict[str, Any]:
    """The library's arguments for what the request changes."""
    sent = body.model_dump(exclude_unset=True)
    content = {name: sent[name] for name in library.DESCRIPTION if name in sent}
    rules = {name: sent.get(name, value) for name, value in vars(before).items()}
    rules["conditions"] = known_options(method.conditions, rules["conditions"], "conditions")
    # A reference is completed from the conditions, so these are checked first.
    if problems := option_problems(method.conditions, rules["conditions"]):
        raise ValidationError({f"conditions.{key}": spell(message) for key, message in problems})
    if "limits" in sent:
        rules["limits"] = [methods.Limit(**limit) for limit in sent["limits"]]
    if "grades" in sent:
        rules["grades"] = [Step(**grade) for grade in sent["grades"]]
    if body.reference_points and "reference" in sent:
        raise ValidationError(
            {"reference_points": _("Give the reference or its points, not both.")}
        )
    rules["reference_points"] = () if "reference" in sent else before.reference_points
    if (
        "reference" in sent
        or body.reference_points
        or rules["reference_in_order"] != before.reference_in_order
    ):
        content |= {"reference_file": "", "reference_origin": {}}
    if (key := "reference_measured_with_id") in sent:
        known = Instrument.objects.measuring()
        content["reference_measured_with"] = sent[key] and referred(known, sent[key], key)
    points = [_reading(item) for item in body.reference_points or filter(None, [body.reference])]
    if points and method.uses_reference:
        conditions = method.complete(rules["conditions"])
        points = [references.completed(point, method, rules["conditions"]) for point in points]
        rules["reference"] = points[0]
        if body.reference_points:
            expected, scatter = method.expects(conditions), conditions.get("scatter")
            rules["reference"] = references.mean_of(points, expected, scatter)
            rules["reference_points"] = points
    elif points:
        # For the library to refuse, in its own words.
        rules["reference"] = points[0]
    if sent.keys() & {"reference", "other_reference"} or body.reference_points:
        other = body.other_reference and _other(body.other_reference, method, rules["conditions"])
        rules["other_reference"], rules["other_reference_points"] = other, ()
    return content | {"rules": methods.Specification(**rules)}


@router.get("/specifications", response=SpecificationPage, auth=access.STAFF)
def list_specifications(request: Request, query: Query[SpecificationFilters]) -> SpecificationPage:
    """`q` looks in the name, the document and the reference's name."""
    rows = query.narrow(_visible(request), method="method", is_retired="is_retired")
    if query.customer_id:
        rows = rows.filter(Q(customer=query.customer_id) | Q(customer=None))
    return SpecificationPage.of(search(rows, query.q), query, _shown)


@router.post("/specifications", response={201: Specification}, auth=access.MANAGERS)
def create_specification(request: Request, body: NewSpecification) -> Specification:
    customers = Customer.objects.visible_to(request.user)
    customer = referred(customers, body.customer_id, "customer_id") if body.customer_id else None
    content = _content(body, methods.METHODS[body.method], methods.Specification())
    made = library.create_specification(
        by=request.user, customer=customer, method=body.method, **content
    )
    return _shown(made)


@router.get("/specifications/{int:id}", response=Specification, auth=access.STAFF)
def get_specification(request: Request, id: int) -> Specification:
    return _shown(get_object_or_404(_visible(request), pk=id))


@router.get("/specifications/{int:id}/versions", response=VersionPage, auth=access.STAFF)
def list_versions(request: Request, id: int, query: Query[Paging]) -> VersionPage:
    specification = get_object_or_404(_visible(request), pk=id)
    return VersionPage.of(specification.versions.visible_to(request.user), query, _version)


@router.post(
    "/specifications/{int:id}/versions", response={201: Specification}, auth=access.MANAGERS
)
def revise_specification(request: Request, id: int, body: NewVersion) -> Specification:
    """Make a new current version. Samples keep the version that they have."""
    row = get_object_or_404(_visible(request), pk=id)
    content = _content(body, row.standard, row.current.rules)
    if body.revision is not None:
        row.revision = body.revision
    library.revise_specification(row, by=request.user, reason=body.reason, **content)
    return _shown(row)


@router.post("/specifications/{int:id}/retire", response=Specification, auth=access.MANAGERS)
def retire_specification(request: Request, id: int, body: Why) -> Specification:
    """New samples cannot take it. Those that have it keep it."""
    row = get_object_or_404(_visible(request), pk=id)
    library.set_retired(row, True, by=request.user, reason=body.reason)
    return _shown(row)
