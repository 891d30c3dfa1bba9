"""A file as a grid, where the technician shows how it is laid out."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from colorimetry.formats import check_layout
from colorimetry.formats.layouts.grid import Grid, open_grid
from colorimetry.formats.layouts.schema import Layout
from colorimetry.messages import Message
from colorimetry.readings import Reading
from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS
from labsite.orders.forms import facts
from labsite.orders.forms.layout import SETTINGS, LayoutForm
from labsite.orders.intake import remembered, rules, uploading
from labsite.orders.models import Order, Upload, UploadState
from labsite.orders.models.upload import UNDECIDED_STATES
from labsite.orders.views.layout_cells import window
from labsite.ui.pages import posted, refusals_flashed
from labsite.ui.revisions import Revision
from labsite.ui.words import language, spell
from reports import files
from reports.charts import spectra_chart

READINGS_SHOWN = 12
_ACTIONS = (
    ("wavelength_column", gettext_lazy("Wavelengths: this column")),
    ("wavelength_row", gettext_lazy("Wavelengths: this row")),
    ("more_wavelengths", gettext_lazy("More wavelengths")),
    ("names", gettext_lazy("Names")),
    ("first", gettext_lazy("First value")),
    ("last", gettext_lazy("Last value")),
    ("skip_row", gettext_lazy("Skip or restore the row")),
    ("skip_column", gettext_lazy("Skip or restore the column")),
)


@allow(*TESTERS)
def layout_page(request: Request, pk: int) -> HttpResponse:
    uploads = Upload.objects.visible_to(request.user).filter(order__isnull=False)
    upload = get_object_or_404(uploads.defer("rows"), pk=pk)
    assert upload.order
    data, sent = files.load(upload.file), LayoutForm(posted(request))
    action, misfit = request.POST.get("action", ""), None
    if sent.is_valid():
        layout = sent.changed(action)
    elif sent.is_bound:
        layout = sent.cleaned_data.get("layout", {})
    else:
        layout, misfit = _in_force(upload, data)
    grid = _grid(upload, upload.order, data, layout)
    # A redrawn grid keeps the revision that the page was opened with.
    seen, present = Revision.sent(request.POST), facts.of_upload(upload)
    if action == "apply" and sent.is_valid() and grid.parsed:
        with refusals_flashed(request):
            seen.require(present)
            uploading.show_layout(upload, layout, by=request.user, save=sent.cleaned_data["save"])
            return redirect("orders:confirm", upload.order_id)
        seen.clear()
    given = getattr(sent, "cleaned_data", {})
    fault_row, fault_column = grid.fault or (next(iter(grid.table.lines), 1), 1)
    row, column = given.get("row", fault_row), given.get("column", fault_column or 1)
    form = sent
    if not sent.errors:
        chosen = {"row": row, "column": column, "save": given.get("save", True)}
        form = LayoutForm.showing(layout, guess=grid.guess, **chosen)
    columns, rows = window(grid, row, column)
    context = {"upload": upload, "form": form, "grid": grid, "columns": columns, "rows": rows}
    context |= {"actions": _ACTIONS, "settings": _settings(form, grid), "is_guessed": not layout}
    context["misfit"] = misfit and spell(misfit)
    context["seen"] = seen or Revision.of(present)
    is_waiting = upload.state in UNDECIDED_STATES and not upload.corrects_id
    context["may_apply"] = upload.order.is_open and is_waiting
    return render(request, "orders/layout.html", context | _outcome(grid))


def _in_force(upload: Upload, data: bytes) -> tuple[Layout, Message | None]:
    """The layout to start from. A saved one that did not serve is opened for mending, with why."""
    is_told = any(note["code"] == "file.misfit" for note in upload.preview.get("notes", ()))
    if "layout" not in upload.answers and (upload.state == UploadState.FAILED or is_told):
        saved, why = remembered.saved_layout(upload, data)
        if saved:
            return check_layout(saved.layout), why
    return check_layout(upload.layout), None


def _grid(upload: Upload, order: Order, data: bytes, layout: Layout) -> Grid:
    return open_grid(
        data,
        layout,
        name=upload.name,
        quantity=upload.quantity or None,
        scale=upload.scale or None,
        expected=rules.expected_of(order)["quantity"],
    )


def _settings(form: LayoutForm, grid: Grid) -> list[Any]:
    """A workbook has sheets and no encoding, and a text file the reverse."""
    sheets = [("", _("all visible")), *((name, name) for name in grid.sheets)]
    form.fields["sheet"].widget.choices = sheets
    return [form[key] for key in SETTINGS if key != ("encoding" if grid.sheets else "sheet")]


def _outcome(grid: Grid) -> dict[str, Any]:
    if not grid.parsed:
        return {"refusal": spell(grid.refusal) if grid.refusal else ""}
    readings = grid.parsed.readings
    alike = [own for own in readings if own.quantity == readings[0].quantity][:READINGS_SHOWN]
    assumed = [item.message for item in grid.parsed.assumptions if not item.chosen]
    return {
        "count": len(readings),
        "remarks": [spell(message) for message in assumed + grid.parsed.notes],
        **(_spectra(alike) if alike[0].has_spectrum else {"colours": alike}),
    }


def _spectra(readings: list[Reading]) -> dict[str, Any]:
    series = [(own.name, own.wavelengths, own.values) for own in readings]
    quantity, nm = readings[0].quantity, readings[0].wavelengths
    return {
        "chart": spectra_chart(series, quantity=quantity, language=language(), size=(420, 220)),
        "span": {"first": float(nm[0]), "last": float(nm[-1]), "points": len(nm)},
    }
