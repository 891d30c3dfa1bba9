"""Opening and closing a log."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, Customer, Laboratory, User
from labsite.audit import trail
from labsite.equipment.models import Instrument, Room
from labsite.orders.intake import editing, listening, uploading
from labsite.orders.locks import locked_open
from labsite.orders.models import Calculation, Order, Purpose, State, UploadState
from labsite.orders.results.calculating import catch_up
from labsite.specifications.models import Version


def own_works(by: User) -> Customer:
    """The laboratory's own organisation, as the customer of logs that name none."""
    laboratory = Laboratory.load()
    name = laboratory.organisation or laboratory.name
    known = Customer.objects.filter(name=name, is_active=True).first()
    return known or trail.save(Customer(name=name, address=laboratory.address), by=by)


@transaction.atomic
def open_log(order: Order, *, by: User) -> Order:
    """Save a new log. Its specification gives the method, product and customer that it lacks."""
    require(by, *TESTERS)
    order.purpose = Purpose.CONTROL
    if version := order.specification:
        order.method = order.method or version.specification.method
        order.product = order.product or version.name
        order.customer_id = order.customer_id or version.specification.customer_id  # type: ignore[assignment]
    if not order.customer_id:
        order.customer = own_works(by)
    if not order.room_id and len(rooms := Room.objects.in_use()[:2]) == 1:
        order.room = rooms[0]
    return editing.open_order(order, by=by)


@transaction.atomic
def start(version: Version, instrument: Instrument, *, by: User) -> Order:
    """Send an instrument's files to the open log of this version, or else to a new one."""
    log = Order.objects.logs().open().filter(specification=version).order_by("-pk").first()
    log = log or open_log(Order(specification=version), by=by)
    listening.listen(log, instrument, by=by)
    return log


def require_log(order: Order) -> None:
    if not order.is_control:
        raise ValidationError(_("This order is not a log of routine control."), code="state")


def require_settled(order: Order) -> None:
    """Refuse while the log's results do not answer to its records."""
    is_importing = order.uploads.filter(state=UploadState.IMPORTING).exists()
    if is_importing or not Calculation.objects.get(order=order).is_settled:
        text = _("The results are not calculated yet. Try again once they are.")
        raise ValidationError(text, code="state")


def close(order: Order, *, by: User) -> Order:
    """Its results stay as they are. Files that still wait are set aside."""
    require(by, *TESTERS)
    require_log(order)
    # Outside the transaction, so that the refusal does not undo the request.
    catch_up(order)
    with transaction.atomic():
        order = locked_open(order.pk)
        require_settled(order)
        uploading.discard_waiting(order, by=by)
        order.state = State.CLOSED
        return trail.save(order, by=by)
