"""What reading a file gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from colorimetry.messages import Message
from colorimetry.readings import Reading

COLUMN_ANSWERS = ("value", "skip")
_UNREAD_PARTS = {
    "file.block_skipped",
    "file.column_unknown",
    "file.hidden_sheet",
    "file.layout_skipped",
    "file.more_notes",
    "file.numbers_left_out",
    "file.sheet_not_chosen",
    "file.sheet_skipped",
    "file.table_skipped",
}


@dataclass(frozen=True)
class Assumption:
    """Something that the file leaves unsaid, and the value taken for it.

    `kind` is "quantity" or "scale". `chosen` is true where the caller gave the value. `is_guess`
    is true where nothing in the file speaks for the value.
    """

    kind: str
    value: str
    chosen: bool
    message: Message
    is_guess: bool = False


@dataclass(frozen=True)
class Question:
    """Something that a person must decide before the readings count.

    A "column" was left out, but may be a reading; `key` is its heading. A "scale" or "quantity"
    was given by the caller and applied, but the file's data speak for the `proposed` one.
    """

    kind: str
    key: str
    proposed: str
    choices: tuple[str, ...]
    message: Message

    def answered(self, layout: Mapping[str, Any] | None, value: str) -> dict[str, Any]:
        """The layout to read the file by again."""
        given = dict(layout or {})
        if self.kind == "column":
            return given | {"columns": {**given.get("columns", {}), self.key: value}}
        return given | {self.kind: value}

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"choices": list(self.choices), "message": self.message.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Question":
        message = Message.from_json(data["message"])
        return cls(data["kind"], data["key"], data["proposed"], tuple(data["choices"]), message)


@dataclass(frozen=True)
class ParsedFile:
    format: Message
    readings: list[Reading]
    assumptions: list[Assumption]
    notes: list[Message]
    questions: list[Question] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """Whether no part was left unread that might hold other measurements."""
        return not any(note.code in _UNREAD_PARTS for note in self.notes)
