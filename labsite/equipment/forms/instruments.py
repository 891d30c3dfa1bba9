"""Forms of instruments, their kinds and their verifications."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from colorimetry.readings import GEOMETRIES
from labsite.equipment.forms.fields import WholeFileField
from labsite.equipment.inputs import require_in_order
from labsite.equipment.models import (
    CheckKind,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Verification,
)
from labsite.equipment.models.check import checks_of
from labsite.equipment.models.instrument import AUXILIARY, COLOUR_KINDS
from labsite.ui.forms import RecordForm

_NAMING = ["kind", "maker", "model", "serial", "register_number"]
_UPKEEP = [*(f"{kind}_days" for kind in CheckKind), "is_calibrated_daily"]


class KindForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = EquipmentKind
        fields = ("name", "is_attested")


class DeviceForm(RecordForm):
    """An auxiliary instrument. None ever becomes one that measures colour, or the reverse."""

    class Meta(RecordForm.Meta):
        model = Instrument
        fields = [*_NAMING, "is_retired"]

    def __init__(self, *args: Any, kinds: Collection[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        is_new = self.instance.pk is None
        if "kind" in self.fields:
            field: Any = self.fields["kind"]
            named = [pair for pair in InstrumentKind.choices if pair[0] in kinds]
            field.choices = [("", "—")] * (is_new and len(kinds) > 1) + named
        if is_new:
            del self.fields["is_retired"]

    def usual(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in _UPKEEP]

    def upkeep(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name in _UPKEEP]


class OtherEquipmentForm(DeviceForm):
    """Equipment of a kind that the laboratory names."""

    class Meta(DeviceForm.Meta):
        fields = ["own_kind", *_NAMING[1:], "is_retired"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.kind = InstrumentKind.OTHER
        self.fields["own_kind"].required = True


class InstrumentForm(DeviceForm):
    geometries = forms.MultipleChoiceField(
        label=_("geometries"),
        choices=[(name, name) for name in GEOMETRIES],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Offered for files that state no geometry."),
    )

    class Meta(DeviceForm.Meta):
        fields = [
            *_NAMING,
            "apertures",
            "geometries",
            "wavelength_from",
            "wavelength_to",
            "step",
            "error",
            "wavelength_tolerance",
            "own_kind",
            *_UPKEEP,
            "is_retired",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["own_kind"].help_text = _("If it serves as one too, such as a gloss meter.")
        if self.instance.pk:
            for kind in set(CheckKind) - set(checks_of(self.instance)):
                del self.fields[f"{kind}_days"]
            if self.instance.measures_lamps:
                del self.fields["is_calibrated_daily"]


def form_for(kind: str) -> tuple[type[DeviceForm], Collection[str]]:
    """The form of an instrument of this kind, and the kinds that such a one may have."""
    if kind == InstrumentKind.OTHER:
        return OtherEquipmentForm, [kind]
    return (DeviceForm, AUXILIARY) if kind in AUXILIARY else (InstrumentForm, COLOUR_KINDS)


class VerificationForm(RecordForm):
    file = WholeFileField(label=_("scan"), megabytes=20, required=False)
    reason = forms.CharField(
        label=_("reason for the change"),
        required=False,
        max_length=2000,
        help_text=_("Needed if the verification is to cover fewer days."),
    )

    class Meta(RecordForm.Meta):
        model = Verification
        fields = ("number", "body", "valid_from", "valid_until", "arshin")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.scan:
            del self.fields["file"]
        if self.instance.pk is None:
            del self.fields["reason"]
        if self.instance.instrument_id and self.instance.instrument.is_attested:
            del self.fields["arshin"]
            self.fields["number"].label = _("number of the attestation")
            self.fields["body"].label = _("attested by")
            self.fields["valid_from"].label = _("attested on")

    def clean(self) -> None:
        """Else the database's constraint would speak first, by its own name."""
        require_in_order(self.cleaned_data.get("valid_from"), self.cleaned_data.get("valid_until"))


class FirstVerificationForm(VerificationForm):
    """The verification on a new instrument's page, where it may be left empty."""

    prefix = "verification"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, empty_permitted=True, use_required_attribute=False, **kwargs)
        del self.fields["revision"]
