"""Forms that take an instrument out of service and return it."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.ui.forms import DayField, ReasonForm


class TakeOutForm(ReasonForm):
    first_day = DayField(
        label=_("out of service from"),
        initial=clock.today,
        help_text=_(
            "Measurements of this day and later cannot be submitted. Give tomorrow if"
            " today's are sound."
        ),
    )


class ReturnForm(ReasonForm):
    today_counts = forms.BooleanField(
        label=_("Nothing was measured today while it was unfit, so today's measurements count"),
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].label = _("what was done")
