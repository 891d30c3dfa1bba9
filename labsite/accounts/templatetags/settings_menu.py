"""The menu beside the settings, which also leads to the site's rarer sections."""

from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.ui.navigation import Section

register = template.Library()

_ADMINISTRATOR = (Role.ADMINISTRATOR,)
_HEADS = (Role.MANAGER, Role.ADMINISTRATOR)
GROUPS = {
    _("laboratory"): [
        Section("/settings/", _("Details and access"), "building-factory-2", _ADMINISTRATOR),
        Section("/settings/testing/", _("Rules of testing"), "flask", _HEADS),
        Section("/people/", _("People"), "users", _ADMINISTRATOR),
    ],
    _("Protocols"): [
        Section("/settings/blanks/", _("Blanks of protocols"), "file-text", _HEADS),
        Section("/settings/protocols/", _("issue of protocols"), "send", _ADMINISTRATOR),
        Section("/settings/seal/", _("The seal"), "rosette-discount-check", _ADMINISTRATOR),
        Section("/settings/certificates/", _("Certificates"), "certificate", _ADMINISTRATOR),
        Section("/protocols/fgis/settings/", _("FGIS Rosakkreditatsii"), "file-type-xml", _HEADS),
    ],
    _("For the assessor"): [
        Section("/settings/authorisations/", _("Authorisations"), "shield-check", _HEADS),
        Section("/settings/scope/", _("scope of accreditation"), "target", _HEADS),
        Section("/settings/validations/", _("validation of the software"), "list-check", _HEADS),
        Section("/audit/", _("Audit trail"), "history", _HEADS),
    ],
    _("The server"): [
        Section("/settings/mail/", _("Sending mail"), "mail", _ADMINISTRATOR),
        Section("/stopped/", _("Work that has stopped"), "player-stop", _HEADS),
    ],
}


@register.inclusion_tag("accounts/settings_menu.html", takes_context=True)
def settings_menu(context: Any) -> dict[str, Any]:
    request = context["request"]
    groups = {
        title: own
        for title, sections in GROUPS.items()
        if (own := [section for section in sections if request.user.role in section.roles])
    }
    urls = (one.url for own in groups.values() for one in own if request.path.startswith(one.url))
    return {"groups": groups.items(), "current": max(urls, key=len, default="")}
