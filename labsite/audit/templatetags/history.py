from typing import Any

from django import template
from django.db import models

from labsite.audit.models import Event, key_of
from labsite.audit.reading import history_url
from labsite.audit.tables import EventTable

register = template.Library()

LATEST = 10


@register.inclusion_tag("audit/history.html", takes_context=True)
def history(context: Any, record: models.Model) -> dict[str, Any]:
    """The latest events of a record and of its parts, folded, in one query."""
    events = Event.objects.visible_to(context["user"]).about(record)[:LATEST]
    key = key_of(record)
    return {"table": EventTable(list(events), context={"key": key}), "url": history_url(key)}
