"""An order's description. The method decides what is asked."""

from functools import partial
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import TESTERS, Customer, Laboratory, User
from labsite.equipment.models import Room
from labsite.orders.findings.of_equipment import ambient_needed
from labsite.orders.forms import facts
from labsite.orders.intake.editing import customers_own_versions
from labsite.orders.intake.receipt import receivers_for
from labsite.orders.models import Order
from labsite.orders.models.order import AMBIENT, RECEIPT
from labsite.specifications.models import Version
from labsite.ui.blanks import blank_field
from labsite.ui.forms import ReasonForm, RecordForm
from labsite.ui.merging import Guarded, Merging, mark_of
from labsite.ui.methods import OptionsForm, method_choices
from labsite.ui.pickers import Picker, offered

_LANGUAGES = {"ru": "Русский", "en": "English", "zh": "简体中文"}
_REFERENCE = ("reference_name", "reference_marking", "reference_preparation")
NO_SPECIFICATION = _("none: coordinates with no verdict")


def versions_for(order: Order) -> QuerySet[Version]:
    return Version.objects.offered(order.customer_id, order.method).defer("content")


@offered
def _versions(customer_id: int, method: str, kept: int | None) -> QuerySet[Version]:
    current = Version.objects.offered(customer_id, method).values("pk")
    return Version.objects.filter(Q(pk__in=current) | Q(pk=kept or 0)).order_by("name", "pk")


@offered
def _active_customers(but: int | None = None) -> QuerySet[Customer]:
    return Customer.objects.filter(is_active=True).exclude(Q(pk=but))


class StartForm(forms.Form):
    customer = Picker(_active_customers, label=_("customer"))
    method = forms.ChoiceField(choices=method_choices, label=_("method"))


class StepForm(Guarded, ReasonForm):
    pass


class OrderOptions(Merging, OptionsForm):
    pass


class BenchForm(Merging, RecordForm):
    """What changes from one order to the next. A room's own record takes the place of figures."""

    class Meta(RecordForm.Meta):
        model = Order
        fields = ["batch", *AMBIENT]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        order, needed = self.instance, ambient_needed(self.instance)
        is_typed = not order.room_id or order.ambient or set(AMBIENT) & set(self.data)
        for name in set(AMBIENT) - ({*needed, "pressure"} if is_typed else set()):
            del self.fields[name]
        self._for_signing(*(() if order.room_id else needed))
        # An order's batch stands for all its samples, so in a log it would rename the earlier ones.
        if order.is_control and not order.batch:
            del self.fields["batch"]

    def _for_signing(self, *names: str) -> None:
        for name in () if self.instance.is_control else names:
            self.fields[name].for_signing = True  # type: ignore[attr-defined]

    def _group(self, *names: str) -> list[forms.BoundField]:
        return [self[name] for name in names if name in self.fields]


