"""An order as its customer knows it: the last protocol speaks for it, so that no draft shows."""

from django.db.models import Case, DateField, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce

from labsite.orders.models import State
from reports.models import Protocol


def protocols_given() -> QuerySet:
    """Of the outer query's order, the last first."""
    given = Protocol.objects.published().filter(customer_corrected=False)
    return given.filter(order_id=OuterRef("pk")).order_by("-pk")


def product() -> Coalesce:
    return Coalesce(Subquery(protocols_given().values("product")[:1]), "product")


def received_on() -> Case:
    """A snapshot is large, so it is read only for an order that may have changed since."""
    printed = protocols_given().values(day=Cast(KT("snapshot__order__received_on"), DateField()))
    return Case(
        When(Q(issued_at=None) | Q(state=State.ISSUED), then="received_on"),
        default=Coalesce(Subquery(printed[:1]), "received_on"),
    )
