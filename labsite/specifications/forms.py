from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from colorimetry.methods import Limit, Method
from colorimetry.methods.base import MODE_MARKS
from colorimetry.methods.job import DECISION_RULES, Grade
from colorimetry.readings import GEOMETRIES
from labsite.accounts.models import Customer
from labsite.equipment.models import Instrument, InstrumentKind
from labsite.specifications.models import ReferenceKind
from labsite.specifications.wording import characteristic_name
from labsite.ui.forms import DayField, NumberField
from labsite.ui.pickers import Picker, offered
from labsite.ui.templatetags.ui import term
from labsite.ui.words import spell


@offered
def active_customers(also: int | None = None) -> QuerySet[Customer]:
    return Customer.objects.filter(Q(is_active=True) | Q(pk=also))


@offered
def _instruments_for_objects() -> QuerySet[Instrument]:
    return Instrument.objects.measuring().exclude(kind=InstrumentKind.SPECTRORADIOMETER)


class DescriptionForm(forms.Form):
    """The product and its reference. A view leaves out the fields that it does not ask for."""

    customer = Picker(
        active_customers,
        label=_("customer"),
        required=False,
        empty_label=_("for all customers"),
    )
    name = forms.CharField(label=_("product"), max_length=300)
    document = forms.CharField(
        label=_("normative document"),
        max_length=300,
        required=False,
        help_text=_("The standard or contract that sets the limits."),
    )
    reference_name = forms.CharField(
        label=_("name or code of the reference"), max_length=300, required=False
    )
    reference_marking = forms.CharField(
        label=_("marking of the reference"), max_length=300, required=False
    )
    reference_kind = forms.ChoiceField(
        label=_("kind of reference"),
        required=False,
        choices=[
            ("", _("by its source")),
            *((kind.value, kind.label) for kind in (ReferenceKind.PHYSICAL, ReferenceKind.NOMINAL)),
        ],
        help_text=_("Typed coordinates with no more than a name are taken as nominal."),
    )
    reference_measured_on = DayField(label=_("reference measured on"), required=False)
    reference_measured_with = Picker(
        _instruments_for_objects,
        label=_("reference measured with"),
        required=False,
        empty_label=_("another, or unknown"),
        help_text=_("If the samples are measured with it too, most of its errors cancel."),
    )
    reference_instrument = forms.CharField(
        label=_("another instrument: model and serial number"), max_length=500, required=False
    )
    reference_preparation = forms.CharField(
        label=_("preparation of the reference"),
        max_length=5000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )
    reason = forms.CharField(label=_("reason for the change"), max_length=2000)
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, without: set[str], saving: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {name: field for name, field in self.fields.items() if name not in without}
        if self.is_bound and not saving:
            # The person is not done yet, so an empty field is no mistake.
            for name in [name for name in self.errors if self.has_error(name, "required")]:
                del self.errors[name]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("reference_measured_with") and given.get("reference_instrument"):
            text = _("An instrument of the laboratory is chosen. Clear one of the two.")
            self.add_error("reference_instrument", text)

    def general(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in OF_A_REFERENCE]

    def of_the_reference(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name in OF_A_REFERENCE]

    def describes_the_reference(self) -> bool:
        return any(field.value() for field in self.of_the_reference())


OF_A_REFERENCE = {name for name in DescriptionForm.base_fields if name.startswith("reference_")}


def _coordinate(symbol: str, least: float, most: float) -> NumberField:
    template = "specifications/coordinate.html"
    return NumberField(
        label=symbol, required=False, min_value=least, max_value=most, template_name=template
    )


class LabForm(forms.Form):
    L = _coordinate("L*", 0, 150)
    a = _coordinate("a*", -200, 200)
    b = _coordinate("b*", -200, 200)

    def clean(self) -> None:
        values = [self.cleaned_data.get(name) for name in "Lab"]
        if not self.errors and 0 < values.count(None) < 3:
            raise ValidationError(_("Give all three of L*, a* and b*."))

    def lab(self) -> tuple[float, float, float] | None:
        if not self.is_valid() or self.cleaned_data["L"] is None:
            return None
        return self.cleaned_data["L"], self.cleaned_data["a"], self.cleaned_data["b"]


class GeometryForm(forms.Form):
    reference_geometry = forms.ChoiceField(
        label=_("geometry of its measurement"),
        choices=[("", _("not known")), *((name, name) for name in GEOMETRIES)],
        required=False,
        help_text=_("While it is not known, protocols say so."),
    )


