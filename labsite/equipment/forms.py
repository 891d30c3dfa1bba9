import re
from collections.abc import Collection
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from colorimetry.messages import say
from colorimetry.readings import GEOMETRIES
from labsite import clock
from labsite.equipment.inputs import File, require_in_order
from labsite.equipment.models import (
    CheckKind,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Material,
    MaterialKind,
    Verification,
)
from labsite.equipment.models.check import checks_of
from labsite.equipment.models.instrument import AUXILIARY, COLOUR_KINDS
from labsite.ui.forms import DayField, NumberField, PeriodForm, ReasonForm, RecordForm
from labsite.ui.words import plain_number, spell

MEGABYTE = 1024 * 1024


class WholeFileField(forms.FileField):
    def __init__(self, *, megabytes: int, **kwargs: Any) -> None:
        super().__init__(max_length=255, **kwargs)
        self.megabytes = megabytes

    def clean(self, data: Any, initial: Any = None) -> Any:
        upload: UploadedFile | None = super().clean(data, initial)
        if not upload:
            return None
        if (upload.size or 0) > self.megabytes * MEGABYTE:
            text = _("“%(name)s” is larger than %(size)d MB.")
            raise ValidationError(text % {"name": upload.name, "size": self.megabytes})
        return File(upload.name or "", upload.read())


def term_field(label: Any, family: str, keys: tuple[str, ...]) -> forms.ChoiceField:
    """A choice of the calculation core's terms, for what a file may leave unsaid."""

    def choices() -> list[tuple[str, Any]]:
        return [
            ("", _("as the file says")),
            *((key, spell(say(f"{family}.{key}"))) for key in keys),
        ]

    return forms.ChoiceField(label=label, choices=choices, required=False)


def scale_field() -> forms.ChoiceField:
    return term_field(_("scale of the values"), "scale", ("percent", "fraction"))


class LinesField(forms.CharField):
    """Wavelengths parted by semicolons or spaces, since a comma may be a decimal mark."""

    def clean(self, value: Any) -> list[float]:
        number = NumberField(min_value=100, max_value=3000)
        words = re.split(r"[;\s]+", super().clean(value))
        return sorted(number.clean(word.rstrip(",")) for word in words if word.rstrip(","))

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(plain_number, value)) if isinstance(value, list) else value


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
    """Of a kind that the laboratory names."""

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
    """On the page of a new instrument, where it may be left empty."""

    prefix = "verification"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, empty_permitted=True, use_required_attribute=False, **kwargs)
        del self.fields["revision"]


class MaterialForm(RecordForm):
    """Shows only what its instance's kind needs."""

    lines = LinesField(
        label=_("wavelengths of the lines, nm"),
        max_length=500,
        help_text=_(
            "Parted by semicolons. Mercury: 404.66; 435.83; 546.07. Cadmium: 467.81; "
            "479.99; 508.58; 643.85."
        ),
    )
    file = WholeFileField(
        label=_("certified spectra"),
        megabytes=1,
        required=False,
        help_text=_(
            "A table or an instrument's file, with one spectrum for each of at least three greys."
        ),
    )
    scale = scale_field()

    class Meta(RecordForm.Meta):
        model = Material
        fields = (
            "name",
            "certificate",
            "valid_from",
            "valid_until",
            "quantity",
            "lines",
            "is_retired",
        )

    field_order = [*Meta.fields[:-1], "file", "scale"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kind, is_new = self.instance.kind, self.instance.pk is None
        shown = {
            "lines": kind == MaterialKind.LINES,
            # Checks were judged by them, so a new certificate makes a new material.
            "file": kind == MaterialKind.GREYS and is_new,
            "scale": kind == MaterialKind.GREYS and is_new,
            "quantity": kind not in (MaterialKind.TABLET, MaterialKind.BLACK) and is_new,
            "is_retired": not is_new,
        }
        for name, is_shown in shown.items():
            if not is_shown:
                del self.fields[name]


class TabletForm(forms.Form):
    name = forms.CharField(label=_("name"), max_length=200)
    lot = forms.CharField(label=_("lot of the powder"), max_length=200, required=False)
    pressed_on = DayField(label=_("pressed on"), initial=clock.today)


class TakeOutForm(ReasonForm):
    first_day = DayField(
        label=_("out of service from"),
        initial=clock.today,
        help_text=_(
            "Measurements of this day and later cannot be submitted. Give tomorrow if"
            " today's are sound."
        ),
    )


class ReturnForm(ReasonForm):
    today_counts = forms.BooleanField(
        label=_("Nothing was measured today while it was unfit, so today's measurements count"),
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].label = _("what was done")


class RegisterFilters(forms.Form):
    q = forms.CharField(label=_("Search"), required=False)
    old = forms.BooleanField(label=_("with the disused"), required=False)


def _all_kinds() -> list[tuple[Any, Any]]:
    """The laboratory's own go by their ids."""
    usual = [pair for pair in InstrumentKind.choices if pair[0] != InstrumentKind.OTHER]
    return [("", "—"), *usual, *EquipmentKind.objects.values_list("pk", "name")]


class InstrumentFilters(RegisterFilters):
    kind = forms.ChoiceField(label=_("kind of instrument"), choices=_all_kinds, required=False)
    field_order = ["q", "kind"]


class PeriodFilters(PeriodForm):
    since = DayField(label=_("checks from"), required=False)
    until = DayField(label=_("checks until"), required=False)


def chosen(filters: forms.Form) -> dict[str, Any]:
    """The filters that are filled in rightly. The others show their errors and filter nothing."""
    filters.is_valid()
    return {name: value for name, value in filters.cleaned_data.items() if value}
