from collections.abc import Iterator
from typing import NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.accreditation.forms import ScopeForm
from labsite.accreditation.models import Scope, method_name
from labsite.accreditation.scope import save_scope
from labsite.specifications.models import Characteristic
from labsite.ui.columns import Column
from labsite.ui.forms import refusals_shown_on
from labsite.ui.methods import offered_methods
from labsite.ui.pages import form_page, posted
from labsite.ui.table import Table
from labsite.ui.words import spell


class Line(NamedTuple):
    """`outside` names what is left out of a method that is accredited."""

    method: str
    url: str
    is_accredited: bool
    outside: str = ""

    def tag(self) -> str:
        tone, words = "ok", _("within the scope")
        if not self.is_accredited:
            tone, words = "warn", _("outside the scope")
        elif self.outside:
            tone, words = "info", _("partly within the scope")
        return format_html('<span class="tag {}">{}</span>', tone, words)


def _lines(request: Request) -> Iterator[Line]:
    for method in offered_methods():
        own, url = Scope.of(method.id), reverse("accreditation:edit_scope", args=[method.id])
        symbols = (method.characteristic(key).symbol for key in own.unaccredited)
        yield Line(
            spell(method.name), url, own.is_accredited, ", ".join(symbols) * own.is_accredited
        )
    for item in Characteristic.objects.visible_to(request.user).filter(is_retired=False):
        yield Line(method_name(item), item.get_absolute_url(), not item.is_outside_accreditation)


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def scope(request: Request) -> HttpResponse:
    columns = {
        "method": Column(_("method"), link=lambda line: line.url),
        "state": Column(_("scope of accreditation"), show=Line.tag, css="nowrap"),
        "outside": Column(_("figures outside the accreditation")),
    }
    table = Table(list(_lines(request)), columns=columns, label=_("scope of accreditation"))
    return render(request, "accreditation/scope.html", {"table": table})


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def edit(request: Request, method: str) -> HttpResponse:
    if method not in METHODS:
        raise Http404
    edited = Scope.of(method)
    form = ScopeForm(posted(request), instance=edited)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(save_scope(edited, by=request.user))
    return form_page(
        request,
        form,
        title=_("Scope of accreditation: %(method)s") % {"method": edited},
        intro=_("Protocols mark what is outside it. Orders that await approval are signed again."),
        back=reverse("accreditation:scope"),
    )
