from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.accreditation import validation as steps
from labsite.accreditation.models import Validation
from labsite.accreditation.tables import ValidationTable
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.ui.pages import download, refusals_flashed
from labsite.ui.words import language
from reports import files


def _validation_of(request: Request, pk: int) -> Validation:
    return get_object_or_404(Validation.objects.visible_to(request.user), pk=pk)


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def validations(request: Request) -> HttpResponse:
    listed = Validation.objects.visible_to(request.user).select_related("made_by").defer("sections")
    table = ValidationTable(listed, request)
    context = {"table": table, "due": steps.validation_due(), "installed": steps.installed()}
    return render(request, "accreditation/validations.html", context)


@allow(Role.MANAGER)
@require_POST
def validate(request: Request) -> HttpResponse:
    """Not `once`, whose transaction would hold SQLite's write lock for the whole run."""
    with refusals_flashed(request):
        return redirect(steps.validate(by=request.user))
    return redirect("accreditation:validations")


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def validation(request: Request, pk: int) -> HttpResponse:
    shown = _validation_of(request, pk)
    sections = shown.sections[language()]
    context = {"validation": shown, "sections": sections, "conclusion": steps.conclusion(shown)}
    return render(request, "accreditation/validation.html", context)


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def pdf(request: Request, pk: int) -> HttpResponse:
    shown = _validation_of(request, pk)
    try:
        data = files.load(shown.file)
    except OSError:
        messages.error(
            request, _("The stored report is lost or damaged. Restore it from a backup.")
        )
        return redirect(shown)
    trail.log(Action.DOWNLOADED, shown, by=request.user)
    return download(data, f"validation-{clock.day_of(shown.made_at)}.pdf", "application/pdf")
