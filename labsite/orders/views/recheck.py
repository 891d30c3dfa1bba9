"""Protocols in force that corrected rules would change (ISO/IEC 17025, 7.10)."""

import time
from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render

from colorimetry.methods.results import CORE_VERSION
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.models import Order, State
from labsite.ui.lists import paged
from labsite.ui.pages import reloaded
from labsite.ui.words import language
from reports.models import Protocol
from reports.recheck import differences

# An archive is gone through once for each version of the rules, this long in each request.
SECONDS_A_TURN = 1.0
MOST_CHANGES = 12
PAGE_SIZE = 20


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


def _outdated(protocol: Protocol) -> Outdated:
    found = differences(protocol.snapshot, language())
    return Outdated(
        protocol,
        found[:MOST_CHANGES],
        max(len(found) - MOST_CHANGES, 0),
        not Order.objects.filter(pk=protocol.order_id, state=State.ISSUED).exists(),
    )


@allow(Role.MANAGER)
def recheck(request: Request) -> HttpResponse:
    waiting = _check_some()
    if "HX-Request" in request.headers:
        return (
            render(request, "orders/rechecking.html", {"waiting": waiting})
            if waiting
            else reloaded()
        )
    protocols = Protocol.objects.visible_to(request.user).outdated()
    listing = paged(request, protocols, {"number": "pk"}, "-number", PAGE_SIZE)
    context = {"waiting": waiting, "listing": listing, "found": list(map(_outdated, listing.page))}
    return render(request, "orders/recheck.html", context)
