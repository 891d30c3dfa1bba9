"""What people do about the register. Pages and the API share these."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, indent, tostring

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import STAFF, Laboratory, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.fgis.entries import Entry, Gap, entries_of
from labsite.fgis.ids import Slot
from labsite.fgis.models import Identifier, Mark, Reporting
from labsite.orders.issue import issuing
from labsite.orders.locks import locked
from labsite.orders.models import Order
from labsite.ui.pages import download
from reports.models import Protocol

KEEPERS = (Role.MANAGER, Role.ADMINISTRATOR)
MOST_PROTOCOLS = 100


class Incomplete(ValidationError):
    """`gaps` gives each thing that is missing, with the protocols that need it."""

    def __init__(self, entries: list[Entry]) -> None:
        self.gaps: dict[Gap, list[Protocol]] = {}
        for entry in entries:
            for gap in entry.gaps:
                self.gaps.setdefault(gap, []).append(entry.protocol)
        causes = "; ".join(gap.text.rstrip(".") for gap in self.gaps)
        super().__init__(_("No file for FGIS was made. To be settled first: %s.") % causes)


def require_one_file(count: int) -> None:
    if not count:
        raise ValidationError(_("Tick the protocols to export."))
    if count > MOST_PROTOCOLS:
        text = _("A file holds at most %(most)s protocols, and %(count)s are ticked.")
        raise ValidationError(text % {"most": MOST_PROTOCOLS, "count": count})


def export(protocols: list[Protocol], *, by: User) -> HttpResponse:
    """The register's XML of all of them, or else `Incomplete`."""
    require(by, *STAFF)
    require_one_file(len(protocols))
    entries = entries_of(protocols)
    if any(entry.gaps for entry in entries):
        raise Incomplete(entries)
    root = Element("root")
    root.extend(entry.element for entry in entries)
    indent(root)
    own = protocols[0].filename.removesuffix(".pdf")
    name = f"fgis-{own if len(protocols) == 1 else clock.today()}.xml"
    orders = Order.objects.only("number").in_bulk([item.order_id for item in protocols])
    with transaction.atomic():
        marks = [Mark(protocol=protocol, step=Mark.Step.EXPORTED) for protocol in protocols]
        Mark.objects.bulk_create(marks, ignore_conflicts=True)
        for protocol in protocols:
            parent, named = orders[protocol.order_id], f"{protocol} ({name})"
            trail.log(Action.DOWNLOADED, protocol, by=by, parent=parent, name=named)
    return download(tostring(root, "UTF-8", xml_declaration=True), name, "application/xml")


def lock_settings() -> None:
    """Makes those who save settings or ids take turns, even before their rows exist."""
    list(Laboratory.objects.select_for_update(no_key=True).values("pk"))


@transaction.atomic
def save_settings(reporting: Reporting, *, by: User) -> None:
    require(by, *KEEPERS)
    lock_settings()
    if reporting.pk is None and Reporting.objects.exists():
        raise trail.conflict()
    trail.save(reporting, by=by)


@transaction.atomic
def save_ids(values: Mapping[Slot, str], *, by: User) -> None:
    """Store the register's ids. An empty value takes the stored one away."""
    require(by, *KEEPERS)
    lock_settings()
    rows = {(row.kind, row.key): row for row in Identifier.objects.all()}
    for place, value in values.items():
        row = rows.get((place.kind, place.key)) or Identifier(kind=place.kind, key=place.key)
        if row.value != value:
            row.name, row.value = place.name, value
            trail.save(row, by=by)


@transaction.atomic
def enter_number(protocol: Protocol, number: str, *, by: User) -> None:
    """Gives a protocol its first number in the register. One that has another is a conflict."""
    require(by, Role.MANAGER)
    locked(protocol.order_id)
    protocol.refresh_from_db(fields=["registry_number"])
    if protocol.registry_number not in ("", number):
        text = _(
            "Meanwhile someone gave protocol %(protocol)s the number %(theirs)s, "
            "so your %(yours)s was not saved. It can be corrected on the protocol's page."
        )
        values = {"protocol": protocol, "theirs": protocol.registry_number, "yours": number}
        raise ValidationError(text % values, code="conflict")
    issuing.record_registry_number(protocol, number, by=by)


@transaction.atomic
def confirm_correction(protocol: Protocol, *, by: User) -> None:
    """Records that the register has been told of the protocol's withdrawal or replacement."""
    require(by, Role.MANAGER)
    order = locked(protocol.order_id)
    protocol.refresh_from_db(fields=["state"])
    if protocol.state not in (Protocol.State.REPLACED, Protocol.State.WITHDRAWN):
        text = _("Protocol %(number)s is neither withdrawn nor replaced.")
        raise ValidationError(text % {"number": protocol.number}, code="state")
    if Mark.objects.get_or_create(protocol=protocol, step=Mark.Step.CORRECTED)[1]:
        reason = _("Its withdrawal or replacement is entered in FGIS.")
        trail.log(Action.CHANGED, protocol, by=by, parent=order, reason=reason)
