"""Forms of reference materials."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.equipment.forms.fields import LinesField, WholeFileField, scale_field
from labsite.equipment.models import Material, MaterialKind
from labsite.ui.forms import DayField, RecordForm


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
