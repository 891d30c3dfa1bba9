from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role, User
from labsite.dashboard.columns import OF_ORDER
from labsite.dashboard.filters import Filters
from labsite.dashboard.models import Batch, Series, Tally
from labsite.orders.models import Order, State
from labsite.orders.models.evaluation import OF_SHOWN_VERDICT

READERS = (Role.MANAGER, Role.ADMINISTRATOR)
DIMENSION_LABELS = {
    "customer": (_("customer"), _("By customer")),
    "product": (_("product"), _("By product")),
    "method": (_("method"), _("By method")),
    "instrument": (_("instrument"), _("By instrument")),
    "technician": (_("technician"), _("By technician")),
}


def tallies(filters: Filters) -> QuerySet:
    return filters.up_to_date(filters.narrow(Tally.objects.visible_to(filters.user)))


def waiting_orders(user: User) -> QuerySet:
    submitted = Order.objects.visible_to(user).filter(state=State.SUBMITTED)
    shown = submitted.select_related("customer", "submitted_by", "calculation")
    return shown.only(*OF_ORDER, *OF_SHOWN_VERDICT, "submitted_at", "submitted_by__full_name")


def with_order_number(rows: QuerySet, *others: str) -> QuerySet:
    """Of the order and of the `others`, as "customer__name", nothing else is read."""
    own = (field.name for field in rows.model._meta.concrete_fields)
    joined = (name.partition("__")[0] for name in others)
    return rows.select_related("order", *joined).only(
        *own, "order__number", "order__state", *others
    )


def failed_lots(filters: Filters) -> QuerySet:
    lots = Batch.objects.visible_to(filters.user).exclude(failed_together="")
    return with_order_number(filters.up_to_date(filters.narrow(lots)), "customer__name")


def tested_series(filters: Filters) -> QuerySet:
    """Those with a batch in the period."""
    batches = filters.narrow(Batch.objects.visible_to(filters.user))
    series = Series.objects.visible_to(filters.user)
    series = series.filter(Exists(batches.filter(series=OuterRef("pk"))))
    return series.select_related("customer")
