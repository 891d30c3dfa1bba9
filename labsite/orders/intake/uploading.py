"""What people do with a file. These only store; workers read and calculate."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from colorimetry.formats import MAX_BYTES
from colorimetry.formats.layouts.schema import Layout
from colorimetry.formats.layouts.shapes import teach
from colorimetry.messages import say
from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.models import Instrument
from labsite.orders.intake import confirming, listening, remembered
from labsite.orders.intake.reading import read_upload
from labsite.orders.intake.rules import CHOICES, require_instrument
from labsite.orders.intake.sheet import Sheet
from labsite.orders.locks import given, locked_open
from labsite.orders.models import Measurement, Order, SavedLayout, Upload, UploadState
from labsite.orders.models.upload import UNDECIDED_STATES, WAITING_STATES
from reports import files

_COPIED = ("name", "file", "size", "is_typed", "instrument_id", "plan", "preview")


def require_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        text = _("%(name)s is larger than %(limit)s MB. Export it in several parts.")
        raise ValidationError(text % {"name": name, "limit": MAX_BYTES // 2**20})


def _has_file(order: Order, file: str) -> bool:
    same = list(Upload.objects.filter(file=file).values_list("pk", "order"))
    own = [pk for pk, order_id in same if order_id == order.pk]
    counted = Measurement.objects.filter(upload__in=own).counted()
    return Upload.objects.filter(pk__in=own).pending().exists() or counted.exists()


def _require_new(order: Order, file: str, name: str) -> None:
    if _has_file(order, file):
        text = _("%(name)s is already in this order, byte for byte, so it was not added again.")
        raise ValidationError(text % {"name": name}, code="duplicate")


def _enter(upload: Upload, order: Order, instrument: Instrument | None) -> None:
    order = locked_open(order.pk)
    if instrument is None:
        raise ValidationError({"instrument": _("Choose the instrument.")})
    require_instrument(instrument, order)
    _require_new(order, upload.file, upload.name)
    upload.move_to(UploadState.READING, order=order, instrument=instrument)
    read_upload.request(upload.pk)


def _pass_on(upload: Upload, instrument: Instrument) -> None:
    """Give a file to the order that listens, if any. Its sender is never refused."""
    if not (order := listening.listener(instrument)):
        return
    if _has_file(order, upload.file):
        upload.move_to(UploadState.DISCARDED, order=order, error=say("intake.repeated").to_json())
    else:
        at_bench = None
        is_automatic = order.is_control and not listening.is_late(upload, order)
        if is_automatic and upload.idempotency_key:
            # The watcher's token says nothing of who measured.
            at_bench = listening.started_by(instrument)
        upload.move_to(
            UploadState.READING, order=order, is_automatic=is_automatic, confirmed_by=at_bench
        )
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
    written_at: datetime | None = None,
) -> Upload:
    """Keep a file for an order, for the one that listens to its instrument, or in the inbox.

    A repeated key gives the first upload again.
    """
    require(by, *TESTERS)
    name = "".join(filter(str.isprintable, name))[-255:] or "file"
    require_size(name, len(data))
    try:
        file = files.store(data)
    except OSError as error:
        text = _(
            "%(name)s could not be stored, so it was not accepted. Tell the "
            "administrator, and upload it again."
        )
        raise ValidationError(text % {"name": name}, code="storage") from error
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
                written_at=written_at,
                state=UploadState.INBOX,
            )
            if order:
                _enter(upload, order, instrument)
            elif instrument:
                _pass_on(upload, instrument)
            changes = {"file": [None, upload.sha256]}
            trail.log(Action.UPLOADED, upload, by=by, parent=upload.order, changes=changes)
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
    if stored.revision != upload.revision or stored.state not in states:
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
def read_again(upload: Upload, *, by: User, **answers: Any) -> Upload:
    """`answers` are a `quantity` or a `scale`, what some `columns` are, or a `layout`.

    An empty layout lets the reader guess.
    """
    require(by, *TESTERS)
    if any(answers[kind] not in CHOICES[kind] for kind in answers.keys() & CHOICES):
        raise ValidationError(_("There is no such quantity or scale."))
    upload = _locked(upload, *UNDECIDED_STATES)
    if upload.corrects_id and answers.keys() - CHOICES:
        raise ValidationError(_("For another layout, exclude the file and upload it again."))
    if upload.order and upload.state == UploadState.FAILED and not upload.corrects_id:
        _require_new(upload.order, upload.file, upload.name)
    if "columns" in answers:
        answers["columns"] = upload.answers.get("columns", {}) | answers["columns"]
    # A new layout says its own word on what was answered before.
    outdated = {"columns", *answers["layout"]} if "layout" in answers else ()
    kept = {name: value for name, value in upload.answers.items() if name not in outdated}
    layout = answers.get("layout", upload.layout)
    upload.move_to(UploadState.READING, answers=kept | answers, layout=layout)
    read_upload.request(upload.pk)
    return upload


@transaction.atomic
def show_layout(upload: Upload, layout: Layout, *, by: User, save: bool) -> Upload:
    """Read the file again by `layout`. With `save`, so are the instrument's others that it fits.

    Saving an empty layout forgets the one that fitted this file.
    """
    data, changes = files.load(upload.file), {"layout": [upload.layout, layout]}
    upload = read_again(upload, by=by, layout=layout)
    trail.log(Action.CHANGED, upload, by=by, parent=upload.order, changes=changes)
    earlier, why = remembered.saved_layout(upload, data)
    taught, shape = teach(data, layout) if layout else ({}, "")
    if save and earlier and not why:
        earlier.delete()
    if save and shape:
        taught = {key: value for key, value in taught.items() if value != {}}
        saved = {"layout": taught, "saved_by": by, "saved_at": clock.now()}
        SavedLayout.objects.update_or_create(saved, instrument=upload.instrument, shape=shape)
    alike = Upload.objects.filter(order=upload.order, instrument=upload.instrument)
    for other in alike.filter(state__in=UNDECIDED_STATES) if save else ():
        if "layout" not in other.answers:
            found, why = remembered.saved_layout(other, files.load(other.file))
            if (found.layout if found and not why else {}) != other.layout:
                with suppress(ValidationError):  # A refused file may have been uploaded again.
                    read_again(other, by=by)
    return upload


def read_again_all(order: Order) -> None:
    """Under the order's lock: read its pending files again, as what it expects has changed."""
    for upload in order.uploads.brief().pending().select_for_update(no_key=True):
        upload.move_to(UploadState.READING)
        read_upload.request(upload.pk)


