"""The orders whose first protocol, or whose amendment, has not yet reached the customer."""

from datetime import date, timedelta

from django.db.models import BooleanField, Count, ExpressionWrapper, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import User
from labsite.orders.models import Order, State
from labsite.orders.models.evaluation import OF_SHOWN_VERDICT
from labsite.orders.models.order import UNFINISHED, overdue

SOON_DAYS = 3
# What the lists of orders read. An order has many more fields.
OF_ORDER = ("number", "customer__name", "product", "method", "purpose")


def unfinished(user: User) -> QuerySet:
    """Each has a `deadline` to sort by, which is last where there is no due date."""
    orders = Order.objects.visible_to(user).for_protocols().filter(state__in=UNFINISHED)
    orders = orders.select_related("customer", "assignee")
    orders = orders.only(*OF_ORDER, "state", "due_on", "issued_at", "assignee__full_name")
    return orders.annotate(deadline=Coalesce("due_on", Value(date.max)))


def submitted(user: User) -> QuerySet:
    orders = Order.objects.visible_to(user).filter(state=State.SUBMITTED)
    shown = orders.select_related("customer", "submitted_by", "calculation")
    return shown.only(*OF_ORDER, *OF_SHOWN_VERDICT, "submitted_at", "submitted_by__full_name")


def submitted_by(user: User | None) -> ExpressionWrapper:
    return ExpressionWrapper(Q(submitted_by=user), BooleanField())


def pressing() -> dict[str, tuple[str, Q]]:
    """Each kind's title and condition."""
    today = clock.today()
    soon = Q(due_on__range=(today, today + timedelta(days=SOON_DAYS)), issued_at=None)
    return {
        "overdue": (_("Overdue orders"), overdue()),
        "soon": (_("Due within %(days)s days") % {"days": SOON_DAYS}, soon),
        "returned": (_("Returned for rework"), Q(state=State.RETURNED)),
    }


def counts(user: User) -> dict[str, int]:
    return unfinished(user).aggregate(
        count=Count("pk"),
        submitted=Count("pk", filter=Q(state=State.SUBMITTED)),
        **{kind: Count("pk", filter=condition) for kind, (_title, condition) in pressing().items()},
    ) | {"soon_days": SOON_DAYS}
