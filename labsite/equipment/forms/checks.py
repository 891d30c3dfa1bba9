from datetime import timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from colorimetry.readings import SPECULAR_MODES
from labsite import clock
from labsite.accounts.models import User
from labsite.equipment.checks.uploading import KIND_OF_CHECK, suits
from labsite.equipment.forms.fields import WholeFileField, scale_field, term_field
from labsite.equipment.models import Instrument, Material, MaterialKind
from labsite.ui.forms import DayField, ReasonForm

MOST_FILES = 30
# A check may be uploaded some days after it was made, on a material that has expired since.
LATE_UPLOAD = timedelta(days=7)


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(WholeFileField):
    widget = ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        if len(data) > MOST_FILES:
            raise ValidationError(_("A check takes at most %(most)d files.") % {"most": MOST_FILES})
        one = super().clean
        return [one(upload) for upload in data or [None]]


class MaterialField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Material) -> str:
        label, expired = f"{obj} — {KIND_OF_CHECK[obj.kind].label}", _("expired")
        return f"{label} ({expired})" if obj.has_expired else label


class ReadingChoices(forms.Form):
    specular = term_field(_("specular mode"), "specular", SPECULAR_MODES)
    quantity = term_field(
        _("quantity in the files"),
        "quantity",
        ("reflectance", "transmittance", "absorbance", "emission"),
    )
    scale = scale_field()


class CheckForm(ReadingChoices):
    material = MaterialField(None, label=_("reference material"), empty_label="—")
    files: Any = ManyFilesField(label=_("files of the readings"), megabytes=5)
    made_on = DayField(label=_("day of the check"), initial=clock.today)
    tablet: forms.Field = forms.ModelChoiceField(
        None, label=_("calibrated against the tablet"), required=False, empty_label="—"
    )
    geometry = forms.ChoiceField(label=_("geometry"), required=False)
    restart_reason = forms.CharField(
        label=_("reason to start the control chart anew"),
        help_text=_(
            "Only after a repair or a new calibration: drift is then counted from this check."
        ),
        max_length=500,
        required=False,
    )
    field_order = ["material", "files", "made_on", "tablet", "geometry"]

    def __init__(self, *args: Any, instrument: Instrument, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        recent = Material.objects.visible_to(user).defer("spectra")
        recent = recent.filter(is_retired=False, valid_until__gte=clock.today() - LATE_UPLOAD)
        suitable = [material.pk for material in recent if suits(material, instrument)]
        self.has_materials = bool(suitable)
        fields["material"].queryset = recent.filter(pk__in=suitable)
        fields["tablet"].queryset = recent.filter(kind=MaterialKind.TABLET)
        fields["geometry"].choices = [(name, name) for name in instrument.geometries]
        if len(instrument.geometries) < 2:
            del fields["geometry"]
        if not user.is_manager:
            del fields["restart_reason"]


class ReadAgainForm(ReasonForm, ReadingChoices):
    pass
