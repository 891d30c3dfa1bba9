"""What the pages of equipment share."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.db import models
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst

from labsite import clock
from labsite.accounts.access import Request
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import File, require_past
from labsite.equipment.models import KEEPERS, Instrument
from labsite.ui.forms import DayField, refusals_shown_on
from labsite.ui.pages import download, refusals_flashed


def instrument_of(request: Request, pk: int) -> Instrument:
    return get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)


def asked_day(request: Request) -> date | None:
    """The address's `day`, or today. What is wrong with it shows on the next page."""
    with refusals_flashed(request):
        day: date = DayField().clean(request.GET.get("day") or clock.today())
        require_past(day, "day")
        return day
    return None


def step_page(
    request: Request,
    form: forms.BaseForm,
    step: Callable[..., Any],
    *,
    back: str,
    template: str = "equipment/step.html",
    **context: Any,
) -> HttpResponse:
    """A form whose cleaned data go to `step`, and then the page of what that gives, or `back`.

    With `changed`, a record, the page lists the protocols in force that rest on it.
    """
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(step(**form.cleaned_data) or back)
    return render(request, template, context | {"form": form, "back": back})


def titled(step: Any, record: models.Model) -> str:
    return f"{capfirst(step)}: {record}"


def logged_download(
    request: Request, file: File, record: models.Model, parent: models.Model | None
) -> HttpResponse:
    trail.log(Action.DOWNLOADED, record, by=request.user, parent=parent, name=file.name)
    return download(file.data, file.name)


def may_keep(request: Request) -> bool:
    return request.user.role in KEEPERS
