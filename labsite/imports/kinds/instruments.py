"""Instruments. A row holds one, and one of its verifications; a further one takes a further row."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labsite import clock
from labsite.equipment.forms.instruments import (
    DeviceForm,
    InstrumentForm,
    VerificationForm,
    form_for,
)
from labsite.equipment.models import (
    KEEPERS,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Verification,
)
from labsite.equipment.records import register
from labsite.imports.cells import Cells, Faults, Texts, cells_of, differing, plain, values_of
from labsite.imports.columns import Column, columns_for
from labsite.imports.kinds.base import Kind, Plan, fields_of, fill, require_cells

_NAMING = ("maker", "model", "serial")
_ALSO = {
    "kind": "(?:вид|наименование)(?:си|прибора|оборудования|средстваизмерений)?|прибор|kind",
    "maker": ".*(?:изготовитель|производитель).*|фирма|manufacturer",
    "model": "(?:тип|марка|модель)+(?:си|прибора)?",
    "serial": "(?:зав|заводской|сер|серийный)(?:n|номер)|sn|serial(?:no?)?",
    "register_number": ".*(?:реестр|грси|фиф).*",
    "geometries": "геометрия.*",
    "number": "(?:n|номер)(?:свид|поверк).*|свидетельство(?:оповерке)?n?",
    "body": "поверитель|кемповерен.*|ктоповер.*|.*(?:организация|орган).*повер.*|цсм",
    "valid_from": "дата(?:последней)?поверки|поверен[ао]?|действ[а-я]*с",
    "valid_until": "(?:поверка|повер[а-я]*|действ[а-я]*|годен)+(?:до|по)|срокдействия.*",
    "arshin": ".*аршин.*",
}


def _form(*args: Any, instance: Instrument) -> DeviceForm:
    """As on the instrument's page. A new one can also come in written off."""
    form_class, kinds = form_for(instance.kind)
    form = form_class(*args, instance=instance, kinds=kinds)
    form.fields.setdefault("is_retired", copy(DeviceForm.base_fields["is_retired"]))
    return form


@cache
def _field_names(kind: str) -> tuple[str, ...]:
    """Those that a stored instrument of this kind has."""
    return tuple({"kind": None, **fields_of(_form(instance=Instrument(pk=0, kind=kind)))})


def _key(values: Mapping[str, Any]) -> tuple[str, ...]:
    """A spreadsheet that takes a serial for a number drops its leading zeros."""
    return plain(values["maker"]), plain(values["model"]), plain(values["serial"]).lstrip("0")


def _same_verification(given: Verification, stored: list[Verification]) -> Verification | None:
    """The stored one that has both its dates, or has its number and shares days with it."""

    def likeness(one: Verification) -> int:
        has_number = plain(one.number) == plain(given.number)
        overlaps = one.valid_from <= given.valid_until and given.valid_from <= one.valid_until
        days = (one.valid_from == given.valid_from) + (one.valid_until == given.valid_until)
        return days + 2 * (has_number and overlaps)

    standing = [one for one in stored if not one.annulment_reason and likeness(one) >= 2]
    if not standing and any(likeness(one) == 4 for one in stored):
        raise ValidationError({"number": _("This verification is annulled.")})
    return max(standing, key=likeness, default=None)


