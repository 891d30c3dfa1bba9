from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.accreditation.papers import as_pdf
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.intake.receipt import receivers_for, record_receipt
from labsite.orders.issue.receipt_act import act_of_receipt
from labsite.orders.models import Order
from labsite.orders.models.order import DISPOSAL, RECEIPT
from labsite.orders.views.common import holding, order_or_404
from labsite.ui.forms import RecordForm, refusals_shown_on
from labsite.ui.merging import Merging
from labsite.ui.pages import download, onward, posted, refusals_flashed


class ReceiptForm(Merging, RecordForm):
    class Meta(RecordForm.Meta):
        model = Order
        fields = [*RECEIPT, *DISPOSAL]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["received_by"].queryset = receivers_for(self.instance)
        fields["received_by"].empty_label = "—"
        fields["disposal"].choices = [
            ("", _("kept in the laboratory")),
            *fields["disposal"].choices[1:],
        ]

    def of_receipt(self) -> list[Any]:
        return [self[name] for name in RECEIPT]

    def of_disposal(self) -> list[Any]:
        return [self[name] for name in DISPOSAL]


@allow(*TESTERS)
@holding(Order)
def receipt(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = ReceiptForm(posted(request), instance=order)
    if form.is_valid():
        with refusals_shown_on(form):
            record_receipt(order, by=request.user)
            messages.success(request, _("Saved."))
            return redirect(onward(request, request.path))
    return render(request, "orders/receipt.html", {"order": order, "form": form})


@allow(*STAFF)
def act(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    with refusals_flashed(request):
        pdf, name = as_pdf(act_of_receipt(order)), f"receipt-{order.number}.pdf"
        trail.log(Action.DOWNLOADED, order, by=request.user, changes={"file": [None, name]})
        return download(pdf, name, "application/pdf")
    return redirect(order)