def _set_aside(upload: Upload) -> None:
    upload.move_to(UploadState.DISCARDED, rows=[], error=upload.error, is_automatic=False)


def discard_waiting(order: Order, *, by: User, reason: str = "") -> None:
    """Under the order's lock: set aside all its files that do not count yet."""
    for upload in order.uploads.brief().filter(state__in=WAITING_STATES):
        _set_aside(upload)
        trail.log(Action.CANCELLED, upload, by=by, parent=order, reason=reason)


@transaction.atomic
def discard(upload: Upload, *, by: User) -> None:
    """Set a file aside. It stays on record, and none of it counts."""
    require(by, *TESTERS)
    upload = _locked(upload, UploadState.INBOX, UploadState.READY, UploadState.FAILED)
    _set_aside(upload)
    # The file that it was to correct still counts, so the signers are not told that it is dropped.
    action = Action.REVOKED if upload.corrects_id else Action.CANCELLED
    trail.log(action, upload, by=by, parent=upload.order)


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
            text = _("The file has no reading number %(number)s.")
            raise ValidationError(text % {"number": index + 1})
        confirming.choose(upload.rows[index], edit)
    upload.move_to(UploadState.READY, rows=upload.rows, plan=upload.plan | dict(plan or {}))
    return upload


@transaction.atomic
def confirm(upload: Upload, *, by: User) -> Upload:
    """Let one file's readings count as they are proposed for it alone."""
    require(by, *TESTERS)
    upload = _locked(upload, UploadState.READY)
    assert upload.order  # Only a file of an order is ever read.
    confirming.confirm(Sheet(upload.order, [upload], is_alone=True), by=by)
    return upload


@transaction.atomic
def correct(upload: Upload, *, by: User, reason: str) -> Upload:
    """Put a confirmed file back on the sheet, to mend its instrument, date, scale or conditions.

    Measurements never change, so once that is confirmed, new ones replace them where they stand.
    """
    require(by, *TESTERS)
    assert upload.order_id  # Only a file of an order is ever confirmed.
    order, upload = locked_open(upload.order_id), Upload.objects.get(pk=upload.pk)
    if upload.corrections.filter(state__in=WAITING_STATES).exists():
        raise ValidationError(_("This file is already back on the sheet."), code="state")
    if not upload.measurements.counted().exists():
        raise ValidationError(_("None of this file's measurements counts now."))
    answers = {name: value for name in CHOICES if (value := getattr(upload, name))}
    again = Upload.objects.create(
        **{name: getattr(upload, name) for name in _COPIED},
        order=order,
        uploaded_by=by,
        corrects=upload,
        reason=given(reason),
        answers=answers | {"layout": upload.layout},
        state=UploadState.READING,
    )
    changes = {"file": [None, again.sha256]}
    trail.log(Action.UPLOADED, again, by=by, parent=order, changes=changes, reason=reason)
    read_upload.request(again.pk)
    return again
