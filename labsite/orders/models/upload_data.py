"""What the JSON fields of an upload hold while its file is on the sheet."""

from typing import Any, NotRequired, TypedDict

from colorimetry.messages import MessageJSON
from colorimetry.preview import Agreement

# What a person may choose for a reading.
PLACED = ("taken", "sample", "position", "is_reference", "stage", "backing")


class Preview(TypedDict):
    """What the reader made of a file. `unsaid` names the keys of `Plan` that it leaves open.

    `doubts` are its guesses that a remembered answer replaced. `questions` are its own, each with
    "is_conflict". `instruments` are the models and serial numbers that the file names.
    While `layout` stays, a place in the file means the same reading.
    """

    format: MessageJSON
    notes: list[MessageJSON]
    assumptions: list[dict[str, Any]]
    doubts: list[MessageJSON]
    questions: list[dict[str, Any]]
    quantities: list[str]
    grids: list[list[float]]
    curves: list[dict[str, Any]]
    unsaid: list[str]
    instruments: list[tuple[str, str]]
    is_whole: bool
    layout: dict[str, Any]
    columns: NotRequired[list[str]]


class Plan(TypedDict):
    """Fills in what the file leaves unsaid. Without `file_dates`, its clock is taken as wrong."""

    geometry: str
    specular: str
    illuminant: str
    observer: int | None
    measured_on: str
    file_dates: bool
    stage: float | None
    backing: str


class Row(TypedDict):
    """What is shown and decided of the `FileReading` at the same place in its file.

    `look` is as `looks_of` gives it. `choice` has the keys of `PLACED` that a person set.
    `replaces` is the key of the reading's measurement, while its file is corrected. A confirmed
    row that counts has its `place`: the keys of `PLACED`, a known "sample_id", and its "rank".
    """

    name: str
    batch: str
    geometry: str
    specular: str
    time: str | None
    is_standard: bool
    swatch: str
    lab: list[float] | None
    look: list[float | None] | None
    agreement: list[Agreement]
    refusal: MessageJSON | None
    choice: dict[str, Any]
    replaces: int | None
    place: NotRequired[dict[str, Any]]
    # Its spare figures by their headings: see intake/columns.py.
    columns: NotRequired[dict[str, str]]
    # A growing file brings it again, and its log of routine control has it already.
    is_repeat: NotRequired[bool]
