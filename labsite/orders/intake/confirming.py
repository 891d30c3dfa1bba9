"""What a person decides on the sheet, and its confirmation."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.daily.calibration import record_calibration
from labsite.equipment.models import Instrument
from labsite.orders.intake import columns, names, proposals, remembered
from labsite.orders.intake.importing import import_upload
from labsite.orders.intake.likeness import likeness_of
from labsite.orders.intake.reading import read_upload
from labsite.orders.intake.rules import require_instrument
from labsite.orders.intake.sheet import Line, Sheet, day_of
from labsite.orders.locks import locked_open
from labsite.orders.models import Upload, UploadState
from labsite.orders.models.sample import NAME_LENGTH, POSITION_LENGTH
from labsite.orders.models.upload_data import PLACED, Row
from labsite.ui.words import spell

Edits = dict[int, dict[int, dict[str, Any]]]


@dataclass
class Changes:
    """Only what a person changed, by file. `rows` are then by index, with keys of `PLACED`."""

    rows: Edits = field(default_factory=lambda: defaultdict(dict))
    plans: dict[int, dict[str, Any]] = field(default_factory=dict)
    instruments: dict[int, Instrument] = field(default_factory=dict)
    grouping: str = ""
    calibrated: list[tuple[Instrument, date]] = field(default_factory=list)


def choose(row: Row, edit: Mapping[str, Any]) -> None:
    """Keep the keys of `PLACED` in `edit` as a person's choice."""
    chosen = {key: edit[key] for key in PLACED if key in edit}
    for key, longest in (("sample", NAME_LENGTH), ("position", POSITION_LENGTH)):
        if key in chosen:
            chosen[key] = "".join(filter(str.isprintable, chosen[key])).strip()[:longest]
    if chosen and row["replaces"]:
        text = _("Correcting a file moves none of its readings. Do that on the order's page.")
        raise ValidationError(text)
    if "stage" in chosen:
        chosen["stage"] = chosen["stage"] or None
    row["choice"] |= ({"taken": True} if chosen.get("is_reference") else {}) | chosen


def _regrouped(sheet: Sheet, how: str) -> dict[Line, dict[str, Any]]:
    lines = [line for line in sheet.lines if not (line.place.is_reference or line.row["replaces"])]
    if how == "proposed":
        return {line: {"sample": line.place.sample} for line in lines if line.place.question}
    if how == "standards":
        standards = [line for line in lines if line.is_standard and not line.row["refusal"]]
        return {line: {"is_reference": True, "position": ""} for line in standards}
    lines = [line for line in lines if line.place.taken or not line.is_standard]
    if how in ("all", "none"):
        return {line: {"taken": how == "all" and not line.row["refusal"]} for line in lines}
    followers = [line for line in lines if line.place.taken and line.place.follows]
    lines = [line for line in lines if line.place.taken and not line.place.follows]
    given = [names.without_mode(i.row["name"]) if i.place.shot else i.row["name"] for i in lines]
    own = [sheet.register.without_series(name)[0] for name in given]
    ways: dict[str, Callable[[], list[names.Parts]]] = {
        "one": lambda: [names.Parts(lines[0].place.sample) for _line in lines],
        "files": lambda: [names.Parts(names.bare(proposals.stem_of(i.upload.name))) for i in lines],
        "apart": lambda: names.apart(list(map(names.bare, given))),
        "names": lambda: names.split(own, has_specimens=sheet.register.has_specimens),
    }
    found = zip(lines, ways.get(how, list)(), strict=False)
    edits = {line: {"sample": parts.sample, "position": parts.position} for line, parts in found}
    of_shots = {line.place.shot: edit for line, edit in edits.items()}
    return edits | {line: of_shots[line.place.shot] for line in followers if edits}


def _store(upload: Upload, sheet: Sheet, changes: Changes, by: User) -> None:
    plan, edits = changes.plans.get(upload.pk, {}), changes.rows.get(upload.pk, {})
    plan = {name: value for name, value in plan.items() if upload.plan.get(name, value) != value}
    instrument = changes.instruments.get(upload.pk, upload.instrument)
    if not (edits or plan or instrument != upload.instrument):
        return
    for row in upload.rows:
        row["choice"] = {name: value for name, value in row["choice"].items() if name not in plan}
    for index, edit in edits.items():
        choose(upload.rows[index], edit)
    is_stale = upload.state != UploadState.READY
    if instrument and instrument != upload.instrument:
        require_instrument(instrument, sheet.order)
        told = {"instrument": [str(upload.instrument), str(instrument)]}
        trail.log(Action.CHANGED, upload, by=by, parent=sheet.order, changes=told)
        # It brings its own layout, answers and geometry, unless it has the geometry that is set.
        is_stale = True
        if (
            upload.plan
            and instrument.geometries
            and upload.plan["geometry"] not in instrument.geometries
        ):
            plan = {"geometry": "", "specular": ""} | plan
    if plan.keys() & set(upload.preview.get("unsaid", ())):
        # Refusals and figures were found under the old conditions.
        is_stale |= any(row["refusal"] for row in upload.rows)
        is_stale |= bool(plan.keys() & {"illuminant", "observer"})
    state = UploadState.READING if is_stale else UploadState.READY
    upload.move_to(state, rows=upload.rows, plan=upload.plan | plan, instrument=instrument)
    if is_stale:
        read_upload.request(upload.pk)


