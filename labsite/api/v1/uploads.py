"""A file's way in. previews.py has what is decided about its readings."""

from datetime import datetime, timedelta
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import File, Header, Query, Router, UploadedFile
from pydantic import BaseModel, Field

from colorimetry import formats
from colorimetry.messages import Refusal
from labsite import clock
from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Id, Input, Line, Message, Output, kept, referred, worded
from labsite.api.v1.orders import visible_orders
from labsite.api.v1.paging import Page, Paging
from labsite.api.v1.parsing import require_only
from labsite.equipment.models import Instrument
from labsite.orders import models
from labsite.orders.intake import uploading
from labsite.orders.issue import downloads
from labsite.ui.words import spell

router = Router(tags=["uploads"])

UploadState = Literal["inbox", "reading", "ready", "importing", "done", "failed", "discarded"]


class Upload(Output):
    id: int
    name: str
    size: int
    sha256: str
    uploaded_at: datetime
    order_id: int | None
    instrument_id: int | None
    state: UploadState = Field(description="While it is `reading` or `importing`, ask again.")
    progress: int = Field(description="Of the present state, in per cent.")
    error: Message | None = Field(description="Why it `failed`, or was `discarded` unasked.")
    is_automatic: bool = Field(description="It counts by itself in a log, or still may.")
    layout: dict[str, Any] = Field(description="Empty where the reader guessed.")
    revision: int


class UploadPage(Page[Upload]):
    pass


class Destination(BaseModel):
    order_id: Id | None = Field(
        None, description="Without it: to the order that listens, or the inbox."
    )
    instrument_id: Id | None = Field(None, description="Needed with an order.")


class Assignment(Input):
    order_id: Id
    instrument_id: Id


class ReadingChoices(Input):
    quantity: Literal["reflectance", "transmittance", "absorbance", "emission", "photons"] = kept()
    scale: Literal["percent", "fraction"] = kept()
    layout: dict[str, Any] = kept("Where the table's parts are. Empty lets the reader guess.")
    columns: dict[Line, Literal["value", "skip"]] = kept("Answers, by a question's `key`.")


class UploadFilters(Paging):
    order_id: Id | None = None
    state: UploadState | None = None


def binary(media_type: str) -> dict[str, Any]:
    """The description of an operation that answers with a file."""
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {"responses": {200: {"content": content}}}


def visible_uploads(request: Request) -> QuerySet:
    return models.Upload.objects.visible_to(request.user).brief()


def _error(stored: Any) -> Message | None:
    if stored and stored.get("crashed"):
        text = _("The program failed on this file. Tell the administrator.")
        return Message(code="upload.crashed", text=text)
    return worded(stored) if stored else None


def shown(upload: models.Upload) -> Upload:
    derived = {"sha256": upload.sha256, "error": _error(upload.error)}
    return Upload.model_validate(vars(upload) | derived)


def _order_and_instrument(request: Request, given: Destination | Assignment) -> tuple[Any, Any]:
    instruments = Instrument.objects.visible_to(request.user).measuring()
    return (
        given.order_id and referred(visible_orders(request), given.order_id, "order_id"),
        given.instrument_id and referred(instruments, given.instrument_id, "instrument_id"),
    )


@router.get("/uploads", response=UploadPage, auth=access.STAFF)
def list_uploads(request: Request, query: Query[UploadFilters]) -> UploadPage:
    rows = query.narrow(visible_uploads(request), order_id="order", state="state")
    return UploadPage.of(rows, query, shown)


@router.post("/uploads", response={201: Upload}, auth=access.TESTERS)
def upload_file(
    request: Request,
    query: Query[Destination],
    file: File[UploadedFile],
    key: str = Header(
        "",
        alias="Idempotency-Key",
        pattern=r"^[ -~]{0,200}$",
        description="Sent again by the same person, it gives the first upload and makes no other.",
    ),
    age: int | None = Header(
        None,
        alias="File-Age",
        ge=0,
        lt=10**9,
        description="Seconds since the file was written. It dates readings that state no date.",
    ),
) -> Upload:
    """Keep an instrument's file, for an order or in the inbox."""
    require_only([], request.POST)
    require_only(["file"], request.FILES)
    order, instrument = _order_and_instrument(request, query)
    name = file.name or ""
    try:
        uploading.require_size(name, file.size or 0)
    except ValidationError as error:
        raise ValidationError(error.message, code="too_large") from error
    upload = uploading.receive(
        file.read(),
        name,
        by=request.user,
        order=order,
        instrument=instrument,
        idempotency_key=key,
        written_at=None if age is None else clock.now() - timedelta(seconds=age),
    )
    return shown(upload)


@router.get("/uploads/{int:id}", response=Upload, auth=access.STAFF)
def get_upload(request: Request, id: int) -> Upload:
    return shown(get_object_or_404(visible_uploads(request), pk=id))


@router.get(
    "/uploads/{int:id}/file", auth=access.STAFF, openapi_extra=binary("application/octet-stream")
)
def download_upload(request: Request, id: int) -> HttpResponse:
    upload = get_object_or_404(visible_uploads(request), pk=id)
    return downloads.upload_file(upload, by=request.user)


@router.post("/uploads/{int:id}/assign", response=Upload, auth=access.TESTERS)
def assign_upload(request: Request, id: int, body: Assignment) -> Upload:
    """Take a file from the inbox into an order."""
    upload = get_object_or_404(visible_uploads(request), pk=id)
    order, instrument = _order_and_instrument(request, body)
    return shown(uploading.take_from_inbox(upload, order, by=request.user, instrument=instrument))


@router.post("/uploads/{int:id}/reread", response=Upload, auth=access.TESTERS)
def reread_upload(request: Request, id: int, body: ReadingChoices) -> Upload:
    """Read a `ready` or `failed` file again, stating what it leaves unsaid.

    What was arranged stays, if the readings are the same.
    """
    upload = get_object_or_404(visible_uploads(request), pk=id)
    choices = body.model_dump(exclude_unset=True)
    if "layout" in choices:
        try:
            choices["layout"] = formats.check_layout(choices["layout"])
        except Refusal as refusal:
            raise ValidationError({"layout": spell(refusal.message)}) from refusal
    return shown(uploading.read_again(upload, by=request.user, **choices))


@router.post("/uploads/{int:id}/discard", response=Upload, auth=access.TESTERS)
def discard_upload(request: Request, id: int) -> Upload:
    """The file stays on record, and none of it counts."""
    uploading.discard(get_object_or_404(visible_uploads(request), pk=id), by=request.user)
    return shown(visible_uploads(request).get(pk=id))
