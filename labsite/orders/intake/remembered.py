"""Reading a file by what was said of it, and by what is remembered for its instrument.

A person's answers for the file come first, then the file's own data, then what is remembered.
"""

from copy import copy
from typing import Any, NamedTuple

import numpy as np

from colorimetry import formats
from colorimetry.differences import lab_differences
from colorimetry.formats.layouts.schema import check_layout
from colorimetry.formats.layouts.shapes import misfit
from colorimetry.formats.parsed import ParsedFile, Question
from colorimetry.messages import Message, say
from labsite import clock
from labsite.orders.intake import names, rules
from labsite.orders.models import Order, SavedAnswers, SavedLayout, Upload

# In ΔE*ab. A wrong scale moves a colour much further.
_NEAR = 5


class Recall(NamedTuple):
    """`doubts` are the reader's guesses that gave way to a remembered answer."""

    parsed: ParsedFile
    questions: list[Question]
    doubts: list[Message]
    geometry: str


def saved_layout(upload: Upload, data: bytes) -> tuple[SavedLayout | None, Message | None]:
    """The instrument's latest layout that fits the file, or else its latest and why it does not."""
    latest: tuple[SavedLayout | None, Message | None] = None, None
    for saved in SavedLayout.objects.filter(instrument=upload.instrument_id).order_by("-saved_at"):
        if not (why := misfit(data, saved.layout, saved.shape)):
            return saved if saved.layout else None, None
        if saved.layout and not latest[0]:
            latest = saved, why
    return latest


def _is_only_a_place(heading: str) -> bool:
    """Whether a column's heading is the instrument's count, which any sample may get next time."""
    return heading.startswith("#") or heading.isdecimal() or names.is_automatic(heading)


def _for_next_file(layout: dict[str, Any]) -> dict[str, Any]:
    """Without its answers to skip columns that have no name of their own: those are asked again."""
    if "columns" not in layout:
        return layout
    answers = layout["columns"].items()
    kept = {key: said for key, said in answers if said != "skip" or not _is_only_a_place(key)}
    return layout | {"columns": kept}


def _key(upload: Upload, order: Order) -> dict[str, Any]:
    return {"instrument": upload.instrument, "expected": rules.expected_of(order)["quantity"]}


def remember(upload: Upload, order: Order, choices: dict[str, Any]) -> None:
    """By format, since one instrument's exports may differ in scale."""
    saved, _made = SavedAnswers.objects.get_or_create(**_key(upload, order))
    own = saved.choices.setdefault(upload.preview["format"]["code"], {})
    own.update(choices, columns=own.get("columns", {}) | upload.answers.get("columns", {}))
    saved.save()


def usual_for(upload: Upload, order: Order, format_code: str) -> dict[str, Any]:
    saved = SavedAnswers.objects.filter(**_key(upload, order)).first()
    return saved.choices.get(format_code, {}) if saved else {}


def parse(upload: Upload, data: bytes, order: Order) -> ParsedFile:
    told: dict[str, Any] = {"quantity": upload.quantity or None, "scale": upload.scale or None}
    expected = rules.expected_of(order)["quantity"]
    return formats.read(data, name=upload.name, expected=expected, layout=upload.layout, **told)


def _distance(parsed: ParsedFile, order: Order) -> float:
    """The median ΔE*ab of a file's readings from the order's reference."""
    reference = rules.Admission(order).reference_look(order.specification)
    looks = [look for look in rules.looks_of(parsed.readings, order) if look] if reference else []
    if not looks:
        return np.inf
    return float(np.median(lab_differences(np.array(reference), np.array(looks))["dE76"]))


def _apply(usual: dict[str, Any], parsed: ParsedFile, upload: Upload) -> dict[str, Message]:
    """Put remembered answers in place of the reader's bare guesses, and give those guesses."""
    is_percent, guesses = any(item.value == "percent" for item in parsed.assumptions), {}
    for item in parsed.assumptions:
        answer = usual.get(item.kind, item.value)
        if item.is_guess and answer != item.value and not (is_percent and answer == "absorbance"):
            setattr(upload, item.kind, answer)
            guesses[item.kind] = say(f"{item.kind}.{item.value}")
    for question in parsed.questions:
        # A column is never skipped unasked if it looks like a reading, or is known by its number.
        answer = usual.get("columns", {}).get(question.key)
        if answer in ("value", question.proposed) and not _is_only_a_place(question.key):
            upload.layout = question.answered(upload.layout, answer)
    return guesses


def read(upload: Upload, data: bytes, order: Order) -> Recall:
    """Leaves the `quantity`, `scale` and `layout` that were used on the upload, unsaved."""
    answers, is_fixed = upload.answers, bool(upload.corrects_id)
    saved, why = saved_layout(upload, data) if "layout" not in answers else (None, None)
    layout = answers.get("layout", _for_next_file(saved.layout) if saved and not why else {})
    first = {key: layout[key] for key in layout if key not in answers}
    if columns := layout.get("columns", {}) | answers.get("columns", {}):
        first["columns"] = columns
    upload.quantity, upload.scale = answers.get("quantity", ""), answers.get("scale", "")
    upload.layout = first = check_layout(first)
    parsed = parse(upload, data, order)
    usual = {} if is_fixed else usual_for(upload, order, parsed.format.code)
    if (doubts := _apply(usual, parsed, upload)) or upload.layout != first:
        parsed = parse(upload, data, order)
    said = {*answers, *answers.get("layout", ())}
    if asked := [item for item in parsed.questions if item.kind in rules.CHOICES.keys() - said]:
        kinds, unaided = {item.kind for item in asked}, copy(upload)
        vars(unaided).update(dict.fromkeys(kinds, ""))
        unaided.layout = {key: upload.layout[key] for key in upload.layout if key not in kinds}
        own = parse(unaided, data, order)
        # Only a black reference tells a black in per cent from a white in fractions.
        if _distance(parsed, order) < min(_NEAR, _distance(own, order)):
            doubts |= {item.kind: say(f"{item.kind}.{item.proposed}") for item in asked}
            asked = []
        else:
            vars(upload).update(vars(unaided))
            parsed, doubts = own, {kind: doubts[kind] for kind in doubts.keys() - kinds}
    if saved and (not why or parsed.format.code == "format.table"):
        day = f"{clock.day_of(saved.saved_at):%d.%m.%Y}"
        parsed.notes.insert(0, why or say("file.layout_saved", day=day))
    # Whoever showed this very file's layout has seen what it skips.
    if "direction" not in said and not is_fixed:
        asked += [item for item in parsed.questions if item.kind == "column"]
    return Recall(parsed, asked, list(doubts.values()), usual.get("geometry", ""))