@transaction.atomic
def save(sheet: Sheet, changes: Changes, *, by: User) -> Sheet:
    """Keep the changes, and give the sheet as it then is. Load `sheet` under its order's lock."""
    require(by, *TESTERS)
    order = locked_open(sheet.order.pk)
    for instrument, day in changes.calibrated:
        record_calibration(instrument=instrument, days=[day], by=by)
    if changes.rows or changes.plans or changes.instruments:
        for upload in sheet.files:
            _store(upload, sheet, changes, by)
        sheet = Sheet(order, sheet.files)
    regrouped = Changes()
    for line, edit in _regrouped(sheet, changes.grouping).items() if changes.grouping else ():
        regrouped.rows[line.upload.pk][line.index] = edit
    return save(sheet, regrouped, by=by) if regrouped.rows else sheet


def question_of(line: Line) -> str:
    """A line's question, in words."""
    place, words = line.place, {"name": line.row["name"], "sample": line.place.sample}
    if place.question == "sample":
        text = _("The name “%(name)s” and its file's name point to different samples: %(all)s.")
        return text % (words | {"all": ", ".join(f"«{name}»" for name in place.candidates)})
    if place.question == "stage":
        text = _(
            "The stage of “%(name)s” is not clear from its name and its file's, or is not in the "
            "specification's unit. Enter the stage, or confirm the sample as it stands."
        )
        return text % words
    if place.question == "excluded":
        text = _("This very reading, “%(name)s”, was excluded. Untick it, or let it count again.")
        return text % words
    if place.question == "code":
        text = _("“%(name)s” or its file has a label's code that no sample of this order has.")
        return text % words
    if place.question == "batch":
        text = _("The file gives “%(name)s” batch %(batch)s, but sample “%(sample)s” has another.")
        return text % (words | {"batch": line.row["batch"]})
    return _("“%(name)s” matches no registered sample, while some still await readings.") % words


def problem_of(upload: Upload, taken: list[Line], sheet: Sheet) -> str:
    """Why a file cannot be confirmed. A program may confirm it unless the evidence disagrees."""
    asked = [line for line in taken if line.place.question]
    questions = upload.preview["questions"]
    if sheet.is_alone:
        asked = [line for line in asked if line.place.question in proposals.CONFLICTS]
        questions = [item for item in questions if item["is_conflict"]]
    if questions or asked:
        question = spell(questions[0]["message"]) if questions else question_of(asked[0])
        return _("answer the question first. %(question)s") % {"question": question}
    if not taken:
        return _("no reading is chosen.")
    if not all(line.place.sample or line.place.is_reference for line in taken):
        return _("give each chosen reading a sample.")
    if sheet.order.is_control and sheet.rejudges(taken):
        return _(
            "another reference would change the verdicts of earlier batches. Leave it out, or "
            "close this log and start a new one."
        )
    if not all(upload.plan[name] for name in upload.preview["unsaid"]):
        return _("state the conditions that the file leaves out.")
    if max(day_of(line.row, upload.plan) for line in taken) > clock.today():
        return _("the date of measurement is in the future.")
    return ""


@transaction.atomic
def confirm(sheet: Sheet, *, by: User, is_automatic: bool = False) -> None:
    """Let the ready files count as the sheet shows them. Load it under its order's lock.

    If it `is_automatic`, `by` only measured: the trail names nobody, and nothing is remembered.
    """
    require(by, *TESTERS)
    order, taken = locked_open(sheet.order.pk), defaultdict(list)
    if any(upload.state == UploadState.READING for upload in sheet.files):
        raise ValidationError(_("Files are being read again: check them."))
    for line in sheet.taken:
        taken[line.upload].append(line)
    for upload in sheet.ready:
        if problem := problem_of(upload, taken[upload], sheet):
            raise ValidationError(f"{upload.name}: {problem}")
    keys = dict(sheet.samples.values_list("name", "pk"))
    first = max((row["place"]["rank"] for row in sheet.importing), default=0) + 1
    for line in sheet.lines:
        line.row["is_standard"] = line.is_standard
    for rank, line in enumerate(sheet.taken, first):
        settled = {"position": sheet.positions[line], "sample_id": keys.get(line.place.sample)}
        own = {name: getattr(line.place, name) for name in PLACED}
        line.row["place"] = own | settled | {"rank": rank}
    for upload in sheet.ready:
        choices = {item["kind"]: item["value"] for item in upload.preview["assumptions"]}
        choices |= {name: upload.plan[name] for name in upload.preview["unsaid"]}
        named = columns.offered(upload)
        # A file that lacks the usual column says nothing of the next one.
        usual = (
            remembered.usual_for(upload, order, upload.preview["format"]["code"]) if named else {}
        )
        known = upload.preview.get("columns", ())
        said = {key: text for key, text in named.items() if text or usual.get(key) in known}
        if not is_automatic:
            remembered.remember(upload, order, choices | said)
        plan = {key: value for key, value in upload.plan.items() if key not in named}
        plan |= {str(item): heading for item, heading in columns.assigned(upload).items()}
        upload.move_to(
            UploadState.IMPORTING,
            confirmed_by=by,
            rows=upload.rows,
            plan=upload.plan,
            is_automatic=is_automatic,
            likeness=likeness_of(upload, sheet) if order.is_control and not is_automatic else "",
        )
        import_upload.request(upload.pk)
        count = sum("place" in row or bool(row["replaces"]) for row in upload.rows)
        changes = {"plan": [None, plan | choices], "rows": [len(upload.rows), count]}
        signer = None if is_automatic else by
        trail.log(Action.CONFIRMED, upload, by=signer, parent=order, changes=changes)
