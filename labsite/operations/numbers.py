"""After a restore: the last protocol number that was issued, which the archive may not know."""

from django.db import transaction

from labsite import clock
from labsite.accounts.models import Laboratory, User
from labsite.audit import trail
from labsite.audit.models import Action
from reports import issue

LARGEST_SERIAL = 999_999


def last_known() -> tuple[int, int]:
    """This year, and its last serial in the register."""
    year = clock.today().year
    return year, issue.last_serial(year)


@transaction.atomic
def confirm(serial: int, *, by: User | None) -> None:
    """`by` is None at the terminal. Raises `ReportError` for a serial below the register's."""
    year, known = last_known()
    issue.confirm_numbers(year, serial)
    changes = {"last_serial": [known, serial]}
    trail.log(Action.CHANGED, Laboratory.load(), by=by, changes=changes)
