from typing import Any

from django.core.management.commands import migrate

from labsite.operations import schema


class Command(migrate.Command):
    """Django's, but it first refuses a database that would fail later."""

    def execute(self, *arguments: Any, **options: Any) -> Any:
        schema.require_fit()
        if not schema.is_current():
            schema.require_right_to_make_tables()
        return super().execute(*arguments, **options)
