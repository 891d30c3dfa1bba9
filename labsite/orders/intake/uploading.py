"""What people do with a file. These only store; workers read and calculate."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from colorimetry.formats import MAX_BYTES
from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.models import Instrument
from labsite.orders.intake import habits, plans, settling
from labsite.orders.intake.importing import import_upload
from labsite.orders.intake.previewing import read_upload
from labsite.orders.intake.rules import require_instrument
from labsite.orders.locks import locked_open
from labsite.orders.models import Measurement, Order, Upload, UploadState
from reports import files

CHOICES = {
    "quantity": ("reflectance", "transmittance", "absorbance", "emission", "photons"),
    "scale": ("percent", "fraction"),
}


def require_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise ValidationError(
            _("%(name)s is larger than %(limit)s MB. Export it in several parts.")
            % {"name": name, "limit": MAX_BYTES // 2**20}
        )


def _require_new(order: Order, file: str, name: str) -> None:
    waiting = order.uploads.pending().filter(file=file)
    counted = Measurement.objects.counted_in(order).filter(upload__file=file)
    if waiting.exists() or counted.exists():
        raise ValidationError(
            _("%(name)s is already in this order, byte for byte, so it was not added again.")
            % {"name": name},
            code="duplicate",
        )


def _enter(upload: Upload, order: Order, instrument: Instrument | None) -> None:
    order = locked_open(order.pk)
    if instrument is None:
        raise ValidationError({"instrument": _("Choose the instrument.")})
    require_instrument(instrument, order)
    _require_new(order, upload.file, upload.name)
    upload.move_to(UploadState.READING, order=order, instrument=instrument)
    read_upload.request(upload.pk)


def receive(
    data: bytes,
    name: str,
    *,
    by: User,
    order: Order | None = None,
    instrument: Instrument | None = None,
    idempotency_key: str = "",
    is_typed: bool = False,
) -> Upload:
    """Keep a file for an order, or in the inbox. A repeated key gives the first upload again."""
    require(by, *TESTERS)
    name = "".join(filter(str.isprintable, name))[-255:] or "file"
    require_size(name, len(data))
    try:
        file = files.store(data)
    except OSError as error:
        raise ValidationError(
            _(
                "%(name)s could not be stored, so it was not accepted. Tell the "
                "administrator, and upload it again."
            )
            % {"name": name},
            code="storage",
        ) from error
    try:
        with transaction.atomic():
            upload = Upload.objects.create(
                name=name,
                file=file,
                size=len(data),
                instrument=instrument,
                uploaded_by=by,
                idempotency_key=idempotency_key,
                is_typed=is_typed,
                state=UploadState.INBOX,
            )
            if order:
                _enter(upload, order, instrument)
            changes = {"file": [None, upload.sha256]}
            trail.log(Action.UPLOADED, upload, by=by, parent=order, changes=changes)
    except IntegrityError as error:
        if not idempotency_key:
            raise
        upload = Upload.objects.get(uploaded_by=by, idempotency_key=idempotency_key)
        if upload.file != file or (order and upload.order_id != order.pk):
            raise ValidationError(
                _("This idempotency key was used for another file or order."), code="conflict"
            ) from error
    return upload


def _locked(upload: Upload, *states: UploadState) -> Upload:
    if upload.order_id:
        locked_open(upload.order_id)
    stored = Upload.objects.select_for_update(no_key=True).get(pk=upload.pk)
    if stored.turn != upload.turn or stored.state not in states:
        raise ValidationError(
            _("%(name)s has changed since you saw it, and is now “%(state)s”.")
            % {"name": stored.name, "state": stored.get_state_display()},
            code="conflict",
        )
    return stored


@transaction.atomic
def take_from_inbox(upload: Upload, order: Order, *, by: User, instrument: Instrument) -> Upload:
    require(by, *TESTERS)
    locked_open(order.pk)
    upload = _locked(upload, UploadState.INBOX)
    _enter(upload, order, instrument)
    trail.log(Action.CHANGED, upload, by=by, parent=order, changes={"order": [None, str(order)]})
    return upload


@transaction.atomic
def read_again(
    upload: Upload, *, by: User, layout: Mapping[str, Any] | None = None, **choices: str
) -> Upload:
    """`choices` are a `quantity` or a `scale` for what the file leaves unsaid.

    A `layout` replaces the upload's own; an empty one lets the reader guess again.
    """
    require(by, *TESTERS)
    if any(value not in CHOICES.get(kind, ()) for kind, value in choices.items()):
        raise ValidationError(_("There is no such quantity or scale."))
    upload = _locked(upload, UploadState.READY, UploadState.FAILED)
    if upload.order and upload.state == UploadState.FAILED:
        _require_new(upload.order, upload.file, upload.name)
    upload.move_to(
        UploadState.READING, layout=upload.layout if layout is None else layout, **choices
    )
    read_upload.request(upload.pk)
    return upload


def read_again_all(order: Order) -> None:
    """Under the order's lock, when what its files are held against has changed."""
    for upload in order.uploads.brief().pending().select_for_update(no_key=True):
        upload.move_to(UploadState.READING)
        read_upload.request(upload.pk)


