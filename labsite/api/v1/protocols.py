"""Protocols are only read here: a person signs, issues and withdraws them in the browser."""

from datetime import date, datetime
from typing import Any, Literal

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Query, Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Day, Id, Output, Verdict
from labsite.api.v1.paging import Page, Search
from labsite.api.v1.uploads import binary
from labsite.fgis import steps as fgis
from labsite.orders.issue import downloads
from labsite.ui.search import search
from reports import models

router = Router(tags=["protocols"])

ProtocolState = Literal["pending", "held", "issued", "replaced", "withdrawn"]


class Protocol(Output):
    id: int
    number: str
    issued_on: date
    state: ProtocolState = Field(description="Only one that is `issued` is in force.")
    order_id: int
    customer_id: int
    method: str
    product: str
    verdict: Verdict
    sha256: str = Field(description="Of the PDF. Empty until it is sealed.")
    has_signature: bool = Field(description="Whether it has a detached GOST signature.")
    verify_url: str
    replaces_id: int | None = Field(description="The order's protocol that was issued before it.")
    in_force_id: int | None = Field(description="The version of it that is in force, if any.")
    replacement_reason: str
    withdrawn_at: datetime | None
    withdrawal_reason: str


class ProtocolPage(Page[Protocol]):
    pass


class ProtocolFilters(Search):
    order_id: Id | None = None
    customer_id: Id | None = None
    state: ProtocolState | None = None
    number: str | None = None
    issued_from: Day | None = None
    issued_to: Day | None = Field(None, description="Inclusive.")


def _visible(request: Request) -> QuerySet:
    rows = models.Protocol.objects.visible_to(request.user)
    # The stored link may lead to a correction that never reached the customer.
    versions = rows.published().filter(
        order_id=OuterRef("order_id"), customer_id=OuterRef("customer_id")
    )
    return rows.annotate(
        earlier_id=Subquery(
            versions.filter(pk__lt=OuterRef("pk")).order_by("-pk").values("pk")[:1]
        ),
        in_force_id=Subquery(versions.in_force().values("pk")[:1]),
    )


def _shown(protocol: Any) -> Protocol:
    derived = {
        "has_signature": bool(protocol.gost_signature),
        "verify_url": protocol.verify_url,
        "replaces_id": protocol.earlier_id,
    }
    return Protocol.model_validate(vars(protocol) | derived)


@router.get("/protocols", response=ProtocolPage, auth=access.ANYONE)
def list_protocols(request: Request, query: Query[ProtocolFilters]) -> ProtocolPage:
    """`q` looks in the numbers, the customer, the product and the batches."""
    rows = query.narrow(
        _visible(request),
        order_id="order_id",
        customer_id="customer_id",
        state="state",
        number="number",
        issued_from="issued_on__gte",
        issued_to="issued_on__lte",
    )
    return ProtocolPage.of(search(rows, query.q), query, _shown)


@router.get("/protocols/{int:id}", response=Protocol, auth=access.ANYONE)
def get_protocol(request: Request, id: int) -> Protocol:
    return _shown(get_object_or_404(_visible(request), pk=id))


@router.get("/protocols/{int:id}/pdf", auth=access.ANYONE, openapi_extra=binary("application/pdf"))
def download_protocol(request: Request, id: int) -> HttpResponse:
    """The sealed PDF. It is 404 while the protocol is `pending`."""
    return downloads.protocol_file(request, get_object_or_404(_visible(request), pk=id), "pdf")


@router.get(
    "/protocols/{int:id}/sig",
    auth=access.ANYONE,
    openapi_extra=binary("application/pkcs7-signature"),
)
def download_signature(request: Request, id: int) -> HttpResponse:
    """The detached GOST signature of the PDF. It is 404 where there is none."""
    return downloads.protocol_file(request, get_object_or_404(_visible(request), pk=id), "sig")


@router.get("/protocols/{int:id}/fgis", auth=access.STAFF, openapi_extra=binary("application/xml"))
def download_fgis_file(request: Request, id: int) -> HttpResponse:
    """The XML for ФГИС Росаккредитации. It has not been tried against the register.

    It is 422, naming all that is missing, if an id is not stored or the protocol is not in force.
    """
    return fgis.export([get_object_or_404(_visible(request), pk=id)], by=request.user)
