"""Whether the database is fit for use, and how its tables stand to this release's migrations."""

from collections.abc import Collection

from django.apps import apps
from django.core.management.base import CommandError
from django.core.management.sql import emit_post_migrate_signal
from django.db import NotSupportedError, OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from labsite import disk

# An app's label and a migration's name.
Migration = tuple[str, str]


def connect() -> None:
    # SQLite needs a little room even to read, and on a full disk this makes it.
    disk.is_full()
    try:
        connection.ensure_connection()
    except (OperationalError, NotSupportedError) as error:
        raise CommandError(f"Cannot reach the database: {error}") from error


def _ask(query: str) -> tuple[str, ...]:
    with connection.cursor() as cursor:
        cursor.execute(query)
        return tuple(cursor.fetchone())


def require_fit() -> None:
    """A backup does not ask for this, since it is the way out of such a database."""
    connect()
    if connection.vendor != "postgresql":
        return
    if (encoding := _ask("SHOW server_encoding")[0]) != "UTF8":
        raise CommandError(
            f"The database is in {encoding}, and ColorLab needs UTF-8. Make another with "
            "`createdb --encoding UTF8 --locale C.UTF-8 --template template0 --owner USER NAME`, "
            "and name it in DATABASE_URL. Move any records by `colorlab backup` and `restore`."
        )


def require_right_to_make_tables() -> None:
    if connection.vendor != "postgresql":
        return
    user, name, may_create = _ask(
        "SELECT quote_ident(current_user), quote_ident(coalesce(current_schema(), 'public')), "
        "has_schema_privilege(current_schema(), 'CREATE')"
    )
    if not may_create:
        raise CommandError(
            f"The user {user} may not make tables in the schema {name}. As PostgreSQL's "
            f"administrator, run in that database: GRANT USAGE, CREATE ON SCHEMA {name} TO {user};"
        )


def require_known(migrations: Collection[Migration], holder: str) -> None:
    if unknown := sorted(set(migrations) - set(MigrationLoader(None).disk_migrations)):
        raise CommandError(
            f"{holder} is from a later release of ColorLab: this one lacks the migration "
            f"{'.'.join(unknown[0])}. Install that release, or a newer one."
        )


def applied() -> list[Migration]:
    """Refuses a database of a later release, since this one would not see all of its records."""
    connect()
    migrations = sorted(MigrationRecorder(connection).applied_migrations())
    require_known(migrations, "The database")
    return migrations


def is_current() -> bool:
    return set(MigrationLoader(None).graph.leaf_nodes()) <= set(applied())


def require_current() -> None:
    require_fit()
    if not is_current():
        raise CommandError("The database is new or out of date. Run `colorlab migrate` first.")


def require_laboratory() -> None:
    """A wrong folder or address must not pass for a laboratory with nothing in it."""
    if not applied():
        raise CommandError(
            f"There is no laboratory in the database {connection.settings_dict['NAME']}. "
            "Set COLORLAB_DATA_DIR and DATABASE_URL as they are for the server."
        )


def models_at(migrations: Collection[Migration]) -> list[type[Model]]:
    """A model for each table, as these migrations left it: no rules, signals or own managers."""
    if not migrations:
        return []
    state = MigrationLoader(None, replace_migrations=False).project_state(list(migrations))
    return [
        model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    ]


def recreate(migrations: Collection[Migration]) -> None:
    """Drop ColorLab's tables, with all that they hold, and make those of `migrations`."""
    present = set(connection.introspection.table_names())
    tables = {model._meta.db_table for model in models_at(applied())}
    with connection.schema_editor() as editor:
        for table in present & (tables | {MigrationRecorder.Migration._meta.db_table}):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
    executor = MigrationExecutor(connection)
    executor.loader = MigrationLoader(connection, replace_migrations=False)
    graph = executor.loader.graph
    # Each in turn, forwards only: as a target, an app's earlier migration would mean going back.
    order = dict.fromkeys(step for target in migrations for step in graph.forwards_plan(target))
    executor.migrate(list(migrations), plan=[(graph.nodes[step], False) for step in order])


def make_tables() -> None:
    """Give an empty database today's tables, many times sooner than by replaying the migrations.

    For the demo only: a laboratory's own records get Django's usual way.
    """
    loader = MigrationLoader(connection)
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.can_migrate(connection):
                editor.create_model(model)
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    done = (recorder.Migration(app=app, name=name) for app, name in loader.disk_migrations)
    recorder.migration_qs.bulk_create(done)
    emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
