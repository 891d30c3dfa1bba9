from typing import Any

from django import template

from labsite.operations.first_day import next_step, steps
from reports.models import Protocol

register = template.Library()


@register.inclusion_tag("operations/first_day.html", takes_context=True)
def first_day(context: Any) -> dict[str, Any]:
    """The list of first steps, for staff, until the laboratory has approved a protocol."""
    request = context["request"]
    if not request.user.is_lab_staff or Protocol.objects.exists():
        return {}
    listed = steps(allow_self_approval=request.laboratory.allow_self_approval)
    return {
        "steps": [(step, request.user.role in step.roles) for step in listed],
        "done": sum(step.is_done for step in listed),
        "next": next_step(listed, request.user),
    }
