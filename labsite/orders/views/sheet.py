"""The sheet of an order's new files. One form holds it all, and each button saves it first."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import chain, zip_longest
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS, User
from labsite.equipment.models import Instrument
from labsite.orders.findings import of_sheet
from labsite.orders.findings.finding import gathered
from labsite.orders.forms.sheet import (
    ALL,
    SettingsForm,
    calibrations_due,
    cells_of,
    changes_in,
    facts_of,
    files_in,
    revision_of,
)
from labsite.orders.intake import columns, confirming, rules, uploading
from labsite.orders.intake.proposals import Proposal
from labsite.orders.intake.sheet import DIFFERENCES, Line, Sheet
from labsite.orders.models import Backing, Order, Upload, UploadState
from labsite.orders.routine import counting
from labsite.orders.views.common import holding, order_or_404
from labsite.ui.pages import refusals_flashed, with_query
from labsite.ui.revisions import Revision
from labsite.ui.templatetags.ui import moment, term
from labsite.ui.words import language, plain_number, spell
from reports.charts import spectra_chart

# With 200 files' settings, this keeps a form within the number of fields that Django accepts.
LINES_SHOWN = 200
CURVES_SHOWN = 12
NAMES_OFFERED = 200
_MODES = {"included": " (SCI)", "excluded": " (SCE)"}
_COLUMN_WORDS = {"value": gettext_lazy("It is a reading"), "skip": gettext_lazy("Leave it out")}
_LAMP_FIGURES = (("Tc, K", 0), ("Duv", 4), ("Ra", 1))
_OBJECT_FIGURES = (("L*", 2), ("a*", 2), ("b*", 2))


def _place(place: Proposal) -> str:
    stage, backing = place.stage, place.backing
    parts = (
        place.sample,
        place.position,
        stage and plain_number(stage),
        backing and Backing(backing).label,
    )
    return " / ".join(str(part) for part in parts if part)


def _chart(shown: Sheet) -> tuple[str, int]:
    """The chart of spectra, and its number of curves. The files take turns, so each is seen."""
    by_file = [[(item, curve) for curve in item.preview["curves"]] for item in shown.ready]
    curves = [pair for pair in chain.from_iterable(zip_longest(*by_file)) if pair]
    if not curves:
        return "", 0
    quantity = curves[0][1]["quantity"]
    curves = [pair for pair in curves if pair[1]["quantity"] == quantity][:CURVES_SHOWN]
    modes = _MODES if len({curve["specular"] for _upload, curve in curves}) > 1 else {}
    places = {(line.upload, line.row["name"]): line.place for line in reversed(shown.lines)}
    series = []
    for upload, curve in curves:
        place = places.get((upload, curve["name"].strip()))
        name = _place(place) if place else curve["name"]
        series.append(
            (name + modes.get(curve["specular"], ""), curve["wavelengths"], curve["values"])
        )
    known = shown.admission.rules(shown.order.specification).reference
    reference = None
    if known and known.quantity == quantity:
        reference = (_("Reference sample"), known.wavelengths, known.values)
    drawn = spectra_chart(
        series, quantity=quantity, language=language(), size=(420, 220), reference=reference
    )
    return drawn, len(series)


def _assumptions(shown: Sheet) -> list[dict[str, Any]]:
    """Each of the reader's assumptions once, with all the files that it was made for."""
    alike = defaultdict(list)
    for upload in shown.ready:
        for item in upload.preview["assumptions"]:
            alike[item["kind"], item["value"], item["message"]["code"]].append((upload, item))
    return [
        {
            "kind": kind,
            "value": value,
            "text": spell(found[0][1]["message"]),
            "choices": rules.CHOICES[kind],
            "files": ",".join(str(upload.pk) for upload, _item in found),
            "names": of_sheet.files_named([upload for upload, _item in found], shown),
        }
        for (kind, value, _code), found in alike.items()
    ]


def _questions(shown: Sheet) -> list[dict[str, Any]]:
    """Each of the reader's questions once, with all the files that it is asked of."""
    alike = defaultdict(list)
    for upload in shown.ready:
        for item in upload.preview["questions"]:
            alike[item["kind"], item["key"], item["proposed"]].append((upload, item))
    return [
        {
            "text": spell(found[0][1]["message"]),
            "names": of_sheet.files_named([upload for upload, _item in found], shown),
            "action": f"{','.join(str(item[0].pk) for item in found)}:{kind}",
            "key": key,
            "choices": [
                (value, _COLUMN_WORDS.get(value) or term(value, kind), value == proposed)
                for value in found[0][1]["choices"]
            ],
        }
        for (kind, key, proposed), found in alike.items()
    ]


