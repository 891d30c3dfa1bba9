from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labsite.accounts import requisites
from labsite.accounts.access import require
from labsite.accounts.models import STAFF, Customer, Role, User
from labsite.audit import trail

EDITORS = (Role.MANAGER, Role.ADMINISTRATOR)


def namesakes(customer: Customer) -> QuerySet[Customer]:
    """The others with its taxpayer number: its branches, or itself entered twice."""
    others = Customer.objects.exclude(pk=customer.pk).exclude(tax_number="")
    return others.filter(tax_number=customer.tax_number)


def _require_valid_numbers(customer: Customer, stored: Customer) -> None:
    """Check the INN and the KPP. An INN that was stored unchecked stops no other edit."""
    number = customer.tax_number
    is_new = (number, customer.is_foreign) != (stored.tax_number, stored.is_foreign)
    if number and is_new and not customer.is_foreign and not requisites.is_inn(number):
        text = _(
            "An INN has 10 digits, or 12 for an individual. For another country's number, tick "
            "“a foreign customer”."
        )
        if requisites.has_inn_form(number):
            text = _("There is a typing error in this INN: its check digit does not fit.")
        raise ValidationError({"tax_number": text})
    if customer.kpp and not requisites.is_kpp(customer.kpp):
        raise ValidationError({"kpp": _("A KPP has 9 characters, such as 770101001.")})
    if customer.kpp and requisites.is_inn(number) and len(number) == 12:
        raise ValidationError({"kpp": _("An INN of 12 digits is an individual's, who has no KPP.")})


@transaction.atomic
def save_customer(customer: Customer, *, by: User, namesakes_seen: bool = False) -> Customer:
    """Add or edit a customer. Any of the staff may add one: that lets nobody see a protocol."""
    require(by, *(EDITORS if customer.pk else STAFF))
    stored = Customer.objects.filter(pk=customer.pk).first() or Customer()
    _require_valid_numbers(customer, stored)
    customer.refresh_search_text()
    # Twins cannot be told apart in a list, and a protocol would reach the wrong one's contacts.
    if Customer.objects.filter(search_text=customer.search_text).exclude(pk=customer.pk).exists():
        raise ValidationError(
            {"name": _("There is already a customer with this name and taxpayer number.")}
        )
    if customer.tax_number != stored.tax_number and not namesakes_seen and namesakes(customer):
        raise ValidationError({"tax_number": _("Another customer has this taxpayer number.")})
    return trail.save(customer, by=by)
