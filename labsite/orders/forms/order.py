"""An order's description. The method decides what is asked."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Customer
from labsite.orders.findings.readiness import ambient_needed
from labsite.orders.models import Order
from labsite.orders.models.order import AMBIENT
from labsite.specifications.models import Version
from labsite.ui.forms import RecordForm
from labsite.ui.methods import method_choices

_LANGUAGES = {"ru": "Русский", "en": "English", "zh": "简体中文"}


def versions_for(order: Order) -> QuerySet[Version]:
    return Version.objects.offered(order.customer_id, order.method).defer("content")


class StartForm(forms.Form):
    customer = forms.ModelChoiceField(Customer.objects.filter(is_active=True), label=_("customer"))
    method = forms.ChoiceField(choices=method_choices, label=_("method"))


class BenchForm(RecordForm):
    """What changes from one order to the next: the batch and the room."""

    class Meta(RecordForm.Meta):
        model = Order
        fields = ["batch", *AMBIENT]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in set(AMBIENT) - {*ambient_needed(self.instance), "pressure"}:
            del self.fields[name]

    def ambient(self) -> list[forms.BoundField]:
        return [self[name] for name in AMBIENT if name in self.fields]


class OrderForm(BenchForm):
    language = forms.ChoiceField(label=_("language of the protocol"))

    class Meta(BenchForm.Meta):
        fields = [
            *("specification", "product", "batch", "maker", "basis", "received_on", "language"),
            *("condition", "preparation", "sampling", "sampled_by_customer"),
            *AMBIENT,
            *("deviations", "observations"),
        ]
        help_texts = {
            "product": _("If empty, the specification's name."),
            "basis": _("The contract or the request."),
            "deviations": _("Those that the program finds are added by themselves."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        order = self.instance
        language: Any = self.fields["language"]
        language.choices = [(code, _LANGUAGES[code]) for code in order.standard.languages]
        specification: Any = self.fields["specification"]
        kept = Q(pk__in=versions_for(order).values("pk")) | Q(pk=order.specification_id)
        specification.queryset = Version.objects.filter(kept).defer("content").order_by("name")
        specification.empty_label = _("none: coordinates with no verdict")
        if order.pk and order.samples.exists():
            specification.help_text = _(
                "For new samples. Those already measured are given another in the table of results."
            )
        self.fields["product"].required = False

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("product") == "" and data.get("specification"):
            data["product"] = data["specification"].name
        elif data.get("product") == "":
            self.add_error("product", _("Name the product, or choose a specification."))

    def _group(self, *names: str) -> list[forms.BoundField]:
        return [self[name] for name in names]

    def general(self) -> list[forms.BoundField]:
        return self._group(
            "specification", "product", "batch", "maker", "basis", "received_on", "language"
        )

    def about_samples(self) -> list[forms.BoundField]:
        return self._group("condition", "preparation", "sampling", "sampled_by_customer")

    def remarks(self) -> list[forms.BoundField]:
        return self._group("deviations", "observations")
