"""The orders whose first protocol, or whose amendment, has not yet reached the customer."""

from datetime import date, timedelta
from operator import attrgetter

from django.db.models import Count, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils.html import format_html
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import User
from labsite.dashboard.columns import OF_ORDER, customer_column, product_column
from labsite.orders.models import Order, State
from labsite.orders.models.order import UNFINISHED, overdue
from labsite.ui.tables import Column, written

SOON_DAYS = 3


def unfinished(user: User) -> QuerySet:
    """Each has a `deadline` to sort by, which is last where there is no due date."""
    orders = Order.objects.visible_to(user).filter(state__in=UNFINISHED)
    orders = orders.select_related("customer", "assignee")
    orders = orders.only(*OF_ORDER, "state", "due_on", "issued_at", "assignee__full_name")
    return orders.annotate(deadline=Coalesce("due_on", Value(date.max)))


def pressing() -> dict[str, tuple[str, Q]]:
    """Each kind's title and condition."""
    today = clock.today()
    soon = Q(due_on__range=(today, today + timedelta(days=SOON_DAYS)), issued_at=None)
    return {
        "overdue": (_("Overdue orders"), overdue()),
        "soon": (_("Due within %(days)s days") % {"days": SOON_DAYS}, soon),
        "returned": (_("Returned for rework"), Q(state=State.RETURNED)),
    }


def counts(orders: QuerySet) -> dict[str, int]:
    return orders.aggregate(
        count=Count("pk"),
        submitted=Count("pk", filter=Q(state=State.SUBMITTED)),
        **{kind: Count("pk", filter=condition) for kind, (_title, condition) in pressing().items()},
    ) | {"soon_days": SOON_DAYS}


def _due(order: Order) -> str:
    if not (late := order.days_late):
        return written(order.due_on)
    words = _("%(days)s d late") % {"days": late}
    return format_html('{} <span class="tag error">{}</span>', written(order.due_on), words)


def columns() -> list[Column]:
    return [
        Column(_("order"), attrgetter("number"), "nowrap", "order", Order.get_absolute_url),
        customer_column("customer"),
        product_column("product"),
        Column(_("state"), lambda row: State(row.state).label),
        Column(_("assignee"), lambda row: row.assignee and row.assignee.full_name, sort="assignee"),
        Column(_("due on"), attrgetter("due_on"), "nowrap", "due", show=_due),
    ]
