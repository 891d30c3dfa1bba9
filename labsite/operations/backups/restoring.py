"""Bringing an archive back into an empty installation: all of it, or nothing."""

from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.base import CommandError
from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from labsite.environment import remember_secret_keys
from labsite.operations import lock, schema
from labsite.operations.backups import archive, records
from reports import files, issue

# `migrate`, or a look at the first page, fills these by itself.
NOT_RECORDS = records.PASSING | {"django_content_type", "auth_permission", "reports_issuesettings"}
_HOLD = "numbers_unconfirmed"
# Labels and mailed links carry keys that were given after the backup. So many keys are skipped,
# and one more for each such period of its age. An order's key is its number, which people read.
_SKIPPED = {
    "orders_order": (20, timedelta(minutes=15)),
    "reports_protocol": (1000, timedelta(seconds=1)),
}


def restore(path: Path) -> archive.Manifest:
    if settings.DEMO:
        raise CommandError("The demo makes its own data. Unset COLORLAB_DEMO.")
    with lock.alone():
        schema.require_fit()
        schema.require_right_to_make_tables()
        _require_empty()
        with archive.reading(path) as reader:
            migrations = [(app, name) for app, name in reader.manifest["migrations"]]
            schema.require_known(migrations, "The archive")
            # An older archive goes into the tables of its own day, which are then upgraded.
            schema.recreate(migrations)
            try:
                with ExitStack() as undo:
                    with transaction.atomic():
                        _load_records(reader, migrations)
                        _hold_numbers(migrations)
                        _load_files(reader, undo)
                        keys = reader.read(archive.KEYS).decode().splitlines()
                        remember_secret_keys(settings.DATA_DIR, keys)
                    undo.pop_all()
            except (DatabaseError, OSError) as error:
                raise CommandError(f"Nothing was restored: {error}") from None
        # This also puts the triggers back on the audit trail.
        call_command("migrate", verbosity=0, skip_checks=True)
        issue.hold_numbers()
        if connection.vendor == "postgresql":
            # Without statistics its planner takes the full tables for empty ones.
            with connection.cursor() as cursor:
                cursor.execute("ANALYZE")
    return reader.manifest


def _require_empty() -> None:
    used = [
        model._meta.db_table
        for model in schema.models_at(schema.applied())
        if model._meta.db_table not in NOT_RECORDS and model._base_manager.exists()
    ]
    if used:
        raise CommandError(
            f"This installation is not empty: it has records in {', '.join(sorted(used)[:3])}. "
            "Restore into a new data folder (COLORLAB_DATA_DIR), and with PostgreSQL into a new "
            "database (DATABASE_URL)."
        )


def _load_records(reader: archive.Reader, migrations: list[schema.Migration]) -> None:
    models = {model._meta.db_table: model for model in schema.models_at(migrations)}
    for name, table in reader.manifest["tables"].items():
        if name in records.PASSING:
            # The first release wrote failed logins to its archives.
            continue
        model = models.get(name)
        if model is None or set(table["columns"]) != set(records.fields_of(model)):
            raise CommandError(f"Nothing was restored: this release has no such table as {name}.")
        try:
            with reader.open(archive.records_member(name)) as lines:
                records.load(model, table["columns"], lines)
        except DatabaseError as error:
            raise DatabaseError(f"the database refuses a row of {name}: {error}") from error
        if last_key := (table["last_key"] or 0) + _keys_to_skip(name, reader.manifest):
            records.set_last_key(model, last_key)
    connection.check_constraints()


def _keys_to_skip(table: str, manifest: archive.Manifest) -> int:
    if table not in _SKIPPED:
        return 0
    least, period = _SKIPPED[table]
    age = timezone.now() - datetime.fromisoformat(manifest["made_at"])
    return least + max(0, age // period)


def _hold_numbers(migrations: list[schema.Migration]) -> None:
    """With the records, since what follows may be interrupted."""
    models = {model._meta.db_table: model for model in schema.models_at(migrations)}
    if hasattr(issue_settings := models["reports_issuesettings"], _HOLD):
        issue_settings._base_manager.update_or_create(pk=1, defaults={_HOLD: True})
    else:
        # The migration that adds the column turns a counter of the year 0 into the hold.
        models["reports_numbercounter"]._base_manager.get_or_create(year=0)


def _load_files(reader: archive.Reader, undo: ExitStack) -> None:
    for name in reader.stored_files():
        is_new = not default_storage.exists(name)
        # A file that is here already may be the sound copy of one that was backed up damaged.
        if is_new or not _is_sound(name):
            default_storage.save(name, ContentFile(reader.read(archive.FILES + name)))
        if is_new:
            undo.callback(default_storage.delete, name)


def _is_sound(name: str) -> bool:
    try:
        files.load(name)
    except OSError:
        return False
    return True
