"""Opening, changing and cancelling an order."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS, Specification
from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, Customer, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.models import Room
from labsite.orders.intake import samples, uploading
from labsite.orders.intake.receipt import require_valid_receipt
from labsite.orders.intake.rules import require_offered, require_valid_details
from labsite.orders.locks import given, locked_open
from labsite.orders.models import Calculation, Measurement, Order, State, UploadState
from labsite.orders.models.order import AMBIENT
from labsite.orders.results.calculating import drop_results, recalculate
from labsite.specifications.models import Version
from labsite.ui.blanks import require_offered_blank
from labsite.ui.search import fold
from labsite.ui.words import spell
from reports.blanks.stored import is_offered

# What holds from one batch of a product to the next.
_REPEATED = (
    *("customer", "method", "conditions", "product", "maker", "basis"),
    *("sampled_by_customer", "preparation", "details"),
    *("reference_name", "reference_marking", "reference_preparation"),
    *("language", "protocol_form", "budget_annex"),
)


def _validate(order: Order) -> None:
    if order.method not in METHODS:
        raise ValidationError({"method": _("There is no such method.")})
    order.clean_fields()
    if order.language not in order.standard.languages:
        raise ValidationError({"language": _("This method has no protocol in that language.")})
    if order.received_on > clock.today():
        raise ValidationError({"received_on": _("The date is in the future.")})
    if order.due_on and order.due_on < order.received_on:
        raise ValidationError({"due_on": _("This is earlier than the receipt of the samples.")})
    if order.assignee and not order.assignee.is_tester:
        raise ValidationError({"assignee": _("Only a technician or a manager can be assigned.")})
    if problems := order.standard.problems(Specification(conditions=order.conditions)):
        raise ValidationError({"conditions": [spell(message) for _key, message in problems]})
    require_valid_details(order.details, order)
    require_valid_receipt(order)


@transaction.atomic
def open_order(order: Order, *, by: User) -> Order:
    """Save a new order, and give it its number."""
    require(by, *TESTERS)
    order.created_by, order.created_at, order.revision = by, clock.now(), 1
    _validate(order)
    require_offered(order.specification, order)
    require_offered_blank(order.protocol_form)
    if not order.customer.is_active:
        raise ValidationError({"customer": _("This customer is no longer active.")})
    order.save()
    # Unlike a protocol's, so that nobody takes the one for the other.
    order.number = f"{order.pk}/{clock.today():%y}"
    order.save()
    Calculation.objects.create(order=order)
    trail.log(Action.CREATED, order, by=by, changes=trail.differences(None, order))
    return order


def ambient_today(by: User) -> dict[str, float | None]:
    """The room as this person last recorded it today. Another day's would be a false record."""
    last = Order.objects.filter(created_by=by).order_by("-pk").first()
    if last is None or clock.day_of(last.created_at) != clock.today():
        return {}
    return {name: getattr(last, name) for name in AMBIENT}


def chosen_conditions(order: Order, conditions: Mapping[str, Any]) -> dict[str, Any]:
    """Without the method's defaults: stated, those would be demanded of every reading."""
    usual = order.standard.complete({})
    return {name: value for name, value in conditions.items() if value != usual.get(name)}


def order_like(earlier: Order, by: User) -> Order:
    """Unsaved, and under the current version of the earlier one's specification."""
    rooms = list(Room.objects.in_use())
    room = earlier.room if earlier.room in rooms else rooms[0] if len(rooms) == 1 else None
    ambient = {} if room else ambient_today(by)
    order = Order(**{name: getattr(earlier, name) for name in _REPEATED}, room=room, **ambient)
    if not is_offered(order.protocol_form):
        order.protocol_form = ""
    order.conditions = chosen_conditions(order, order.conditions)
    if earlier.specification:
        order.specification = earlier.specification.specification.current
    return order


def repeat_order(earlier: Order, *, by: User) -> Order:
    return open_order(order_like(earlier, by), by=by)


@transaction.atomic
def edit_order(order: Order, *, by: User) -> Order:
    """Save the changed fields of an order, as of its `revision`."""
    require(by, *TESTERS)
    stored = locked_open(order.pk)
    if order.protocol_form != stored.protocol_form:
        require_offered_blank(order.protocol_form)
    order.purpose = stored.purpose
    if (order.customer_id, order.method) != (stored.customer_id, stored.method):
        raise ValidationError(
            _("An order's method never changes, and its customer is corrected separately.")
        )
    _validate(order)
    if order.specification_id != stored.specification_id:
        require_offered(order.specification, order)
    trail.save(order, by=by)
    if (order.specification_id, order.conditions) != (stored.specification_id, stored.conditions):
        uploading.read_again_all(order)
    recalculate(order)
    return order