@transaction.atomic
def discard(upload: Upload, *, by: User) -> None:
    """The file stays on record, and none of it counts."""
    require(by, *TESTERS)
    upload = _locked(upload, UploadState.INBOX, UploadState.READY, UploadState.FAILED)
    upload.move_to(UploadState.DISCARDED, rows=[], error=upload.error)
    trail.log(Action.CANCELLED, upload, by=by, parent=upload.order)


@transaction.atomic
def arrange(
    upload: Upload,
    *,
    by: User,
    plan: Mapping[str, Any] | None = None,
    rows: Mapping[int, Mapping[str, Any]] | None = None,
) -> Upload:
    """Change keys of the `Plan`, and those of `PLACED` in rows, by their index."""
    require(by, *TESTERS)
    upload = _locked(upload, UploadState.READY)
    for index, edit in (rows or {}).items():
        if not 0 <= index < len(upload.rows):
            raise ValidationError(
                _("The file has no reading number %(number)s.") % {"number": index + 1}
            )
        plans.change(upload.rows[index], edit)
    upload.move_to(UploadState.READY, rows=upload.rows, plan=upload.plan | dict(plan or {}))
    return upload


def _require_complete(upload: Upload) -> None:
    taken = [row for row in upload.rows if row["taken"]]
    problem = None
    if not taken:
        problem = _("no reading is chosen.")
    elif not all(row["sample"] or row.get("is_reference") for row in taken):
        problem = _("give each chosen reading a sample.")
    elif not all(upload.plan[name] for name in upload.preview["unsaid"]):
        problem = _("state the conditions that the file leaves out.")
    elif max(days_of(upload)) > clock.today():
        problem = _("the date of measurement is in the future.")
    if problem:
        raise ValidationError(f"{upload.name}: {problem}")


def start_import(order: Order, uploads: Sequence[Upload], rows: list[plans.Row], by: User) -> None:
    """Under the order's lock. `rows` are the uploads' own, as new samples are to be numbered."""
    for upload in uploads:
        _require_complete(upload)
    last_number = settling.settle(order, [row for row in rows if row["taken"]])
    for upload in uploads:
        choices = {item["kind"]: item["value"] for item in upload.preview["assumptions"]}
        choices |= {name: upload.plan[name] for name in upload.preview["unsaid"]}
        habits.remember(upload, choices)
        fields = {"confirmed_by": by, "rows": upload.rows, "last_number": last_number}
        upload.move_to(UploadState.IMPORTING, **fields)
        import_upload.request(upload.pk)
        taken = sum(row["taken"] for row in upload.rows)
        changes = {"plan": [None, upload.plan | choices], "rows": [len(upload.rows), taken]}
        trail.log(Action.CONFIRMED, upload, by=by, parent=order, changes=changes)


@transaction.atomic
def confirm(upload: Upload, *, by: User) -> Upload:
    """Let one file's readings count as arranged, and remember the choices for the instrument."""
    require(by, *TESTERS)
    upload = _locked(upload, UploadState.READY)
    assert upload.order  # Only a file of an order is ever read.
    start_import(upload.order, [upload], upload.rows, by)
    return upload


def days_of(upload: Upload) -> set[date]:
    return {plans.day_of(row, upload.plan) for row in upload.rows if row["taken"]}
