"""Pages of instruments' checks and control charts."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from colorimetry.checks.result import Result
from labsite.accounts.access import Request, allow, require
from labsite.accounts.models import STAFF, TESTERS, Role
from labsite.equipment.checks import charts, uploading
from labsite.equipment.forms.checks import CheckForm, ReadAgainForm
from labsite.equipment.forms.filters import CheckFilters
from labsite.equipment.inputs import File
from labsite.equipment.models import Check, CheckFile, CheckKind, CheckState, Instrument, Outage
from labsite.equipment.tables.checks import CheckTable, ComparisonTable
from labsite.equipment.views.common import instrument_of, logged_download, step_page, titled
from labsite.ui.forms import ReasonForm, refusals_shown_on
from labsite.ui.pages import posted, reloaded
from reports.files import load


def _check_of(request: Request, pk: int) -> Check:
    checks = Check.objects.visible_to(request.user)
    return get_object_or_404(checks.select_related("instrument", "material", "operator"), pk=pk)


def _voidable(request: Request, pk: int) -> Check:
    found = _check_of(request, pk)
    if found.is_decisive:
        require(request.user, Role.MANAGER)
    return found


@allow(*STAFF)
def checks(request: Request) -> HttpResponse:
    rows = Check.objects.visible_to(request.user).brief()
    rows = rows.select_related("instrument", "material", "operator").defer("material__spectra")
    filters = CheckFilters(request.GET, rows, request=request)
    table = CheckTable(filters, request, order_by="-day")
    return render(request, "equipment/checks.html", {"filters": filters, "table": table})


def _usual_choices(request: Request, instrument: Instrument) -> dict[str, object]:
    """The mode of the last tile, since another mode would start another control chart."""
    tiles = instrument.checks.judged().filter(kind=CheckKind.REPEATABILITY)
    initial: dict[str, object] = {"material": request.GET.get("material")}
    return initial | dict(tiles.values("geometry", "specular").first() or {})


@allow(*TESTERS)
def upload_check(request: Request, pk: int) -> HttpResponse:
    instrument = instrument_of(request, pk)
    form = CheckForm(
        posted(request),
        request.FILES if request.POST else None,
        initial=_usual_choices(request, instrument),
        instrument=instrument,
        user=request.user,
    )
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(
                uploading.upload_check(instrument=instrument, by=request.user, **form.cleaned_data)
            )
    return render(request, "equipment/upload_check.html", {"form": form, "instrument": instrument})


@allow(*STAFF)
def check(request: Request, pk: int) -> HttpResponse:
    shown = _check_of(request, pk)
    is_busy = shown.state == CheckState.READING and not shown.void_reason
    if "HX-Request" in request.headers:
        if not is_busy:
            return reloaded()
        return render(request, "equipment/progress.html", {"check": shown})
    user, files = request.user, list(shown.files.all())
    context: dict[str, object] = {
        "check": shown,
        "is_busy": is_busy,
        "files": zip(files, shown.sources + [None] * len(files), strict=False),
        "may_void": not shown.void_reason
        and (user.is_manager if shown.is_decisive else user.is_tester),
    }
    if shown.result:
        result = Result.from_json(shown.result)
        # A line's name already says where it is.
        unsaid = ["place"] if shown.kind == CheckKind.WAVELENGTH else []
        pictures = [(item.name, charts.comparison_chart(item)) for item in result.comparisons]
        context |= {
            "result": result,
            "table": ComparisonTable(result.comparisons, exclude=unsaid),
            "charts": [(name, picture) for name, picture in pictures if picture],
        }
    if outage := Outage.objects.standing().filter(cause=shown).first():
        context["outage"] = outage
    elif shown.state == CheckState.PASSED:
        context["open_outage"] = Outage.objects.open().filter(instrument=shown.instrument).first()
    return render(request, "equipment/check.html", context)


@allow(*TESTERS)
def void_check(request: Request, pk: int) -> HttpResponse:
    shown = _voidable(request, pk)
    return step_page(
        request,
        ReasonForm(posted(request)),
        partial(uploading.void_check, check=shown, by=request.user),
        title=titled(_("Declare void"), shown),
        intro=_(
            "The check and its files stay on record, but count nowhere. What followed"
            " from it is undone: a withdrawal from service, or a return to it."
        ),
        changed=shown if shown.state == CheckState.PASSED else None,
        submit=_("Declare void"),
        danger=True,
        back=shown.get_absolute_url(),
    )


@allow(*TESTERS)
def read_again(request: Request, pk: int) -> HttpResponse:
    shown = _voidable(request, pk)
    initial = {name: getattr(shown, name) for name in ("quantity", "scale", "specular")}
    return step_page(
        request,
        ReadAgainForm(posted(request), initial=initial),
        partial(uploading.read_again, check=shown, by=request.user),
        title=titled(_("Read the files again"), shown),
        intro=_("This check becomes void, and its files are judged anew as stated below."),
        changed=shown if shown.state == CheckState.PASSED else None,
        submit=_("Read the files again"),
        back=shown.get_absolute_url(),
    )


@allow(*STAFF)
def check_file(request: Request, pk: int) -> HttpResponse:
    visible = CheckFile.objects.filter(of_check__in=Check.objects.visible_to(request.user))
    item = get_object_or_404(visible, pk=pk)
    return logged_download(
        request, File(item.name, load(item.file)), item.of_check, item.of_check.instrument
    )


@allow(*STAFF)
def control_chart(request: Request, pk: int) -> HttpResponse:
    """The control chart that starts at the baseline `pk`."""
    visible = Check.objects.visible_to(request.user)
    baseline = get_object_or_404(visible, pk=pk, baseline=pk)
    points = list(visible.judged().filter(baseline=baseline)[: charts.MOST_POINTS])[::-1]
    context = {
        "baseline": baseline,
        "chart": charts.control_chart(baseline, points),
        "colour_charts": charts.colour_charts(baseline, points),
        "others": visible.baselines().on_chart_of(baseline).brief().exclude(pk=pk),
    }
    return render(request, "equipment/control_chart.html", context)
