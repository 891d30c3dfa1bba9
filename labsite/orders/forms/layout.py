"""The grid page's form. It carries the layout being shown, and one change to it."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from colorimetry.formats import check_layout
from colorimetry.formats.core.limits import MAX_LINES
from colorimetry.formats.layouts import pointing
from colorimetry.formats.layouts.schema import ENCODINGS, MEANING_KEYS, TEXT_KEYS, Layout
from colorimetry.messages import Refusal
from labsite.ui.fields import NumberField
from labsite.ui.words import spell

_GUESSED = ("", _("as recognised"))
_AS_IN_FILE = ("", _("as in the file"))
# White space does not survive in an option's value.
_SEPARATORS = {"tab": "\t", "space": " "}
SETTINGS = (*TEXT_KEYS, "direction", "wavelength_unit", "start", "step", *MEANING_KEYS)


def _choice(label: Any, *choices: tuple[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, required=False)


class _LayoutField(forms.JSONField):
    widget = forms.HiddenInput

    def to_python(self, value: Any) -> Any:
        try:
            return check_layout(super().to_python(value) or {})
        except Refusal as refusal:
            raise ValidationError(spell(refusal.message)) from None


class LayoutForm(forms.Form):
    """`guess` is what the first correction starts from, while `layout` has no direction."""

    layout = _LayoutField(required=False)
    guess = _LayoutField(required=False)
    row = forms.IntegerField(label=_("Row"), min_value=1, max_value=MAX_LINES, initial=1)
    column = forms.IntegerField(label=_("Column"), min_value=1, max_value=MAX_LINES, initial=1)
    sheet = forms.CharField(label=_("Sheet"), required=False, strip=False, widget=forms.Select)
    encoding = _choice(_("Encoding"), _GUESSED, *((name, name.upper()) for name in ENCODINGS))
    separator = _choice(
        _("Separator"),
        _GUESSED,
        ("tab", _("tab")),
        ("space", _("spaces")),
        (";", _("semicolon")),
        (",", _("comma")),
        *((mark, mark) for mark in "|:="),
    )
    direction = _choice(
        _("Readings are"), _GUESSED, ("columns", _("in columns")), ("rows", _("in rows"))
    )
    wavelength_unit = _choice(
        _("Unit of wavelength"),
        _GUESSED,
        ("nm", _("nm")),
        ("um", _("µm")),
        ("angstrom", "Å"),
        ("cm-1", _("cm⁻¹ (wavenumber)")),
    )
    start = NumberField(label=_("First wavelength, nm"), required=False)
    step = NumberField(label=_("Step, nm"), required=False)
    quantity = _choice(
        _("The values are"),
        _AS_IN_FILE,
        ("reflectance", _("reflectance")),
        ("transmittance", _("transmittance")),
        ("absorbance", _("absorbance")),
        ("emission", _("emission, in energy units")),
        ("photons", _("emission, in photon units")),
        ("lab", "L*, a*, b*"),
        ("xyz", "X, Y, Z"),
    )
    scale = _choice(
        _("Their scale"),
        _AS_IN_FILE,
        ("percent", _("percent")),
        ("fraction", _("fractions of one")),
    )
    save = forms.BooleanField(
        label=_("Read this instrument's files of the same shape in this way"),
        required=False,
        initial=True,
    )

    @classmethod
    def showing(cls, layout: Layout, **initial: Any) -> "LayoutForm":
        spelt = {mark: name for name, mark in _SEPARATORS.items()}
        separator = layout.get("separator", "")
        own = {"layout": layout, "separator": spelt.get(separator, separator)}
        return cls(initial=layout | own | initial)

    def changed(self, action: str) -> Layout:
        """The layout after the settings, and after an action on the chosen cell."""
        given = self.cleaned_data
        if action == "reset":
            return {}
        before = given["layout"]
        settings = {key: given[key] for key in SETTINGS}
        settings["separator"] = _SEPARATORS.get(given["separator"], given["separator"])
        changes = {
            key: value for key, value in settings.items() if (value or None) != before.get(key)
        }
        layout = pointing.with_settings(before, given["guess"], changes)
        if action not in pointing.ACTIONS:
            return layout
        start = layout if "direction" in layout else given["guess"] | layout
        return pointing.pointed(start, action, given["row"], given["column"])
