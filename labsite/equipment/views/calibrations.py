"""Pages that record a day's calibration, and void one."""

from datetime import date
from functools import partial

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS
from labsite.equipment.daily import calibration as steps
from labsite.equipment.models import Calibration
from labsite.equipment.tables.daily import CalibrationTable
from labsite.equipment.views.common import asked_day, instrument_of, step_page, titled
from labsite.ui.forms import DayField, ReasonForm
from labsite.ui.pages import onward, posted


class DayForm(forms.Form):
    day = DayField(label=_("day of the calibration"))


@allow(*TESTERS)
def calibrate(request: Request, pk: int) -> HttpResponse:
    instrument = instrument_of(request, pk)
    if not instrument.needs_calibration:
        raise Http404

    def save(day: date) -> None:
        steps.record_calibration(instrument=instrument, days=[day], by=request.user)

    records = instrument.calibrations.select_related("recorded_by")
    return step_page(
        request,
        DayForm(posted(request), initial={"day": asked_day(request)}),
        save,
        template="equipment/calibrations.html",
        title=titled(_("zero and white calibration"), instrument),
        intro=_(
            "You confirm that on this day, before measuring, the zero and the top of the scale "
            "were set as the instrument's manual says (GOST R 71216, 7.7)."
        ),
        submit=_("Record the calibration"),
        table=CalibrationTable(records, request),
        back=onward(request, instrument),
    )


@allow(*TESTERS)
def void_calibration(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Calibration.objects.visible_to(request.user), pk=pk)
    return step_page(
        request,
        ReasonForm(posted(request)),
        partial(steps.void_calibration, calibration=record, by=request.user),
        title=titled(_("zero and white calibration"), record),
        changed=record,
        submit=_("Declare void"),
        danger=True,
        back=record.get_absolute_url(),
    )