def _source(line: Line, shown: Sheet) -> str:
    """The file, unless it is the only one or its name says no more, and what it states."""
    row, name = line.row, line.upload.name
    is_telling = len(shown.ready) > 1 and not name.startswith(f"{row['name']}.")
    time = moment(datetime.fromisoformat(row["time"])) if row["time"] else ""
    mode = _MODES.get(row["specular"], "").strip(" ()")
    batch = row["batch"] and f"{_('batch')} {row['batch']}"
    cells, assigned = row.get("columns", {}), columns.offered(line.upload).values()
    own = [f"{heading}: {cells[heading]}" for heading in assigned if heading in cells]
    return " · ".join(
        filter(None, (name if is_telling else "", batch, row["geometry"], mode, time, *own))
    )


def _table(shown: Sheet, lines: Sequence[Line]) -> dict[str, Any]:
    order, series = shown.order, shown.register.series
    is_lamp = order.standard.measures_emission
    figures = _LAMP_FIGURES if is_lamp else _OBJECT_FIGURES
    differences = shown.differences(lines)
    rows, previous = [], None
    for line in lines:
        look = line.row["look"] or [None] * len(figures)
        owner = (line.place.is_reference, line.place.sample)
        rows.append(
            {
                "key": line.key,
                "row": line.row,
                "source": _source(line, shown),
                "disagrees": not all(item["agrees"] for item in line.row["agreement"]),
                "cells": cells_of(line, shown),
                "is_standard": line.is_standard,
                "replaces": shown.replaced.get(line.row["replaces"] or 0),
                "question": line.place.question and confirming.question_of(line),
                "answers": line.place.candidates or [line.place.sample],
                "next_position": shown.positions.get(line, ""),
                "figures": [(value, item[1]) for value, item in zip(look, figures, strict=True)],
                "differences": differences.get(line, [None] * len(DIFFERENCES)),
                "starts_sample": owner != previous,
            }
        )
        previous = owner
    expected = rules.expected_of(order)
    return {
        "rows": rows,
        "figures": [symbol for symbol, _decimals in figures],
        "under": "" if is_lamp else f"{expected['illuminant']}/{expected['observer']}°",
        "has_differences": bool(differences),
        "has_agreement": any(line.row["agreement"] for line in lines),
        "takes_reference": order.standard.uses_reference,
        "sample_word": spell(order.standard.sample_word),
        "position_word": spell(order.standard.position_word),
        "series": series,
        "backings": Backing.choices,
    }


def _act_on_files(shown: Sheet, keys: str, deed: Sequence[str], by: User) -> None:
    chosen = keys.split(",")
    for upload in (upload for upload in shown.files if str(upload.pk) in chosen):
        match deed:
            case ["discard"]:
                uploading.discard(upload, by=by)
            case ["again"]:
                uploading.read_again(upload, by=by)
            case ["quantity" | "scale" as kind, value, *_none]:
                uploading.read_again(upload, by=by, **{kind: value})
            case ["column", "value" | "skip" as value, *heading]:
                uploading.read_again(upload, by=by, columns={":".join(heading): value})


def _save(request: Request, order: Order, action: list[str]) -> tuple[Sheet, bool, list[str]]:
    """Keep what was typed. Gives the sheet, whether all of it was kept, and what is not as seen."""
    seen = Revision.sent(request.POST)
    files, news = files_in(seen), []
    before = Sheet.of(order, files)
    if len(before.files) != len(files):
        news.append(
            _(
                "Some of these files were confirmed or set aside meanwhile. Their samples can be "
                "corrected on the order's page."
            )
        )
    elif changed := seen.changed(facts_of(before)):
        text = _("Meanwhile %(changes)s. What you typed is kept too: check the sheet again.")
        news.append(text % {"changes": "; ".join(changed[:5])})
    changes, problems = changes_in(request.POST, seen, before)
    for text in problems:
        messages.error(request, text)
    match action:
        case ["group", how] if not (news and how == "proposed"):
            changes.grouping = how
        case ["sample", key, *name]:
            for line in before.lines:
                if line.key == key and line.place.question:
                    own = changes.rows[line.upload.pk].setdefault(line.index, {})
                    own["sample"] = ":".join(name)
    after = confirming.save(before, changes, by=request.user)
    places = {line.key: (line.place.sample, line.place.position) for line in before.lines}
    edited = [line for line in after.lines if line.index in changes.rows.get(line.upload.pk, ())]
    keys, shots = {line.key for line in edited}, {line.place.shot for line in edited} - {None}
    if not changes.grouping and any(
        places[line.key] != (line.place.sample, line.place.position)
        for line in after.taken
        if line.key not in keys and line.place.shot not in shots
    ):
        news.append(_("Other readings have moved with your change: check them."))
    return after, not problems, news


