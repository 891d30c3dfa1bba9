from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from colorimetry.methods import METHODS
from labsite import clock
from labsite.accounts.models import STAFF, TESTERS, User
from labsite.accreditation.models import Authorisation, Scope, method_name
from labsite.specifications.models import Characteristic
from labsite.ui.fields import DayField
from labsite.ui.forms import ReasonForm, RecordForm
from labsite.ui.merging import Merging
from labsite.ui.methods import method_choices
from labsite.ui.words import spell

_TICKS = forms.CheckboxSelectMultiple({"class": "in-columns"})


def _methods() -> list[tuple[str, str]]:
    own = Characteristic.objects.filter(is_retired=False)
    return [*method_choices(), *((item.key, method_name(item)) for item in own)]


class AuthorisationForm(forms.ModelForm):
    """One who has left is offered too: their past work may still await its protocol."""

    methods = forms.MultipleChoiceField(label=_("Methods"), widget=_TICKS)
    field_order = ["person", "methods"]

    class Meta(RecordForm.Meta):
        model = Authorisation
        fields = ["person", "may_test", "may_approve", "valid_from", "valid_until", "basis"]
        help_texts = {"valid_until": _("Leave it empty if there is no end date.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        # One who has become an administrator is reached by the link of their finding.
        named = str(self.initial.get("person"))
        linked = Q(role__in=STAFF, pk=named if named.isdecimal() and len(named) < 10 else 0)
        staff = User.objects.filter(Q(role__in=TESTERS) | linked)
        fields["person"].queryset = staff.order_by("-is_active", "full_name")
        # An order may rest on a method that is no longer offered.
        asked = self.initial.get("methods", [])
        past = [(key, method_name(key)) for key in asked if key in METHODS]
        past += [(one.key, method_name(one)) for one in Characteristic.objects.with_keys(asked)]
        fields["methods"].choices = list((dict(past) | dict(_methods())).items())


class EndForm(ReasonForm):
    ended_on = DayField(
        label=_("not in force from"),
        initial=clock.today,
        help_text=_("To strike out a mistaken record, give its first day."),
    )
    field_order = ["ended_on"]


class ScopeForm(Merging, RecordForm):
    outside = forms.MultipleChoiceField(
        label=_("figures outside the accreditation"),
        required=False,
        widget=_TICKS,
    )

    class Meta(RecordForm.Meta):
        model = Scope
        fields = ["is_accredited", "outside"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        known = METHODS[self.instance.method].characteristics
        choices = [(item.key, f"{item.symbol} — {spell(item.label)}") for item in known]
        self.fields["outside"].choices = choices  # type: ignore[attr-defined]
