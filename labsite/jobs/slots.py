"""Slow work may fill only some of a worker's processes, so that quick work never waits for it.

A slot is a locked byte of a file that the processes share. The lock ends with its process.
"""

import fcntl
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO

LARGE = "large"

_SLOTS: dict[str, tuple[IO[bytes], int]] = {}


def provide(counts: Mapping[str, int]) -> None:
    """Make the slots, before the worker forks. A kind with no count has no limit."""
    for kind, count in counts.items():
        _SLOTS[kind] = tempfile.TemporaryFile(), count  # noqa: SIM115


@contextmanager
def taken(kind: str) -> Iterator[bool]:
    """Hold a slot of this kind. Gives False if every one is in use."""
    if kind not in _SLOTS:
        yield True
        return
    file, count = _SLOTS[kind]
    for slot in range(count):
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, slot)
        except (BlockingIOError, PermissionError):
            continue
        try:
            yield True
        finally:
            fcntl.lockf(file, fcntl.LOCK_UN, 1, slot)
        return
    yield False
