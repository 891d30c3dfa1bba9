"""Filters of the library of specifications."""

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Customer
from labsite.equipment.forms.filters import WithRetiredFilter
from labsite.specifications.forms import LabForm
from labsite.ui.filters import ChoiceFilter, FilterSet, PickerFilter, SearchFilter
from labsite.ui.methods import method_choices


def _serving(rows: QuerySet, _name: str, customer: Customer) -> QuerySet:
    """A customer's own specifications, with those that serve everyone."""
    return rows.filter(Q(customer=customer) | Q(customer=None))


class LibraryFilters(FilterSet):
    q = SearchFilter(hint=_("Product, reference or document"))
    customer = PickerFilter(Customer.objects.all, label=_("customer"), method=_serving)
    method = ChoiceFilter(label=_("method"), choices=method_choices)
    retired = WithRetiredFilter(Q(is_retired=False), label=_("With the retired"))


class ColourFilters(FilterSet):
    """Its form also takes the colour to search by."""

    customer = PickerFilter(Customer.objects.all, label=_("customer"), method=_serving)
    method = ChoiceFilter(label=_("method"), choices=method_choices)

    class Meta:
        form = LabForm

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        # The library's own takes every field of the form for a filter.
        for name, one in self.filters.items():
            queryset = one.filter(queryset, self.form.cleaned_data[name])
        return queryset
