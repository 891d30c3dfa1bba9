"""The `colorlab` command, with places where a test can catch a worker or break the disk.

A trap is set by a file of its name in the data folder's traps/. The first worker to reach the
place renames the file to NAME.PID, and stands there until that file is removed.
"""

import errno
import os
import pkgutil
import signal
import time
from contextlib import suppress
from pathlib import Path

from celery.signals import worker_init
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from labsite import cli
from labsite.operations.backups import records

POISON = b"this file kills its worker"
FULL_DISK = "full disk"
BACKING_UP = "backing up"
# Each place is just after the named function has returned.
PLACES = {
    "reading": "labsite.orders.intake.remembered:parse",
    "storing readings": "labsite.orders.intake.importing:_store_measurements",
    "calculating": "colorimetry.methods:evaluate",
    "storing results": "labsite.orders.results.calculating:_replace_results",
    "sealing": "reports.pades:seal",
    "storing the protocol": "labsite.orders.issue.letters:tell_customer",
    "sealed": "reports.issue:seal",
}


def traps():
    return Path(os.environ["COLORLAB_DATA_DIR"]) / "traps"


def stand_at(place):
    caught = traps() / f"{place}.{os.getpid()}"
    with suppress(FileNotFoundError):
        (traps() / place).rename(caught)
    while caught.exists():
        time.sleep(0.05)


def trap(place, function):
    def trapped(*arguments, **options):
        if any(isinstance(item, bytes) and POISON in item for item in arguments):
            (traps() / f"poisoned.{os.getpid()}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        result = function(*arguments, **options)
        stand_at(place)
        return result

    return trapped


def lay_traps(**signalled):
    for place, path in PLACES.items():
        module, name = path.split(":")
        setattr(pkgutil.resolve_name(module), name, trap(place, pkgutil.resolve_name(path)))


def fsync_unless_full(descriptor, fsync=os.fsync):
    if (traps() / FULL_DISK).exists():
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    fsync(descriptor)


if __name__ == "__main__":
    # A real hash takes half a second, and every signature asks for one.
    PBKDF2PasswordHasher.iterations = 1
    worker_init.connect(lay_traps)
    records.last_key = trap(BACKING_UP, records.last_key)
    os.fsync = fsync_unless_full
    cli.main()
