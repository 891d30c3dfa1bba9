"""The ways that readings come in: files, a pasted table, typed coordinates, the inbox."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.equipment.models import Instrument
from labsite.orders.forms import facts
from labsite.orders.intake.coordinates import table_of
from labsite.orders.models import Order, Upload, UploadState
from labsite.ui.merging import Guarded
from labsite.ui.pickers import Picker, offered
from labsite.ui.revisions import Facts


def last_instrument(order: Order, user: User) -> int | None:
    """The one that this order, or else this person, last used for the method."""
    used = Upload.objects.order_by("-pk").values_list("instrument", flat=True)
    own = used.filter(uploaded_by=user, order__method=order.method)
    return used.filter(order=order).first() or own.first()


class InstrumentForm(Guarded, forms.Form):
    instrument = Picker(Instrument.objects.none, label=_("instrument"))

    def __init__(self, order: Order, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, facts=facts.of_customer(order), **kwargs)
        field: Any = self.fields["instrument"]
        field.offer(Instrument.objects.for_method, order.method)
        usable = list(field.queryset.values_list("pk", flat=True)[:2])
        self.has_instruments = bool(usable)
        if len(usable) == 1:
            self.initial["instrument"] = usable[0]


class UploadForm(InstrumentForm):
    """Its files are taken from the request: an empty one must reach the reader, and be kept."""

    seen_name = "upload-seen"
    pasted = forms.CharField(
        label=_("A table copied from a spreadsheet"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 5}),
    )


class TypedValuesForm(InstrumentForm):
    space = forms.ChoiceField(
        label=_("Coordinates"), choices=[("lab", "L*, a*, b*"), ("xyz", "X, Y, Z")]
    )
    values = forms.CharField(
        label=_("A line for each reading: its name and three values"),
        help_text=_("Type them, or paste them from a spreadsheet, with or without its header."),
        strip=False,
        widget=forms.Textarea({"rows": 6, "placeholder": _("Panel 1  50.31  -0.42  1.20")}),
    )

    def clean(self) -> None:
        if {"values", "space"} <= self.cleaned_data.keys():
            try:
                self.table = table_of(self.cleaned_data["values"], self.cleaned_data["space"])
            except ValidationError as error:
                self.add_error("values", error)


@offered
def _open_orders() -> QuerySet[Order]:
    return Order.objects.open().select_related("customer").order_by("-pk")


@offered
def instruments_in_use() -> QuerySet[Instrument]:
    return Instrument.objects.measuring().filter(is_retired=False)


class InboxForm(Guarded, forms.Form):
    order = Picker(_open_orders, label=_("order"))
    instrument = Picker(
        instruments_in_use,
        label=_("instrument"),
        required=False,
        empty_label=_("as sent with the file"),
    )
    chosen = forms.ModelMultipleChoiceField(
        Upload.objects.brief().filter(state=UploadState.INBOX).order_by("pk"),
        error_messages={
            "required": _("Tick the files."),
            "invalid_choice": _("Someone has just taken one of these files."),
        },
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        orders = self.fields["order"].queryset  # type: ignore[attr-defined]
        self.facts = dict(item for order in orders for item in facts.of_customer(order).items())

    def depended_on(self) -> Facts:
        return facts.of_customer(order) if (order := self.cleaned_data.get("order")) else {}
