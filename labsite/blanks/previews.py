"""The order that the editor shows beside a blank."""

from contextlib import suppress

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from colorimetry.methods import METHODS
from labsite.accounts.models import User
from labsite.orders.issue.signing import draft_of
from labsite.orders.issue.snapshots import laboratory_details
from labsite.orders.models import Order, State
from reports.blanks import example
from reports.blanks.blank import Blank
from reports.snapshot import Snapshot

# A longer one would make the preview lag behind the typing.
MOST_SAMPLES = 30
MOST_OFFERED = 20


def orders_to_show(user: User) -> QuerySet[Order]:
    small = Order.objects.visible_to(user).filter(
        calculation__sample_count__range=(1, MOST_SAMPLES)
    )
    return small.exclude(state__in=[State.CANCELLED, State.WITHDRAWN]).order_by("-pk")


def snapshot_on(blank: Blank, order: Order | None, language: str) -> Snapshot:
    """The order as it would be printed on this blank; or an invented one, if it cannot be."""
    snapshot = None
    if order and order.protocol and order.state in (State.APPROVED, State.ISSUED):
        snapshot = order.protocol.snapshot
    elif order:
        with suppress(ValidationError):
            snapshot = draft_of(order).snapshot
    if snapshot is None or language not in METHODS[snapshot["job"]["method"]].languages:
        snapshot = example.example(laboratory_details(), language)
    snapshot.pop("replaces", None)
    snapshot.pop("testers", None)
    snapshot["blank"] = blank.to_json()
    # Today's letterhead, with the order's own marks of what is outside the accreditation.
    snapshot["laboratory"].update(laboratory_details())
    if snapshot["laboratory"].get("unaccredited_protocol"):
        snapshot["laboratory"]["accreditation"] = ""
    # Nobody has signed this, so no real name stands by a signature.
    snapshot["language"], snapshot["signers"] = language, example.signers(language)
    return snapshot
