"""Events in words. It asks nothing of the database: an event holds all that it shows."""

from dataclasses import dataclass

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.changes import Change, changes_of
from labsite.audit.models import Action, Event

# For the models that have no translated name of their own.
_KINDS = {
    "reports.issuesettings": _("issue of protocols"),
    "reports.protocol": _("protocol"),
    "reports.sealkey": _("seal key"),
    "reports.trustedcertificate": _("trusted certificate"),
}

_ACTIONS = dict(Action.choices)


@dataclass(frozen=True)
class Line:
    event: Event
    who: str
    action: str
    kind: str
    url: str
    changes: list[Change]
    parent_kind: str
    parent_url: str


def model_of(key: str) -> type[models.Model] | None:
    try:
        return apps.get_model(key.partition(":")[0])
    except (LookupError, ValueError):
        return None


def kind_of(key: str) -> str:
    model = model_of(key)
    return str(_KINDS.get(model._meta.label_lower, model._meta.verbose_name)) if model else ""


def kinds() -> list[tuple[str, str]]:
    """The label and name of each model that the trail may speak of: ours that have a name."""
    named = [
        model._meta.label_lower
        for model in apps.get_models()
        if model.__module__.startswith("labsite.") and not isinstance(model._meta.verbose_name, str)
    ]
    return sorted(
        ((label, kind_of(label)) for label in (*named, *_KINDS)), key=lambda kind: kind[1]
    )


def history_url(key: str) -> str:
    kind, _colon, pk = key.partition(":")
    return reverse("audit:record", args=[kind, pk]) if pk.isdecimal() else ""


def line_of(event: Event) -> Line:
    nobody = _("a visitor") if event.action == Action.LOGIN_FAILED else _("the program")
    return Line(
        event=event,
        who=event.actor_name or str(nobody),
        action=str(_ACTIONS.get(event.action, event.action)),
        kind=kind_of(event.record),
        url=history_url(event.record),
        changes=changes_of(event.changes, model_of(event.record)),
        parent_kind=kind_of(event.parent),
        parent_url=history_url(event.parent),
    )
