from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from labsite.accounts.models import Laboratory
from labsite.operations import numbers, schema
from reports.errors import ReportError


class Command(BaseCommand):
    help = "Show the serial of this year's last protocol or, after a restore, confirm it."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("serial", nargs="?", type=int, help="the last that was really issued")

    def handle(self, *, serial: int | None, **options: Any) -> None:
        schema.require_current()
        with timezone.override(Laboratory.load().time_zone):
            if serial is not None:
                if serial > numbers.LARGEST_SERIAL:
                    raise CommandError(f"A serial is at most {numbers.LARGEST_SERIAL}.")
                try:
                    numbers.confirm(serial, by=None)
                except ReportError as error:
                    raise CommandError(error.text("en")) from None
            year, last = numbers.last_known()
        self.stdout.write(f"The last serial of {year} is {last}.")
