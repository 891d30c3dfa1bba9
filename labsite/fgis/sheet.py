"""The waiting protocols as a spreadsheet, for what is entered in the register by hand."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.accounts.models import Customer
from labsite.fgis.due import due_on
from labsite.fgis.models import Reporting
from labsite.fgis.people import Staff
from labsite.orders.summaries.tested import Tested, with_tests
from labsite.ui.spreadsheets import spreadsheet
from labsite.ui.templatetags.ui import term
from labsite.ui.words import language
from reports.formatting import joined
from reports.models import Protocol

_PARTS = (
    *("customer", "order", "specifications", "equipment", "auxiliary"),
    *("signers", "testers", "language"),
)


def _rows(protocols: QuerySet[Protocol], reporting: Reporting) -> Iterator[dict[str, Any]]:
    """What each protocol says. Only a taxpayer number that it lacks comes from today's records."""
    tax_numbers, staff = dict(Customer.objects.values_list("pk", "tax_number")), Staff()
    parts = {f"its_{part}": F(f"snapshot__{part}") for part in _PARTS}
    listed = with_tests(protocols).annotate(**parts, replaced=F("replaces__number"))
    for protocol in listed.order_by("pk").iterator():
        own = {part: getattr(protocol, f"its_{part}") for part in _PARTS}
        customer, order = own["customer"], own["order"]
        people = staff.named_in(own["signers"], own["testers"] or (), own["language"])
        acting = {
            role: joined(str(person) for person in people if role in person.roles)
            for role in ("tested", "prepared", "approved")
        }
        equipment = (*own["equipment"], *(own["auxiliary"] or ()))
        documents = (item["document"] for item in own["specifications"].values())
        yield {
            _("number"): protocol.number,
            _("Date of issue"): protocol.issued_on,
            _("Report by"): due_on(protocol, reporting),
            _("customer"): customer["name"],
            _("taxpayer number"): customer.get("tax_number") or tax_numbers[protocol.customer_id],
            _("address"): customer["address"],
            _("product"): order["product"],
            _("batch"): protocol.batches,
            _("maker"): order["maker"],
            _("basis for the test"): order["basis"],
            _("samples received on"): date.fromisoformat(order["received_on"]),
            _("Tested from"): date.fromisoformat(order["tested_from"]),
            _("Tested until"): date.fromisoformat(order["tested_to"]),
            _("method"): Tested.of(protocol).methods(),
            _("normative document"): joined(documents),
            _("Equipment used"): joined(f"{i['model']} № {i['serial']}" for i in equipment),
            _("Verdict"): term(protocol.verdict, "verdict"),
            _("Tested by"): acting["tested"],
            _("Protocol prepared by"): acting["prepared"],
            _("Approved by"): acting["approved"],
            _("state"): protocol.state_text(language()),
            _("Replaces"): vars(protocol)["replaced"],
            _("Reason"): protocol.withdrawal_reason or protocol.replacement_reason,
            _("Number in FGIS"): protocol.registry_number,
        }


def exported(protocols: QuerySet[Protocol], reporting: Reporting, kind: str) -> HttpResponse:
    """The spreadsheet to download. It is in Russian, as the register is."""
    with translation.override("ru"):
        rows = list(_rows(protocols, reporting))
        header = list(map(capfirst, rows[0] if rows else [_("number")]))
    return spreadsheet("unreported", kind, header, (list(row.values()) for row in rows))