def _post(request: Request, order: Order) -> HttpResponse:
    action, page = request.POST.get("action", "").split(":"), request.GET.get("page", "")
    with refusals_flashed(request):
        shown, is_kept, news = _save(request, order, action)
        if action == ["confirm"] and news:
            raise ValidationError(news[0], code="conflict")
        if news:
            messages.warning(request, news[0])
        match action:
            case ["confirm"] if is_kept:
                back = order.get_absolute_url()
                if shown.ready and order.measurements.exists():
                    back = with_query(back, added=min(upload.pk for upload in shown.ready))
                confirming.confirm(shown, by=request.user)
                waiting = order.uploads.filter(state__in=(UploadState.READY, UploadState.READING))
                return redirect(request.path if waiting.exists() else back)
            case ["leave"] if is_kept:
                return redirect(order)
            case ["type"] if is_kept:
                return redirect("orders:type_in", order.pk)
            case ["layout", key] if key.isdecimal() and is_kept:
                return redirect("orders:layout", key)
            case ["page", number]:
                page = number
            case [keys, *deed] if deed:
                _act_on_files(shown, keys, deed, request.user)
    return redirect(f"{request.path}?page={page}" if page.isdecimal() else request.path)


def _failures(shown: Sheet) -> list[list[Upload]]:
    alike = defaultdict(list)
    for upload in shown.failed:
        alike[str(upload.error)].append(upload)
    return list(alike.values())


@allow(*TESTERS)
@holding(Order)
def confirm(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if request.method == "POST":
        return _post(request, order)
    if order.uploads.filter(state=UploadState.READING).exists():
        waiting = render(request, "orders/reading.html", {"order": order})
        # That page is gone in a moment, and may have said which files were not added.
        setattr(messages.get_messages(request), "used", False)  # noqa: B010
        return waiting
    shown = Sheet.of(order)
    if not shown.files or not order.is_open:
        return redirect(order)
    page = Paginator(shown.lines, LINES_SHOWN).get_page(request.GET.get("page"))
    instruments = list(Instrument.objects.for_method(order.method))
    chart, curve_count = _chart(shown)
    settings = SettingsForm(shown, shown.files, instruments, prefix=ALL)
    # A lone file's settings are those of all.
    apart = {
        upload: SettingsForm(shown, [upload], instruments, prefix=str(upload.pk))
        for upload in shown.ready
        if len(shown.ready) > 1
    }
    of_log = counting.doubts(shown) if order.is_control else []
    context = {
        "order": order,
        "sheet": shown,
        "seen": revision_of(shown, list(page), [settings, *apart.values()]),
        "page": page,
        "table": _table(shown, list(page)),
        "sample_count": len(
            {line.place.sample for line in shown.taken if not line.place.is_reference}
        ),
        "findings": gathered([*of_log, *of_sheet.of_sheet(shown)]),
        "assumptions": _assumptions(shown),
        "questions": _questions(shown),
        "notes": of_sheet.notes_of(shown, grave=False).items(),
        "failures": [
            {"uploads": alike, "ids": ",".join(str(item.pk) for item in alike)}
            for alike in _failures(shown)
        ],
        "chart": chart,
        "curve_count": curve_count,
        "settings": settings,
        "files": [(upload, apart.get(upload)) for upload in shown.ready],
        "calibrations": calibrations_due(shown),
        "choices": rules.CHOICES,
        "names": list(shown.numbers)[-NAMES_OFFERED:],
        "takes_coordinates": order.standard.takes_coordinates,
    }
    return render(request, "orders/sheet/sheet.html", context)
