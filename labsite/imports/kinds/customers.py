"""Customers. A row finds its customer by the name and the taxpayer number."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from copy import copy
from functools import cached_property, partial

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labsite.accounts import requisites
from labsite.accounts.customers import EDITORS, save_customer
from labsite.accounts.models import Customer, User
from labsite.accounts.views.customers import CustomerForm, DigitsField
from labsite.imports.cells import Cells, Faults, Texts, cells_of, differing, is_yes, plain
from labsite.imports.columns import Column, columns_for
from labsite.imports.kinds.base import Kind, Plan, fields_of, fill, require_cells

PARTY = "(?:заказчик|клиент|контрагент|покупател[ья]|организаци[яи]|компани[яи]|заявител[ья])а?"
INN = f"инн(?:кпп)?(?:{PARTY})?|inn|taxid"
_ALSO = {
    "name": f"(?:полное)?(?:наименование|название)?(?:{PARTY})?|customer|company|client",
    "tax_number": INN,
    "address": f"(?:юр|юридический)?адрес(?:юр|юридический|регистрации|{PARTY})?|address",
    "actual_address": "факт.*адрес|адресфакт.*",
    "contact_person": "контакт.*|представитель|contacts?",
}
_LEGAL_FORM = re.compile(r"\b(?:ООО|[ОЗПН]?АО|ИП|ФГУП|ГУП|МУП|LLC|Ltd)\b", re.I)


def _only(found: list[Customer], name: str) -> Customer | None:
    found = [one for one in found if one.name == name] or found
    if len(found) > 1:
        text = _("Several customers fit: %(names)s. Give the exact name and taxpayer number.")
        raise ValidationError(text % {"names": "; ".join(one.name for one in found[:5])})
    return found[0] if found else None


class Directory:
    """The stored customers, by what a sheet may know of them."""

    def __init__(self, user: User) -> None:
        self.by_pk = {one.pk: one for one in Customer.objects.visible_to(user)}
        self.by_name: dict[str, list[Customer]] = defaultdict(list)
        self.by_bare_name: dict[str, list[Customer]] = defaultdict(list)
        self.by_number: dict[str, list[Customer]] = defaultdict(list)
        for one in self.by_pk.values():
            self.by_name[plain(one.name)].append(one)
            self.by_bare_name[plain(_LEGAL_FORM.sub("", one.name))].append(one)
            self.by_number[one.tax_number].append(one)

    def numbers(self, text: str) -> tuple[str, str]:
        """The taxpayer number of a cell, and the KPP if that follows it."""
        if self.by_number.get(text):
            return text, ""
        digits = DigitsField().to_python(text)
        both = re.fullmatch(r"(\d{10})(?:КПП|[/,;:])+(\w{9})", digits)
        return (both[1], both[2]) if both else (digits, "")

    def with_its_zero(self, number: str) -> str:
        """A spreadsheet takes an ИНН for a number, and drops the 0 of regions 01 to 09."""
        is_cut = requisites.is_inn(f"0{number}") and not self.by_number.get(number)
        return f"0{number}" if is_cut else number

    def same_as(self, name: str, number: str, kpp: str) -> Customer | None:
        """The one that a row of customers describes. Another KPP makes it a branch."""
        named = self.by_name[plain(name)]
        if exact := [one for one in named if one.tax_number == number]:
            return _only(exact, name)
        if not number:
            return _only(named, name)
        numbered = [one for one in self.by_number[number] if not kpp or one.kpp in ("", kpp)]
        return _only([one for one in named if not one.tax_number] or numbered, name)

    def named(self, name: str, number: str) -> Customer:
        """The one that another record's row refers to, perhaps without its legal form."""
        found = (self.by_name[plain(name)] or self.by_bare_name[plain(name)]) if name else []
        if number := self.with_its_zero(self.numbers(number)[0]):
            numbered = self.by_number[number]
            if found and not set(found) & set(numbered):
                raise ValidationError(_("The customer of this name has another taxpayer number."))
            found = [one for one in numbered if one in found] or numbered
        if customer := _only(found, name):
            return customer
        raise ValidationError(_("There is no such customer. Import the customers first."))


class Customers(Kind):
    title = gettext_lazy("Import of customers")
    intro = gettext_lazy("A row for each customer.")
    roles = EDITORS
    list_url = "accounts:customers"
    needs = (("name",),)

    @cached_property
    def fields(self) -> Mapping[str, forms.Field]:
        return fields_of(CustomerForm())

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.by)

    def describe_columns(self) -> dict[str, Column]:
        return columns_for(self.fields, _ALSO)

    def exported(self) -> Iterator[Cells]:
        return (cells_of(self.fields, vars(one)) for one in self.directory.by_pk.values())

    def _with_zeros_restored(self, row: Texts, notes: list[str]) -> dict[str, str]:
        """With the numbers as they were before a spreadsheet had them."""
        faults = Faults()
        with faults.of("is_foreign"):
            is_foreign = is_yes(row.get("is_foreign", "no"))
        faults.check()
        number, beside = self.directory.numbers(row.get("tax_number", ""))
        kpp = row.get("kpp", beside)
        if beside and kpp != beside:
            raise ValidationError({"kpp": _("The row gives two different KPPs.")})
        given = {"tax_number": number, "kpp": kpp}
        whole = {
            "tax_number": number if is_foreign else self.directory.with_its_zero(number),
            "kpp": f"0{kpp}" if re.fullmatch(r"\d{8}", kpp) else kpp,
        }
        if whole != given:
            notes.append(_("A leading zero, which the spreadsheet had dropped, is put back."))
        return {key: text for key, text in {**row, **whole}.items() if text}

    def plan(self, row: Texts) -> Plan:
        require_cells(row, "name")
        notes: list[str] = []
        row = self._with_zeros_restored(row, notes)
        name, number, kpp = row["name"], row.get("tax_number", ""), row.get("kpp", "")
        stored = self.directory.same_as(name, number, kpp)
        before = cells_of(self.fields, vars(stored)) if stored else {}
        customer = copy(stored) if stored else Customer()
        if edits := differing(row, before):
            fill(CustomerForm, customer, edits)
        keys: list[Hashable] = [stored.pk] if stored else []
        if stored and plain(stored.name) != plain(name):
            notes.append(_("It is found by its taxpayer number, and will be renamed."))
        if not stored:
            keys += [(plain(name), number), *([("numbers", number, kpp)] if number else [])]
            if number and self.directory.by_number[number]:
                notes.append(_("Another customer has this taxpayer number."))
            elif self.directory.by_name[plain(name)]:
                notes.append(_("The customer of this name has another taxpayer number."))
        # The preview has shown its namesakes.
        step = partial(save_customer, customer, by=self.by, namesakes_seen=True)
        after = cells_of(self.fields, vars(customer))
        return Plan(customer.name, before, after, step, [stored], keys, notes)