@transaction.atomic
def edit_with_samples(order: Order, *, by: User, reason: str) -> Order:
    """As `edit_order`. The samples that had the order's specification take its new one."""
    former = locked_open(order.pk).specification_id
    edit_order(order, by=by)
    following = order.samples.filter(is_excluded=False, specification=former)
    if order.specification_id != former and following.exists():
        if not Measurement.objects.counted_in(order).filter(sample__in=following).exists():
            reason = reason or _("Nothing was measured yet")
        chosen = set(following.values_list("pk", flat=True))
        samples.assign_specification(order, chosen, order.specification, by=by, reason=reason)
    return order


@transaction.atomic
def move_to_versions(
    order: Order, *, by: User, reason: str, moves: Mapping[Version, Version]
) -> None:
    """As `move_to_current_versions`. Waiting files are then compared with the new version."""
    former = locked_open(order.pk).specification_id
    samples.move_to_current_versions(order, by=by, reason=reason, moves=moves)
    if (order := locked_open(order.pk)).specification_id != former:
        uploading.read_again_all(order)


@transaction.atomic
def judge_by(
    order: Order, sample_ids: Collection[int], version: Version | None, *, by: User, reason: str
) -> None:
    """As `assign_specification`. Given to every sample, it becomes the order's own too."""
    samples.assign_specification(order, sample_ids, version, by=by, reason=reason)
    order = locked_open(order.pk)
    if not order.samples.filter(is_excluded=False).exclude(specification=version).exists():
        order.specification = version
        trail.save(order, by=by, reason=reason)
        uploading.read_again_all(order)


def customers_own_versions(order: Order) -> list[Version]:
    """Those in use that another customer's order could not take."""
    used = order.samples.filter(is_excluded=False).values("specification")
    versions = Version.objects.filter(Q(pk__in=used) | Q(pk=order.specification_id))
    return list(versions.filter(specification__customer__isnull=False).defer("content"))


def from_customer(order: Order) -> dict[str, str]:
    """The contract and the maker, where they are those of the customer's other orders, from which
    a new order takes them, or name the customer. What was typed for this order alone is not."""
    others = Order.objects.filter(customer=order.customer_id).exclude(pk=order.pk)
    return {
        name: text
        for name in ("basis", "maker")
        if (text := getattr(order, name))
        and (fold(order.customer.name) in fold(text) or others.filter(**{name: text}).exists())
    }


@transaction.atomic
def correct_customer(
    order: Order, customer: Customer, *, by: User, reason: str, specification: Version | None = None
) -> Order:
    """`specification` takes the place of the former customer's own."""
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    if order.protocol_id:
        raise ValidationError(_("The order has a protocol, so its customer cannot be changed."))
    if not customer.is_active:
        raise ValidationError({"customer": _("This customer is no longer active.")})
    for name in from_customer(order):
        setattr(order, name, "")
    # They were chosen or written for the wrong customer, and may name its contract.
    order.own_fields, order.opinions, order.protocol_form = {}, "", ""
    lost, order.customer = customers_own_versions(order), customer
    require_offered(specification, order)
    if order.specification in lost:
        order.specification = specification
    trail.save(order, by=by, reason=reason)
    chosen = set(order.samples.filter(specification__in=lost).values_list("pk", flat=True))
    samples.assign_specification(order, chosen, specification, by=by, reason=reason)
    uploading.read_again_all(order)
    return order


@transaction.atomic
def cancel_order(order: Order, *, by: User, reason: str) -> Order:
    require(by, *TESTERS)
    order = locked_open(order.pk)
    if order.issued_at:
        raise ValidationError(_("The order has an issued protocol. A manager can withdraw it."))
    # Trends count a copied batch only in its log.
    if order.is_control and (copy := order.samples.standing_copies().first()):
        text = _("Batches of this log are in order %(number)s. Close it instead.")
        raise ValidationError(text % {"number": copy.order})
    for upload in order.uploads.brief().pending():
        upload.move_to(UploadState.DISCARDED)
    order.state = State.CANCELLED
    trail.save(order, by=by, action=Action.CANCELLED, reason=given(reason))
    drop_results(order)
    return order


@transaction.atomic
def calculate_again(order: Order, *, by: User) -> None:
    """After a calculation has failed, or an instrument's uncertainty or the core has changed."""
    require(by, *TESTERS)
    recalculate(locked_open(order.pk))
