"""The sheet's fields. The form carries the revision of each, and only changes are sent on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from colorimetry.readings import GEOMETRIES, SPECULAR_MODES
from colorimetry.tables import ILLUMINANTS, OBSERVERS
from labsite import clock
from labsite.equipment.daily.calibration import uncalibrated
from labsite.equipment.models import Instrument
from labsite.orders.intake import columns
from labsite.orders.intake.confirming import Changes
from labsite.orders.intake.sheet import Line, Sheet
from labsite.orders.models import Backing, Upload
from labsite.orders.results.circumstances import digest
from labsite.ui.forms import DayField, NumberField
from labsite.ui.pickers import PickerWidget
from labsite.ui.revisions import Fact, Facts, Revision, mark_of
from labsite.ui.templatetags.ui import term
from labsite.ui.words import plain_number

ALL = "all"
_MOST_TICKS = 10
_TICKS = ("taken", "is_reference")


def _choice(label: Any, choices: Sequence[tuple[Any, Any]], **more: Any) -> forms.Field:
    more.setdefault("widget", forms.Select({"data-submits": ""}))
    return forms.TypedChoiceField(label=label, choices=[("", "—"), *choices], **more)


def _fields(method: str, instruments: Sequence[Instrument]) -> dict[str, forms.Field]:
    picker = PickerWidget({"data-submits": ""}, partial(Instrument.objects.for_method, method))
    modes = [(mode, term(mode, "specular")) for mode in SPECULAR_MODES]
    return {
        "instrument": _choice(
            _("instrument"), [(i.pk, str(i)) for i in instruments], coerce=int, widget=picker
        ),
        "geometry": _choice(_("Geometry"), [(name, name) for name in GEOMETRIES]),
        "specular": _choice(_("Specular component"), modes),
        "illuminant": _choice(_("Illuminant"), [(name, name) for name in ILLUMINANTS]),
        "observer": _choice(_("Observer"), [(n, f"{n}°") for n in OBSERVERS], coerce=int),
        "stage": NumberField(label=_("stage of exposure"), min_value=0),
        "backing": _choice(_("backing"), Backing.choices),
        "measured_on": DayField(label=_("Date of measurement")),
        "file_dates": forms.BooleanField(label=_("Take the dates that the files state")),
    }


def _column_fields(uploads: Sequence[Upload]) -> dict[str, forms.Field]:
    """For each of the laboratory's characteristics, the column of the files that holds it."""
    headings = {text: text for item in uploads for text in item.preview.get("columns", ())}
    label = gettext("%(name)s: the file's column")
    return {
        columns.plan_key(item): _choice(label % {"name": item}, list(headings.items()))
        for item in columns.named_by({key for upload in uploads for key in upload.plan})
    }


def _settings_of(upload: Upload, series: Sequence[str]) -> dict[str, Any]:
    """What may be set for a file, with its present values."""
    own: dict[str, Any] = {"instrument": upload.instrument_id}
    if upload.plan:
        placed = () if upload.corrects_id else series
        own |= {name: upload.plan[name] for name in (*upload.preview["unsaid"], *placed)}
        own |= columns.offered(upload)
        own["measured_on"] = date.fromisoformat(upload.plan["measured_on"])
        if any(row["time"] for row in upload.rows):
            own["file_dates"] = upload.plan["file_dates"]
    return own


