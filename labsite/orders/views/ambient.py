from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS
from labsite.equipment.models.room import CONDITIONS
from labsite.equipment.views.common import asked_day, titled
from labsite.orders.findings.of_equipment import ambient_needed
from labsite.orders.models import Order, OrderAmbient
from labsite.orders.results.ambient import day_of, record_day
from labsite.orders.views.common import holding, locked_notice, order_or_404
from labsite.ui.forms import RecordForm, refusals_shown_on
from labsite.ui.merging import Merging
from labsite.ui.pages import form_page, posted


class DayForm(Merging, RecordForm):
    class Meta(RecordForm.Meta):
        model = OrderAmbient
        fields = CONDITIONS


@allow(*TESTERS)
@holding(Order)
def ambient(request: Request, pk: int) -> HttpResponse:
    """Record an order's ambient conditions for the day that the address names."""
    order, day = order_or_404(request, pk), asked_day(request)
    if day is None:
        return redirect(order)
    if not order.is_open and request.method == "GET":
        return locked_notice(request, order)
    record = day_of(order, day)
    form = DayForm(posted(request), instance=record)
    for name in set(CONDITIONS) - {*ambient_needed(order), "pressure", *record.values}:
        del form.fields[name]
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(record_day(record, by=request.user))
    return form_page(
        request,
        form,
        title=titled(_("ambient conditions"), record),
        intro=_("They serve this order's measurements of this day."),
        back=order.get_absolute_url(),
    )
