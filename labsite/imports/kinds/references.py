"""A specification's reference as cells: L*, a* and b*, or a spectrum."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from colorimetry.methods import Method, Specification
from colorimetry.readings import Reading
from labsite.equipment.forms.fields import scale_field
from labsite.imports.cells import Faults, Texts, values_of
from labsite.specifications import references
from labsite.specifications.forms import GeometryForm, LabForm
from labsite.ui.forms import NumberField
from labsite.ui.words import plain_number

LAB = ("L", "a", "b")
_LONGEST_CELL = 32_767
# As fractions these would be a white, and in per cent darker than any black.
_MOST_OF_A_FRACTION = 1.2


class SpectrumField(forms.CharField):
    """Pairs such as "400: 12,5; 410: 12,9", to wavelengths and values."""

    def clean(self, value: Any) -> Any:
        number = NumberField()
        pairs = [pair.partition(":") for pair in super().clean(value).split(";") if pair.strip()]
        table = np.array([[number.clean(at), number.clean(level)] for at, _colon, level in pairs])
        if len(table) < 2 or (np.diff(table[:, 0]) <= 0).any():
            raise ValidationError(_("Give ascending wavelengths, and one value for each."))
        return table[:, 0], table[:, 1]


def reference_fields() -> dict[str, forms.Field]:
    return {
        **LabForm.base_fields,
        **GeometryForm.base_fields,
        "spectrum": SpectrumField(label=_("spectrum of the reference")),
        "other_spectrum": SpectrumField(
            label=_("the reference's spectrum in the other specular mode")
        ),
        "scale": scale_field(),
    }


def _pairs(reading: Reading) -> str:
    pairs = zip(reading.wavelengths, reading.values, strict=True)
    return "; ".join(f"{plain_number(at)}: {plain_number(level)}" for at, level in pairs)


def reference_values(reference: Reading | None, expected: Mapping[str, Any]) -> dict[str, Any]:
    """By the keys of `reference_fields`. A spectrum too long for a cell gives its L*, a*, b*."""
    if reference is None:
        return {}
    values: dict[str, Any] = {"reference_geometry": reference.geometry}
    if reference.has_spectrum:
        if len(text := _pairs(reference)) <= _LONGEST_CELL:
            return values | {"spectrum": text, "scale": "fraction"}
    elif (own := reference.coordinates) and own.space == "lab":
        return values | dict(zip(LAB, own.values, strict=True))
    lab = references.colours_of([reference], expected)[0].lab or ()
    return values | {name: round(value, 4) for name, value in zip(LAB, lab, strict=False)}


def other_values(other: Reading | None) -> dict[str, Any]:
    """Of the reference in the other specular mode. Only a spectrum has a cell."""
    text = _pairs(other) if other and other.has_spectrum else ""
    return {"other_spectrum": text, "scale": "fraction"} if 0 < len(text) <= _LONGEST_CELL else {}


def _spectrum(given: Mapping[str, Any], quantity: str, key: str = "spectrum") -> Reading:
    wavelengths, values = given[key]
    if not given.get("scale"):
        raise ValidationError({"scale": _("Say whether the spectrum is in per cent or fractions.")})
    if given["scale"] == "percent":
        if values.max() <= _MOST_OF_A_FRACTION:
            raise ValidationError({"scale": _("These values look like fractions of one.")})
        values = np.round(values / 100, 12)
    return Reading("", quantity, wavelengths, values)


def edited_reference(
    stored: Reading | None,
    fields: Mapping[str, forms.Field],
    row: Texts,
    method: Method,
    conditions: Mapping[str, Any],
    notes: list[str],
) -> Reading | None:
    """The row's own reference, or the stored one with the row's geometry."""
    faults, expected = Faults(), method.expects(conditions)
    given = values_of(fields, row, faults)
    faults.check()
    if not method.uses_reference:
        raise ValidationError(_("The row's method uses no reference."))
    lab = [given[name] for name in LAB if name in given]
    if "spectrum" in given:
        made = _spectrum(given, expected["quantity"])
        if lab:
            notes.append(_("The reference is the spectrum. The row's L*, a*, b* are not imported."))
    elif len(lab) == len(LAB):
        made = references.typed((lab[0], lab[1], lab[2]))
    elif lab:
        raise ValidationError(_("Give all three of L*, a* and b*."))
    elif stored:
        made = stored
    elif "reference_geometry" in given:
        raise ValidationError({"reference_geometry": _("The row has no reference.")})
    else:
        return None
    if stored and is_same_colour(made, stored, expected):
        made = stored
    elif stored and stored.has_spectrum and not made.has_spectrum:
        notes.append(_("Coordinates will replace the reference's spectrum."))
    made = replace(made, geometry=given.get("reference_geometry", made.geometry))
    return references.completed(made, method, conditions)


def with_other_mode(
    rules: Specification,
    start: Specification,
    fields: Mapping[str, forms.Field],
    row: Texts,
    edits: Texts,
    method: Method,
) -> Specification:
    """A new reference keeps the old one's other specular mode only if its row repeats that."""
    expected, other = method.expects(rules.conditions), start.other_reference
    points = start.other_reference_points
    if "other_spectrum" in edits:
        given = values_of(fields, row, Faults())
        other = _spectrum(given, expected["quantity"], "other_spectrum")
        other, points = references.in_other_mode(other, method, rules.conditions), ()
    elif not (
        "other_spectrum" in row or is_same_colour(start.reference, rules.reference, expected)
    ):
        other, points = None, ()
    if other and rules.reference:
        other = replace(other, geometry=rules.reference.geometry)
    return replace(rules, other_reference=other, other_reference_points=points)


def is_same_colour(one: Reading | None, other: Reading | None, expected: Mapping[str, Any]) -> bool:
    first, second = (
        reference_values(reading, expected) | {"reference_geometry": ""} for reading in (one, other)
    )
    return first == second
