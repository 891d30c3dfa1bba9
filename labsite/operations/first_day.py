"""What an empty laboratory has to do before its first protocol."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS, Customer, Role, User
from labsite.equipment.models import Instrument, Verification
from labsite.orders.models import Order, State
from labsite.specifications.models import Specification
from labsite.ui.pages import with_query


@dataclass(frozen=True)
class Step:
    title: str
    hint: str
    icon: str
    is_done: bool
    url: str
    roles: tuple[Role, ...]

    @property
    def doers(self) -> str:
        return ", ".join(str(role.label) for role in self.roles)


def _leading_on(url: str, **values: Any) -> str:
    """Its form, once saved, leads straight to the next step."""
    return with_query(url, **values, next=reverse("operations:first_day"))


def _instrument_step() -> Step:
    instruments = Instrument.objects.measuring().filter(is_retired=False)
    first = instruments.first()
    in_force = Verification.objects.standing().filter(valid_until__gte=clock.today())
    return Step(
        _("Enter an instrument and its verification"),
        _("A protocol cannot be signed without a verification in force."),
        "device-desktop-analytics",
        in_force.filter(instrument__in=instruments).exists(),
        reverse("equipment:add_verification", args=[first.pk])
        if first
        else _leading_on(reverse("equipment:add_instrument")),
        (Role.MANAGER, Role.ADMINISTRATOR),
    )


def _order_url() -> str:
    """Of the order under way, or of a new one, which does not ask what has one answer."""
    if order := Order.objects.for_protocols().exclude(state=State.CANCELLED).order_by("pk").last():
        return order.get_absolute_url()
    customers = Customer.objects.filter(is_active=True).values_list("pk", flat=True)
    methods = Specification.objects.filter(is_retired=False).values_list("method", flat=True)
    known = {"customer": customers[:2], "method": methods.order_by().distinct()[:2]}
    chosen = {name: found[0] for name, found in known.items() if len(found) == 1}
    return with_query(reverse("orders:create"), **chosen)


def steps(*, allow_self_approval: bool) -> list[Step]:
    testers = User.objects.filter(is_active=True, role__in=TESTERS)
    roles, order_url = list(testers.values_list("role", flat=True)), _order_url()
    inviting = Step(
        _("Invite a manager and a technician"),
        _("One measures and signs, the other approves."),
        "users",
        Role.MANAGER in roles and len(roles) > 1,
        reverse("accounts:invite"),
        (Role.ADMINISTRATOR,),
    )
    return [
        *([] if allow_self_approval and Role.MANAGER in roles else [inviting]),
        _instrument_step(),
        Step(
            _("Enter a specification"),
            _("The reference and the limits. Without one, a protocol gives no verdict."),
            "palette",
            Specification.objects.exists(),
            _leading_on(reverse("specifications:create")),
            (Role.MANAGER,),
        ),
        Step(
            _("Enter a customer"),
            _("This can also be done from a new order."),
            "building-factory-2",
            Customer.objects.exists(),
            _leading_on(reverse("accounts:new_customer")),
            STAFF,
        ),
        Step(
            _("Open an order and upload the instrument's files"),
            _("Check the readings on the sheet, and confirm them."),
            "upload",
            Order.objects.for_protocols().filter(calculation__sample_count__gt=0).exists(),
            order_url,
            TESTERS,
        ),
        Step(
            _("Sign and approve the protocol"),
            _("It gets its number and seal, and this list goes away."),
            "signature",
            False,
            order_url,
            TESTERS,
        ),
    ]


def next_step(listed: list[Step], user: User) -> Step | None:
    """The first that is still to do, and is this person's."""
    return next((step for step in listed if not step.is_done and user.role in step.roles), None)


@allow(*STAFF)
@require_safe
def go_on(request: Request) -> HttpResponse:
    """A form that was saved comes here with its record's key, and one that was left with none."""
    listed = steps(allow_self_approval=request.laboratory.allow_self_approval)
    step = next_step(listed, request.user)
    if not (request.GET and step):
        return redirect("home")
    text = _("The first day, step %(number)s of %(all)s. %(title)s.")
    place = {"number": listed.index(step) + 1, "all": len(listed)}
    messages.info(request, text % (place | {"title": step.title}))
    return redirect(step.url)
