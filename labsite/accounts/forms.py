"""The forms that several pages share."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from colorimetry.methods import METHODS
from labsite.accounts.laboratory import issue_state
from labsite.accounts.models import Laboratory, User
from labsite.ui.forms import RecordForm
from labsite.ui.methods import method_choices

_RUSSIAN_ZONES = {
    "Europe/Kaliningrad": _("Kaliningrad"),
    "Europe/Moscow": _("Moscow"),
    "Europe/Samara": _("Samara"),
    "Asia/Yekaterinburg": _("Yekaterinburg"),
    "Asia/Omsk": _("Omsk"),
    "Asia/Novosibirsk": _("Novosibirsk"),
    "Asia/Krasnoyarsk": _("Krasnoyarsk"),
    "Asia/Irkutsk": _("Irkutsk"),
    "Asia/Yakutsk": _("Yakutsk"),
    "Asia/Vladivostok": _("Vladivostok"),
    "Asia/Magadan": _("Magadan"),
    "Asia/Kamchatka": _("Kamchatka"),
}


@cache
def _zones() -> list[tuple[Any, list[tuple[str, Any]]]]:
    places = {name for name in available_timezones() if "/" in name and "Etc/" not in name}
    others = [*sorted(places - _RUSSIAN_ZONES.keys()), "UTC"]
    return [
        (_("Russia"), list(_RUSSIAN_ZONES.items())),
        (_("Other time zones"), [(name, name.replace("_", " ")) for name in others]),
    ]


class DetailsForm(RecordForm):
    time_zone = forms.ChoiceField(label=_("time zone"), choices=_zones)

    class Meta(RecordForm.Meta):
        model = Laboratory
        fields = [
            "name",
            "organisation",
            "address",
            "site_address",
            "phone",
            "email",
            "accreditation",
            "time_zone",
        ]
        help_texts = {
            "allow_self_approval": _(
                "For a laboratory of one. Otherwise two different people sign each protocol."
            )
        }


class MethodsForm(RecordForm):
    """Asks which methods the laboratory uses, and stores the others."""

    methods = forms.MultipleChoiceField(
        label=_("What the laboratory tests"),
        choices=lambda: method_choices(METHODS.values()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Only the ticked methods are offered; with none ticked, all are."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            unused = self.instance.unused_methods
            self.initial["methods"] = [key for key in METHODS if key not in unused]

    def clean_methods(self) -> list[str]:
        used: list[str] = self.cleaned_data["methods"] or list(METHODS)
        self.instance.unused_methods = [key for key in METHODS if key not in used]
        return used


class NewPassword(forms.Form):
    """A new password, typed twice, for the person in `owner`."""

    owner: User

    new_password1 = forms.CharField(
        label=_("New password"),
        help_text=_("At least 10 characters: not a common password, and not digits alone."),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    new_password2 = forms.CharField(
        label=_("The new password again"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def full_clean(self) -> None:
        # Last, since a model form has only then given the owner the login to compare with.
        super().full_clean()
        if not self.is_bound or not (password := self.cleaned_data.get("new_password1")):
            return
        if password != self.cleaned_data.get("new_password2", password):
            self.add_error("new_password2", _("The two passwords differ."))
        try:
            validate_password(password, self.owner)
        except ValidationError as error:
            self.add_error("new_password1", error)


class IdentityForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = User
        fields = ["full_name", "position", "username", "email"]

    def clean_username(self) -> str:
        typed: str = User.normalize_username(self.cleaned_data["username"])
        if typed == self.instance.username:
            return typed
        if User.objects.filter(username=typed.lower()).exclude(pk=self.instance.pk).exists():
            raise ValidationError(_("This login is taken."))
        return typed.lower()


class FirstDetailsForm(MethodsForm, DetailsForm):
    allow_self_approval = forms.BooleanField(
        label=_("One person does everything: measures, signs and approves"),
        required=False,
        help_text=_("Otherwise two different people sign each protocol."),
    )

    class Meta(DetailsForm.Meta):
        fields = [*DetailsForm.Meta.fields, "allow_self_approval"]

    def printed(self) -> list[forms.BoundField]:
        return [self[name] for name in DetailsForm.Meta.fields]


class FirstAdministratorForm(NewPassword, IdentityForm):
    manager_login = forms.CharField(
        label=_("Your second login, as a manager"),
        required=False,
        max_length=150,
        validators=[UnicodeUsernameValidator()],
        help_text=_(
            "If you will also measure and sign. It gets the same password, and you start under it."
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.owner = self.instance

    def identity(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name != "manager_login"]

    def clean_manager_login(self) -> str:
        login: str = User.normalize_username(self.cleaned_data["manager_login"]).lower()
        is_taken = User.objects.filter(username=login).exists()
        if is_taken or login == self.cleaned_data.get("username"):
            raise ValidationError(_("This login is taken."))
        return login


class SmallFileField(forms.FileField):
    """A file that is read within the request."""

    def __init__(self, *, megabytes: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.megabytes = megabytes

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > self.megabytes * 1024 * 1024:
            text = _("The file is larger than %(size)s MB.")
            raise ValidationError(text, params={"size": self.megabytes})


class SeenForm(forms.Form):
    """Carries the state of the rules of issue and the seal that the person saw."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False, initial=issue_state)
