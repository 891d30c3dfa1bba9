"""The filters of the queue and of the register. A filter that cannot be read finds nothing."""

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import TESTERS, Customer, User
from labsite.orders.models import OPEN_STATES, Order, Sample, State
from labsite.orders.models.order import overdue
from labsite.ui.forms import DayField, PeriodForm
from labsite.ui.methods import method_choices
from labsite.ui.search import keys_found, matching, search
from labsite.ui.widgets import RecordFilter
from labsite.ui.words import language
from reports.models import Protocol


def _states() -> list[tuple[str, str]]:
    states = [(state.value, str(state.label)) for state in State]
    return [
        ("open", str(_("to be worked on"))),
        ("overdue", str(_("overdue"))),
        ("all", str(_("all"))),
        *states,
    ]


def _methods() -> list[tuple[str, str]]:
    return [("", str(_("all"))), *method_choices()]


def _protocol_states() -> list[tuple[str, str]]:
    named = [
        (state, Protocol(state=state).state_text(language())) for state in Protocol.State.values
    ]
    return [("", str(_("all"))), *named]


class _Filters(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=300)
    customer = RecordFilter(
        Customer.objects.all(), "name", label=_("customer"), empty_label=_("all")
    )
    method = forms.ChoiceField(choices=_methods, label=_("method"), required=False)

    def _narrowed(self, rows: QuerySet) -> QuerySet:
        if not self.is_valid():
            return rows.none()
        if customer := self.cleaned_data["customer"]:
            rows = rows.filter(customer_id=customer.pk)
        if method := self.cleaned_data["method"]:
            rows = rows.filter(method=method)
        return rows


class OrderFilters(_Filters):
    state = forms.ChoiceField(choices=_states, label=_("state"), required=False)
    assignee = RecordFilter(
        User.objects.filter(role__in=TESTERS),
        "full_name",
        label=_("assignee"),
        empty_label=_("all"),
    )

    def apply(self, orders: QuerySet[Order]) -> QuerySet[Order]:
        orders = self._narrowed(orders)
        state, query = self.cleaned_data.get("state"), self.cleaned_data.get("q", "")
        if assignee := self.cleaned_data.get("assignee"):
            orders = orders.filter(assignee=assignee)
        if state == "overdue":
            orders = orders.filter(overdue())
        elif state and state != "all":
            orders = orders.filter(state__in=OPEN_STATES if state == "open" else [state])
        if by_own_text := matching(query):
            orders = orders.filter(
                by_own_text
                | Q(pk__in=keys_found(Sample.objects.all(), query, "order"))
                | Q(customer__in=keys_found(Customer.objects.all(), query, "pk"))
            )
        return orders


class ProtocolFilters(_Filters, PeriodForm):
    state = forms.ChoiceField(choices=_protocol_states, label=_("state"), required=False)
    since = DayField(label=_("Issued from"), required=False)
    until = DayField(label=_("Issued until"), required=False)

    def apply(self, protocols: QuerySet[Protocol]) -> QuerySet[Protocol]:
        protocols = search(self._narrowed(protocols), self.cleaned_data.get("q", ""))
        lookups = {"state": "state", "since": "issued_on__gte", "until": "issued_on__lte"}
        given = {lookup: self.cleaned_data.get(name) for name, lookup in lookups.items()}
        return protocols.filter(**{lookup: value for lookup, value in given.items() if value})
