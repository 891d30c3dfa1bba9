from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from labsite.operations import numbers
from labsite.operations.backups import archive
from labsite.operations.backups.restoring import restore


class Command(BaseCommand):
    help = "Bring an archive back into an empty installation, on SQLite or PostgreSQL."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="an archive from `colorlab backup`")
        parser.add_argument(
            "--check", action="store_true", help="only check the archive, and restore nothing"
        )

    def handle(self, *, path: Path, check: bool, **options: Any) -> None:
        if check:
            with archive.reading(path) as reader:
                manifest = reader.manifest
        else:
            manifest = restore(path)
        rows = sum(table["rows"] for table in manifest["tables"].values())
        files = sum(name.startswith(archive.FILES) for name in manifest["members"])
        self.stdout.write(
            f"{'The archive is whole:' if check else 'Restored'} {rows} records and {files} files, "
            f"as ColorLab {manifest['release']} had them at {manifest['made_at']}."
        )
        if not check:
            self.stdout.write(
                "Approvals wait until an administrator confirms the last protocol number that was "
                "issued: at /settings/last-number/, or with `colorlab last_number`.\n"
                f"The next order is number {numbers.next_order()}, so that old labels find no new "
                "order. If you know the last order's number, give it there too."
            )
        for fault in manifest["faults"]:
            self.stderr.write(f"Already when the archive was made: {fault}")
