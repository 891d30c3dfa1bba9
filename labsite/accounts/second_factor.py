"""Optional one-time codes (TOTP) from an authenticator app."""

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.audit import trail
from labsite.audit.models import Action


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from the app"),
        max_length=12,
        widget=forms.TextInput(
            {"autofocus": True, "inputmode": "numeric", "autocomplete": "one-time-code"}
        ),
    )

    def clean_code(self) -> str:
        return "".join(self.cleaned_data["code"].split())


def is_on(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True).exists())


@transaction.atomic
def switch_on(*, by: User, key: str, code: str) -> None:
    """Require codes from now on. `code` proves that the app holds the key."""
    TOTPDevice.objects.filter(user=by).delete()
    if not TOTPDevice.objects.create(user=by, name="app", key=key).verify_token(code):
        wrong = _("The code does not fit. Check the phone's clock, and enter the next one.")
        raise ValidationError({"code": wrong})
    trail.log(Action.CHANGED, by, by=by, changes={"second_factor": [False, True]})


@transaction.atomic
def switch_off(user: User, *, by: User | None) -> None:
    """Stop requiring codes. `by` is None for the server's own command."""
    if by and by != user:
        require(by, Role.ADMINISTRATOR)
    if TOTPDevice.objects.filter(user=user).delete()[0]:
        trail.log(Action.CHANGED, user, by=by, changes={"second_factor": [True, False]})
