"""What an empty laboratory has to do before its first protocol."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import STAFF, TESTERS, Customer, Role, User
from labsite.equipment.models import Instrument, Verification
from labsite.orders.models import Order, State
from labsite.specifications.models import Specification
from reports.models import Protocol

register = template.Library()


@dataclass(frozen=True)
class Step:
    title: str
    hint: str
    is_done: bool
    url: str
    roles: tuple[Role, ...]

    @property
    def doers(self) -> str:
        return ", ".join(str(role.label) for role in self.roles)


def _instrument_step() -> Step:
    instruments = Instrument.objects.measuring().filter(is_retired=False)
    first = instruments.first()
    in_force = Verification.objects.standing().filter(valid_until__gte=clock.today())
    return Step(
        _("Enter an instrument and its verification"),
        _("A protocol cannot be signed without a verification in force."),
        in_force.filter(instrument__in=instruments).exists(),
        reverse("equipment:add_verification", args=[first.pk])
        if first
        else reverse("equipment:add_instrument"),
        (Role.MANAGER, Role.ADMINISTRATOR),
    )


def steps(*, allow_self_approval: bool) -> list[Step]:
    roles = list(
        User.objects.filter(is_active=True, role__in=TESTERS).values_list("role", flat=True)
    )
    order = Order.objects.exclude(state=State.CANCELLED).order_by("-pk").first()
    order_url = order.get_absolute_url() if order else reverse("orders:create")
    return [
        Step(
            _("Invite a manager and a technician"),
            _("One measures and signs, the other approves."),
            Role.MANAGER in roles and (len(roles) > 1 or allow_self_approval),
            reverse("accounts:invite"),
            (Role.ADMINISTRATOR,),
        ),
        _instrument_step(),
        Step(
            _("Enter a specification"),
            _("The reference and the limits. Without one, a protocol gives no verdict."),
            Specification.objects.exists(),
            reverse("specifications:create"),
            (Role.MANAGER,),
        ),
        Step(
            _("Enter a customer"),
            _("This can also be done from a new order."),
            Customer.objects.exists(),
            reverse("accounts:new_customer"),
            STAFF,
        ),
        Step(
            _("Open an order and upload the instrument's files"),
            _("Check the readings on the sheet, and confirm them."),
            Order.objects.filter(calculation__sample_count__gt=0).exists(),
            order_url,
            TESTERS,
        ),
        Step(
            _("Sign and approve the protocol"),
            _("It gets its number and seal, and this list goes away."),
            False,
            order_url,
            TESTERS,
        ),
    ]


@register.inclusion_tag("dashboard/first_day.html", takes_context=True)
def first_day(context: Any) -> dict[str, Any]:
    """Shown to staff until the laboratory has approved a protocol."""
    request = context["request"]
    if not request.user.is_lab_staff or Protocol.objects.exists():
        return {}
    listed = steps(allow_self_approval=request.laboratory.allow_self_approval)
    return {
        "steps": [(step, request.user.role in step.roles) for step in listed],
        "done": sum(step.is_done for step in listed),
    }
