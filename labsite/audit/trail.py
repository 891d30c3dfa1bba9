"""Writing the audit trail. Call these inside the transaction that makes the change."""

from collections.abc import Mapping
from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.audit.models import Action, Event, key_of
from labsite.audit.records import Record
from labsite.ui.search import fold

R = TypeVar("R", bound=Record)

_BOOKKEEPING = {"id", "revision", "search_text"}


def event(
    action: Action,
    record: models.Model | None,
    *,
    by: User | None,
    parent: models.Model | None = None,
    changes: Mapping[str, Any] | None = None,
    reason: str = "",
    name: str = "",
) -> Event:
    """An unsaved event, for those who write many at once. `by` is None for the program itself."""
    actor_name = str(by) if by else ""
    name = name or (str(record) if record else "")
    return Event(
        actor=by,
        actor_name=actor_name,
        action=action,
        record=key_of(record) if record else "",
        record_name=name,
        parent=key_of(parent) if parent else "",
        changes=changes or {},
        reason=reason,
        search_text=fold(f"{actor_name} {name} {parent or ''} {reason}"),
    )


def log(action: Action, record: models.Model | None, *, by: User | None, **details: Any) -> None:
    event(action, record, by=by, **details).save()


def _shown(record: Record, field: models.Field) -> Any:
    value = getattr(record, field.name)
    if isinstance(value, models.Model):
        return str(value)
    return value.isoformat() if isinstance(value, date) else value


def differences(before: Record | None, after: Record) -> dict[str, list[Any]]:
    changes = {}
    for field in after._meta.concrete_fields:
        if field.name in _BOOKKEEPING or field.name in after.untracked:
            continue
        new = getattr(after, field.attname)
        if before is None and new not in (None, "", [], {}):
            changes[field.name] = [None, _shown(after, field)]
        elif before is not None and getattr(before, field.attname) != new:
            changes[field.name] = [_shown(before, field), _shown(after, field)]
    return changes


def conflict() -> ValidationError:
    return ValidationError(
        _(
            "Someone changed this record after you opened it, so nothing was saved. "
            "Open it again in another tab, and repeat your edit there."
        ),
        code="conflict",
    )


@transaction.atomic
def save(
    record: R,
    *,
    by: User | None,
    action: Action | None = None,
    parent: models.Model | None = None,
    reason: str = "",
    also: Mapping[str, list[Any]] | None = None,
) -> R:
    """Save a record and what changed in it, unless its `revision` is out of date.

    `also` are the changes that none of its fields shows.
    """
    before = None
    if record.pk is not None:
        before = type(record)._base_manager.select_for_update(no_key=True).get(pk=record.pk)
        if before.revision != record.revision:
            raise conflict()
    changes = differences(before, record) | dict(also or {})
    record.revision += 1
    record.save()
    if changes or action:
        action = action or (Action.CHANGED if before else Action.CREATED)
        log(action, record, by=by, parent=parent, changes=changes, reason=reason)
    return record
