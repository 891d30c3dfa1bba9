"""The laboratory's blanks, and the editor with its preview."""

from collections import defaultdict
from dataclasses import replace

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Customer
from labsite.blanks import previews, steps
from labsite.blanks.forms import BlankForm
from labsite.blanks.tables import BlankTable
from labsite.orders.views.signing import shown_in_frame
from labsite.ui.forms import refusals_shown_on, worded_refusals
from labsite.ui.pages import download, posted, refusals_flashed
from labsite.ui.words import language
from reports import issue
from reports.blanks import stored
from reports.blanks.blank import LANGUAGES, NAMED_FIELDS, Blank
from reports.models import BlankVersion, IssueSettings
from reports.wording import phrase


def _listed_or_404(key: str) -> stored.Listed:
    try:
        return next(item for item in stored.listed(language()) if item.key == key)
    except StopIteration:
        raise Http404 from None


@allow(*steps.EDITORS)
def blanks(request: Request) -> HttpResponse:
    customers = defaultdict(list)
    for customer in Customer.objects.exclude(protocol_form=""):
        customers[customer.protocol_form].append(customer)
    context = {"customers": customers, "usual": IssueSettings.load().protocol_form}
    table = BlankTable(stored.listed(language()), context=context)
    return render(request, "blanks/list.html", {"table": table})


@allow(*steps.EDITORS)
def edit(request: Request, key: str, is_copy: bool = False) -> HttpResponse:
    """The editor. A shipped blank is only copied; `?version=` starts from an earlier version."""
    item = _listed_or_404(key)
    blank, is_copy = item.blank, is_copy or item.is_shipped
    if (number := request.GET.get("version", "")).isdecimal():
        earlier = get_object_or_404(BlankVersion, key=key, number=number[:9])
        blank = replace(Blank.from_json(earlier.content), version=blank.version)
    form = BlankForm(posted(request), replace(blank, name="", code="") if is_copy else blank)
    if form.is_valid():
        with refusals_shown_on(form):
            saved = steps.save(form.as_blank(), by=request.user, key="" if is_copy else key)
            messages.success(request, _("Saved: %(name)s.") % {"name": saved})
            return redirect("blanks:list")
        # The person has now been told of any other version, and may save over it.
        form.data = form.data.copy()
        form.data["version"] = _listed_or_404(key).blank.version
    context = {
        "form": form,
        "item": item,
        "is_copy": is_copy,
        "orders": previews.orders_to_show(request.user)[: previews.MOST_OFFERED],
        "named_fields": [f"{{{phrase(f'field.{code}', language())}}}" for code in NAMED_FIELDS],
        "versions": [] if is_copy else BlankVersion.objects.filter(key=key).order_by("-number"),
    }
    return render(request, "blanks/edit.html", context)


@allow(*steps.EDITORS)
@shown_in_frame
def preview(request: Request) -> HttpResponse:
    """The editor's form, as a draft on the blank that it describes. A GET gives an empty frame."""
    if request.method != "POST":
        return HttpResponse("<!DOCTYPE html><title>…</title>")
    form, chosen = BlankForm(request.POST, stored.chosen()), request.POST.get("order", "")
    form.is_valid()
    orders = previews.orders_to_show(request.user)
    order = orders.filter(pk=chosen[:18]).first() if chosen.isdecimal() else None
    tongue = next((one for one in LANGUAGES if one == request.POST.get("language")), LANGUAGES[0])
    snapshot = previews.snapshot_on(form.as_blank(), order, tongue)
    try:
        with worded_refusals():
            if "as_pdf" in request.POST:
                return download(issue.render_draft(snapshot), "blank.pdf", "application/pdf")
            page = issue.draft_html(snapshot)
    except ValidationError as error:
        return HttpResponse(" ".join(error.messages), "text/plain; charset=utf-8", status=422)
    return JsonResponse({"page": page, "problems": list(form.non_field_errors())})


@allow(*steps.EDITORS)
@require_POST
def make_usual(request: Request, key: str) -> HttpResponse:
    with refusals_flashed(request):
        steps.make_usual(_listed_or_404(key).key, by=request.user)
    return redirect("blanks:list")


@allow(*steps.EDITORS)
@require_POST
def retire(request: Request, key: str) -> HttpResponse:
    with refusals_flashed(request):
        steps.set_retired(_listed_or_404(key).key, "restore" not in request.POST, by=request.user)
    return redirect("blanks:list")
