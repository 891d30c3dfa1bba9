"""The lists of customers and people."""

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Customer, Role, User
from labsite.ui.columns import Column, DateColumn, NumberColumn, TemplateColumn
from labsite.ui.filters import ChoiceFilter, FilterSet, SearchFilter
from labsite.ui.table import Table


class CustomerFilters(FilterSet):
    q = SearchFilter(hint=_("Name or taxpayer number"))


class CustomerTable(Table):
    name = Column(_("name"), order_by="search_text", link=True)
    tax_number = Column(_("taxpayer number"), order_by=True, css="nowrap")
    address = Column(_("legal address"))
    contacts = NumberColumn(_("Contacts"), "contact_count", order_by=True)

    label, empty_icon = _("Customers"), "building-factory-2"

    class Meta:
        order_by = "name"
        empty_text = _("There are no customers yet. Every order is made for one.")

    def render_name(self, record: Customer) -> str:
        if record.is_active:
            return record.name
        return format_html('{} <span class="tag">{}</span>', record.name, _("inactive"))

    def row_class(self, record: Customer) -> str:
        return "" if record.is_active else "retired"


class PeopleFilters(FilterSet):
    q = SearchFilter()
    role = ChoiceFilter(label=_("role"), choices=Role.choices)


class PeopleTable(Table):
    """Its context has the `locked` logins."""

    name = Column(
        _("surname and initials"),
        "full_name",
        order_by=True,
        link=lambda person: reverse("accounts:person", args=[person.pk]),
        under="position",
    )
    login = Column(_("login"), "username", order_by=True)
    role = Column(
        _("role"),
        "get_role_display",
        order_by="role",
        under=lambda person: "; ".join(map(str, person.customers.all())),
    )
    email = Column(_("e-mail"))
    seen = DateColumn(_("Last login"), "last_login", order_by=True, with_time=True)
    state = TemplateColumn(_("Access"), "accounts/person_state.html")

    label = _("People")

    class Meta:
        order_by = "name"

    def row_class(self, record: User) -> str:
        return "" if record.is_active else "retired"
