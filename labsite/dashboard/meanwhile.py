"""Letting the database work out a long sum while the page does the rest of its work."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import ParamSpec, TypeVar

from django.db import close_old_connections, connection
from django.utils import timezone, translation

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

# One thread, and so one more connection, for each web process.
reader = ThreadPoolExecutor(max_workers=1, thread_name_prefix="meanwhile")


def meanwhile(
    read: Callable[Arguments, Found], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Callable[[], Found]:
    """Start `read`, which must write nothing. Call the result, once, for what it found."""
    here = partial(read, *args, **kwargs)
    if connection.in_atomic_block:
        # Another connection would not see what this one has written.
        return here
    language, zone = translation.get_language(), timezone.get_current_timezone()

    def there() -> Found:
        close_old_connections()
        try:
            with translation.override(language), timezone.override(zone):
                return here()
        finally:
            close_old_connections()

    future = reader.submit(there)
    # A page never queues behind another's sums.
    return lambda: here() if future.cancel() else future.result()
