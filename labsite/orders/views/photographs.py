"""Choosing an attached photograph for the protocol."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS
from labsite.orders.forms import facts
from labsite.orders.intake import attachments
from labsite.orders.models import Attachment, Sample
from labsite.orders.views.common import holding, locked_notice
from labsite.orders.views.receiving import attachment_or_404
from labsite.ui.forms import refusals_shown_on
from labsite.ui.merging import Merging
from labsite.ui.pages import form_page, posted


class PhotographForm(Merging, forms.Form):
    is_printed = forms.BooleanField(label=_("print it in the protocol"), required=False)
    caption = forms.CharField(label=_("caption"), max_length=300)
    sample = forms.ModelChoiceField(
        Sample.objects.none(), label=_("sample"), required=False, empty_label=_("the whole order")
    )

    def __init__(self, data: Any, attachment: Attachment) -> None:
        stored = {"is_printed": bool(attachment.picture), "caption": attachment.caption}
        initial = stored | {"sample": attachment.sample_id}
        super().__init__(data, initial=initial, facts=facts.of_customer(attachment.order))
        samples = attachment.order.samples.filter(is_excluded=False).order_by("number")
        self.fields["sample"].queryset = samples  # type: ignore[attr-defined]
        if not (self.is_bound or attachment.caption):
            self.propose({"is_printed": True, "caption": attachment.note})


@allow(*TESTERS)
@holding(Attachment)
def photograph(request: Request, pk: int) -> HttpResponse:
    attachment = attachment_or_404(request, pk)
    order = attachment.order
    if not order.is_open:
        return locked_notice(request, order)
    form = PhotographForm(posted(request), attachment)
    if form.is_valid():
        with refusals_shown_on(form):
            attachments.describe_photograph(attachment, by=request.user, **form.cleaned_data)
            return redirect(order)
    title = _("The photograph “%(name)s”") % {"name": attachment.name}
    return form_page(request, form, title=title, back=order.get_absolute_url())
