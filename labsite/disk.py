"""The data folder's disk: warning before it fills, and keeping room to read once it has.

Logging in and downloading write too: a session, and a line of the trail. So a file holds some
room in reserve, and is removed when the rest is gone. Nothing else may then write.
"""

import errno
import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError

RESERVE_FILE = "reserve"
# In bytes, and on a small disk a share of it.
RESERVE, RESERVE_SHARE = 32 * 2**20, 0.05
LOW, LOW_SHARE = 2**30, 0.15
_POSTGRESQL_DISK_FULL = "53100"


def _reserve() -> Path:
    return Path(settings.DATA_DIR / RESERVE_FILE)


def _measure() -> tuple[int, int, int]:
    """The disk's size, the reserve's, and what is free besides the reserve."""
    total, _used, free = shutil.disk_usage(settings.DATA_DIR)
    reserve = min(RESERVE, int(total * RESERVE_SHARE))
    return total, reserve, free if _reserve().exists() else free - reserve


def is_low() -> bool:
    total, _size, room = _measure()
    return room < min(LOW, total * LOW_SHARE)


def is_full() -> bool:
    """Whether the disk is full. If it is, this also gives up the reserve."""
    _total, reserve, room = _measure()
    if room >= reserve // 8:
        return False
    with suppress(OSError):
        _reserve().unlink()
    return True


def keep_reserve() -> None:
    if is_full() or _reserve().exists():
        return
    size = _measure()[1]
    try:
        # Not zeros, which a compressing file system would store in no room at all.
        _reserve().write_bytes(os.urandom(size))
    except OSError:
        _reserve().unlink(missing_ok=True)


def has_caused(error: BaseException | None) -> bool:
    """Whether this error is from a full disk: ours, PostgreSQL's or the temporary folder's."""
    while error:
        if (
            getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            or getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
            or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
            # Where it is the log's index that cannot grow, SQLite says "disk I/O error".
            or (isinstance(error, DatabaseError) and is_full())
        ):
            return True
        error = error.__cause__ or error.__context__
    return False
