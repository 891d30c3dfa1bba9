"""What was last confirmed for an instrument, as the answer to what its next file leaves unsaid."""

from typing import Any

from colorimetry.formats.parsed import Assumption, ParsedFile
from labsite.orders.intake import plans
from labsite.orders.models import ReadingHabit, Upload


def _key(upload: Upload) -> dict[str, Any]:
    assert upload.order  # Only a file of an order is ever read.
    return {
        "instrument": upload.instrument,
        "expected": plans.expected_of(upload.order)["quantity"],
    }


def recall(upload: Upload, file_format: str) -> dict[str, Any]:
    """By format, since one instrument's exports may differ in scale."""
    habit = ReadingHabit.objects.filter(**_key(upload)).first()
    return dict(habit.choices.get(file_format, {})) if habit else {}


def remember(upload: Upload, choices: dict[str, Any]) -> None:
    habit, _made = ReadingHabit.objects.get_or_create(**_key(upload))
    habit.choices.setdefault(upload.preview["format"]["code"], {}).update(choices)
    habit.save()


def overruled(parsed: ParsedFile, habit: dict[str, Any]) -> list[Assumption]:
    """Only a bare guess gives way. A label, a format's convention or telling values win."""
    is_percent = any(item.value == "percent" for item in parsed.assumptions)
    return [
        item
        for item in parsed.assumptions
        if item.is_guess
        and habit.get(item.kind, item.value) != item.value
        and not (is_percent and habit[item.kind] == "absorbance")
    ]
