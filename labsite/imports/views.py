from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from labsite.accounts.access import Request, allow, require
from labsite.accounts.models import STAFF
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.imports import steps, tasks
from labsite.imports.cells import Cells
from labsite.imports.forms import ColumnsForm, RowsForm, SeenForm, UploadForm
from labsite.imports.kinds import KINDS, Kind
from labsite.imports.models import Import, State
from labsite.imports.preview import Line, shared_values, tally
from labsite.imports.sheets import read_sheets
from labsite.ui.columns import Column, NumberColumn, TemplateColumn
from labsite.ui.forms import refusals_shown_on
from labsite.ui.pages import download, posted, refusals_flashed, reloaded
from labsite.ui.spreadsheets import XLSX, to_xlsx
from labsite.ui.table import Table
from reports import files

EARLIER_SHOWN = 5
# In the order of the preview: the label, and the class of the tag.
_OUTCOMES = {
    "wrong": (_("wrong"), "error"),
    "changed": (_("will change"), "warn"),
    "new": (_("new record"), "ok"),
    "same": (_("the same"), ""),
}
_TABS = {
    "": _("All rows"),
    "wrong": _("With errors"),
    "changed": _("With changes"),
    "new": _("New ones"),
    "same": _("Unchanged"),
    "noted": _("With remarks"),
}


class LineTable(Table):
    """Its context has the values that are `shared` by every new row."""

    row = NumberColumn(_("Row"), css="num fit")
    name = Column(_("Record"))
    outcome = Column(_("state"), css="nowrap")
    changes = TemplateColumn(_("Values, changes and causes"), "imports/changes.html")

    label = _("Rows of the file")

    class Meta:
        empty_text = _("There are no such rows.")

    def render_outcome(self, value: str) -> SafeString:
        return format_html('<span class="tag {1}">{0}</span>', *_OUTCOMES[value])


def _kind(request: Request, key: str) -> Kind:
    if key not in KINDS:
        raise Http404
    return KINDS[key](request.user)


def _import_or_404(request: Request, pk: int) -> Import:
    record = get_object_or_404(Import.objects.visible_to(request.user).defer("lines"), pk=pk)
    require(request.user, *KINDS[record.kind].roles)
    return record


def _page_context(key: str) -> dict[str, Any]:
    kind = KINDS[key]
    return {"kind": key, "title": kind.title, "back": reverse(kind.list_url)}


def _workbook(name: str, kind: Kind, rows: list[Cells]) -> HttpResponse:
    used = {key for row in rows for key in row}
    columns = {key: one for key, one in kind.columns.items() if key in used or not one.is_rare}
    data = to_xlsx(
        [column.label for column in columns.values()],
        ([row.get(key) for key in columns] for row in rows),
        texts=[place for place, column in enumerate(columns.values()) if column.is_text],
    )
    return download(data, f"{name}.xlsx", XLSX)


@allow(*STAFF)
def template(request: Request, kind: str) -> HttpResponse:
    return _workbook(f"{kind}-template", _kind(request, kind), [])


@allow(*STAFF)
def export(request: Request, kind: str) -> HttpResponse:
    exported = _kind(request, kind)
    response = _workbook(kind, exported, list(exported.exported()))
    trail.log(Action.DOWNLOADED, None, by=request.user, name=f"{kind}.xlsx")
    return response


@allow(*STAFF)
def upload(request: Request, kind: str) -> HttpResponse:
    require(request.user, *_kind(request, kind).roles)
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_shown_on(form):
            file = form.cleaned_data["file"]
            record = steps.upload(kind=kind, name=file.name, data=file.read(), by=request.user)
            return redirect("imports:columns", record.pk)
    earlier = Import.objects.visible_to(request.user).filter(kind=kind).defer("lines")
    context = {
        "form": form,
        "intro": KINDS[kind].intro,
        "submit": _("Upload"),
        "earlier": earlier.order_by("-pk")[:EARLIER_SHOWN],
    }
    return render(request, "imports/upload.html", _page_context(kind) | context)


@allow(*STAFF)
def columns(request: Request, pk: int) -> HttpResponse:
    record = _import_or_404(request, pk)
    if record.state in (State.APPLYING, State.DONE):
        return redirect(record)
    sheets, moves = read_sheets(files.load(record.file)), "rows-revision" in request.POST
    rows = RowsForm(posted(request) if moves else None, record, sheets)
    kind, sheet = _kind(request, record.kind), sheets[record.sheet]
    form = ColumnsForm(None if moves else posted(request), record, kind, sheet)
    if rows.is_valid():
        with refusals_flashed(request):
            place = {name: rows.cleaned_data[name] for name in ("sheet", "header_row", "last_row")}
            steps.choose_rows(record, by=request.user, **place)
        return redirect("imports:columns", pk)
    if form.is_valid():
        with refusals_shown_on(form):
            matches, defaults = form.chosen("column-"), form.chosen("default-")
            steps.match_columns(
                record, sheets=sheets, matches=matches, defaults=defaults, by=request.user
            )
            return redirect(record)
    context = {"record": record, "rows": rows, "form": form, "sheet": sheet}
    return render(request, "imports/columns.html", _page_context(record.kind) | context)


def _is_under(tab: str, line: Line) -> bool:
    return bool(line["notes"]) if tab == "noted" else tab in ("", line["outcome"])


@allow(*STAFF)
def preview(request: Request, pk: int) -> HttpResponse:
    record = _import_or_404(request, pk)
    context = _page_context(record.kind) | {"record": record}
    is_polling = "HX-Request" in request.headers
    if record.is_busy:
        context["state"] = tasks.state_of(record)
        return render(request, f"imports/{'progress' if is_polling else 'preview'}.html", context)
    if is_polling:
        return reloaded()
    if record.state == State.MATCHING:
        return redirect("imports:columns", pk)
    tab, order = request.GET.get("show", ""), list(_OUTCOMES)
    lines = sorted(record.lines, key=lambda line: order.index(line["outcome"]))
    shown = [line for line in lines if _is_under(tab, line)]
    counts, shared = tally(lines), shared_values(lines)
    context |= {
        "counts": {outcome: counts[outcome] for outcome in _OUTCOMES},
        "tab": tab,
        "tabs": [
            (key, label, sum(_is_under(key, line) for line in lines))
            for key, label in _TABS.items()
        ],
        "shared": shared,
        "table": LineTable(shown, request, context={"shared": shared}),
        "form": SeenForm(None, record),
    }
    return render(request, "imports/preview.html", context)


@allow(*STAFF)
@require_POST
def confirm(request: Request, pk: int) -> HttpResponse:
    record = _import_or_404(request, pk)
    if SeenForm(request.POST, record).is_valid():
        with refusals_flashed(request):
            steps.confirm(record, by=request.user)
    return redirect(record)
