"""The page where people keep their tokens."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.accounts.signing import PasswordCheck
from labsite.api import tokens
from labsite.api.models import Token
from labsite.ui.drafts import mark_saved
from labsite.ui.forms import refusals_shown_on
from labsite.ui.lists import paged
from labsite.ui.pages import posted


class TokenForm(PasswordCheck):
    """It asks for the password, since a token outlives the session that made it."""

    field_order = ["name", "password"]

    name = forms.CharField(
        label=_("purpose of the token"),
        max_length=100,
        # Before a password, a browser would take it for the login and fill it in.
        widget=forms.TextInput({"autocomplete": "off"}),
        help_text=_("The program or the computer that will use it."),
    )


@allow(*Role)
def token_list(request: Request) -> HttpResponse:
    form, secret = TokenForm(posted(request), request=request), ""
    if form.is_valid():
        with refusals_shown_on(form):
            # Shown in this answer, since a redirect would have to keep it somewhere.
            secret = tokens.create(by=request.user, name=form.cleaned_data["name"])
            mark_saved(request)
    rows = Token.objects.visible_to(request.user).in_force().select_related("owner")
    listing = paged(request, rows, {"made": "created_at"}, "-made")
    return render(request, "api/tokens.html", {"form": form, "secret": secret, "listing": listing})


@require_POST
@allow(*Role)
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), pk=pk)
    tokens.revoke(token, by=request.user)
    messages.success(request, _("The token is revoked."))
    return redirect("api:tokens")
