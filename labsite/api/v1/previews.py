"""What a file was read as, and the decisions that let its readings count."""

from datetime import date
from typing import Annotated, Literal

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field, StringConstraints

from colorimetry.tables import ILLUMINANTS
from labsite.accounts.access import Request
from labsite.api.v1 import access, uploads
from labsite.api.v1.fields import (
    Day,
    Geometry,
    Id,
    Input,
    Line,
    Message,
    Output,
    Revision,
    Specular,
    all_worded,
    kept,
    worded,
)
from labsite.api.v1.paging import Page, Paging
from labsite.api.v1.placements import Backing, Stage
from labsite.orders import models
from labsite.orders.intake import confirming, proposals, uploading
from labsite.orders.intake.sheet import Line as SheetLine
from labsite.orders.intake.sheet import Sheet
from labsite.orders.models.upload_data import PLACED
from labsite.ui.words import spell

router = Router(tags=["uploads"])

Unsaid = Literal["geometry", "specular", "illuminant", "observer"]
_ALWAYS_OPEN = ("measured_on", "file_dates")


class Assumption(Output):
    kind: Literal["quantity", "scale"]
    value: str
    why: Message


class Plan(Output):
    geometry: str
    specular: str
    illuminant: str
    observer: int | None
    measured_on: date
    file_dates: bool


class FileQuestion(Output):
    kind: Literal["quantity", "scale", "column"]
    key: str = Field(description="A column's heading, as a layout's `columns` take it.")
    proposed: str
    choices: list[str]
    why: Message
    is_conflict: bool = Field(description="If so, `confirm` is refused until `reread` answers it.")


class ReadingQuestion(Output):
    kind: Literal["sample", "batch", "stage", "excluded", "code", "unknown"]
    text: str
    candidates: list[str] = Field(description="The samples that the evidence points to.")
    is_conflict: bool = Field(description="If so, `confirm` is refused until it has a `sample`.")


class Preview(Output):
    revision: int = Field(description="The upload's. Send it to arrange or to confirm.")
    format: str
    reading_count: int
    notes: list[Message]
    assumptions: list[Assumption] = Field(description="To overrule one, reread the file.")
    doubts: list[Message] = Field(
        description="What the reader would have guessed, but for what was last confirmed for the "
        "instrument."
    )
    questions: list[FileQuestion]
    unsaid: list[Unsaid] = Field(description="What the file leaves for the plan to state.")
    plan: Plan


class Comparison(Output):
    symbol: str
    conditions: str
    theirs: float
    ours: float
    agrees: bool


class ProposedReading(Output):
    number: int = Field(description="Its place in the file, from 1.")
    name: str
    taken: bool
    sample: str
    position: str = Field(description="Empty for the sample's next free number.")
    is_standard: bool = Field(False, description="The file's own. It starts as not taken.")
    is_reference: bool = Field(False, description="It would be the order's reference.")
    stage: float | None = None
    backing: str = ""
    batch: str = Field("", description="As the file states it. It becomes the sample's.")
    question: ReadingQuestion | None = None
    refusal: Message | None = Field(description="Why it could not count when it was last tried.")
    lab: list[float] | None = Field(description="L*, a*, b* under D65/10°: a first look only.")
    agreement: list[Comparison] = Field(description="The instrument's own figures beside ours.")


class ProposedReadingPage(Page[ProposedReading]):
    pass


class PlanChange(Input):
    geometry: Geometry = kept()
    specular: Specular = kept()
    illuminant: Line = kept()
    observer: Literal[2, 10] = kept()
    measured_on: Day = kept("For the readings that have no time of their own.")
    file_dates: bool = kept("False takes the instrument's clock as wrong, for `measured_on`.")


class ReadingChange(Input):
    number: Id
    taken: bool = kept()
    sample: Line = kept("A sample of this name is made if the order has none.")
    position: Annotated[str, StringConstraints(max_length=40)] = kept()
    is_reference: bool = kept("Take it as the order's reference, and not for a sample.")
    stage: Stage | None = kept()
    backing: Backing = kept()


class Seen(Input):
    revision: Revision = Field(description="Of the preview that this decision rests on.")


class Arrangement(Seen):
    """Only what is sent changes."""

    plan: PlanChange = kept()
    readings: list[ReadingChange] = []


