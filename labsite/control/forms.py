from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import TESTERS, Customer, User
from labsite.equipment.models import Instrument
from labsite.orders.forms import facts
from labsite.orders.forms.files import instruments_in_use
from labsite.orders.models import Measurement, Order, Sample, Upload
from labsite.orders.models.upload import UNDECIDED_STATES
from labsite.orders.routine.copying import watched
from labsite.specifications.models import Specification
from labsite.ui.fields import DayField
from labsite.ui.merging import Guarded
from labsite.ui.pickers import Picker
from labsite.ui.revisions import Fact


class StartForm(forms.Form):
    specification = Picker(
        partial(Specification.objects.filter, is_retired=False), label=_("specification")
    )
    instrument = Picker(instruments_in_use, label=_("instrument"))


class ListenForm(Guarded, forms.Form):
    instrument = Picker(Instrument.objects.none, label=_("instrument"))

    def __init__(self, order: Order, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, facts=facts.of_specification(order), **kwargs)
        self.fields["instrument"].offer(Instrument.objects.for_method, order.method)  # type: ignore[attr-defined]


class CloseForm(Guarded, forms.Form):
    """`waiting` are the names of the files that closing sets aside."""

    def __init__(self, order: Order, *args: Any, **kwargs: Any) -> None:
        files = order.uploads.filter(state__in=UNDECIDED_STATES).order_by("pk")
        self.waiting = list(files.values_list("name", flat=True))
        text = f"{_('Files that wait')}: {len(self.waiting)}"
        super().__init__(*args, facts={"waiting": Fact(self.waiting, text)}, **kwargs)


class ProtocolForm(Guarded, forms.Form):
    customer = Picker(partial(Customer.objects.filter, is_active=True), label=_("customer"))
    received_on = DayField(label=_("samples received on"))
    tester = forms.ModelChoiceField(
        User.objects.filter(role__in=TESTERS).order_by("full_name"),
        label=_("Who measured the files that counted by themselves"),
        empty_label=_("as in the table"),
        required=False,
        help_text=_("The table names the person who had chosen the instrument."),
    )
    is_confirmed = forms.BooleanField(
        label=_("I have checked that these measurements are of these batches")
    )

    def __init__(self, log: Order, chosen: Sequence[Sample], *args: Any, **kwargs: Any) -> None:
        seen = {**facts.of_specification(log), **facts.of_samples(chosen)}
        super().__init__(*args, facts=seen, **kwargs)
        files = Measurement.objects.filter(sample__in=chosen).values("upload")
        if not watched(Upload.objects.filter(pk__in=files)).exists():
            del self.fields["tester"]
