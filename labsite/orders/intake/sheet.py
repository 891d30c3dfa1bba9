"""One sheet for all the waiting files of an order: a line for each reading."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.calibration import record_calibration
from labsite.equipment.models import Instrument
from labsite.orders.intake import matching, naming, plans, samples, settling, uploading
from labsite.orders.intake.previewing import read_upload
from labsite.orders.intake.rules import Admission, require_instrument
from labsite.orders.locks import locked_open
from labsite.orders.models import Order, Sample, Upload, UploadState
from labsite.orders.models.sample import natural
from labsite.orders.results.inputs import digest

MOST_FILES = 200
_EDITABLE = (UploadState.READY, UploadState.READING, UploadState.FAILED)


@dataclass(eq=False)
class Line:
    upload: Upload
    index: int
    row: plans.Row

    @property
    def key(self) -> str:
        return f"{self.upload.pk}-{self.index}"

    @property
    def placed(self) -> list[Any]:
        return [self.row.get(key) for key in plans.PLACED]


class Sheet:
    """Its proposals are made afresh from all the files, so no worker's timing shows in them."""

    def __init__(self, order: Order, uploads: Collection[Upload]) -> None:
        self.order = order
        self.files = sorted(uploads, key=lambda upload: (natural(upload.name), upload.pk))
        self.ready = [upload for upload in self.files if upload.state == UploadState.READY]
        self.failed = [upload for upload in self.files if upload.state == UploadState.FAILED]
        lines = [Line(item, *row) for item in self.ready for row in enumerate(item.rows)]
        for line in lines if order.standard.uses_reference else ():
            if line.row.get("is_standard") or naming.is_standard(line.row["name"]):
                line.row["is_standard"] = True
                line.row["taken"] &= line.row.get("is_fixed", True)
        self.importing = settling.rows_importing(order)
        self.numbers = matching.propose(order, self.ready, self.importing).numbers
        self.lines = sorted(lines, key=self._rank)
        self.taken = [line for line in self.lines if line.row["taken"]]

    @classmethod
    def of(cls, order: Order, only: Collection[int] | None = None) -> "Sheet":
        waiting = order.uploads.filter(state__in=_EDITABLE).select_related("instrument")
        waiting = waiting if only is None else waiting.filter(pk__in=only)
        return cls(order, list(waiting.order_by("pk")[:MOST_FILES]))

    def _rank(self, line: Line) -> tuple[Any, ...]:
        row = line.row
        is_sample = not (row.get("is_reference") or (row.get("is_standard") and not row["taken"]))
        number = self.numbers.get(row["sample"])
        stage = row.get("stage")
        sample = (number is None, number or 0, natural(row["sample"]), row["sample"])
        return is_sample, sample, -1 if stage is None else stage, natural(row["position"] or "~")

    @cached_property
    def admission(self) -> Admission:
        return Admission(self.order)

    @cached_property
    def registered(self) -> dict[str, Sample]:
        return samples.samples_by_name(self.order)

    @cached_property
    def measured(self) -> dict[settling.Series, set[str]]:
        """The positions that the order has without this sheet."""
        return dict(settling.positions_taken(self.order, self.importing))

    @cached_property
    def positions(self) -> dict[str, str]:
        """What each taken line would get, by its key."""
        found = settling.positions_for([line.row for line in self.taken], self.measured)
        return {line.key: position for line, position in zip(self.taken, found, strict=True)}

    @cached_property
    def days(self) -> dict[Instrument, set[date]]:
        days: dict[Instrument, set[date]] = {}
        for upload in self.ready:
            if upload.instrument:
                days.setdefault(upload.instrument, set()).update(uploading.days_of(upload))
        return days

    @property
    def digest(self) -> str:
        turns = [(upload.pk, upload.turn) for upload in self.files]
        return digest([turns, [(line.key, line.placed) for line in self.lines]])


@dataclass
class Changes:
    """Only what a person changed on the page, so that it never undoes another tab's work.

    `files` and `digest` are those of the sheet that they saw. `rows` are by a line's key.
    """

    files: list[int]
    digest: str
    rows: dict[str, dict[str, Any]] = field(default_factory=dict)
    plans: dict[int, dict[str, Any]] = field(default_factory=dict)
    instruments: dict[int, Instrument] = field(default_factory=dict)
    grouping: str = ""
    calibrated: list[tuple[Instrument, date]] = field(default_factory=list)


