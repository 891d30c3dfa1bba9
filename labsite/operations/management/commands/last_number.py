from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone, translation

from labsite.accounts.models import Laboratory
from labsite.operations import numbers, schema
from reports.errors import ReportError
from reports.models import IssueSettings


class Command(BaseCommand):
    help = "Show the serial of this year's last protocol or, after a restore, confirm it."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("serial", nargs="?", type=int, help="the last that was really issued")
        parser.add_argument(
            "--order", type=int, help="with a serial: the last order's number, 16 for K16-01"
        )
        parser.add_argument(
            "--far",
            action="store_true",
            help=f"accept a serial more than {numbers.LIKELY_STEP} above the register's",
        )

    def handle(self, *, serial: int | None, order: int | None, far: bool, **options: Any) -> None:
        schema.require_current()
        if order is not None and serial is None:
            raise CommandError("Give the last protocol's serial together with --order.")
        with timezone.override(Laboratory.load().time_zone), translation.override("en"):
            if IssueSettings.load().numbers_unconfirmed:
                self.stderr.write(numbers.what_is_undone())
            if serial is not None:
                _confirm(serial, order, far=far)
            year, last = numbers.last_known()
        self.stdout.write(f"The last serial of {year} is {last}.")


def _confirm(serial: int, order: int | None, *, far: bool) -> None:
    if serial > numbers.LARGEST_SERIAL:
        raise CommandError(f"A serial is at most {numbers.LARGEST_SERIAL}.")
    if order is not None and not 1 <= order <= numbers.LARGEST_ORDER:
        raise CommandError(f"An order's number is from 1 to {numbers.LARGEST_ORDER}.")
    if not far and (doubt := numbers.doubt_about(serial)):
        raise CommandError(f"{doubt} If it is right, add --far.")
    try:
        numbers.confirm(serial, by=None, order=order)
    except ValidationError as error:
        raise CommandError(" ".join(error.messages)) from None
    except ReportError as error:
        raise CommandError(error.text("en")) from None
