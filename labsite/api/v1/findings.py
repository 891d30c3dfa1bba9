"""What the signers of an order are shown."""

from typing import Literal

from ninja import Router
from pydantic import Field

from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Output
from labsite.api.v1.orders import order_of
from labsite.orders.findings.of_order import of_order
from labsite.orders.models import State
from labsite.orders.results.calculating import catch_up

router = Router(tags=["results"])


class Finding(Output):
    code: str = Field(description="It never changes, though its words may.")
    weight: Literal["blocks", "deviation", "warns"] = Field(
        description="It bars signing; it is printed in the protocol; or both signers see it."
    )
    text: str
    url: str = Field(description="The page that mends it, or empty.")
    count: int


class Findings(Output):
    items: list[Finding]


@router.get("/orders/{int:id}/findings", response=Findings, auth=access.STAFF)
def list_findings(request: Request, id: int) -> Findings:
    """The gravest first. An order that is past signing has none: its protocol says the rest."""
    order = order_of(request, id)
    catch_up(order)
    is_unsigned = order.is_open or order.state == State.SUBMITTED
    found = of_order(order) if is_unsigned else []
    return Findings(items=[Finding.model_validate(item) for item in found])
