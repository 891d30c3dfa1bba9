from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.accreditation import authorisations as steps
from labsite.accreditation.forms import AuthorisationForm, EndForm
from labsite.accreditation.models import Authorisation
from labsite.accreditation.tables import AuthorisationFilters, AuthorisationTable
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import form_page, onward, posted


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def authorisations(request: Request) -> HttpResponse:
    listed = Authorisation.objects.visible_to(request.user)
    filters = AuthorisationFilters(request.GET, listed.select_related("person", "characteristic"))
    table = AuthorisationTable(filters, request, exclude=() if request.user.is_manager else ["end"])
    context = {"filters": filters, "table": table}
    return table.export("authorisations") or render(
        request, "accreditation/authorisations.html", context
    )


@allow(Role.MANAGER)
@once
def authorise(request: Request) -> HttpResponse:
    """The form of a new authorisation. A finding's link fills in whom, and for what."""
    asked, back = request.GET, onward(request, reverse("accreditation:authorisations"))
    initial = {
        "person": asked.get("person"),
        "methods": asked.getlist("methods"),
        "may_approve": "may_approve" in asked,
        "may_test": "may_approve" not in asked,
    }
    form = AuthorisationForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            steps.authorise(by=request.user, **form.cleaned_data)
            return redirect(back)
    warning = _(
        "From the first authorisation on, everyone needs one, for every method: "
        "other people's work and signatures are refused."
    )
    intro = "" if steps.are_required() else warning
    return form_page(request, form, title=_("New authorisation"), intro=intro, back=back)


@allow(Role.MANAGER)
def end(request: Request, pk: int) -> HttpResponse:
    ended = get_object_or_404(Authorisation.objects.visible_to(request.user), pk=pk)
    form = EndForm(posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(steps.end(ended, by=request.user, **form.cleaned_data))
    title = _("End the authorisation: %(name)s") % {"name": ended}
    back = ended.get_absolute_url()
    return form_page(request, form, title=title, back=back, submit=_("End it"), danger=True)