def _ready(request: Request, id: int, *fields: str) -> models.Upload:
    rows = models.Upload.objects.visible_to(request.user).only("name", "state", "revision", *fields)
    upload = get_object_or_404(rows, pk=id)
    if upload.state != models.UploadState.READY:
        text = _("The file is now “%(state)s”, so this cannot be done.")
        raise ValidationError(text % {"state": upload.get_state_display()}, code="state")
    return upload


def _preview(upload: models.Upload) -> Preview:
    preview = upload.preview
    return Preview(
        revision=upload.revision,
        format=spell(preview["format"]),
        reading_count=len(upload.rows),
        notes=all_worded(preview["notes"]),
        assumptions=[
            Assumption(kind=item["kind"], value=item["value"], why=worded(item["message"]))
            for item in preview["assumptions"]
        ],
        doubts=all_worded(preview["doubts"]),
        questions=[
            FileQuestion.model_validate(item | {"why": worded(item["message"])})
            for item in preview["questions"]
        ],
        unsaid=upload.preview["unsaid"],
        plan=Plan.model_validate(upload.plan),
    )


def _reading(line: SheetLine) -> ProposedReading:
    place, refusal, question = line.place, line.row["refusal"], None
    if place.question:
        question = {
            "kind": place.question,
            "text": confirming.question_of(line),
            "candidates": list(place.candidates),
            "is_conflict": place.question in proposals.CONFLICTS,
        }
    own = {"number": line.index + 1, "refusal": refusal and worded(refusal), "question": question}
    placed = {name: getattr(place, name) for name in PLACED}
    return ProposedReading.model_validate({**line.row, **placed, **own})


@router.get("/uploads/{int:id}/preview", response=Preview, auth=access.STAFF)
def get_preview(request: Request, id: int) -> Preview:
    """How a `ready` file was read, and what was assumed."""
    return _preview(_ready(request, id, "preview", "plan", "rows"))


@router.get("/uploads/{int:id}/readings", response=ProposedReadingPage, auth=access.STAFF)
def list_readings(request: Request, id: int, query: Query[Paging]) -> ProposedReadingPage:
    """The readings of a `ready` file, and where each would go."""
    upload, end = (
        _ready(request, id, "order", "rows", "plan", "corrects"),
        query.after + query.limit,
    )
    assert upload.order  # Only a file of an order is ever read.
    lines = Sheet(upload.order, [upload], is_alone=True).lines
    return ProposedReadingPage(
        items=[_reading(line) for line in lines[query.after : end]],
        next_after=end if end < len(lines) else None,
    )


@router.post("/uploads/{int:id}/arrange", response=Preview, auth=access.TESTERS)
def arrange_upload(request: Request, id: int, body: Arrangement) -> Preview:
    """Change the plan, or which readings count and where. The revision goes up."""
    upload = _ready(request, id, "order", "preview")
    sent = body.model_dump(mode="json", exclude_unset=True)
    plan = sent.get("plan", {})
    if stated := sorted(plan.keys() - {*upload.preview["unsaid"], *_ALWAYS_OPEN}):
        text = _("The file does not leave this open.")
        raise ValidationError({f"plan.{name}": text for name in stated})
    if "illuminant" in plan and plan["illuminant"] not in ILLUMINANTS:
        text = _("Choose one of: %(names)s.")
        raise ValidationError({"plan.illuminant": text % {"names": ", ".join(ILLUMINANTS)}})
    rows = {change["number"] - 1: change for change in sent.get("readings", [])}
    if len(rows) != len(body.readings):
        raise ValidationError({"readings": _("Give each number once.")})
    upload.revision = body.revision
    return _preview(uploading.arrange(upload, by=request.user, plan=plan, rows=rows))


@router.post("/uploads/{int:id}/confirm", response=uploads.Upload, auth=access.TESTERS)
def confirm_upload(request: Request, id: int, body: Seen) -> uploads.Upload:
    """Let the readings count as arranged, all of them or none.

    The upload ends as `done`. If a reading is refused, it is `ready` again, and that reading has
    its `refusal`.
    """
    upload = _ready(request, id, "order")
    upload.revision = body.revision
    return uploads.shown(uploading.confirm(upload, by=request.user))
