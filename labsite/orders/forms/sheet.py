"""The sheet's fields. Each travels with the value that was shown, and only changes are sent on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from colorimetry.readings import GEOMETRIES, SPECULAR_MODES
from colorimetry.tables import ILLUMINANTS, OBSERVERS
from labsite import clock
from labsite.equipment.calibration import uncalibrated
from labsite.equipment.models import Instrument
from labsite.orders.intake import plans
from labsite.orders.intake.sheet import Changes, Line, Sheet
from labsite.orders.models import Backing, Order, Upload
from labsite.ui.forms import DayField, NumberField
from labsite.ui.templatetags.ui import term
from labsite.ui.words import plain_number

ALL = "all"
_MOST_TICKS = 10
_TICKS = ("taken", "is_reference")


def _choice(label: Any, choices: Sequence[tuple[Any, Any]], **more: Any) -> forms.Field:
    widget = forms.Select({"data-submits": ""})
    return forms.TypedChoiceField(label=label, choices=[("", "—"), *choices], widget=widget, **more)


def _fields(instruments: Sequence[Instrument]) -> dict[str, forms.Field]:
    modes = [(mode, term(mode, "specular")) for mode in SPECULAR_MODES]
    return {
        "instrument": _choice(_("instrument"), [(i.pk, str(i)) for i in instruments], coerce=int),
        "geometry": _choice(_("Geometry"), [(name, name) for name in GEOMETRIES]),
        "specular": _choice(_("Specular component"), modes),
        "illuminant": _choice(_("Illuminant"), [(name, name) for name in ILLUMINANTS]),
        "observer": _choice(_("Observer"), [(n, f"{n}°") for n in OBSERVERS], coerce=int),
        "stage": NumberField(label=_("stage of exposure"), min_value=0),
        "backing": _choice(_("backing"), Backing.choices),
        "measured_on": DayField(label=_("Date of measurement")),
        "file_dates": forms.BooleanField(label=_("Take the dates that the files state")),
    }


def _settings_of(upload: Upload, series: Sequence[str]) -> dict[str, Any]:
    """What may be set for a file, with its present values."""
    own: dict[str, Any] = {"instrument": upload.instrument_id}
    if upload.plan:
        own |= {name: upload.plan.get(name) for name in (*upload.preview["unsaid"], *series)}
        own["measured_on"] = plans.stated_day(upload.plan)
        if any(row["time"] for row in upload.rows):
            own["file_dates"] = upload.plan["file_dates"]
    return own


class SettingsForm(forms.Form):
    """How some files were measured. A field is empty where they differ."""

    use_required_attribute = False

    def __init__(
        self,
        order: Order,
        uploads: Sequence[Upload],
        instruments: Sequence[Instrument],
        data: QueryDict | None = None,
        *,
        prefix: str,
    ) -> None:
        super().__init__(data, prefix=prefix)
        series = plans.series_asked(order)
        self.settings = {upload.pk: _settings_of(upload, series) for upload in uploads}
        for name, field in _fields(instruments).items():
            if values := {own[name] for own in self.settings.values() if name in own}:
                field.required, field.show_hidden_initial = False, True
                self.fields[name] = field
                self.initial[name] = values.pop() if len(values) == 1 else None

    def changes(self) -> dict[int, dict[str, Any]]:
        """By file. One wrong field does not lose the others."""
        self.is_valid()
        shown = [name for name in self.changed_data if self[name].html_initial_name in self.data]
        changed = {
            name: self.cleaned_data[name]
            for name in shown
            if name in self.cleaned_data
            and (self.cleaned_data[name] not in ("", None) or name in ("stage", "backing"))
        }
        if "measured_on" in changed:
            # Whoever types a date means it.
            changed |= {"measured_on": changed["measured_on"].isoformat(), "file_dates": False}
        return {
            pk: {name: value for name, value in changed.items() if name in own}
            for pk, own in self.settings.items()
        }

    def problems(self) -> list[str]:
        return [
            f"{str(field.label).capitalize()} «{field.data}»: {text}"
            for field in self
            for text in field.errors
        ]


@dataclass(frozen=True)
class CalibrationTick:
    instrument: Instrument
    day: date

    @property
    def value(self) -> str:
        return f"{self.instrument.pk}:{self.day}"


def calibrations_due(sheet: Sheet) -> list[CalibrationTick]:
    """Never ticked beforehand: the record is a person's own statement."""
    return [
        CalibrationTick(instrument, day)
        for instrument, days in sheet.days.items()
        for day in uncalibrated(instrument, days)[-_MOST_TICKS:]
        if day <= clock.today()
    ]


def cells_of(line: Line, order: Order, series: Sequence[str]) -> dict[str, Any]:
    """A line's fields, as the page shows them."""
    row, stage = line.row, line.row.get("stage")
    cells = {"taken": row["taken"], "sample": row["sample"], "position": row["position"]}
    if order.standard.uses_reference:
        cells["is_reference"] = row.get("is_reference", False)
    shown = {
        "stage": "" if stage is None else plain_number(stage),
        "backing": row.get("backing", ""),
    }
    return cells | {name: shown[name] for name in series}


def seen_of(sheet: Sheet, lines: Sequence[Line]) -> str:
    series = plans.series_asked(sheet.order)
    cells = {line.key: cells_of(line, sheet.order, series) for line in lines}
    files = [upload.pk for upload in sheet.files]
    return signing.dumps([files, sheet.digest, cells], salt=__name__, compress=True)


def _edit(key: str, shown: dict[str, Any], data: QueryDict, problems: list[str]) -> dict[str, Any]:
    sent = {
        name: f"{key}-{name}" in data if name in _TICKS else data.get(f"{key}-{name}", value)
        for name, value in shown.items()
    }
    edit = {name: value for name, value in sent.items() if value != shown[name]}
    if edit.get("is_reference"):
        edit["taken"] = True
    for name in edit.keys() & {"stage", "backing"}:
        field = _fields([])[name]
        field.required = False
        try:
            edit[name] = field.clean(edit[name])
        except ValidationError as error:
            problems.append(f"{sent['sample']}, «{edit.pop(name)}»: {error.messages[0]}")
    return edit


def changes_in(data: QueryDict, order: Order) -> tuple[Changes, list[str]]:
    """What the person changed, and what is wrong with the rest."""
    try:
        files, digest, cells = signing.loads(data.get("seen", ""), salt=__name__)
    except signing.BadSignature:
        raise ValidationError(_("This page is out of date. Check the sheet again.")) from None
    changes, problems = Changes(files, digest), list[str]()
    for key, shown in cells.items():
        if edit := _edit(key, shown, data, problems):
            changes.rows[key] = edit
    uploads = list(order.uploads.filter(pk__in=files).defer("layout"))
    instruments = Instrument.objects.for_method(order.method).in_bulk()
    for prefix, some in [(ALL, uploads), *((str(item.pk), [item]) for item in uploads)]:
        form = SettingsForm(order, some, list(instruments.values()), data, prefix=prefix)
        for pk, changed in form.changes().items():
            if "instrument" in changed:
                changes.instruments[pk] = instruments[changed.pop("instrument")]
            if changed:
                changes.plans.setdefault(pk, {}).update(changed)
        problems += form.problems()
    for value in data.getlist("calibrated"):
        key, _colon, day = value.partition(":")
        with suppress(KeyError, ValueError):
            changes.calibrated.append((instruments[int(key)], date.fromisoformat(day)))
    return changes, problems
