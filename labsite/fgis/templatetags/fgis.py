"""For the pages of protocols, which know nothing of the register."""

from typing import Any

from django import template

from labsite.fgis import due
from labsite.fgis.models import Reporting
from reports.models import Protocol

register = template.Library()


@register.inclusion_tag("fgis/card.html", takes_context=True)
def fgis_card(context: Any, protocol: Protocol) -> dict[str, Any]:
    """Shows nothing while the laboratory does not report, unless the protocol has a number."""
    reporting, user = Reporting.load(), context["user"]
    if not (reporting.is_on or protocol.registry_number):
        return {}
    shown = {"protocol": protocol, "user": user}
    if reporting.is_on and due.waiting(user, reporting).filter(pk=protocol.pk).exists():
        shown["backlog"] = due.Backlog(1, due.due_on(protocol, reporting))
        shown["needs_correction"] = due.needs_correction(protocol)
    return shown


@register.simple_tag(takes_context=True)
def fgis_backlog(context: Any) -> due.Backlog | None:
    return due.to_report(context["user"])
