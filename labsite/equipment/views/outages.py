"""Pages of an instrument's time out of service."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, Role
from labsite.equipment.forms.outages import ReturnForm, TakeOutForm
from labsite.equipment.models import Outage
from labsite.equipment.records import service
from labsite.equipment.views.common import instrument_of, step_page, titled
from labsite.ui.forms import ReasonForm
from labsite.ui.pages import posted


def _outage_of(request: Request, pk: int) -> Outage:
    return get_object_or_404(Outage.objects.visible_to(request.user), pk=pk)


@allow(*STAFF)
def outage(request: Request, pk: int) -> HttpResponse:
    shown = _outage_of(request, pk)
    awaited = service.awaited_checks(shown.instrument) if shown.is_open else []
    return render(request, "equipment/outage.html", {"outage": shown, "awaited": awaited})


@allow(*STAFF)
def take_out(request: Request, pk: int) -> HttpResponse:
    instrument = instrument_of(request, pk)
    return step_page(
        request,
        TakeOutForm(posted(request)),
        partial(service.take_out, instrument=instrument, by=request.user),
        title=titled(_("Take out of service"), instrument),
        submit=_("Take out of service"),
        danger=True,
        back=instrument.get_absolute_url(),
    )


@allow(Role.MANAGER)
def return_to_service(request: Request, pk: int) -> HttpResponse:
    instrument = instrument_of(request, pk)
    initial = {"today_counts": not service.was_used_today(instrument)}
    return step_page(
        request,
        ReturnForm(posted(request), initial=initial),
        partial(service.return_to_service, instrument=instrument, by=request.user),
        title=titled(_("Return to service"), instrument),
        intro="" if request.POST else " ".join(service.awaited_checks(instrument)),
        submit=_("Return to service"),
        back=instrument.get_absolute_url(),
    )


@allow(Role.MANAGER)
def accept_earlier_results(request: Request, pk: int) -> HttpResponse:
    shown = _outage_of(request, pk)
    return step_page(
        request,
        ReasonForm(posted(request)),
        partial(service.accept_earlier_results, outage=shown, by=request.user),
        title=_("Earlier results stand"),
        intro=_(
            "Say why the fault did not touch what was measured between the last good "
            "check and the day of the failed one. Those measurements may then be "
            "submitted."
        ),
        back=shown.get_absolute_url(),
    )


@allow(Role.MANAGER)
def void_outage(request: Request, pk: int) -> HttpResponse:
    shown = _outage_of(request, pk)
    return step_page(
        request,
        ReasonForm(posted(request)),
        partial(service.void_outage, outage=shown, by=request.user),
        title=titled(_("Declare void"), shown),
        intro=_(
            "For a record made by mistake: the instrument will count as having been "
            "in service all along."
        ),
        submit=_("Declare void"),
        danger=True,
        back=shown.get_absolute_url(),
    )
