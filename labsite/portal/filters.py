from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request
from labsite.accounts.models import Customer
from labsite.orders.models import State
from labsite.ui.filters import (
    ChoiceFilter,
    FilterSet,
    FlagFilter,
    SearchFilter,
    SinceFilter,
    UntilFilter,
)
from labsite.ui.search import keys_found, matching
from reports.models import Protocol

IN_WORK = Q(issued_at=None) & ~Q(state=State.CANCELLED)
_WORDS = _("Number, product or batch")


class PeriodFilters(FilterSet):
    """Of protocols."""

    since = SinceFilter("issued_on")
    until = UntilFilter("issued_on")

    kept: tuple[str, ...] = ("sort", "figure", "specification")


class Filters(FilterSet):
    """Of protocols. Only a contact of several customers chooses among them."""

    q = SearchFilter(hint=_WORDS)
    customer = ChoiceFilter("customer_id", label=_("organisation"))
    since = SinceFilter("issued_on")
    until = UntilFilter("issued_on")

    def __init__(self, request: Request, rows: QuerySet) -> None:
        super().__init__(request.GET, rows, request=request)
        self.customers = dict(Customer.objects.visible_to(request.user).values_list("pk", "name"))
        self.has_several = len(self.customers) > 1
        if self.has_several:
            self.filters["customer"].extra["choices"] = list(self.customers.items())
        else:
            del self.filters["customer"]


class OrderFilters(Filters):
    """Of orders that have `received`, the day as the customer was told it."""

    q = SearchFilter(hint=_WORDS, method="by_words")
    since = SinceFilter("received")
    until = UntilFilter("received")
    unfinished = FlagFilter(IN_WORK, label=_("Only those in work"))

    def by_words(self, rows: QuerySet, name: str, query: str) -> QuerySet:
        """An issued order is known by its protocols' words, and not by an amendment's draft."""
        protocols = keys_found(Protocol.objects.visible_to(self.request.user), query, "order_id")
        return rows.filter(Q(pk__in=protocols) | Q(matching(query), issued_at=None))
