"""What frames every page, and where each role starts."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from labsite import disk
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS, Role, User
from labsite.jobs.sweep import work_is_stranded
from labsite.ui.session import seconds_left

_SECTIONS = [
    ("/dashboard/", _("Dashboard"), (Role.MANAGER, Role.ADMINISTRATOR)),
    ("/orders/", _("Orders"), STAFF),
    ("/quick-check/", _("Quick check"), TESTERS),
    ("/protocols/", _("Protocols"), STAFF),
    ("/specifications/", _("Specifications"), STAFF),
    ("/equipment/", _("Equipment"), STAFF),
    ("/customers/", _("Customers"), STAFF),
    ("/audit/", _("Audit trail"), (Role.MANAGER, Role.ADMINISTRATOR)),
    ("/people/", _("People"), (Role.ADMINISTRATOR,)),
    ("/settings/", _("Settings"), (Role.ADMINISTRATOR,)),
    ("/settings/testing/", _("Settings"), (Role.MANAGER,)),
    ("/portal/", _("My protocols"), (Role.CUSTOMER,)),
]
_HOMES: dict[str, str] = {
    Role.TECHNICIAN: "/orders/",
    Role.MANAGER: "/dashboard/",
    Role.ADMINISTRATOR: "/people/",
    Role.CUSTOMER: "/portal/",
}


def frame(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {"demo": settings.DEMO}
    return {
        "demo": settings.DEMO,
        "seconds_left": seconds_left(request),
        "sections": [
            {"url": url, "label": label, "current": request.path.startswith(url)}
            for url, label, roles in _SECTIONS
            if user.role in roles
        ],
        "work_is_stranded": user.is_lab_staff and work_is_stranded,
        "disk_is_low": user.is_lab_staff and disk.is_low,
    }


@allow(*Role)
def home(request: Request) -> HttpResponse:
    return redirect(_HOMES[request.user.role])
