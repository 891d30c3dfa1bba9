"""The one search that every page offers."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role, User
from labsite.orders.models import Order
from labsite.search.finding import SHOWN, Found, find
from labsite.ui.columns import Column, DateColumn, VerdictColumn
from labsite.ui.pages import with_query
from labsite.ui.table import Table
from labsite.ui.words import language
from reports.models import Protocol

LONGEST = 300


def _address(user: User, hit: Any) -> str:
    if isinstance(hit, Protocol):
        return reverse("orders:protocol" if user.is_lab_staff else "portal:protocol", args=[hit.pk])
    if isinstance(hit, Order) and not user.is_lab_staff:
        return with_query(reverse("portal:orders"), q=hit.number)
    return str(hit.get_absolute_url())


def _sections(user: User, found: Found) -> list[dict[str, Any]]:
    def link(hit: Any) -> str:
        return _address(user, hit)

    orders = {
        "number": Column(_("number"), link=link, css="nowrap"),
        "product": Column(_("product")),
        "batch": Column(_("batch")),
    }
    if user.is_lab_staff:
        orders["customer"] = Column(_("customer"))
        orders["state"] = Column(_("state"), "get_state_display")
    protocols = {
        "number": Column(_("number"), link=link, css="nowrap"),
        "product": Column(_("product")),
        "batches": Column(_("batch")),
        "customer_name": Column(_("customer")),
        "issued_on": DateColumn(_("Date")),
        "state": Column(_("state"), lambda protocol: protocol.state_text(language())),
        "verdict": VerdictColumn(_("Verdict")),
    }
    samples = {
        "name": Column(_("sample"), link=link, under="marking"),
        "batch": Column(_("batch"), lambda sample: sample.batch or sample.order.batch),
        "product": Column(_("product"), "order__product"),
        "customer": Column(_("customer"), "order__customer"),
        "order": Column(_("order"), "order__number", css="nowrap"),
    }
    kinds: list[tuple[str, list[Any], dict[str, Any]]] = [
        (_("Orders"), found.orders, orders),
        (_("Protocols"), found.protocols, protocols),
        (_("Samples"), found.samples, samples),
    ]
    return [
        {
            "title": title,
            "table": Table(hits[:SHOWN], columns=columns, label=title),
            "has_more": len(hits) > SHOWN,
        }
        for title, hits, columns in kinds
        if hits
    ]


@allow(*Role)
def search(request: Request) -> HttpResponse:
    query = request.GET.get("q", "")[:LONGEST]
    found = find(request.user, query)
    if found.only:
        return redirect(_address(request.user, found.only))
    context = {"query": query, "sections_found": _sections(request.user, found), "shown": SHOWN}
    return render(request, "search/found.html", context)
