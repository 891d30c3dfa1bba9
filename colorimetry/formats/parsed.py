"""What reading a file gives."""

from dataclasses import dataclass

from colorimetry.messages import Message
from colorimetry.readings import Reading

_UNREAD_PARTS = {
    "file.block_skipped",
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
class ParsedFile:
    format: Message
    readings: list[Reading]
    assumptions: list[Assumption]
    notes: list[Message]

    @property
    def is_whole(self) -> bool:
        """Whether no part was left unread that might hold other measurements."""
        return not any(note.code in _UNREAD_PARTS for note in self.notes)
