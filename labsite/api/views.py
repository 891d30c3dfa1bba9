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
from labsite.ui.columns import Column, DateColumn, TemplateColumn
from labsite.ui.drafts import mark_saved
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import posted
from labsite.ui.table import Table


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


class TokenTable(Table):
    name = Column(_("purpose of the token"))
    owner = Column(_("token's owner"))
    ending = Column(_("Ends in"), lambda token: f"…{token.ending}", css="nowrap")
    made = DateColumn(_("Made on"), "created_at", order_by=True)
    used_on = DateColumn(_("Last used"))
    revoke = TemplateColumn(_("Actions"), "api/revoke.html", css="fit", hides_label=True)

    label, empty_icon = _("Tokens for the API"), "key"

    class Meta:
        order_by, empty_text = "-made", _("There are no tokens in force.")


@allow(*Role)
def token_list(request: Request) -> HttpResponse:
    form, secret = TokenForm(posted(request), request=request), ""
    if form.is_valid():
        with refusals_shown_on(form):
            # Shown in this answer, since a redirect would have to keep it somewhere.
            secret = tokens.create(by=request.user, name=form.cleaned_data["name"])
            mark_saved(request)
    rows = Token.objects.visible_to(request.user).in_force().select_related("owner")
    table = TokenTable(rows, request, exclude=() if request.user.is_administrator else ["owner"])
    return render(request, "api/tokens.html", {"form": form, "secret": secret, "table": table})


@require_POST
@allow(*Role)
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), pk=pk)
    tokens.revoke(token, by=request.user)
    messages.success(request, _("The token is revoked."))
    return redirect("api:tokens")
