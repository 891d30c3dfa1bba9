from collections.abc import Collection, Iterable
from typing import Any, Self

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from labsite.orders.forms import facts
from labsite.orders.forms.order import NO_SPECIFICATION
from labsite.orders.models import Backing, Measurement, Order, Sample
from labsite.orders.models.sample import NAME_LENGTH, POSITION_LENGTH
from labsite.orders.results.tables import CHANGE
from labsite.specifications.models import Version
from labsite.ui.fields import NumberField
from labsite.ui.forms import RecordForm
from labsite.ui.merging import Guarded, Merging
from labsite.ui.pickers import Picker
from labsite.ui.revisions import Facts


class SampleForm(Merging, RecordForm):
    class Meta(RecordForm.Meta):
        model = Sample
        fields = ["name", "marking", "batch", "condition", "preparation", "features"]
        help_texts = {
            "batch": _("If empty, as in the order."),
            "condition": _("If empty, as in the order."),
            "preparation": _("If empty, as in the order."),
        }


class ChosenSamplesForm(Guarded, forms.Form):
    """What is done to the samples ticked in the table of results."""

    seen_name = "chosen-seen"
    chosen = forms.ModelMultipleChoiceField(
        Sample.objects.none(), error_messages={"required": _("Tick the samples.")}
    )
    specification = Picker(
        Version.objects.none,
        label=_("specification"),
        required=False,
        empty_label=NO_SPECIFICATION,
    )
    reason = forms.CharField(label=_("Reason"), required=False, max_length=2000)

    def __init__(
        self, order: Order, data: QueryDict | None = None, shown: Iterable[Sample] = ()
    ) -> None:
        initial = {"specification": order.specification_id}
        super().__init__(data, initial=initial, auto_id="chosen_%s", facts=facts.of_samples(shown))
        fields: Any = self.fields
        fields["chosen"].queryset = order.samples.all()
        fields["specification"].offer(Version.objects.offered, order.customer_id, order.method)

    def depended_on(self) -> Facts:
        return (
            {} if "labels" in self.data else facts.of_samples(self.cleaned_data.get("chosen", ()))
        )


class PointForm(Merging, forms.Form):
    """Where one measurement belongs."""

    sample = forms.CharField(label=_("sample"), required=False, max_length=NAME_LENGTH)
    position = forms.CharField(label=_("position"), required=False, max_length=POSITION_LENGTH)
    stage = NumberField(label=_("stage of exposure"), required=False, min_value=0)
    backing = forms.ChoiceField(
        label=_("backing"), required=False, choices=[("", _("no backing")), *Backing.choices]
    )
    reason = forms.CharField(label=_("Reason"), max_length=2000)

    def __init__(self, point: Measurement, names: Facts, data: QueryDict | None = None) -> None:
        """`names` are the order's `facts.of_former_names`."""
        initial = {name: getattr(point, name) for name in ("position", "stage", "backing")}
        initial |= {"sample": point.sample.name if point.sample else ""}
        initial["reason"] = _("The reading was put in the wrong place")
        self.place = facts.of_measurement(point)
        shown = {**self.place, **names}
        super().__init__(data, initial=initial, auto_id=f"point_{point.pk}_%s", facts=shown)
        self.fields["sample"].widget.attrs |= {"list": "sample-names", "autocomplete": "off"}
        keys = {item.key for item in point.order.standard.characteristics}
        for name, figure in (("stage", CHANGE), ("backing", "contrast")):
            if figure not in keys:
                del self.fields[name]

    def depended_on(self) -> Facts:
        key = facts.name_key(self.cleaned_data.get("sample", ""))
        is_aimed = key in self.facts and "sample" in self.changed_data
        return {**self.place, key: self.facts[key]} if is_aimed else self.place

    def narrowed(self, asked: Collection[str]) -> Self:
        """Without a stage or a backing, unless the order asks for it or the point has one."""
        for name in ("stage", "backing"):
            if name not in asked and self.initial[name] in (None, ""):
                self.fields.pop(name, None)
        return self
