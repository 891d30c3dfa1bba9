from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request
from labsite.accounts.models import Customer
from labsite.ui.forms import DayField, PeriodForm
from labsite.ui.search import search


class Filters(PeriodForm):
    """Only a contact of several customers chooses among them."""

    q = forms.CharField(label=_("Number, product or batch"), required=False)
    customer = forms.ChoiceField(label=_("organisation"), required=False)
    since = DayField(label=_("From the date"), required=False)
    until = DayField(label=_("Up to the date"), required=False)

    def __init__(self, request: Request) -> None:
        super().__init__(request.GET)
        self.user = request.user
        self.customers = dict(Customer.objects.visible_to(request.user).values_list("pk", "name"))
        self.has_several = len(self.customers) > 1
        if self.has_several:
            self.fields["customer"].choices = [("", _("all")), *self.customers.items()]  # type: ignore[attr-defined]
        else:
            del self.fields["customer"]

    def narrow(self, rows: QuerySet, day: str) -> QuerySet:
        if not self.is_valid():
            return rows.none()
        lookups = {"customer": "customer_id", "since": f"{day}__gte", "until": f"{day}__lte"}
        wanted = {lookup: self.cleaned_data.get(name) for name, lookup in lookups.items()}
        rows = rows.filter(**{lookup: value for lookup, value in wanted.items() if value})
        query = self.cleaned_data.get("q")
        return self.found(rows, query) if query else rows

    def found(self, rows: QuerySet, query: str) -> QuerySet:
        return search(rows, query)
