"""Starting routine control, and the steps that only a log has. Its page is the order's."""

import time
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from labsite.accounts.access import Request, allow, require
from labsite.accounts.models import STAFF, TESTERS
from labsite.control import forms, tables
from labsite.control.panel import Panel
from labsite.orders.findings.finding import some
from labsite.orders.forms.files import instruments_in_use
from labsite.orders.intake import listening
from labsite.orders.models import Listening, Measurement, Order, Purpose, Upload
from labsite.orders.routine import copying, logs
from labsite.orders.views.common import holding, locked_notice, order_or_404
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import form_page, onward, posted, reloaded


def _log_or_404(request: Request, pk: int) -> Order:
    found = Order.objects.visible_to(request.user).logs().select_related("calculation")
    return get_object_or_404(found, pk=pk)


def _usual_instrument(request: Request) -> int | None:
    own = Listening.objects.filter(started_by=request.user).order_by("-started_at")
    only = list(instruments_in_use().values_list("pk", flat=True)[:2])
    return own.values_list("pk", flat=True).first() or (only[0] if len(only) == 1 else None)


def _tell_of_taking(request: Request, former: Listening | None, order: Order) -> None:
    """A colleague may be waiting for that instrument's files."""
    if former and former.order_id != order.pk and former.started_by_id != request.user.pk:
        text = _("%(person)s had chosen this instrument for %(order)s. Its files now come here.")
        other = f"{former.order.number}, {former.order.product}"
        messages.warning(request, text % {"person": former.started_by, "order": other})


@allow(*STAFF)
def start(request: Request) -> HttpResponse:
    given = {"instrument": _usual_instrument(request)} | request.GET.dict()
    form = forms.StartForm(posted(request), initial=given)
    if form.is_bound:
        require(request.user, *TESTERS)
    if form.is_valid():
        with refusals_shown_on(form):
            version = form.cleaned_data["specification"].current
            instrument = form.cleaned_data["instrument"]
            former = Listening.objects.filter(instrument=instrument).first()
            log = logs.start(version, instrument, by=request.user)
            _tell_of_taking(request, former, log)
            return redirect(log)
    is_closed = request.GET.get("state") == "closed"
    rows = tables.logs_for(request.user, is_closed=is_closed).order_by("-pk")
    filters = tables.LogFilters(request.GET, rows, request=request)
    empty = _("No log has been closed.") if is_closed else _("No log is open.")
    table = tables.LogTable(
        filters,
        request,
        empty_text=empty,
        empty_icon="activity",
        exclude=("instruments", "waiting") if is_closed else (),
    )
    others = Listening.objects.visible_to(request.user).filter(order__purpose=Purpose.PROTOCOL)
    context = {"form": form, "filters": filters, "table": table, "is_closed": is_closed}
    context["others"] = others.select_related("order", "instrument")
    return render(request, "control/start.html", context)


@allow(*STAFF)
@require_GET
def panel(request: Request, pk: int) -> HttpResponse:
    """For static/control.js. It answers with nothing while the page's `stamp` holds."""
    shown = Panel(order := _log_or_404(request, pk))
    if not order.is_open:
        return reloaded()
    if (stamp := shown.stamp) == request.GET.get("stamp"):
        return HttpResponse(status=204)
    has_news = request.GET.get("revision", shown.revision) != shown.revision
    if has_news and any(item.started_by_id == request.user.pk for item in shown.listenings):
        # Measuring is this person's activity, though they never touch the page.
        request.session["seen_at"] = time.time()
    response = render(request, "control/latest.html", {"order": order, "panel": shown})
    response["X-Stamp"], response["X-Revision"] = stamp, shown.revision
    return response


@allow(*TESTERS)
@holding(Order)
def listen(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if not order.is_open:
        return locked_notice(request, order)
    last = order.uploads.order_by("-pk").values_list("instrument", flat=True).first()
    form = forms.ListenForm(order, posted(request), initial={"instrument": last})
    if form.is_valid():
        with refusals_shown_on(form):
            instrument = form.cleaned_data["instrument"]
            former = Listening.objects.filter(instrument=instrument).first()
            listening.listen(order, instrument, by=request.user)
            _tell_of_taking(request, former, order)
            return redirect(order)
    return form_page(
        request,
        form,
        title=_("Choose an instrument"),
        intro=_("Its files will come to this order, and to no other."),
        submit=_("Take its files"),
        back=order.get_absolute_url(),
        order=order,
    )


@allow(*TESTERS)
@require_POST
def stop(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    for item in order.listenings.all():
        listening.stop(order, item.instrument, by=request.user)
    messages.success(request, _("The instrument's files now go to the inbox."))
    return redirect(onward(request, order))


@allow(*TESTERS)
@holding(Order)
def close(request: Request, pk: int) -> HttpResponse:
    log = _log_or_404(request, pk)
    if not log.is_open:
        return locked_notice(request, log)
    form = forms.CloseForm(log, posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(logs.close(log, by=request.user))
    intro = _("Its results stay on record and in the trends. A closed log is never opened again.")
    if form.waiting:
        intro += " " + _("These files will be set aside: %(names)s.") % {
            "names": some(form.waiting)
        }
    title = _("Close log %(number)s") % {"number": log.number}
    back = log.get_absolute_url()
    return form_page(request, form, title=title, intro=intro, submit=_("Close the log"), back=back)


@allow(*TESTERS)
@holding(Order)
def order_protocol(request: Request, pk: int) -> HttpResponse:
    """The table's ticks are posted here, and then stand in the address for the confirmation."""
    log = _log_or_404(request, pk)
    if ticked := request.POST.getlist("chosen"):
        return redirect(f"{request.path}?{urlencode({'chosen': ticked}, doseq=True)}")
    keys = [key for key in request.GET.getlist("chosen") if key.isdecimal() and len(key) < 19]
    chosen = list(log.samples.filter(pk__in=keys).order_by("number"))
    if not chosen:
        messages.error(request, _("Tick the batches."))
        return redirect(log)
    initial = {"customer": log.customer_id, "received_on": copying.first_day(chosen)}
    form = forms.ProtocolForm(log, chosen, posted(request), initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            given = {name: form.cleaned_data[name] for name in ("customer", "received_on")}
            given["tester"] = form.cleaned_data.get("tester")
            sample_ids = [sample.pk for sample in chosen]
            return redirect(copying.order_protocol(log, sample_ids, **given, by=request.user))
    files = Prefetch("upload", Upload.objects.brief())
    points = Measurement.objects.counted().brief().prefetch_related(files)
    rows = log.evaluations.current().filter(sample__in=chosen).order_by("sample__number")
    rows = rows.select_related("instrument", "sample")
    table = tables.ChosenTable(
        list(rows.prefetch_related(Prefetch("sample__measurements", points))), context={"log": log}
    )
    return render(request, "control/protocol.html", {"order": log, "form": form, "table": table})
