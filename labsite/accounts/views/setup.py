from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from labsite.accounts import attempts
from labsite.accounts.access import Request
from labsite.accounts.forms import FirstAdministratorForm, FirstDetailsForm
from labsite.accounts.setup import set_up, setup_link
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import posted
from labsite.ui.printable import printable_only


@never_cache
@printable_only
def first_start(request: Request, token: str) -> HttpResponse:
    if not constant_time_compare(reverse("accounts:setup", args=[token]), setup_link() or ""):
        raise Http404
    person = FirstAdministratorForm(posted(request))
    details = FirstDetailsForm(posted(request), instance=request.laboratory, prefix="laboratory")
    if all([person.is_valid(), details.is_valid()]):
        with refusals_shown_on(person):
            first = set_up(
                administrator=person.instance,
                password=person.cleaned_data["new_password1"],
                laboratory=details.instance,
                manager_login=person.cleaned_data["manager_login"],
            )
            attempts.admit(request, first)
            if first.is_manager:
                text = _(
                    "The laboratory is set up. For people and settings, log in as “%(login)s” "
                    "with the same password."
                )
                text %= {"login": person.instance.username}
            else:
                text = _("The laboratory is set up. Now invite a manager and a technician.")
            messages.success(request, text)
            return redirect("home")
    return render(request, "accounts/setup.html", {"person": person, "details": details})
