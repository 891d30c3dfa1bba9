"""One run of a command: its files, and what it has to say about their readings."""

import json
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from colorimetry import formats
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Reading


def _bytes_of(path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(formats.MAX_BYTES + 1)
    except OSError as error:
        raise Refusal(say("terminal.cannot_open", path=path, cause=error.strerror)) from None


def json_object(path: str) -> dict[str, Any]:
    data = _bytes_of(path)
    try:
        found = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise Refusal(say("terminal.not_json", path=path, cause=str(error))) from None
    if not isinstance(found, dict):
        raise Refusal(say("terminal.not_object", path=path))
    return found


class Session:
    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.assumptions: list[Message] = []
        self._general: list[Message] = []
        self._names_by_remark: dict[str, list[str]] = defaultdict(list)

    def read(self, path: str, expected: str | None, layout: str | None) -> list[Reading]:
        """`layout` is the path of a layout's JSON."""
        parsed = formats.read(
            _bytes_of(path),
            name=Path(path).name,
            quantity=self.options.quantity,
            scale=self.options.scale,
            expected=expected,
            layout=json_object(layout) if layout else None,
        )
        self.assumptions += [assumption.message for assumption in parsed.assumptions]
        self._general += parsed.notes
        return parsed.readings

    def remark(self, reading: Reading, *messages: Message) -> None:
        for message in messages:
            self._names_by_remark[message.text(self.options.language)].append(reading.name)

    def sift(
        self, readings: Sequence[Reading], check: Callable[[Reading], list[Message]]
    ) -> dict[int, Reading]:
        """The readings that can count, by place. One that cannot gets a note, and null figures.

        The file is refused only if none can, so that one short scan does not hide the others.
        """
        counted, refusals = {}, []
        for place, reading in enumerate(readings):
            try:
                self.remark(reading, *check(reading))
                counted[place] = reading
            except Refusal as refusal:
                self.remark(reading, refusal.message)
                refusals.append(say("terminal.about", name=reading.name, remark=refusal.message))
        if refusals and not counted:
            raise Refusal(refusals[0])
        return counted

    def notes(self) -> list[str]:
        messages = self.assumptions + self._general
        for remark, (name, *others) in self._names_by_remark.items():
            code = "terminal.about_several" if others else "terminal.about"
            messages.append(say(code, name=name, others=len(others), remark=remark))
        return list(dict.fromkeys(message.text(self.options.language) for message in messages))
