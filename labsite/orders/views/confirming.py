"""The preview of an order's new files. One form holds them all, and each button saves it first."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from labsite.accounts.access import Request, allow
from labsite.accounts.models import TESTERS, User
from labsite.orders.findings import cautions
from labsite.orders.forms.files import PlanForm
from labsite.orders.intake import naming, uploading
from labsite.orders.models import Measurement, Order, Upload, UploadState
from labsite.orders.models.upload import UNDECIDED_STATES
from labsite.orders.views.common import order_or_404
from labsite.ui.pages import refusals_flashed
from labsite.ui.words import language
from reports.charts import spectra_chart

# Together these keep a form within the number of fields that Django accepts.
FILES_SHOWN, ROWS_SHOWN, MOST_ROWS_A_FILE = 100, 1000, 100
NAMES_OFFERED = 200


@dataclass(frozen=True)
class Card:
    upload: Upload
    form: PlanForm
    page: Page
    chart: str
    questions: list[dict[str, Any]]
    refusals: list[tuple[str, str]]
    cautions: list[str]

    @property
    def taken(self) -> int:
        return sum(row["taken"] for row in self.upload.rows)

    @property
    def sample_count(self) -> int:
        return len({row["sample"] for row in self.upload.rows if row["taken"]})

    @property
    def columns(self) -> dict[str, bool]:
        keys = ("lab", "agreement", "geometry", "specular", "time")
        return {key: any(row[key] for _index, row in self.page) for key in keys}


def _card(upload: Upload, order: Order, page: str | None, size: int, used: set[str]) -> Card:
    curves = upload.preview["curves"]
    modes = {"included": " (SCI)", "excluded": " (SCE)"}
    if len({curve["specular"] for curve in curves}) == 1:
        modes = {}
    series = [
        (curve["name"] + modes.get(curve["specular"], ""), curve["wavelengths"], curve["values"])
        for curve in curves
    ]
    questions = upload.preview["assumptions"]
    return Card(
        upload,
        PlanForm(upload),
        Paginator(list(enumerate(upload.rows)), size).get_page(page),
        spectra_chart(series, quantity=curves[0]["quantity"], language=language())
        if curves
        else "",
        [item | {"choices": uploading.CHOICES[item["kind"]]} for item in questions],
        cautions.refusals_in(upload),
        cautions.cautions_for(upload, order, used),
    )


def _edits(upload: Upload, data: QueryDict) -> dict[int, dict[str, Any]]:
    return {
        index: {
            "taken": f"{key}-taken" in data,
            "sample": data[f"{key}-sample"],
            "position": data.get(f"{key}-position", ""),
        }
        for index in range(len(upload.rows))
        if f"{(key := f'{upload.pk}-{index}')}-sample" in data
    }


def _regrouped(upload: Upload, how: str) -> dict[int, dict[str, Any]]:
    rows = upload.rows
    if how in ("all", "none"):
        return {index: {"taken": how == "all"} for index in range(len(rows))}
    names = [row["name"] for row in rows]
    if how == "one":
        places = [naming.Place(rows[0]["sample"])] * len(rows)
    else:
        places = naming.apart(names) if how == "apart" else naming.propose(names)
    return {index: {"sample": name, "position": at} for index, (name, at, _) in enumerate(places)}


def _save(upload: Upload, data: QueryDict, by: User) -> Upload:
    """One wrong field does not lose the others."""
    form = PlanForm(upload, data)
    errors = [f"{upload.name}: {field.label}: {text}" for field in form for text in field.errors]
    saved = uploading.arrange(upload, by=by, plan=form.cleaned_data, rows=_edits(upload, data))
    if errors:
        raise ValidationError(errors)
    return saved


def _act(upload: Upload, data: QueryDict, by: User) -> None:
    is_stale = False
    if upload.state == UploadState.READY:
        before, upload = upload.plan, _save(upload, data, by)
        # Refusals were found under the old conditions, and may no longer hold.
        is_stale = any(before[name] != upload.plan[name] for name in upload.preview["unsaid"])
        is_stale = is_stale and any(row["refusal"] for row in upload.rows)
    match data.get("action", "").split(":"):
        case ["confirm"] if upload.state == UploadState.READY and not is_stale:
            uploading.confirm(upload, by=by)
        case [pk, "discard"] if pk == str(upload.pk):
            uploading.discard(upload, by=by)
        case [pk, "again"] if pk == str(upload.pk):
            uploading.read_again(upload, by=by)
        case [pk, "quantity" | "scale" as kind, value] if pk == str(upload.pk):
            uploading.read_again(upload, by=by, **{kind: value})
        case [pk, "group", how] if pk == str(upload.pk) and upload.rows:
            upload = uploading.arrange(upload, by=by, rows=_regrouped(upload, how))
            if is_stale:
                uploading.read_again(upload, by=by)
        case _ if is_stale:
            uploading.read_again(upload, by=by)


def _post(request: Request, order: Order, uploads: list[Upload]) -> HttpResponse:
    for upload in uploads:
        seen = request.POST.get(f"{upload.pk}-turn", "")
        # A file that came after the page was drawn has not been seen, so it is left alone.
        if seen.isdecimal():
            upload.turn = int(seen[:9])
            with refusals_flashed(request):
                _act(upload, request.POST, request.user)
    query = request.GET.copy()
    unconfirmed = order.uploads.filter(state__in=(UploadState.READY, UploadState.READING))
    match request.POST.get("action", "").split(":"):
        case ["confirm"] if not unconfirmed.exists():
            return redirect(order)
        case ["leave"]:
            return redirect(order)
        case [pk, "page", number]:
            query[f"page-{pk}"] = number
    return redirect(f"{request.path}?{query.urlencode()}".rstrip("?"))


@allow(*TESTERS)
def confirm(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    is_reading = order.uploads.filter(state=UploadState.READING).exists()
    unsettled = order.uploads.filter(state__in=UNDECIDED_STATES)
    uploads = list(unsettled.select_related("instrument").order_by("pk")[:FILES_SHOWN])
    if request.method == "POST":
        return _post(request, order, uploads)
    if is_reading:
        return render(request, "orders/reading.html", {"order": order})
    if not uploads or not order.is_open:
        return redirect(order)
    ready = [upload for upload in uploads if upload.state == UploadState.READY]
    size = min(ROWS_SHOWN // max(len(ready), 1), MOST_ROWS_A_FILE)
    names = order.samples.filter(is_excluded=False).values_list("name", flat=True)
    # A sample that several new files share is pointed out on each of them.
    shares = Counter(
        name for item in ready for name in {r["sample"] for r in item.rows if r["taken"]}
    )
    used = {name for name, files in shares.items() if files > 1}
    used.update(Measurement.objects.counted_in(order).values_list("sample__name", flat=True))
    context = {
        "order": order,
        "cards": [
            _card(item, order, request.GET.get(f"page-{item.pk}"), size, used) for item in ready
        ],
        "failed": [upload for upload in uploads if upload.state == UploadState.FAILED],
        "choices": uploading.CHOICES,
        "names": names.order_by("-pk")[:NAMES_OFFERED],
    }
    return render(request, "orders/confirm.html", context)
