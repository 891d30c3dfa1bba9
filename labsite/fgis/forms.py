import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from labsite.fgis.entries import CustomerKind
from labsite.fgis.ids import Slot
from labsite.fgis.models import Kind, Reporting
from labsite.ui.forms import RecordForm
from labsite.ui.merging import Merging

# The schema has most ids as `int`, that of equipment as `unsignedLong`, and the rest as text.
_LARGEST = {Kind.EQUIPMENT: 2**64 - 1} | dict.fromkeys(
    (Kind.ADDRESS, Kind.PERSON, Kind.OBJECT, Kind.OWN_OBJECT, Kind.DOCUMENT), 2**31 - 1
)


class SettingsForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Reporting
        fields = [
            *("is_on", "since", "working_days"),
            *("days_off", "working_weekends", "applied_on_receipt"),
        ]
        help_texts = {
            "since": _("Earlier ones are not listed. Leave it empty to list them all."),
            "working_days": _("Counted from the day after issue. Check it against today's rules."),
            "days_off": _("09.05 for every year, or 11.05.2026 for one."),
        }


class NumberForm(forms.Form):
    number = forms.CharField(label=_("Number in FGIS"), max_length=100, required=False)


class CorrectNumberForm(Merging, NumberForm):
    pass


class IdField(forms.CharField):
    """Digits, kept as text. A number field would change under the mouse's wheel."""

    def __init__(self, largest: int, **kwargs: Any) -> None:
        super().__init__(widget=forms.TextInput({"inputmode": "numeric"}), **kwargs)
        self.largest = largest

    def validate(self, value: str) -> None:
        if value and not (re.fullmatch("[0-9]{1,20}", value) and 0 < int(value) <= self.largest):
            text = _("An id is a whole number from 1 to %(largest)s.")
            raise ValidationError(text, params={"largest": self.largest})


def _validate_ogrn(text: str) -> None:
    """Its last digit is that of the rest modulo 11, or for the 15 digits of an ОГРНИП modulo 13."""
    is_formed = re.fullmatch("[0-9]{13}|[0-9]{15}", text)
    if not (is_formed and int(text[:-1]) % (len(text) - 2) % 10 == int(text[-1])):
        raise ValidationError(_("An OGRN has 13 digits and an OGRNIP 15, the last a check digit."))


def _field(place: Slot) -> forms.Field:
    common: dict[str, Any] = {"label": str(place), "required": False}
    if place.kind in _LARGEST:
        return IdField(_LARGEST[place.kind], **common)
    if place.kind == Kind.CUSTOMER_KIND:
        return forms.ChoiceField(choices=[("", "—"), *CustomerKind.choices], **common)
    validators = [_validate_ogrn] if place.kind == Kind.OGRN else []
    return forms.CharField(max_length=100, validators=validators, **common)


class _IdFields(forms.Form):
    def __init__(
        self, data: Any, slots: Mapping[Slot, bool], known: Mapping[Slot, str], **kwargs: Any
    ) -> None:
        """`slots` say whether each is needed."""
        super().__init__(data, **kwargs)
        self.slots = slots
        for place in slots:
            self.fields[place.field_name] = _field(place)
            self.initial[place.field_name] = known.get(place, "")


class IdsForm(Merging, _IdFields):
    def _bound(self, *, is_needed: bool) -> list[forms.BoundField]:
        places = [place for place, needed in self.slots.items() if needed == is_needed]
        # A directory stands beside its characteristic.
        kinds = {kind: at for at, kind in enumerate(Kind)}
        kinds[Kind.DIRECTORY] = kinds[Kind.INDICATOR]
        return [self[p.field_name] for p in sorted(places, key=lambda place: kinds[place.kind])]

    def needed(self) -> list[forms.BoundField]:
        return self._bound(is_needed=True)

    def optional(self) -> list[forms.BoundField]:
        return self._bound(is_needed=False)

    def values(self) -> dict[Slot, str]:
        return {place: self.cleaned_data[place.field_name] for place in self.slots}
