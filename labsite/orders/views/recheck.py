"""Protocols in force that corrected rules would change (ISO/IEC 17025, 7.10)."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from colorimetry.methods.results import CORE_VERSION
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.models import Order, State
from labsite.ui.addresses import address
from labsite.ui.columns import Column, TemplateColumn
from labsite.ui.pages import reloaded
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import day
from labsite.ui.words import language
from reports.models import Protocol
from reports.recheck import differences

# An archive is gone through once for each version of the rules, this long in each request.
SECONDS_A_TURN = 1.0
MOST_CHANGES = 12


@dataclass(frozen=True)
class Outdated:
    """`changes` are what differs, with the old and the new result."""

    protocol: Protocol
    changes: list[tuple[str, str, str]]
    more: int
    is_being_amended: bool


def _check_some() -> int:
    """The newest first. Returns how many are left."""
    end = time.monotonic() + SECONDS_A_TURN
    while protocol := Protocol.objects.unchecked().first():
        verdict = {
            "rechecked_by": CORE_VERSION,
            "is_outdated": bool(differences(protocol.snapshot, language())),
        }
        Protocol.objects.filter(pk=protocol.pk).update(**verdict)
        if time.monotonic() > end:
            break
    return Protocol.objects.unchecked().count()


class OutdatedTable(Table):
    # Each row is a recalculation.
    page_size = 20
    label, empty_icon = _("Protocols"), "circle-check"

    number = Column(
        _("protocol"),
        "protocol__number",
        order_by="pk",
        link=lambda item: address("orders:protocol", item.protocol.pk),
        under=lambda item: day(item.protocol.issued_on),
        css="nowrap",
    )
    product = Column(_("product"), "protocol__product", under="protocol__customer_name")
    changes = TemplateColumn(_("What changes"), "orders/recheck_changes.html")
    step = Column(_("Amend the protocol"), hides_label=True, css="fit")

    class Meta:
        order_by = "-number"
        empty_text = _("Today's rules change no protocol in force.")

    def prepare(self, records: list[Protocol]) -> Iterator[Outdated]:
        for protocol in records:
            found = differences(protocol.snapshot, language())
            is_issued = Order.objects.filter(pk=protocol.order_id, state=State.ISSUED).exists()
            more = max(len(found) - MOST_CHANGES, 0)
            yield Outdated(protocol, found[:MOST_CHANGES], more, not is_issued)

    def render_step(self, record: Outdated) -> str:
        page, words = "orders:amend", _("Amend the protocol")
        if record.is_being_amended:
            page, words = "orders:order", _("An amendment is under way")
        url = address(page, record.protocol.order_id)
        return format_html('<a class="button small" href="{}">{}</a>', url, words)


@allow(Role.MANAGER)
def recheck(request: Request) -> HttpResponse:
    waiting = _check_some()
    if "HX-Request" in request.headers:
        return (
            render(request, "orders/rechecking.html", {"waiting": waiting})
            if waiting
            else reloaded()
        )
    table = OutdatedTable(Protocol.objects.visible_to(request.user).outdated(), request)
    return render(request, "orders/recheck.html", {"waiting": waiting, "table": table})