class SettingsForm(forms.Form):
    """How some files were measured. A field is empty where they differ."""

    use_required_attribute = False

    def __init__(
        self,
        sheet: Sheet,
        uploads: Sequence[Upload],
        instruments: Sequence[Instrument],
        data: QueryDict | None = None,
        *,
        prefix: str,
    ) -> None:
        super().__init__(data, prefix=prefix)
        self.settings = {item.pk: _settings_of(item, sheet.register.series) for item in uploads}
        fields = _fields(sheet.order.method, instruments) | _column_fields(uploads)
        for name, field in fields.items():
            if values := {own[name] for own in self.settings.values() if name in own}:
                field.required, self.fields[name] = False, field
                value = values.pop() if len(values) == 1 else None
                self.initial[name] = bool(value) if name == "file_dates" else value

    def marks(self) -> dict[str, str]:
        return {self.add_prefix(name): mark_of(value) for name, value in self.initial.items()}

    def changes(self, seen: Revision) -> dict[int, dict[str, Any]]:
        """By file. One wrong field does not lose the others."""
        self.is_valid()
        changed = {
            name: value
            for name, value in self.cleaned_data.items()
            if (key := self.add_prefix(name)) in seen and not seen.showed(key, value)
            if value not in ("", None)
            or (name.startswith(("stage", "backing", columns.PREFIX)) and key in self.data)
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


def cells_of(line: Line, sheet: Sheet) -> dict[str, Any]:
    """A line's fields, as the page shows them."""
    place = line.place
    cells = {"taken": place.taken, "sample": place.sample, "position": place.position}
    if sheet.order.standard.uses_reference:
        cells["is_reference"] = place.is_reference
    shown = {"stage": plain_number(place.stage) if place.stage else "", "backing": place.backing}
    return cells | {name: shown[name] for name in sheet.register.series}


def facts_of(sheet: Sheet) -> Facts:
    """What a confirmation depends on: each file, and where all the readings go."""
    places = [(line.key, *line.place.series, line.place.position) for line in sheet.taken]
    changed = gettext("%(name)s was changed in another tab, or read again")
    facts = {f"file-{i.pk}": Fact(i.revision, changed % {"name": i.name}) for i in sheet.files}
    return facts | {"places": Fact(digest(places), gettext("some readings go to other places"))}


def _read_by(upload: Upload) -> str:
    """While this stays, a line's key means the same reading."""
    return digest(upload.preview.get("layout"))


def revision_of(sheet: Sheet, lines: Sequence[Line], settings: Sequence[SettingsForm]) -> Revision:
    shown = Revision.of(facts_of(sheet))
    shown |= {f"layout-{upload.pk}": mark_of(_read_by(upload)) for upload in sheet.ready}
    for form in settings:
        shown |= form.marks()
    for line in (line for line in lines if not line.row["replaces"]):
        shown |= {f"{line.key}-{n}": mark_of(cell) for n, cell in cells_of(line, sheet).items()}
    return shown


def files_in(seen: Revision) -> list[int]:
    keys = [key.removeprefix("file-") for key in seen if key.startswith("file-")]
    if not keys or not all(key.isdecimal() and len(key) < 15 for key in keys):
        raise ValidationError(_("This page is out of date. Check the sheet again."))
    return list(map(int, keys))


def _edit(key: str, seen: Revision, data: QueryDict, problems: list[str]) -> dict[str, Any]:
    sent: dict[str, Any] = {name: f"{key}-{name}" in data for name in _TICKS}
    texts = ("sample", "position", "stage", "backing")
    sent |= {name: data[f"{key}-{name}"] for name in texts if f"{key}-{name}" in data}
    edit = {
        name: value
        for name, value in sent.items()
        if f"{key}-{name}" in seen and not seen.showed(f"{key}-{name}", value)
    }
    if edit.get("is_reference"):
        edit["taken"] = True
    for name in edit.keys() & {"stage", "backing"}:
        field = _fields("", [])[name]
        field.required = False
        try:
            edit[name] = field.clean(edit[name])
        except ValidationError as error:
            problems.append(f"{sent.get('sample')}, «{edit.pop(name)}»: {error.messages[0]}")
    return edit


def changes_in(data: QueryDict, seen: Revision, sheet: Sheet) -> tuple[Changes, list[str]]:
    """What the person changed, and what is wrong with the rest."""
    changes, problems = Changes(), list[str]()
    for upload in sheet.files:
        keys = {index: f"{upload.pk}-{index}" for index in range(len(upload.rows))}
        shown = {index: key for index, key in keys.items() if f"{key}-taken" in seen}
        edits = {n: edit for n, key in shown.items() if (edit := _edit(key, seen, data, problems))}
        if edits and seen.showed(f"layout-{upload.pk}", _read_by(upload)):
            changes.rows[upload.pk] = edits
        elif edits:
            text = gettext("%(name)s was read by another layout meanwhile. Enter again: %(typed)s.")
            typed = [v for edit in edits.values() for v in edit.values() if isinstance(v, str)]
            problems.append(text % {"name": upload.name, "typed": ", ".join(typed) or "✓"})
    instruments = Instrument.objects.for_method(sheet.order.method).in_bulk()
    apart = [(str(item.pk), [item]) for item in sheet.files if f"{item.pk}-instrument" in seen]
    for prefix, some in [(ALL, sheet.files), *apart]:
        form = SettingsForm(sheet, some, list(instruments.values()), data, prefix=prefix)
        for pk, changed in form.changes(seen).items():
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
