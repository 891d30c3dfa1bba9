"""The filters of the queue and of the register."""

from functools import partial
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import TESTERS, Customer, User
from labsite.orders.models import OPEN_STATES, Order, Sample, State
from labsite.orders.models.order import overdue
from labsite.ui.filters import (
    ChoiceFilter,
    FilterSet,
    PickerFilter,
    SearchFilter,
    SinceFilter,
    UntilFilter,
)
from labsite.ui.methods import method_choices
from labsite.ui.search import keys_found, matching
from labsite.ui.words import language
from reports.models import Protocol


def _states() -> list[tuple[str, Any]]:
    groups = [("open", _("to be worked on")), ("overdue", _("overdue")), ("all", _("all"))]
    return [*groups, *State.choices]


def _protocol_states() -> list[tuple[str, str]]:
    return [(key, Protocol(state=key).state_text(language())) for key in Protocol.State.values]


class OrderFilters(FilterSet):
    """A search is for any order. Without one the list is the queue, and has no log of control."""

    folded = ("method", "assignee")

    q = SearchFilter(hint=_("Number, product, batch or sample"), method="by_words", max_length=300)
    state = ChoiceFilter(label=_("state"), choices=_states, empty_label=None, method="by_state")
    customer = PickerFilter(Customer.objects.all, label=_("customer"))
    method = ChoiceFilter(label=_("method"), choices=method_choices)
    assignee = PickerFilter(partial(User.objects.filter, role__in=TESTERS), label=_("assignee"))

    def __init__(self, data: Any, orders: Any, **kwargs: Any) -> None:
        self.asked, data = data, data.copy()
        data.setdefault("state", "all" if "q" in data else "open")
        if not data.get("q", "").strip() and data["state"] != State.CLOSED:
            # By key, so that counting them reads an index and none of the wide rows.
            orders = orders.exclude(pk__in=Order.objects.logs().values("pk"))
        super().__init__(data, orders, **kwargs)

    @property
    def is_narrowed(self) -> bool:
        return any(self.asked.get(name) for name in self.filters)

    def by_state(self, orders: QuerySet, name: str, state: str) -> QuerySet:
        groups = {"all": Q(), "open": Q(state__in=OPEN_STATES), "overdue": overdue()}
        return orders.filter(groups.get(state, Q(state=state)))

    def by_words(self, orders: QuerySet, name: str, query: str) -> QuerySet:
        return orders.filter(
            matching(query)
            | Q(pk__in=keys_found(Sample.objects.all(), query, "order"))
            | Q(customer__in=keys_found(Customer.objects.all(), query, "pk"))
        )


class ProtocolFilters(FilterSet):
    folded = ("method", "since", "until")

    q = SearchFilter(hint=_("Number, product or batch"), max_length=300)
    state = ChoiceFilter(label=_("state"), choices=_protocol_states)
    customer = PickerFilter(Customer.objects.all, label=_("customer"), method="of")
    method = ChoiceFilter(label=_("method"), choices=method_choices)
    since = SinceFilter("issued_on", label=_("Issued from"))
    until = UntilFilter("issued_on", label=_("Issued until"))

    def of(self, protocols: QuerySet, name: str, customer: Customer) -> QuerySet:
        return protocols.filter(customer_id=customer.pk)
