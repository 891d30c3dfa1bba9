"""How far a running job has come. In a file, since a transaction hides its rows until it ends."""

import fcntl
import json
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import astuple, dataclass
from pathlib import Path

from django.conf import settings


@dataclass(frozen=True)
class Progress:
    """`stage` is untranslated. `total` is 0 where the stage cannot be counted."""

    started: float
    stage: str = ""
    done: int = 0
    total: int = 0


_running: ContextVar[tuple[Path, float] | None] = ContextVar("running", default=None)


def _path(job_id: int) -> Path:
    return settings.DATA_DIR / "progress" / str(job_id)


@contextmanager
def followed(job_id: int) -> Iterator[None]:
    path = _path(job_id)
    token = _running.set((path, time.time()))
    with ExitStack() as held:
        try:
            report("")
            with suppress(OSError):
                fcntl.flock(held.enter_context(path.with_suffix(".lock").open("a+")), fcntl.LOCK_SH)
            yield
        finally:
            _running.reset(token)
            with suppress(OSError):
                path.with_suffix(".lock").unlink()
                path.unlink()


def report(stage: str, done: int = 0, total: int = 0) -> None:
    """Note a job's progress, in words marked by `gettext_noop`. Outside a job it does nothing."""
    if running := _running.get():
        path, started = running
        # A full disk must not fail the work.
        with suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            draft = path.with_suffix(".new")
            draft.write_text(json.dumps(astuple(Progress(started, stage, done, total))))
            draft.replace(path)


def _is_held(job_id: int) -> bool:
    """Whether a worker has the job. Its lease outlasts a kill, and lapses in a long write."""
    with _path(job_id).with_suffix(".lock").open("r+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def of(job_id: int) -> Progress | None:
    """The job's progress, or None unless a live worker has it in hand."""
    with suppress(OSError, ValueError):
        if _is_held(job_id):
            return Progress(*json.loads(_path(job_id).read_text()))
    return None
