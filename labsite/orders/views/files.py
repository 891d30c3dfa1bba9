"""Taking files and typed coordinates in, and showing a file's record."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.orders.forms.files import InboxForm, TypedValuesForm, UploadForm, last_instrument
from labsite.orders.intake import placements, uploading
from labsite.orders.issue import downloads
from labsite.orders.models import Order, Upload, UploadState
from labsite.orders.tables import InboxTable
from labsite.orders.views.common import holding, locked_notice, order_or_404, step_with_reason
from labsite.orders.views.readings import ReadingsOfFile
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import posted, refusals_flashed


def _upload_or_404(request: Request, pk: int) -> Upload:
    return get_object_or_404(Upload.objects.visible_to(request.user).defer("rows"), pk=pk)


def _confirmed_or_404(request: Request, pk: int) -> Upload:
    uploads = Upload.objects.visible_to(request.user).brief()
    return get_object_or_404(uploads, pk=pk, state=UploadState.DONE)


def _timed(name: str, ending: str) -> str:
    return f"{name} {timezone.localtime():%H-%M-%S}.{ending}"


@allow(*TESTERS)
@require_POST
@once
@holding(Order)
def receive(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = UploadForm(order, request.POST)
    if not form.is_valid():
        for error in form.non_field_errors():
            messages.error(request, str(error))
        for field in form:
            for error in field.errors:
                messages.error(request, f"{str(field.label).capitalize()}: {error}")
        return redirect(order)
    where = {"by": request.user, "order": order, "instrument": form.cleaned_data["instrument"]}
    files, pasted = request.FILES.getlist("files"), form.cleaned_data["pasted"]
    if not files and not pasted.strip():
        messages.error(request, _("Choose the files, or paste a table."))
    for file in files:
        with refusals_flashed(request):
            uploading.require_size(file.name or "", file.size or 0)
            uploading.receive(file.read(), file.name or "", **where)
    if pasted.strip():
        name = _timed(_("Pasted table"), "txt")
        with refusals_flashed(request):
            uploading.receive(pasted.encode(), name, is_typed=True, **where)
    return redirect("orders:confirm", pk)


@allow(*TESTERS)
@once
@holding(Order)
def type_in(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if not order.is_open:
        return locked_notice(request, order)
    initial = {"instrument": last_instrument(order, request.user)}
    form = TypedValuesForm(order, posted(request), initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            name, instrument = _timed(_("Typed values"), "csv"), form.cleaned_data["instrument"]
            uploading.receive(
                form.table, name, by=request.user, order=order, instrument=instrument, is_typed=True
            )
            return redirect("orders:confirm", pk)
    return render(request, "orders/type_in.html", {"order": order, "form": form})


@allow(*STAFF)
def upload_page(request: Request, pk: int) -> HttpResponse:
    upload = _upload_or_404(request, pk)
    measurements = upload.measurements.select_related("sample").brief()
    context = {
        "upload": upload,
        "readings": ReadingsOfFile(measurements.order_by("pk"), request),
        "may_exclude": request.user.is_tester
        and upload.order
        and upload.order.is_open
        and measurements.filter(exclusion_reason="").exists(),
    }
    return render(request, "orders/upload.html", context)


@allow(*STAFF)
def original(request: Request, pk: int) -> HttpResponse:
    return downloads.upload_file(_upload_or_404(request, pk), by=request.user)


@allow(*TESTERS)
def exclude_upload(request: Request, pk: int) -> HttpResponse:
    upload = _confirmed_or_404(request, pk)
    return step_with_reason(
        request,
        placements.exclude_upload,
        upload,
        back=upload.get_absolute_url(),
        title=_("Exclude the file's measurements") + f": {upload}",
        intro=_("They stay on record, and count nowhere. The file can then be uploaded again."),
        submit=_("Exclude"),
        danger=True,
    )


@allow(*TESTERS)
def reopen_upload(request: Request, pk: int) -> HttpResponse:
    upload = _confirmed_or_404(request, pk)
    return step_with_reason(
        request,
        uploading.correct,
        upload,
        back=reverse("orders:confirm", args=[upload.order_id]),
        title=_("Correct the instrument, date or conditions") + f": {upload}",
        intro=_(
            "The file goes back to the sheet, with its readings on the same samples. "
            "Once you confirm it, new measurements replace the present ones, which stay on record."
        ),
        submit=_("Back to the sheet"),
    )


@allow(*TESTERS)
def inbox(request: Request) -> HttpResponse:
    form = InboxForm(posted(request), initial={"order": request.GET.get("order")})
    form.fields["order"].required = "discard" not in request.POST
    if form.is_valid():
        order, instrument = form.cleaned_data["order"], form.cleaned_data["instrument"]
        taken = False
        for upload in form.cleaned_data["chosen"]:
            with refusals_flashed(request):
                if "discard" in request.POST:
                    uploading.discard(upload, by=request.user)
                    continue
                used = instrument or upload.instrument
                uploading.take_from_inbox(upload, order, by=request.user, instrument=used)
                taken = True
        return redirect("orders:confirm", order.pk) if taken else redirect(request.get_full_path())
    waiting = Upload.objects.visible_to(request.user).brief().filter(state=UploadState.INBOX)
    ticked = {"ticked": request.POST.getlist("chosen")}
    table = InboxTable(waiting.select_related("uploaded_by", "instrument"), request, context=ticked)
    return render(request, "orders/inbox.html", {"form": form, "table": table})
