from datetime import date, datetime
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db.models import Case, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Coalesce
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.accounts.models import Customer
from labsite.api.v1 import access
from labsite.api.v1.fields import (
    Batch,
    Day,
    Id,
    Input,
    Line,
    MethodId,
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
from labsite.api.v1.paging import Page, Search
from labsite.api.v1.specifications import SpecificationUsed, current_version, used
from labsite.equipment.models import Instrument, Room
from labsite.orders import models
from labsite.orders.intake import editing, listening
from labsite.orders.issue import as_given
from labsite.orders.routine import logs
from labsite.ui.blanks import require_offered_blank
from labsite.ui.search import search

router = Router(tags=["orders"])

OrderState = Literal[
    "in_work", "returned", "submitted", "approved", "issued", "withdrawn", "cancelled", "closed"
]
Purpose = Literal["protocol", "control"]


class OrderInternals(Output):
    revision: int
    specification: SpecificationUsed | None
    conditions: Options
    language: str
    protocol_form: str
    own_fields: dict[str, str]
    opinions: str
    budget_annex: bool
    due_on: date | None
    assignee_id: int | None
    applied_on: date | None
    received_by_id: int | None
    storage: str
    disposal: Literal["", "returned", "disposed"]
    disposed_on: date | None
    disposal_note: str
    room_id: int | None
    reference_name: str
    reference_marking: str
    reference_preparation: str
    maker: str
    basis: str
    sampled_by_customer: bool
    sampling: str
    condition: str
    preparation: str
    details: Options
    temperature: float | None
    humidity: float | None
    pressure: float | None
    voltage: float | None
    deviations: str
    observations: str
    return_reason: str
    amendment_reason: str


class Order(Output):
    id: int
    number: str
    customer_id: int
    method: str
    purpose: Purpose
    product: str
    batch: str
    received_on: date
    state: OrderState = Field(description="A contact sees `in_work`, and then the protocol's.")
    issued_at: datetime | None = Field(description="Of its first protocol.")
    internal: OrderInternals | None = Field(description="Null for a customer's contact.")


class OrderPage(Page[Order]):
    pass


class OrderFields(Input):
    specification_id: Id | None = Field(None, description="New samples get its current version.")
    conditions: Options = kept("For samples with no specification. See the method.")
    language: Line = kept("Of the protocol: one of the method's. `ru` in a new order.")
    protocol_form: Line = kept(
        "A blank's key: `full`, `short`, `customary`, or `blank-N` from the address of one of the "
        "laboratory's own. Empty for the customer's, or else the laboratory's usual one."
    )
    own_fields: dict[Line, Line] = kept(
        "The blank's own fields, by their labels. Replaces them all."
    )
    opinions: Text = kept("Opinions and interpretations.")
    budget_annex: bool = kept("Whether the protocol prints the uncertainty budget.")
    due_on: Day | None = kept()
    room_id: Id | None = kept("Its ambient conditions serve each day of measurement.")
    reference_name: Line = kept("Of a reference that is measured in the order.")
    reference_marking: Line = kept()
    reference_preparation: Text = kept()
    batch: Batch = kept("For samples with none of their own.")
    maker: Line = kept()
    basis: Line = kept("The contract or the request.")
    received_on: Day = kept("Today in a new order.")
    applied_on: Day | None = kept("The day of the customer's application.")
    storage: Line = kept("Where the samples are kept.")
    sampled_by_customer: bool = kept("True in a new order.")
    sampling: Text = kept()
    condition: Line = kept("Of the samples, as received.")
    preparation: Text = kept("For samples with none of their own.")
    details: Options = kept("For samples with none of their own. See the method.")
    temperature: float | None = Field(None, description="Of the room, °C.")
    humidity: float | None = Field(None, description="Relative, %.")
    pressure: float | None = Field(None, description="kPa.")
    voltage: float | None = Field(None, description="Of the supply, V.")
    deviations: Text = kept("From the method.")
    observations: Text = kept()


_NEEDED = "Required, except in a log that has a specification."


class NewOrder(OrderFields):
    purpose: Purpose = Field("protocol", description="`control` opens a log, which nobody signs.")
    customer_id: Id = kept(_NEEDED)
    method: MethodId = kept(_NEEDED)
    product: Name = kept(_NEEDED)


class Listen(Input):
    instrument_id: Id


class OrderChange(OrderFields):
    """Only what is sent changes."""

    product: Name = kept()
    revision: Revision = kept("Refuse the change unless the order still has this one.")


class OrderFilters(Search):
    customer_id: Id | None = None
    method: MethodId | None = None
    purpose: Purpose | None = None
    state: OrderState | None = None
    number: str | None = None
    batch: str | None = None


def visible_orders(request: Request) -> QuerySet:
    rows = models.Order.objects.visible_to(request.user)
    return rows.select_related("specification").defer("specification__content")


def order_of(request: Request, id: int) -> models.Order:
    return get_object_or_404(visible_orders(request), pk=id)


def _as_a_contact_sees(rows: QuerySet) -> QuerySet:
    given = as_given.protocols_given()

    def latest(name: str, otherwise: Any) -> Coalesce:
        return Coalesce(Subquery(given.values(name)[:1]), otherwise, output_field=TextField())

    unissued = Case(When(state="cancelled", then="state"), default=Value("in_work"))
    return rows.annotate(
        seen_state=latest("state", unissued),
        seen_product=latest("product", "product"),
        seen_batch=latest("batches", "batch"),
        seen_received_on=as_given.received_on(),
    ).alias(seen_search_text=latest("search_text", "search_text"))


def _readable(request: Request) -> QuerySet:
    rows = visible_orders(request)
    return rows if request.user.is_lab_staff else _as_a_contact_sees(rows)


def _shown(request: Request, order: models.Order) -> Order:
    fields = vars(order)
    if request.user.is_lab_staff:
        internal = fields | {"specification": used(order.specification)}
        return Order.model_validate(fields | {"internal": internal})
    seen = {name: fields[f"seen_{name}"] for name in ("state", "product", "batch", "received_on")}
    return Order.model_validate(fields | seen | {"internal": None})


def _fill(request: Request, order: models.Order, body: OrderFields) -> None:
    sent = body.model_dump(exclude_unset=True)
    # The same specification, sent again, must not move the order to a newer version.
    held = order.specification.specification_id if order.specification else None
    if sent.pop("specification_id", held) != held:
        order.specification = current_version(request, body.specification_id)
    if sent.get("room_id") not in (None, order.room_id):
        referred(Room.objects.in_use(), sent["room_id"], "room_id")
    method = order.standard
    for name, options in (("conditions", method.conditions), ("details", method.sample_details)):
        if name in sent:
            sent[name] = known_options(options, sent[name], name)
    for name, value in sent.items():
        setattr(order, name, value)
    if sent.get("own_fields"):
        require_offered_blank(sent.get("protocol_form", ""))
        if unknown := sent["own_fields"].keys() - set(order.blank.fields):
            text = _("The order's blank has no such field: %(names)s.")
            raise ValidationError({"own_fields": text % {"names": ", ".join(sorted(unknown))}})


@router.get("/orders", response=OrderPage, auth=access.ANYONE)
def list_orders(request: Request, query: Query[OrderFilters]) -> OrderPage:
    """`q` looks in the number, the product and the batch."""
    seen = "" if request.user.is_lab_staff else "seen_"
    rows = query.narrow(
        search(_readable(request), query.q, f"{seen}search_text"),
        customer_id="customer",
        method="method",
        purpose="purpose",
        number="number",
        batch=f"{seen}batch",
        state=f"{seen}state",
    )
    return OrderPage.of(rows, query, lambda order: _shown(request, order))


@router.post("/orders", response={201: Order}, auth=access.TESTERS)
def open_order(request: Request, body: NewOrder) -> Order:
    is_log = body.purpose == models.Purpose.CONTROL
    version = current_version(request, body.specification_id) if is_log else None
    needed = () if version else ("customer_id", "method", "product")
    if missing := [name for name in needed if getattr(body, name) is None]:
        raise ValidationError(dict.fromkeys(missing, "Field required."))
    order = models.Order(method=body.method or (version.specification.method if version else ""))
    if body.customer_id is not None:
        referred(Customer.objects.visible_to(request.user), body.customer_id, "customer_id")
    _fill(request, order, body)
    return _shown(
        request, (logs.open_log if is_log else editing.open_order)(order, by=request.user)
    )


@router.get("/orders/{int:id}", response=Order, auth=access.ANYONE)
def get_order(request: Request, id: int) -> Order:
    return _shown(request, get_object_or_404(_readable(request), pk=id))


@router.patch("/orders/{int:id}", response=Order, auth=access.TESTERS)
def change_order(request: Request, id: int, body: OrderChange) -> Order:
    """While it is `in_work` or `returned`. Its method never changes."""
    order = order_of(request, id)
    _fill(request, order, body)
    return _shown(request, editing.edit_order(order, by=request.user))


@router.post("/orders/{int:id}/cancel", response=Order, auth=access.TESTERS)
def cancel_order(request: Request, id: int, body: Why) -> Order:
    order = order_of(request, id)
    return _shown(request, editing.cancel_order(order, by=request.user, reason=body.reason))


@router.post("/orders/{int:id}/close", response=Order, auth=access.TESTERS)
def close_order(request: Request, id: int) -> Order:
    """End a log of routine control. Files that still wait are set aside."""
    return _shown(request, logs.close(order_of(request, id), by=request.user))


def _order_and_instrument(
    request: Request, id: int, body: Listen
) -> tuple[models.Order, Instrument]:
    instruments = Instrument.objects.visible_to(request.user).measuring()
    return order_of(request, id), referred(instruments, body.instrument_id, "instrument_id")


@router.post("/orders/{int:id}/listen", response=Order, auth=access.TESTERS)
def listen_to_instrument(request: Request, id: int, body: Listen) -> Order:
    """The instrument's uploads that name no order come here, and to no other order.

    In a log, such a file counts by itself once a person has confirmed one like it there.
    """
    order, instrument = _order_and_instrument(request, id, body)
    listening.listen(order, instrument, by=request.user)
    return _shown(request, order)


@router.post("/orders/{int:id}/stop-listening", response=Order, auth=access.TESTERS)
def stop_listening(request: Request, id: int, body: Listen) -> Order:
    """The instrument's uploads go to the inbox again."""
    order, instrument = _order_and_instrument(request, id, body)
    listening.stop(order, instrument, by=request.user)
    return _shown(request, order)
