"""After a restore: the last numbers of protocols and orders, which the archive may not know."""

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import Laboratory, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.operations.backups import records
from labsite.orders.models import Order
from reports import issue

LARGEST_SERIAL = 999_999
LARGEST_ORDER = 99_999_999
# A serial further above the register's may be a slip, and cannot be lowered.
LIKELY_STEP = 100


def last_known() -> tuple[int, int]:
    """This year, and its last serial in the register."""
    year = clock.today().year
    return year, issue.last_serial(year)


def doubt_about(serial: int) -> str:
    """Why the serial may be a slip. Empty for a likely one."""
    _year, known = last_known()
    if serial <= known + LIKELY_STEP:
        return ""
    text = _("%(serial)s is far above the register's %(known)s, and cannot be lowered later.")
    return text % {"serial": serial, "known": known}


def what_is_undone() -> str:
    return _(
        "A restore also undoes later withdrawals of protocols, deactivations of people and "
        "revocations of tokens: repeat them. The folder watcher sends its files again only if "
        "you delete its state file."
    )


def next_order() -> int:
    return (records.last_key(Order) or 0) + 1


@transaction.atomic
def confirm(serial: int, *, by: User | None, order: int | None = None) -> None:
    """Confirm the last numbers. Raises `ReportError` for a serial below the register's."""
    year, known = last_known()
    changes = {"last_serial": [known, serial]}
    # Orders are locked before the counter, as in an approval.
    if order is not None:
        _require_free_after(order)
    issue.confirm_numbers(year, serial)
    # After every refusal, since PostgreSQL does not roll a sequence back.
    if order is not None:
        changes["last_order"] = [next_order() - 1, order]
        records.set_last_key(Order, order)
    trail.log(Action.CHANGED, Laboratory.load(), by=by, changes=changes)


def _require_free_after(order: int) -> None:
    """The numbers that a restore skipped may be taken back, but none that an order has."""
    if connection.vendor == "postgresql":
        # An order that is being opened has a key which cannot be seen yet.
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {Order._meta.db_table} IN EXCLUSIVE MODE")
    highest = Order.objects.aggregate(key=Max("pk"))["key"] or 0
    if order < highest:
        raise ValidationError({"order": _("Order %s has been opened already.") % highest})
