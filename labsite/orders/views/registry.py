"""Reporting to ФГИС Росаккредитации, which people do there by hand: the list and the numbers."""

from collections.abc import Iterator
from datetime import date
from types import SimpleNamespace
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Customer, Role
from labsite.orders.issue import issuing
from labsite.orders.issue.downloads import protocol_or_404
from labsite.orders.summaries.tested import Tested, with_tests
from labsite.ui.forms import refusals_shown_on
from labsite.ui.lists import paged
from labsite.ui.pages import form_page, posted
from labsite.ui.spreadsheets import spreadsheet
from labsite.ui.templatetags.ui import term
from labsite.ui.words import language
from reports.formatting import joined
from reports.models import Protocol

_PARTS = ("customer", "order", "specifications", "equipment", "signers")


class NumberForm(forms.Form):
    number = forms.CharField(label=gettext_lazy("Number in FGIS"), max_length=100, required=False)


def _exported(protocols: QuerySet[Protocol]) -> Iterator[dict[str, Any]]:
    """What each protocol says. Only an old one's taxpayer number comes from today's records."""
    tax_numbers = dict(Customer.objects.values_list("pk", "tax_number"))
    parts = [f"snapshot__{part}" for part in _PARTS]
    own = ("number", "issued_on", "customer_id", "method", "batches", "verdict", "state")
    rows = protocols.order_by("pk").values(*own, "replaces__number", *parts)
    for row in with_tests(rows).iterator():
        customer, order, specifications, equipment, signers = (row[part] for part in parts)
        names = {item["role"]: joined([item["name"], item["position"]], ", ") for item in signers}
        yield {
            _("number"): row["number"],
            _("Date of issue"): row["issued_on"],
            _("customer"): customer["name"],
            _("taxpayer number"): customer.get("tax_number", tax_numbers.get(row["customer_id"])),
            _("address"): customer["address"],
            _("product"): order["product"],
            _("batch"): row["batches"],
            _("maker"): order["maker"],
            _("basis for the test"): order["basis"],
            _("samples received on"): date.fromisoformat(order["received_on"]),
            _("Tested from"): date.fromisoformat(order["tested_from"]),
            _("Tested until"): date.fromisoformat(order["tested_to"]),
            _("method"): Tested.of(SimpleNamespace(**row)).methods(),
            _("normative document"): joined(item["document"] for item in specifications.values()),
            _("Equipment used"): joined(f"{i['model']} № {i['serial']}" for i in equipment),
            _("Verdict"): term(row["verdict"], "verdict"),
            _("Tested by"): names.get("tested"),
            _("Approved by"): names.get("approved"),
            _("state"): Protocol(state=row["state"]).state_text(language()),
            _("Replaces"): row["replaces__number"],
        }


def _save(request: Request, protocol: Protocol, form: NumberForm) -> bool:
    if form.is_valid():
        with refusals_shown_on(form):
            issuing.record_registry_number(protocol, form.cleaned_data["number"], by=request.user)
            return True
    return False


@allow(Role.MANAGER)
def unreported(request: Request) -> HttpResponse:
    protocols = Protocol.objects.visible_to(request.user).unreported()
    if kind := request.GET.get("export"):
        rows = list(_exported(protocols))
        header = list(map(capfirst, rows[0])) if rows else [capfirst(_("number"))]
        return spreadsheet("unreported", kind, header, (list(row.values()) for row in rows))
    refused: dict[int, NumberForm] = {}
    if request.method == "POST":
        keys = [name.partition("-")[0] for name in request.POST if str(request.POST[name]).strip()]
        typed = protocols.filter(pk__in=[key for key in keys if key.isdecimal() and len(key) < 19])
        for protocol in (entered := list(typed.order_by("pk"))):
            form = NumberForm(request.POST, prefix=str(protocol.pk))
            if not _save(request, protocol, form):
                refused[protocol.pk] = form
        text = _("Numbers saved: %(count)s.") % {"count": len(entered) - len(refused)}
        messages.success(request, text)
        if not refused:
            return redirect("orders:unreported")
    listing = paged(request, protocols, {"number": "pk"}, "number")
    lines = [(p, refused.get(p.pk) or NumberForm(prefix=str(p.pk))) for p in listing.page]
    return render(request, "orders/unreported.html", {"listing": listing, "lines": lines})


@allow(Role.MANAGER)
def enter_number(request: Request, pk: int) -> HttpResponse:
    protocol, back = protocol_or_404(request, pk), reverse("orders:protocol", args=[pk])
    form = NumberForm(posted(request), initial={"number": protocol.registry_number})
    if _save(request, protocol, form):
        return redirect(back)
    return form_page(
        request,
        form,
        back=back,
        title=_("Number in FGIS of protocol %(number)s") % {"number": protocol.number},
        intro=_("Leave it empty to put the protocol back among those not reported."),
    )
