"""What a client needs before it opens an order: the registers, and the methods."""

from typing import Literal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field

from colorimetry.methods import METHODS, base
from labsite.accounts import models as accounts
from labsite.accounts.access import Request
from labsite.accounts.customers import save_customer
from labsite.api.v1 import access
from labsite.api.v1.fields import (
    Geometry,
    Id,
    Input,
    Line,
    MethodId,
    Name,
    OptionValue,
    Output,
    Text,
    referred,
)
from labsite.api.v1.paging import Page, Paging, Search
from labsite.equipment import models as equipment
from labsite.equipment.records.register import save_instrument
from labsite.ui.search import search
from labsite.ui.words import spell

router = Router(tags=["look-ups"])


class Person(Output):
    username: str
    full_name: str
    role: Literal["technician", "manager", "administrator", "customer"]


class Customer(Output):
    id: int
    name: str
    address: str
    actual_address: str
    contact_person: str
    tax_number: str
    kpp: str
    is_foreign: bool
    is_active: bool


class NewCustomer(Input):
    name: Name
    address: Text
    actual_address: Text = ""
    contact_person: Line = ""
    tax_number: Line = Field("", description="An ИНН, unless the customer is foreign.")
    kpp: Line = ""
    is_foreign: bool = False
    is_active: bool = True
    is_branch: bool = Field(False, description="True lets it share another's taxpayer number.")


class CustomerPage(Page[Customer]):
    pass


class Instrument(Output):
    id: int
    kind: str
    own_kind_id: int | None
    maker: str
    model: str
    serial: str
    register_number: str
    geometries: list[str]
    is_retired: bool


class NewInstrument(Input):
    kind: str = Field(json_schema_extra={"enum": [*equipment.InstrumentKind.values]})
    own_kind_id: Id | None = Field(None, description="The laboratory's kind. `other` needs one.")
    maker: Name
    model: Name
    serial: Name
    register_number: Line = Field("", description="In the state register of types.")
    geometries: list[Geometry] = []
    is_retired: bool = False


class InstrumentPage(Page[Instrument]):
    pass


class InstrumentFilters(Search):
    method: MethodId | None = Field(None, description="Only those that such an order may use.")
    own_kind_id: Id | None = Field(None, description="Those of one of the laboratory's kinds.")


class Room(Output):
    id: int
    name: str
    is_retired: bool


class RoomPage(Page[Room]):
    pass


class Option(Output):
    name: str
    label: str
    kind: Literal["choice", "choices", "number", "flag", "text"] = Field(
        description="`choices` takes a list of several."
    )
    default: OptionValue
    choices: list[int | str]
    minimum: float | None
    maximum: float | None


class Characteristic(Output):
    key: str = Field(description="Its name in limits, checks and figures.")
    symbol: str
    label: str
    decimals: int = Field(description="To which it is printed and judged.")
    source: str | None = Field(description="Of a figure beyond the standard, given only if asked.")
    staged: bool = Field(description="Whether a limit on it may name a stage of exposure.")


class Method(Output):
    id: str
    designation: str
    title: str
    languages: list[str] = Field(description="Of its protocols.")
    conditions: list[Option] = Field(description="Keys of an order's or a version's `conditions`.")
    details: list[Option] = Field(description="Keys of an order's or a sample's `details`.")
    characteristics: list[Characteristic]


class MethodPage(Page[Method]):
    pass


@router.get("/me", response=Person, auth=access.ANYONE)
def get_token_owner(request: Request) -> Person:
    return Person.model_validate(request.user)


@router.get("/customers", response=CustomerPage, auth=access.ANYONE)
def list_customers(request: Request, query: Query[Search]) -> CustomerPage:
    """A contact gets their own. `q` looks in the name and the taxpayer number."""
    rows = search(accounts.Customer.objects.visible_to(request.user), query.q)
    return CustomerPage.of(rows, query, Customer.model_validate)


@router.post("/customers", response={201: Customer}, auth=access.STAFF)
def create_customer(request: Request, body: NewCustomer) -> Customer:
    customer = accounts.Customer(**body.model_dump(exclude={"is_branch"}))
    customer.clean_fields()
    save_customer(customer, by=request.user, namesakes_seen=body.is_branch)
    return Customer.model_validate(customer)


@router.get("/instruments", response=InstrumentPage, auth=access.STAFF)
def list_instruments(request: Request, query: Query[InstrumentFilters]) -> InstrumentPage:
    """Those that measure colour, unless a kind is named. `q` looks in names and numbers."""
    rows = equipment.Instrument.objects.visible_to(request.user)
    rows = rows.filter(own_kind=query.own_kind_id) if query.own_kind_id else rows.measuring()
    if query.method:
        rows = rows.for_method(query.method)
    return InstrumentPage.of(search(rows, query.q), query, Instrument.model_validate)


@router.post(
    "/instruments", response={201: Instrument}, auth=access.BearerToken(*equipment.KEEPERS)
)
def create_instrument(request: Request, body: NewInstrument) -> Instrument:
    """Its verifications are entered on its page, or imported."""
    if body.own_kind_id:
        kinds = equipment.EquipmentKind.objects.visible_to(request.user)
        referred(kinds, body.own_kind_id, "own_kind_id")
    instrument = equipment.Instrument(**body.model_dump())
    instrument.geometries = list(dict.fromkeys(body.geometries))
    instrument.clean_fields()
    if instrument.geometries and not instrument.measures_colour:
        raise ValidationError({"geometries": _("An instrument of this kind has no geometry.")})
    return Instrument.model_validate(save_instrument(instrument=instrument, by=request.user))


@router.get("/rooms", response=RoomPage, auth=access.STAFF)
def list_rooms(request: Request, query: Query[Paging]) -> RoomPage:
    return RoomPage.of(equipment.Room.objects.visible_to(request.user), query, Room.model_validate)


def _option(option: base.Option) -> Option:
    words = {"label": spell(option.label), "choices": [value for value, _label in option.choices]}
    return Option.model_validate(vars(option) | words)


def _method(method: base.Method) -> Method:
    return Method(
        id=method.id,
        designation=spell(method.designation),
        title=spell(method.title),
        languages=list(method.languages),
        conditions=[_option(option) for option in method.conditions],
        details=[_option(option) for option in method.sample_details],
        characteristics=[
            Characteristic.model_validate(
                vars(item)
                | {"label": spell(item.label), "source": item.source and spell(item.source)}
            )
            for item in method.characteristics
        ],
    )


@router.get("/methods", response=MethodPage, auth=access.ANYONE)
def list_methods(request: Request) -> MethodPage:
    """The standards, all in one page."""
    return MethodPage(items=[_method(method) for method in METHODS.values()], next_after=None)