def _regrouped(sheet: Sheet, how: str) -> dict[str, dict[str, Any]]:
    lines = [line for line in sheet.lines if not line.row.get("is_reference")]
    if how == "standards":
        standards = [line for line in lines if line.row.get("is_standard")]
        return {
            line.key: {"taken": True, "is_reference": True, "position": ""}
            for line in standards
            if not line.row["refusal"]
        }
    lines = [line for line in lines if line.row["taken"] or not line.row.get("is_standard")]
    if how in ("all", "none"):
        return {line.key: {"taken": how == "all" and not line.row["refusal"]} for line in lines}
    lines = [line for line in lines if line.row["taken"]]
    names = [naming.bare(line.row["name"]) for line in lines]
    if how == "one":
        places = [naming.Place(lines[0].row["sample"]) for _line in lines]
    elif how == "files":
        places = [naming.Place(naming.bare(matching.stem_of(line.upload))) for line in lines]
    elif how == "apart":
        places = naming.apart(names)
    elif how == "names":
        places = naming.propose(names, expects_series=sheet.order.standard.subject == "glass")
    else:
        return {}
    return {
        line.key: {"sample": place.sample, "position": place.position}
        for line, place in zip(lines, places, strict=True)
    }


def _store(upload: Upload, changes: Changes, edits: Mapping[int, Any], by: User) -> None:
    plan = {
        name: value
        for name, value in changes.plans.get(upload.pk, {}).items()
        if upload.plan and upload.plan.get(name) != value
    }
    instrument = changes.instruments.get(upload.pk, upload.instrument)
    if not (edits or plan or instrument != upload.instrument):
        return
    for row in upload.rows:
        row.update({name: plan[name] for name in ("stage", "backing") if name in plan})
    for index, edit in edits.items():
        if 0 <= index < len(upload.rows):
            plans.change(upload.rows[index], edit)
    # A layout and habits are the instrument's; refusals were found under the old conditions.
    is_stale = upload.state != UploadState.READY or instrument != upload.instrument
    if instrument and instrument != upload.instrument:
        assert upload.order  # Only a file of an order is on a sheet.
        require_instrument(instrument, upload.order)
        told = {"instrument": [str(upload.instrument), str(instrument)]}
        trail.log(Action.CHANGED, upload, by=by, parent=upload.order, changes=told)
    if plan.keys() & set(upload.preview.get("unsaid", ())):
        is_refused = any(row["refusal"] for row in upload.rows)
        is_stale = is_stale or is_refused or bool(plan.keys() & {"illuminant", "observer"})
    state = UploadState.READING if is_stale else UploadState.READY
    upload.move_to(state, rows=upload.rows, plan=upload.plan | plan, instrument=instrument)
    if is_stale:
        read_upload.request(upload.pk)


def _apply(sheet: Sheet, changes: Changes, rows: Mapping[str, Any], by: User) -> Sheet:
    by_file: dict[str, dict[int, Any]] = {}
    for key, edit in rows.items():
        pk, _dash, index = key.partition("-")
        by_file.setdefault(pk, {})[int(index)] = edit
    for upload in sheet.files:
        _store(upload, changes, by_file.get(str(upload.pk), {}), by)
    return Sheet(sheet.order, sheet.files)


def _save(order: Order, changes: Changes, by: User) -> tuple[Sheet, str]:
    """The sheet as it now is, and why that is not what the person saw, if it is not."""
    for instrument, day in changes.calibrated:
        record_calibration(instrument=instrument, days=[day], by=by)
    sheet = Sheet.of(order, changes.files)
    surprise = ""
    if len(sheet.files) != len(changes.files):
        surprise = _(
            "Some of these files were confirmed or set aside meanwhile. Their samples can be "
            "corrected on the order's page."
        )
    elif sheet.digest != changes.digest:
        surprise = _("The sheet was changed elsewhere too. Both changes are kept: check it again.")
    if not (changes.rows or changes.plans or changes.instruments or changes.grouping):
        return sheet, surprise
    seen = {line.key: (line.row["sample"], line.row["position"]) for line in sheet.lines}
    sheet = _apply(sheet, changes, changes.rows, by)
    if changes.grouping:
        sheet = _apply(sheet, Changes([], ""), _regrouped(sheet, changes.grouping), by)
    elif any(
        seen[line.key] != (line.row["sample"], line.row["position"])
        for line in sheet.taken
        if line.key not in changes.rows
    ):
        surprise = surprise or _("Other readings have moved with your change: check them.")
    return sheet, surprise


@transaction.atomic
def save(order: Order, changes: Changes, *, by: User) -> str:
    """Gives what the person should know of the result, if anything."""
    require(by, *TESTERS)
    return _save(locked_open(order.pk), changes, by)[1]


def confirm(order: Order, changes: Changes, *, by: User) -> list[Upload]:
    """Save, and let all the files count at once. What was typed is kept even if they cannot."""
    require(by, *TESTERS)
    with transaction.atomic():
        sheet, surprise = _save(locked_open(order.pk), changes, by)
        problem = ValidationError(surprise, code="conflict") if surprise else None
        if any(upload.state == UploadState.READING for upload in sheet.files):
            problem = problem or ValidationError(_("Files are being read again: check them."))
        if problem is None:
            try:
                with transaction.atomic():
                    rows = [line.row for line in sheet.lines]
                    uploading.start_import(sheet.order, sheet.ready, rows, by)
            except ValidationError as error:
                problem = error
    if problem:
        raise problem
    return sheet.ready
