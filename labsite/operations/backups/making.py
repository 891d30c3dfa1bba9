"""Writing the records, the files and the keys to an archive, while the laboratory works."""

from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.core.management.base import CommandError
from django.db import DatabaseError
from django.utils import timezone

from labsite import disk
from labsite.operations import schema, stored_files
from labsite.operations.backups import archive, records


def back_up(path: Path) -> list[str]:
    """Write a backup, and return the stored files' faults: one must not cost the whole of it."""
    if path.exists():
        raise CommandError(f"{path} exists, and a backup never replaces a file.")
    schema.require_laboratory()
    try:
        with archive.writing(path) as writer:
            return _write(writer)
    except (OSError, DatabaseError) as error:
        cause = f"The disk is full. {error}" if disk.has_caused(error) else error
        raise CommandError(f"No backup was written to {path}: {cause}") from None


def _write(writer: archive.Writer) -> list[str]:
    tables: dict[str, archive.Table] = {}
    made_at = timezone.now()
    with records.one_moment():
        # As the database stands, so that a backup can be made between an upgrade and `migrate`.
        migrations = schema.applied()
        models = schema.models_at(migrations)
        for model in models:
            if (table := model._meta.db_table) not in records.PASSING:
                writer.add(archive.records_member(table), records.lines_of(model))
                tables[table] = {
                    "columns": list(records.fields_of(model)),
                    "rows": model._base_manager.count(),
                    "last_key": records.last_key(model),
                }
        holders = stored_files.needed(models)
    # A file is stored before its record and is never changed, so these cover that moment.
    _count, faults = stored_files.survey(
        holders, keep=lambda name, data: writer.add(archive.FILES + name, [data])
    )
    keys = [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]
    writer.add(archive.KEYS, [f"{key}\n".encode() for key in keys])
    writer.finish(
        release=version("colorlab"),
        made_at=made_at.isoformat(timespec="seconds"),
        migrations=migrations,
        tables=tables,
        faults=faults,
    )
    return faults
