"""What frames every page, and where each role starts."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from labsite import disk
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS, Role, User
from labsite.jobs.sweep import work_is_stranded
from labsite.ui.icons import icon
from labsite.ui.session import seconds_left


class Section(NamedTuple):
    url: str
    label: Any
    icon: str
    roles: Collection[str]


_HEADS = (Role.MANAGER, Role.ADMINISTRATOR)
# The rail has room for nine of these for one role, in a window 720 px high.
_SECTIONS = [
    Section("/dashboard/", _("Dashboard"), "layout-dashboard", _HEADS),
    Section("/orders/", _("Orders"), "clipboard-list", STAFF),
    Section("/control/", _("Control"), "activity", STAFF),
    Section("/quick-check/", _("Quick check"), "bolt", TESTERS),
    Section("/protocols/", _("Protocols"), "file-certificate", STAFF),
    Section("/specifications/", _("Specifications"), "palette", STAFF),
    Section("/equipment/", _("Equipment"), "device-desktop-analytics", STAFF),
    Section("/customers/", _("Customers"), "building-factory-2", STAFF),
    Section("/journals/", _("Journals"), "notebook", STAFF),
    Section("/portal/", _("My protocols"), "file-certificate", (Role.CUSTOMER,)),
]
_UNDER_SETTINGS = [
    Section("/settings/", _("Settings"), "settings", (Role.ADMINISTRATOR,)),
    Section("/settings/testing/", _("Settings"), "settings", (Role.MANAGER,)),
    Section("/people/", _("People"), "users", (Role.ADMINISTRATOR,)),
    Section("/audit/", _("Audit trail"), "history", _HEADS),
]
_CURRENT = ' aria-current="page"'
_HOMES: dict[str, str] = {
    Role.TECHNICIAN: "/orders/",
    Role.MANAGER: "/dashboard/",
    Role.ADMINISTRATOR: "/people/",
    Role.CUSTOMER: "/portal/",
}


def _links(sections: list[Section], role: str, path: str) -> SafeString:
    links = (
        f'<a href="{url}"{_CURRENT if path.startswith(url) else ""}>{icon(name)}{escape(label)}</a>'
        for url, label, name, roles in sections
        if role in roles
    )
    return SafeString("".join(links))


def frame(request: HttpRequest) -> dict[str, Any]:
    """The context of base.html. A view may set `request.section` to the menu's address to mark."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {"demo": settings.DEMO}
    return {
        "demo": settings.DEMO,
        "seconds_left": seconds_left(request),
        "sections": _links(_SECTIONS, user.role, getattr(request, "section", request.path)),
        "settings_sections": _links(_UNDER_SETTINGS, user.role, request.path),
        "is_in_settings": request.path.startswith(tuple(one.url for one in _UNDER_SETTINGS)),
        "work_is_stranded": user.is_lab_staff and work_is_stranded,
        "disk_is_low": user.is_lab_staff and disk.is_low,
    }


@allow(*Role)
def home(request: Request) -> HttpResponse:
    return redirect(_HOMES[request.user.role])
