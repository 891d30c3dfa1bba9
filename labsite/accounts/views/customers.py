import re
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, F, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.customers import EDITORS, namesakes, save_customer
from labsite.accounts.models import STAFF, Customer
from labsite.accounts.tables import CustomerFilters, CustomerTable
from labsite.ui.blanks import blank_field
from labsite.ui.forms import RecordForm, refusals_shown_on
from labsite.ui.merging import Merging
from labsite.ui.once import once
from labsite.ui.pages import onward, posted

SPECIFICATIONS_SHOWN = 15


class DigitsField(forms.CharField):
    """An INN or a KPP, which may be pasted from a letterhead with its spaces and its name."""

    def to_python(self, value: Any) -> str:
        squeezed = "".join((super().to_python(value) or "").split()).upper()
        return re.sub(r"^(ИНН|КПП|[/:№])+", "", squeezed)


class CustomerForm(Merging, RecordForm):
    tax_number = DigitsField(label=_("taxpayer number"), max_length=30, required=False)
    kpp = DigitsField(label=_("KPP"), required=False)

    class Meta(RecordForm.Meta):
        model = Customer
        fields = [
            "name",
            "contact_person",
            "tax_number",
            "kpp",
            "address",
            "actual_address",
            "protocol_form",
            "is_foreign",
            "is_active",
        ]
        help_texts = {
            "name": _("As protocols will print it."),
            "contact_person": _("A name, and a telephone or an e-mail."),
            "actual_address": _("If it is not the legal one."),
            "is_active": _("The contacts of an inactive customer see none of its protocols."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        usual = _("the laboratory's usual one")
        self.fields["protocol_form"] = blank_field(self.instance.protocol_form, otherwise=usual)

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        both = re.fullmatch(r"(\d{10})(?:КПП|[/,;:])+(\w{9})", given.get("tax_number", ""))
        if both and given.get("kpp") in ("", both[2]):
            given["tax_number"], given["kpp"] = both.groups()


@allow(*STAFF)
def customers(request: Request) -> HttpResponse:
    rows = Customer.objects.visible_to(request.user)
    rows = rows.annotate(contact_count=Count("contacts", filter=Q(contacts__is_active=True)))
    filters = CustomerFilters(request.GET, rows, request=request)
    context = {"filters": filters, "table": CustomerTable(filters, request)}
    return render(request, "accounts/customers.html", context)


@allow(*STAFF)
def customer(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Customer.objects.visible_to(request.user), pk=pk)
    specifications = shown.specifications.filter(is_retired=False).order_by("search_text")
    specifications = specifications.annotate(swatch_colour=F("current__swatch"))
    context = {
        "customer": shown,
        "namesakes": namesakes(shown),
        "contacts": shown.contacts.all(),
        "specifications": specifications[:SPECIFICATIONS_SHOWN],
    }
    return render(request, "accounts/customer.html", context)


def _form_page(request: Request, edited: Customer, title: Any, back: str) -> HttpResponse:
    form, known_number = CustomerForm(posted(request), instance=edited), edited.tax_number
    if edited.pk is None:
        del form.fields["is_active"]
    if form.is_valid():
        with refusals_shown_on(form):
            seen = request.POST.get("another") == edited.tax_number
            save_customer(edited, by=request.user, namesakes_seen=seen)
            messages.success(request, _("The customer is saved: %s.") % edited)
            return redirect(onward(request, edited, customer=edited.pk))
    twins = namesakes(edited) if edited.tax_number != known_number else []
    context = {
        "form": form,
        "title": title,
        "back": onward(request, back),
        "namesakes": [(twin, onward(request, twin, customer=twin.pk)) for twin in twins],
    }
    return render(request, "accounts/customer_form.html", context)


@allow(*STAFF)
@once
def add(request: Request) -> HttpResponse:
    return _form_page(request, Customer(), _("New customer"), reverse("accounts:customers"))


@allow(*EDITORS)
def edit(request: Request, pk: int) -> HttpResponse:
    edited = get_object_or_404(Customer.objects.visible_to(request.user), pk=pk)
    return _form_page(request, edited, edited.name, edited.get_absolute_url())