class Instruments(Kind):
    title = gettext_lazy("Import of instruments")
    intro = gettext_lazy(
        "A row for each instrument and its verification. For another verification, repeat the "
        "instrument on another row."
    )
    roles = KEEPERS
    list_url = "equipment:instruments"
    needs = tuple((name,) for name in _NAMING)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Each instrument as its first row leaves it.
        self.planned: dict[Hashable, Instrument] = {}
        self.fields: Mapping[str, forms.Field] = InstrumentForm.base_fields
        self.of_verification = fields_of(VerificationForm(instance=Verification(pk=0)))

    @cached_property
    def stored(self) -> dict[tuple[str, ...], list[Instrument]]:
        found = defaultdict(list)
        rows = Instrument.objects.visible_to(self.by).select_related("own_kind")
        for one in rows.prefetch_related("verifications"):
            found[_key(vars(one))].append(one)
        return found

    @cached_property
    def own_kinds(self) -> set[str]:
        """A laboratory's sheet has them in the one column of kinds."""
        return set(map(plain, EquipmentKind.objects.values_list("name", flat=True)))

    def describe_columns(self) -> dict[str, Column]:
        own = columns_for(self.fields, _ALSO, _("Instrument"))
        own["own_kind"] = replace(own["own_kind"], is_rare=True)
        other = columns_for(self.of_verification, _ALSO, _("Verification"))
        other["reason"] = replace(other["reason"], is_rare=True)
        return own | other

    def default_choices(self) -> dict[str, list[tuple[str, str]]]:
        return {"kind": [(kind.value, str(kind.label)) for kind in InstrumentKind]}

    def _cells(self, instrument: Instrument, verification: Verification | None = None) -> Cells:
        own = {name: getattr(instrument, name) for name in _field_names(instrument.kind)}
        other = cells_of(self.of_verification, vars(verification)) if verification else {}
        return cells_of(self.fields, own) | other

    def exported(self) -> Iterator[Cells]:
        for instrument in (one for alike in self.stored.values() for one in alike):
            standing = [one for one in instrument.verifications.all() if not one.annulment_reason]
            rows = [self._cells(instrument, one) for one in standing]
            yield from rows or [self._cells(instrument)]

    def _find(self, row: Texts) -> Instrument | None:
        alike = self.stored.get(_key(row), [])
        found = [one for one in alike if one.serial == row["serial"]] or alike
        found = [one for one in found if all(vars(one)[n] == row[n] for n in _NAMING)] or found
        if len(found) > 1:
            text = _("Several instruments fit: %(names)s.")
            raise ValidationError(text % {"names": "; ".join(map(str, found))})
        return found[0] if found else None

    def _edited(self, start: Instrument | None, row: Texts, notes: list[str]) -> Instrument:
        edits = {key: text for key, text in row.items() if key in self.fields}
        if plain(edits.get("kind", "")) in self.own_kinds:
            edits |= {"kind": str(InstrumentKind.OTHER.label), "own_kind": edits["kind"]}
        if start:
            instrument, edits = copy(start), differing(edits, self._cells(start))
            if start.serial.lstrip("0") == edits.get("serial"):
                del edits["serial"]
            if "kind" in edits and start.kind == InstrumentKind.OTHER:
                raise ValidationError({"kind": _("Write one of the laboratory's own kinds.")})
        else:
            edits, faults = {**self.defaults, **edits}, Faults()
            require_cells(edits, "kind")
            kind = values_of({"kind": self.fields["kind"]}, edits, faults)
            faults.check()
            instrument = Instrument(**kind)
            if instrument.kind == InstrumentKind.OTHER:
                del edits["kind"]
        if foreign := edits.keys() - set(_field_names(instrument.kind)):
            labels = "; ".join(self.columns[key].label for key in sorted(foreign))
            notes.append(
                _("Not imported, since this kind has none: %(columns)s.") % {"columns": labels}
            )
        if edits := {key: text for key, text in edits.items() if key not in foreign}:
            fill(_form, instrument, edits)
        return instrument

    def _verification(
        self, instrument: Instrument | None, row: Texts
    ) -> tuple[Verification | None, Verification | None]:
        """The stored one, and the one that the row leaves."""
        if not row.keys() & self.of_verification.keys():
            return None, None
        require_cells(row, "number", "valid_from", "valid_until")
        faults = Faults()
        values = values_of(self.of_verification, row, faults)
        faults.check()
        given = Verification(
            **{key: values[key] for key in ("number", "valid_from", "valid_until")}
        )
        known = list(instrument.verifications.all()) if instrument else []
        stored = _same_verification(given, known)
        edited = copy(stored) if stored else Verification()
        if edits := differing(row, cells_of(self.of_verification, vars(stored)) if stored else {}):
            fill(VerificationForm, edited, edits)
        return stored, edited

    def plan(self, row: Texts) -> Plan:
        require_cells(row, *_NAMING)
        notes: list[str] = []
        stored = self._find(row)
        key: Hashable = stored.pk if stored else _key(row)
        earlier = self.planned.get(key)
        start = earlier or stored
        instrument = self._edited(start, row, notes)
        edits = self.changes(self._cells(start) if start else {}, self._cells(instrument))
        if earlier and edits:
            text = _("An earlier row says otherwise of the same instrument.")
            raise ValidationError({name: text for name, _old, _new in edits})
        self.planned[key] = instrument
        old, new = self._verification(stored, row)
        is_changed = bool(new) and self._cells(instrument, old) != self._cells(instrument, new)
        keys: list[Hashable] = []
        if new:
            keys = [
                (key, new.valid_from, plain(new.number)),
                (key, new.valid_from, new.valid_until),
            ]
            keys += [(key, old.pk)] if old else []
            if is_changed and new.valid_until < clock.today():
                notes.append(_("This verification has expired."))
        elif not start:
            notes.append(_("It has no verification."))
        step = partial(
            self._save,
            copy(instrument),
            bool(edits),
            new if is_changed else None,
            row.get("reason", ""),
        )
        before, after = self._cells(start, old) if start else {}, self._cells(instrument, new)
        return Plan(str(instrument), before, after, step, [stored, old], keys, notes)

    def _save(
        self,
        instrument: Instrument,
        is_edited: bool,
        verification: Verification | None,
        reason: str,
    ) -> None:
        if not is_edited and instrument.pk is None:
            # An earlier row makes it; but a preview tries each row alone.
            naming = {name: getattr(instrument, name) for name in _NAMING}
            instrument = Instrument.objects.filter(**naming).first() or instrument
        if is_edited or instrument.pk is None:
            register.save_instrument(instrument=instrument, by=self.by)
        if verification:
            verification.instrument = instrument
            register.save_verification(verification=verification, by=self.by, reason=reason)
