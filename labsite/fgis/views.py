"""The list of protocols to report, their file, and the ids and settings that it needs."""

from collections.abc import Iterable

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, Role
from labsite.fgis import due, ids, sheet, steps
from labsite.fgis.entries import entries_of
from labsite.fgis.forms import CorrectNumberForm, IdsForm, NumberForm, SettingsForm
from labsite.fgis.models import Reporting
from labsite.fgis.tables import WaitingTable
from labsite.orders.issue import issuing
from labsite.orders.issue.downloads import protocol_or_404
from labsite.orders.views.common import holding
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import form_page, posted, refusals_flashed
from reports.models import Protocol


def _protocols(request: Request, keys: Iterable[str]) -> list[Protocol]:
    keys = [key for key in keys if key.isascii() and key.isdecimal() and len(key) < 19]
    return list(Protocol.objects.visible_to(request.user).filter(pk__in=keys).order_by("pk"))


def _ticked(request: Request) -> list[Protocol]:
    keys = set(request.GET.getlist("protocol"))
    steps.require_one_file(len(keys))
    return _protocols(request, keys)


def _address(name: str, protocols: Iterable[Protocol]) -> str:
    return f"{reverse(name)}?{urlencode([('protocol', item.pk) for item in protocols])}"


def _save_typed(request: Request) -> dict[int, NumberForm]:
    """Saves what was typed into the list, and gives the forms that were refused."""

    def filled(suffix: str) -> list[Protocol]:
        names = (name for name, text in request.POST.items() if str(text).strip())
        return _protocols(request, (n.removesuffix(suffix) for n in names if n.endswith(suffix)))

    saved, refused = 0, {}
    for protocol in filled("-number"):
        form = NumberForm(request.POST, prefix=str(protocol.pk))
        if form.is_valid():
            with refusals_shown_on(form):
                steps.enter_number(protocol, form.cleaned_data["number"], by=request.user)
                saved += 1
                continue
        refused[protocol.pk] = form
    for protocol in filled("-corrected"):
        with refusals_flashed(request):
            steps.confirm_correction(protocol, by=request.user)
            saved += 1
    if saved:
        messages.success(request, _("Entered as reported: %(count)s.") % {"count": saved})
    return refused


@allow(Role.MANAGER)
def waiting(request: Request) -> HttpResponse:
    reporting = Reporting.load()
    protocols = due.waiting(request.user, reporting)
    if kind := request.GET.get("export"):
        return sheet.exported(protocols, reporting, kind)
    refused = _save_typed(request) if request.method == "POST" else {}
    if request.method == "POST" and not refused:
        return redirect("fgis:list")
    table = WaitingTable(protocols, request, context={"reporting": reporting, "refused": refused})
    # A protocol that someone else has numbered has lost its field, and its refusal must not go too.
    fields = {item.pk for item in table.records if not due.needs_correction(item)}
    errors = (form.errors for pk, form in refused.items() if pk not in fields)
    causes = [text for error in errors for texts in error.values() for text in texts]
    context = {"table": table, "causes": causes, "reporting": reporting}
    return render(request, "fgis/list.html", context)


def _warn_of_repeat(request: Request, numbered: list[Protocol]) -> HttpResponse:
    """Says which protocols the register already has, with a link that makes the file anyway."""
    text = _("Already in FGIS: %(protocols)s. Uploading the file again may make a second record.")
    named = "; ".join(f"{item.number} ({item.registry_number})" for item in numbered)
    link = f"{request.get_full_path()}&again=1", _("Download the XML anyway")
    messages.warning(
        request, format_html('{} <a href="{}">{}</a>', text % {"protocols": named}, *link)
    )
    return redirect("orders:protocol", numbered[0].pk)


@allow(*STAFF)
def export(request: Request) -> HttpResponse:
    try:
        protocols = _ticked(request)
        numbered = [p for p in protocols if p.registry_number and p.state == p.State.ISSUED]
        if numbered and "again" not in request.GET:
            return _warn_of_repeat(request, numbered)
        return steps.export(protocols, by=request.user)
    except steps.Incomplete as refusal:
        fields = _address("fgis:ids", protocols)
        gaps = [
            (gap.text, f"{fields}#id_{gap.slot.field_name}" if gap.slot else gap.url, needing)
            for gap, needing in refusal.gaps.items()
        ]
        context = {"gaps": gaps, "fields": any(gap.slot for gap in refusal.gaps) and fields}
        return render(request, "fgis/missing.html", context)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect("fgis:list" if request.user.is_manager else "orders:protocols")


@allow(*steps.KEEPERS)
def edit_ids(request: Request) -> HttpResponse:
    """Of the protocols that the address names, or else of the laboratory's present records."""
    protocols = _protocols(request, request.GET.getlist("protocol")[: steps.MOST_PROTOCOLS])
    slots = {} if protocols else dict.fromkeys(ids.of_laboratory(), True)
    entries = entries_of(protocols)
    for entry in entries:
        slots |= {place: needed or slots.get(place, False) for place, needed in entry.slots.items()}
    if request.method == "POST":
        with transaction.atomic():
            steps.lock_settings()
            form = IdsForm(request.POST, slots, ids.stored())
            if form.is_valid():
                steps.save_ids(form.values(), by=request.user)
                messages.success(request, _("The ids are saved."))
                return redirect(request.get_full_path())
    else:
        form = IdsForm(None, slots, ids.stored())
    context = {
        "form": form,
        "protocols": protocols,
        "file": _address("fgis:export", protocols) if protocols else "",
        "is_complete": protocols and not any(entry.gaps for entry in entries),
    }
    return render(request, "fgis/ids.html", context)


@allow(*steps.KEEPERS)
def settings(request: Request) -> HttpResponse:
    form = SettingsForm(posted(request), instance=Reporting.load())
    if form.is_valid():
        with refusals_shown_on(form):
            steps.save_settings(form.instance, by=request.user)
            messages.success(request, _("The settings are saved."))
            return redirect("fgis:list" if request.user.is_manager else "fgis:settings")
    return render(request, "fgis/settings.html", {"form": form})


@allow(Role.MANAGER)
@holding(Protocol)
def correct_number(request: Request, pk: int) -> HttpResponse:
    protocol, back = protocol_or_404(request, pk), reverse("orders:protocol", args=[pk])
    form = CorrectNumberForm(posted(request), initial={"number": protocol.registry_number})
    if form.is_valid():
        with refusals_shown_on(form):
            issuing.record_registry_number(protocol, form.cleaned_data["number"], by=request.user)
            return redirect(back)
    return form_page(
        request,
        form,
        back=back,
        title=_("Number in FGIS of protocol %(number)s") % {"number": protocol.number},
        intro=_("Leave it empty to put the protocol back among those not reported."),
    )
