"""How fast the machine is while a part runs. A virtual core's speed changes with its neighbours."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import fmean

_EVERY_SECONDS, _STEPS = 0.5, 10_000


def _loop_ms() -> float:
    started, written = time.thread_time(), {}
    for number in range(_STEPS):
        written[number % 1024] = str(number)
    return 1000 * (time.thread_time() - started)


@contextmanager
def reported() -> Iterator[None]:
    finished, timings = threading.Event(), [_loop_ms()]

    def sample() -> None:
        while not finished.wait(_EVERY_SECONDS):
            timings.append(_loop_ms())

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield
    finally:
        finished.set()
        sampler.join()
    print(f"\nPace: a fixed loop took {fmean(timings):.2f} ms, and at best {min(timings):.2f} ms.")
