"""The laboratory's own characteristics, and the kinds of equipment that measure them."""

from typing import Literal

from django.shortcuts import get_object_or_404
from ninja import Query, Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Id, Input, Line, Name, Output, referred
from labsite.api.v1.paging import Page, Paging
from labsite.equipment import models as equipment
from labsite.equipment.records.register import save_kind
from labsite.specifications import models
from labsite.specifications.characteristics import save_characteristic

router = Router(tags=["characteristics"])

Kind = Literal["number", "text"]
Summary = Literal["mean", "worst"]


class OwnCharacteristic(Output):
    id: int
    key: str = Field(description="Its name in limits, values and checks.")
    name: str
    unit: str
    test_method: str
    kind: Kind
    decimals: int
    summary: Summary
    equipment_kind_id: int | None
    uncertainty: float | None
    is_outside_accreditation: bool
    is_retired: bool


class OwnCharacteristicPage(Page[OwnCharacteristic]):
    pass


class NewCharacteristic(Input):
    name: Name
    unit: Line = ""
    test_method: Name = Field(description="The document and its clause.")
    kind: Kind = Field("number", description="`text` is a description.")
    decimals: int = Field(0, ge=0, le=6, description="To which it is printed and judged.")
    summary: Summary = Field("mean", description="What the result is, of several readings.")
    equipment_kind_id: Id | None = Field(None, description="The kind of equipment that it needs.")
    uncertainty: float | None = Field(None, description="Expanded, with k = 2.")
    is_outside_accreditation: bool = False


class EquipmentKind(Output):
    id: int
    name: str
    is_attested: bool


class EquipmentKindPage(Page[EquipmentKind]):
    pass


class NewEquipmentKind(Input):
    name: Name
    is_attested: bool = Field(False, description="True for test equipment, which is not verified.")


@router.get("/characteristics", response=OwnCharacteristicPage, auth=access.STAFF)
def list_characteristics(request: Request, query: Query[Paging]) -> OwnCharacteristicPage:
    """Those that are typed in. The calculated ones are listed with their methods."""
    rows = models.Characteristic.objects.visible_to(request.user)
    return OwnCharacteristicPage.of(rows, query, OwnCharacteristic.model_validate)


@router.post("/characteristics", response={201: OwnCharacteristic}, auth=access.MANAGERS)
def create_characteristic(request: Request, body: NewCharacteristic) -> OwnCharacteristic:
    if body.equipment_kind_id:
        kinds = equipment.EquipmentKind.objects.visible_to(request.user)
        referred(kinds, body.equipment_kind_id, "equipment_kind_id")
    made = models.Characteristic(**body.model_dump())
    save_characteristic(characteristic=made, by=request.user)
    return OwnCharacteristic.model_validate(made)


@router.get("/characteristics/{int:id}", response=OwnCharacteristic, auth=access.STAFF)
def get_characteristic(request: Request, id: int) -> OwnCharacteristic:
    rows = models.Characteristic.objects.visible_to(request.user)
    return OwnCharacteristic.model_validate(get_object_or_404(rows, pk=id))


@router.get("/equipment-kinds", response=EquipmentKindPage, auth=access.STAFF)
def list_equipment_kinds(request: Request, query: Query[Paging]) -> EquipmentKindPage:
    rows = equipment.EquipmentKind.objects.visible_to(request.user)
    return EquipmentKindPage.of(rows, query, EquipmentKind.model_validate)


@router.post(
    "/equipment-kinds", response={201: EquipmentKind}, auth=access.BearerToken(*equipment.KEEPERS)
)
def create_equipment_kind(request: Request, body: NewEquipmentKind) -> EquipmentKind:
    """An instrument of the kind `other` names it as its `own_kind_id`."""
    made = equipment.EquipmentKind(**body.model_dump())
    return EquipmentKind.model_validate(save_kind(kind=made, by=request.user))
