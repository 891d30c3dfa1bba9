"""Whether the demo is whole, and making it so."""

import os
import secrets
import shutil
from datetime import datetime

from axes.utils import reset as lift_lockouts
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.utils import timezone

from labsite.accounts.models import User
from labsite.environment import flag

_MARK = "whole"
# Holds the moment at which the long history ends, until all of it is there.
_HISTORY_DUE = "history-due"


def is_whole() -> bool:
    return bool((settings.DATA_DIR / _MARK).exists())


def password() -> str:
    return os.environ.get("COLORLAB_DEMO_PASSWORD") or secrets.token_hex(6)


def logins() -> list[str]:
    from labsite.operations.demo import LOGINS

    return list(LOGINS)


def discard_unfinished() -> None:
    assert settings.DEMO
    if not is_whole():
        shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)
        for path in settings.DATA_DIR.glob("colorlab.sqlite3*"):
            path.unlink()


def build(password: str) -> None:
    from labsite.operations import demo

    now = timezone.now()
    demo.build(password, now)
    (settings.DATA_DIR / _HISTORY_DUE).write_text(now.isoformat())
    (settings.DATA_DIR / _MARK).touch()


def lacks_history() -> bool:
    return not flag("COLORLAB_DEMO_SHORT") and (settings.DATA_DIR / _HISTORY_DUE).exists()


def add_history() -> None:
    from labsite.operations import demo

    due = settings.DATA_DIR / _HISTORY_DUE
    # As the workers do: people who wait for a page come first.
    os.nice(5)
    demo.add_production(datetime.fromisoformat(due.read_text()))
    due.unlink()
    print("The demo's history is complete.", flush=True)


def set_password(password: str) -> None:
    User.objects.filter(username__in=logins()).update(password=make_password(password))
    lift_lockouts()