def _by_family(method: Method) -> list[tuple[Any, Any]]:
    """The standard's figures, the laboratory's, and then those that a routine order never needs."""
    families: dict[Any, list[tuple[str, str]]] = defaultdict(list)
    own = _("The laboratory's characteristics")
    for item in method.characteristics:
        rare = _("Further figures") if item.source else None
        family = _("Change of colour on exposure") if item.staged else rare
        families[own if item.own else family].append((item.key, characteristic_name(item)))
    typed = [(own, families.pop(own))] if own in families else []
    return [*families.pop(None), *typed, *families.items()]


class CharacteristicSelect(forms.Select):
    """Marks the laboratory's own by their `kinds`, so that a row shows only what it needs."""

    kinds: Mapping[str, str] = {}

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value in self.kinds:
            option["attrs"]["data-kind"] = self.kinds[value]
        return option


# What the page hides in a row, by the kind of the laboratory's characteristic that it is on.
_HIDDEN: dict[str | None, tuple[str, ...]] = {
    None: ("requirement",),
    "number": ("requirement", "mode", "illuminant"),
    "text": ("lower", "upper", "uncertainty", "mode", "illuminant"),
}


class LimitForm(forms.Form):
    """One row of the table of limits. An empty row is no limit."""

    characteristic = forms.ChoiceField(
        label=_("Characteristic"), required=False, widget=CharacteristicSelect
    )
    lower = NumberField(label=_("At least"), required=False, min_value=-1e6, max_value=1e6)
    upper = NumberField(label=_("At most"), required=False, min_value=-1e6, max_value=1e6)
    requirement = forms.CharField(label=_("Requirement in words"), required=False, max_length=1000)
    mode = forms.ChoiceField(label=_("Specular mode"), required=False)
    stage = NumberField(label=_("Stage of exposure"), required=False, min_value=0, max_value=1e7)
    illuminant = forms.ChoiceField(label=_("Under which illuminant"), required=False)
    uncertainty = NumberField(
        label=_("Uncertainty U (k = 2)"), required=False, min_value=0, max_value=1e6
    )

    def __init__(self, method: Method, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["characteristic"].choices = [("", "—"), *_by_family(method)]
        self._staged = {item.key for item in method.characteristics if item.staged}
        fields["stage"].widget.attrs["placeholder"] = _("every one")
        if not self._staged:
            del fields["stage"]
        self._kinds = {item.key: item.own.kind for item in method.characteristics if item.own}
        fields["characteristic"].widget.kinds = self._kinds
        if "text" not in self._kinds.values():
            del fields["requirement"]
        marks = [(mode, MODE_MARKS[mode]) for mode in method.modes]
        fields["mode"].choices = [("", _("the main one")), *marks]
        if not marks:
            del fields["mode"]
        lights = [option for option in method.conditions if option.name == "illuminant"]
        if lights:
            named = [(value, spell(label)) for value, label in lights[0].choices]
            fields["illuminant"].choices = [("", _("the main one")), *named]
        else:
            del fields["illuminant"]
        for field in fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean(self) -> None:
        given = self.cleaned_data
        key = given.get("characteristic", "")
        hidden = _HIDDEN[self._kinds.get(key)]
        for name in hidden if key in self._staged else (*hidden, "stage"):
            given.pop(name, None)
            self.errors.pop(name, None)
        if given.get("characteristic") == "" and any(v not in (None, "") for v in given.values()):
            self.add_error("characteristic", _("Choose what is limited."))

    def limit(self) -> Limit | None:
        return Limit(**self.cleaned_data) if self.cleaned_data["characteristic"] else None


class GradeForm(forms.Form):
    """One row of the scale of grades. An empty row is no grade."""

    name = forms.CharField(label=_("Grade"), max_length=100, required=False)
    upper = NumberField(label=_("Change of colour up to"), required=False, min_value=0)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean(self) -> None:
        if self.cleaned_data.get("name") == "" and self.cleaned_data.get("upper") is not None:
            self.add_error("name", _("Name the grade."))

    def grade(self) -> Grade | None:
        return Grade(**self.cleaned_data) if self.cleaned_data["name"] else None


class DecisionForm(forms.Form):
    decision_rule = forms.ChoiceField(
        label=_("Decision rule"),
        choices=lambda: [(rule, term(rule, "rule")) for rule in DECISION_RULES],
        help_text=_("Uncertainty counts only under a guard band or four outcomes."),
    )
    warning_percent = NumberField(
        label=_("Warn at, % of the limit"),
        required=False,
        min_value=1,
        max_value=100,
        help_text=_("Marks a result for the laboratory, and never changes the verdict."),
    )
