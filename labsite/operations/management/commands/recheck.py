import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.urls import reverse

from labsite.operations import schema
from reports.formatting import day
from reports.models import Protocol
from reports.recheck import differences
from reports.wording import phrase

# A snapshot holds every spectrum of its order.
_AT_A_TIME = 20


class Command(BaseCommand):
    help = (
        "List the protocols in force whose figures or verdicts today's rules would change. "
        "Exits 0 if there are none, else 1. It changes nothing, and the server may be running."
    )
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--language", choices=("en", "ru"), default="en")

    def handle(self, *, language: str, **options: Any) -> None:
        try:
            schema.require_laboratory()
        except CommandError as error:
            raise CommandError(str(error), returncode=2) from None
        # Only columns of the first release, so that it also runs before `colorlab migrate`.
        columns = ("number", "issued_on", "customer_name", "order_id", "snapshot")
        protocols = Protocol.objects.in_force().order_by("pk").values_list(*columns)
        count = outdated = 0
        for number, issued_on, customer, order_id, snapshot in protocols.iterator(_AT_A_TIME):
            count += 1
            if not (found := differences(snapshot, language)):
                continue
            outdated += 1
            self._say(
                f"{phrase('dated', language, number=number, date=day(issued_on))}, {customer}"
            )
            for change in found:
                self._say("  {}: {} -> {}".format(*change))
            url = settings.SITE_URL + reverse("orders:amend", args=[order_id])
            self._say("  " + phrase("recheck.amend", language, url=url))
        self._say(phrase("recheck.total", language, outdated=outdated, count=count))
        if outdated:
            sys.exit(1)

    def _say(self, line: str) -> None:
        """Names are people's text: they must neither steer the terminal nor break its encoding."""
        encoding = getattr(self.stdout, "encoding", None) or "utf-8"
        shown = "".join(letter if letter.isprintable() else " " for letter in line)
        self.stdout.write(shown.encode(encoding, "replace").decode(encoding))
