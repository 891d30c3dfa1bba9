"""Child processes that are started again when they die, and never outlive their parent."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Self

from django.db import connections

logger = logging.getLogger(__name__)

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
GRACE_SECONDS = 10
RESTART_PAUSE_SECONDS = 2


class Child:
    """Forked, so that Django is imported once. It leads a process group, with all that it forks."""

    def __init__(self, name: str, run: Callable[[], None], lifeline: tuple[int, int]) -> None:
        self.name, self._run, self._lifeline = name, run, lifeline
        self.start()

    def start(self) -> None:
        connections.close_all()
        self.started = time.monotonic()
        self.process: BaseProcess = multiprocessing.get_context("fork").Process(target=self._main)
        self.process.start()

    def kill_group(self) -> None:
        assert self.process.pid
        self.process.kill()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.join()

    def _main(self) -> None:
        os.setsid()
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        reading, writing = self._lifeline
        os.close(writing)

        def die_with_parent() -> None:
            # Nothing is ever written: the read returns when the parent is gone, however it went.
            os.read(reading, 1)
            os.killpg(0, signal.SIGKILL)

        threading.Thread(target=die_with_parent, daemon=True).start()
        self._run()


class Supervisor:
    def __init__(self) -> None:
        self.stopping = False
        self._children: list[Child] = []
        self._once: list[Child] = []
        self._lifeline = os.pipe()

    def __enter__(self) -> Self:
        for number in STOP_SIGNALS:
            # Under nohup, the end of the terminal is not a request to stop.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._ask_to_stop)
        return self

    def __exit__(self, *error: object) -> None:
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + GRACE_SECONDS
        for child in self._children:
            child.process.join(max(0, deadline - time.monotonic()))
            child.kill_group()

    def start(self, name: str, run: Callable[[], None], *, once: bool = False) -> Child:
        """A child that runs `once` is not started again, however it ends."""
        self._children.append(Child(name, run, self._lifeline))
        if once:
            self._once.append(self._children[-1])
        return self._children[-1]

    def forget(self, child: Child) -> None:
        self._children.remove(child)

    def dead(self) -> list[Child]:
        return [child for child in self._children if child.process.exitcode is not None]

    def keep_alive(self) -> None:
        while not self.stopping:
            for child in self.dead():
                if child in self._once:
                    self.forget(child)
                elif time.monotonic() - child.started > RESTART_PAUSE_SECONDS:
                    status = child.process.exitcode
                    logger.error("The %s ended with status %s; restarting it", child.name, status)
                    child.kill_group()
                    child.start()
            time.sleep(0.2)

    def _ask_to_stop(self, *signalled: object) -> None:
        self.stopping = True
