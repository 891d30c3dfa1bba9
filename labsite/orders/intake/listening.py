"""Which order takes the files that an instrument sends with no order named."""

from typing import Any

from django.db import transaction

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.models import Instrument
from labsite.orders.intake.rules import require_instrument
from labsite.orders.locks import locked, locked_open
from labsite.orders.models import Listening, Order, Upload


def _log(order: Order, before: Instrument | None, now: Instrument | None, by: User | None) -> None:
    told = [str(item) if item else None for item in (before, now)]
    trail.log(Action.CHANGED, order, by=by, changes={"listens_to": told})


@transaction.atomic
def listen(order: Order, instrument: Instrument, *, by: User) -> None:
    """An instrument has one listener, so any other order stops taking its files."""
    require(by, *TESTERS)
    order = locked_open(order.pk)
    require_instrument(instrument, order)
    own = {"order": order, "started_by": by, "started_at": clock.now()}
    rows = Listening.objects.select_for_update(no_key=True)
    former, is_new = rows.get_or_create(instrument=instrument, defaults=own)
    if is_new or former.order_id != order.pk:
        _log(order, None, instrument, by)
    if former.order_id != order.pk:
        _log(former.order, instrument, None, by)
    Listening.objects.filter(pk=former.pk).update(**own)


def _end(order: Order, by: User | None, **only: Instrument) -> None:
    for item in Listening.objects.filter(order=order, **only):
        # Another order may be taking the instrument at this moment.
        if Listening.objects.filter(pk=item.pk, order=order).delete()[0]:
            _log(order, item.instrument, None, by)


@transaction.atomic
def stop(order: Order, instrument: Instrument, *, by: User) -> None:
    """Its files go to the inbox again."""
    require(by, *TESTERS)
    _end(locked(order.pk), by, instrument=instrument)


def on_order_saved(instance: Order, raw: bool, **signal: Any) -> None:
    """An order that leaves work stops listening, and does not resume if it is opened again."""
    if not (raw or instance.is_open):
        _end(instance, None)


def started_by(instrument: Instrument) -> User | None:
    """Who last chose the instrument for the order that listens to it."""
    found = Listening.objects.filter(instrument=instrument).select_related("started_by").first()
    return found.started_by if found else None


def is_late(upload: Upload, order: Order) -> bool:
    """Whether it was written on an earlier day, or before its instrument was chosen for the order.

    It may then be of another product, day or shift.
    """
    if not (written := upload.written_at):
        return False
    chosen = Listening.objects.filter(order=order, instrument=upload.instrument_id)
    meanwhile = chosen.filter(started_at__gt=written, started_at__lte=upload.uploaded_at)
    return clock.day_of(written) < clock.day_of(upload.uploaded_at) or meanwhile.exists()


def listener(instrument: Instrument) -> Order | None:
    """The order that takes this instrument's files now, locked."""
    listenings = Listening.objects.filter(instrument=instrument).values_list("order", flat=True)
    if not (order_id := listenings.first()):
        return None
    order = locked(order_id)
    is_usable = Instrument.objects.for_method(order.method).filter(pk=instrument.pk).exists()
    # While the lock was awaited, the order may have been closed or the instrument taken over.
    return order if is_usable and listenings.first() == order_id else None