class OrderForm(BenchForm):
    specification = Picker(
        Version.objects.none, label=_("specification"), required=False, empty_label=NO_SPECIFICATION
    )
    language = forms.ChoiceField(label=_("language of the protocol"))
    rejudge = forms.BooleanField(
        label=_("If the specification changes, change it for the samples already added too"),
        required=False,
        initial=True,
    )
    reason = forms.CharField(
        label=_("Reason for changing the specification"), required=False, max_length=2000
    )

    class Meta(BenchForm.Meta):
        fields = [
            *("specification", "product", "batch", "maker", "basis"),
            *("received_on", "due_on", "assignee", *RECEIPT),
            *("condition", "preparation", "sampled_by_customer", "sampling", *_REFERENCE),
            *("room", *AMBIENT, "deviations", "observations", "opinions"),
            *("language", "protocol_form", "budget_annex"),
        ]
        help_texts = {
            "product": _("If empty, the specification's name."),
            "basis": _("The contract or the request."),
            "sampling": _("Needed for signing if the laboratory took the samples."),
            "room": _("Its conditions are recorded once a day, and serve all its orders."),
            "deviations": _("Those that the program finds are added by themselves."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        order = self.instance
        self._offer_choices(order)
        self._offer_blanks_fields(order)
        if order.is_control or not Laboratory.load().records_receipt:
            for name in RECEIPT:
                del self.fields[name]
        self.fields["product"].required = False
        if order.standard.needs_preparation:
            self._for_signing("preparation")
        if not (order.pk and order.samples.filter(is_excluded=False).exists()):
            del self.fields["rejudge"], self.fields["reason"]
        if not order.standard.uses_reference:
            for name in _REFERENCE:
                del self.fields[name]

    def _offer_choices(self, order: Order) -> None:
        """What the order has stays on offer, even once it is retired."""
        fields: Any = self.fields
        fields["language"].choices = [(code, _LANGUAGES[code]) for code in order.standard.languages]
        fields["specification"].offer(
            _versions, order.customer_id, order.method, order.specification_id
        )
        testers = Q(role__in=TESTERS, is_active=True) | Q(pk=order.assignee_id)
        fields["assignee"].queryset = User.objects.filter(testers).order_by("full_name")
        fields["received_by"].queryset = receivers_for(order)
        fields["assignee"].empty_label = _("not assigned")
        fields["room"].queryset = Room.objects.filter(Q(is_retired=False) | Q(pk=order.room_id))
        usual = _("the customer's, or else the laboratory's")
        fields["protocol_form"] = blank_field(order.protocol_form, otherwise=usual)

    def _offer_blanks_fields(self, order: Order) -> None:
        blank = order.blank
        if "opinions" not in blank.sections and not order.opinions:
            del self.fields["opinions"]
        self._own = {f"own_{mark_of(label)}": label for label in blank.fields}
        for name, label in self._own.items():
            self.fields[name] = forms.CharField(label=label, required=False, max_length=1000)
            self.initial[name] = order.own_fields.get(label, "")

    def clean(self) -> None:
        data = self.cleaned_data
        own = self.instance.own_fields | {label: data.get(n) for n, label in self._own.items()}
        self.instance.own_fields = {label: value for label, value in own.items() if value}
        if data.get("product") == "" and data.get("specification"):
            data["product"] = data["specification"].name
        elif data.get("product") == "":
            self.add_error("product", _("Name the product, or choose a specification."))

    def general(self) -> list[forms.BoundField]:
        return self._group(
            *("specification", "product", "batch", "maker", "basis"),
            *("received_on", "due_on", "assignee", *self._own),
        )

    def rejudging(self) -> list[forms.BoundField]:
        return self._group("rejudge", "reason")

    def about_samples(self) -> list[forms.BoundField]:
        return self._group("condition", "preparation", "sampled_by_customer", "sampling", *RECEIPT)

    def ambient(self) -> list[forms.BoundField]:
        return self._group("room", *AMBIENT)

    def remarks(self) -> list[forms.BoundField]:
        return self._group("deviations", "observations", "opinions")

    def about_reference(self) -> list[forms.BoundField]:
        return self._group(*_REFERENCE)

    def about_protocol(self) -> list[forms.BoundField]:
        return self._group("language", "protocol_form", "budget_annex")


class CustomerForm(StepForm):
    """Asks for a specification only once it is known whose it must be, and that one is needed."""

    customer = Picker(Customer.objects.none, label=_("The right customer"))
    field_order = ["customer"]

    def __init__(self, order: Order, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, facts=facts.of_specification(order), **kwargs)
        self.order, field = order, self.fields["customer"]
        field.offer(_active_customers, order.customer_id)  # type: ignore[attr-defined]

    def clean(self) -> None:
        customer = self.cleaned_data.get("customer")
        if not customer or not (own := customers_own_versions(self.order)):
            return
        field = self.fields["specification"] = Picker(
            partial(Version.objects.offered, customer.pk, self.order.method),
            label=_("specification"),
            required=False,
            empty_label=NO_SPECIFICATION,
        )
        try:
            self.cleaned_data["specification"] = field.clean(self.data["specification"])
        except (KeyError, forms.ValidationError):
            text = _("“%(names)s” belongs to the former customer. Choose what takes its place.")
            self.add_error("specification", text % {"names": ", ".join(map(str, own))})
