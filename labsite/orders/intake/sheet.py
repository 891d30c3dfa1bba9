"""The sheet of an order's waiting files: a line for each reading."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Self

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.functional import cached_property

from colorimetry.differences import lab_differences
from colorimetry.methods.geometry import DIRECTIONAL
from colorimetry.methods.modes import OPPOSITE, names_modes
from colorimetry.objects import plain
from colorimetry.readings import Reading
from labsite import clock
from labsite.audit.models import Action, Event, key_of
from labsite.equipment.models import Instrument
from labsite.orders.intake import names, proposals, rules, samples
from labsite.orders.intake.proposals import Entry, File, Proposal, Register, Series
from labsite.orders.models import FileReading, Measurement, Order, Sample, Upload, UploadState
from labsite.orders.models.sample import natural
from labsite.orders.models.upload_data import PLACED, Plan, Row
from labsite.orders.results.reference import takes_measured

MOST_FILES = 200
# Of a log, names are matched loosely against only so many of the latest samples.
RECENT, MOST_LOOKED_UP = 30, 500
DIFFERENCES = ("dL", "da", "db", "dE76")
_EDITABLE = (UploadState.READY, UploadState.READING, UploadState.FAILED)


def completed(reading: Reading, plan: Plan) -> Reading:
    """The reading with what its file left unsaid."""
    geometry = reading.geometry or plan["geometry"]
    specular = reading.specular or ("excluded" if geometry in DIRECTIONAL else plan["specular"])
    coordinates = reading.coordinates
    if coordinates and not reading.has_spectrum:
        coordinates = replace(
            coordinates,
            illuminant=coordinates.illuminant or plan["illuminant"],
            observer=coordinates.observer or plan["observer"],
        )
    return replace(reading, geometry=geometry, specular=specular, coordinates=coordinates)


def day_of(row: Row, plan: Plan) -> date:
    if row["time"] and plan["file_dates"]:
        return clock.day_of(datetime.fromisoformat(row["time"]))
    return date.fromisoformat(plan["measured_on"])


def confirmed_place(row: Row) -> Proposal:
    return Proposal(**{name: row["place"][name] for name in PLACED})


def positions_taken(counted: QuerySet, replaced: Collection[int] = ()) -> dict[Series, set[str]]:
    """The positions of these measurements, by series."""
    taken: dict[Series, set[str]] = {}
    fields = ("pk", "sample__name", "stage", "backing", "position")
    for pk, name, stage, backing, at in counted.values_list(*fields):
        if pk not in replaced:
            taken.setdefault((name, stage, backing), set()).add(at)
    return taken


@dataclass(eq=False, slots=True)
class Line:
    upload: Upload
    index: int
    row: Row
    place: Proposal
    is_standard: bool

    @property
    def key(self) -> str:
        return f"{self.upload.pk}-{self.index}"


class Sheet:
    """Its proposals are made afresh each time, so no worker's timing shows in them."""

    def __init__(self, order: Order, uploads: Iterable[Upload], *, is_alone: bool = False) -> None:
        """A file that `is_alone` is placed as a program sees it, and keeps its own order."""
        self.order, self.is_alone = order, is_alone
        # A log's batches keep the order in which they came.
        self.files = sorted(uploads, key=lambda upload: upload.pk)
        if not order.is_control:
            self.files.sort(key=lambda upload: natural(upload.name))
        self.ready = [item for item in self.files if is_alone or item.state == UploadState.READY]
        self.failed = [item for item in self.files if item.state == UploadState.FAILED]
        corrected = [item.corrects_id for item in self.ready if item.corrects_id]
        earlier = Measurement.objects.filter(upload__in=corrected).select_related("sample")
        self.replaced = {item.pk: item for item in earlier.brief()}
        importing = order.uploads.filter(state=UploadState.IMPORTING).values_list("rows", flat=True)
        self.importing: list[Row] = [row for rows in importing for row in rows if "place" in row]
        files = [self._file(upload) for upload in self.ready]
        placed = zip(self.ready, files, self._propose(files), strict=True)
        self.lines = [
            Line(upload, index, upload.rows[index], place, file.entries[index].is_standard)
            for upload, file, places in placed
            for index, place in enumerate(places)
        ]
        if not is_alone:
            self._arrival: dict[str, int] = {}
            for index, line in enumerate(self.lines if order.is_control else ()):
                self._arrival.setdefault(line.place.sample, index)
            self.lines.sort(key=self._rank)
        self.taken = [line for line in self.lines if line.place.taken]

    @classmethod
    def of(cls, order: Order, only: Collection[int] | None = None) -> Self:
        waiting = order.uploads.filter(state__in=_EDITABLE).select_related("instrument")
        waiting = waiting if only is None else waiting.filter(pk__in=only)
        return cls(order, waiting.order_by("pk")[:MOST_FILES])

    def _propose(self, files: list[File]) -> list[list[Proposal]]:
        """Sets the `samples` that it has placed by, and their `register`.

        Of a log it loads the latest, the unmeasured and those that the files turn out to name.
        """
        counted = self.samples = self.order.samples.filter(is_excluded=False)
        keys = self._likely(files) if self.order.is_control else None
        if keys is None:
            self.register = self._register(Measurement.objects.counted_in(self.order))
            return proposals.propose(files, self.register)
        every = dict(counted.values_list("name", "pk"))
        reference = self.order.measurements.of_reference().filter(sample=None).values("pk")
        while True:
            self.samples = Sample.objects.filter(pk__in=keys, is_excluded=False)
            own = Measurement.objects.filter(Q(sample__in=keys) | Q(pk__in=reference)).counted()
            self.register = replace(self._register(own), reserved=every.keys())
            found = proposals.propose(files, self.register)
            named = {every[i.sample] for places in found for i in places if i.sample in every}
            if named <= keys:
                return found
            keys |= named

    def _likely(self, files: list[File]) -> set[int] | None:
        """None if they are too many to be worth picking out."""
        texts = [text for file in files for text in (file.name, *(e.name for e in file.entries))]
        if len(texts) > MOST_LOOKED_UP:
            return None
        numbers = {code[0] for text in texts for code in names.codes(text, self.order.pk)}
        coded = self.order.samples.filter(number__in=numbers).values_list("pk", "merged_into")
        counted = self.samples.values_list("pk", flat=True)
        measured = Measurement.objects.filter(sample=OuterRef("pk"))
        keys = {*counted.order_by("-number")[:RECENT], *counted.filter(~Exists(measured))}
        keys.update(into or pk for pk, into in coded)
        return keys if len(keys) <= MOST_LOOKED_UP else None

    def _register(self, measured: QuerySet) -> Register:
        order, taken = self.order, positions_taken(measured, self.replaced)
        for place in map(confirmed_place, self.importing):
            taken.setdefault(place.series, set()).add(place.position)
        listed = list(self.samples.order_by("number").values_list("name", "number", "batch"))
        self.numbers = {name: number for name, number, _batch in listed}
        # A label outlives the merging of its sample.
        merged = order.samples.filter(merged_into__is_excluded=False)
        others = order.uploads.pending().values_list("name", flat=True) if self.is_alone else ()
        made = Event.objects.filter(parent=key_of(order), action=Action.CREATED)
        label = Sample._meta.label_lower
        made = made.filter(record__startswith=f"{label}:")
        if order.is_control:
            # Its trail is long, and only the samples that still await readings matter.
            awaited = self.samples.filter(name__in=self.numbers.keys() - {at[0] for at in taken})
            made = made.filter(record__in=[f"{label}:{item.pk}" for item in awaited])
        labels = merged.values_list("number", "merged_into__name")
        return Register(
            order.pk,
            {number: name for name, number in self.numbers.items()}
            | {number: name for number, name in labels if name in self.numbers},
            {name: batch for name, _number, batch in listed},
            taken,
            rules.series_asked(order),
            order.standard.has_specimens,
            list(others),
            made.exists(),
            order.rules_of(order.specification).conditions.get("exposure_unit", "hours"),
            self._modes(measured) if names_modes(order.rules_of(order.specification)) else None,
            repeats=self._repeats(listed[-1][0] if listed else "") if order.is_control else None,
        )

    def _repeats(self, latest: str) -> dict[str, str]:
        """The latest batch by the name that it repeats, if it was kept apart as "Name (file)"."""
        if " (" not in latest:
            return {}
        read = self.order.measurements.filter(sample__name=latest).values_list("name", flat=True)
        heads = {names.folded(latest[: found.start()]) for found in re.finditer(r" \(", latest)}
        return dict.fromkeys(heads & set(map(names.sample_named, read)), latest)

    def _modes(self, measured: QuerySet) -> dict[Series, set[str]]:
        found, fields = defaultdict(set), ("sample__name", "stage", "backing", "specular")
        for name, stage, backing, specular in measured.values_list(*fields).distinct():
            found[name, stage, backing].add(specular)
        return found

    @cached_property
    def _excluded_before(self) -> set[tuple[int, int]]:
        """The places of the readings that were once excluded, and not with their whole file."""
        own = self.order.measurements.filter(is_replaced=False)
        others = own.filter(upload=OuterRef("upload")).exclude(
            exclusion_reason=OuterRef("exclusion_reason")
        )
        picked = own.exclude(exclusion_reason="").filter(Exists(others))
        if not (self.ready and picked.exists()):
            return set()
        again = FileReading.objects.filter(Exists(picked.alike()), upload__in=self.ready)
        return set(again.values_list("upload", "number"))

    def _file(self, upload: Upload) -> File:
        by_name = self.order.standard.uses_reference and not self.is_alone
        # A program that sends a library of standards means them to be calculated.
        is_library = not by_name and all(row["is_standard"] for row in upload.rows)
        entries = []
        for number, row in enumerate(upload.rows, 1):
            is_standard = row["is_standard"] or (
                by_name and names.is_standard(names.without_mode(row["name"]))
            )
            taken = not (row["refusal"] or upload.corrects_id or (is_standard and not is_library))
            taken, choice = taken and not row.get("is_repeat"), row["choice"]
            if old := self.replaced.get(row["replaces"]):
                choice = {name: getattr(old, name) for name in PLACED[2:]}
                choice["sample"] = old.sample.name if old.sample else row["name"]
                choice["taken"] = not (
                    old.exclusion_reason or (old.sample and old.sample.is_excluded)
                )
            was_excluded = (upload.pk, number) in self._excluded_before and not upload.corrects_id
            specular = (
                ""
                if row["refusal"] or upload.corrects_id
                else row["specular"] or upload.plan["specular"]
            )
            entries.append(
                Entry(row["name"], choice, row["batch"], is_standard, taken, was_excluded, specular)
            )
        return File(upload.name, entries, upload.plan["stage"], upload.plan["backing"])

    def _rank(self, line: Line) -> tuple[Any, ...]:
        place, number = line.place, self.numbers.get(line.place.sample)
        is_sample = not (place.is_reference or (line.is_standard and not place.taken))
        arrival = self._arrival.get(place.sample, 0)
        sample = (number is None, number or 0, arrival, natural(place.sample), place.sample)
        return is_sample, sample, place.stage or 0, natural(place.position or "~")

    @cached_property
    def admission(self) -> rules.Admission:
        return rules.Admission(self.order)

    @cached_property
    def registered(self) -> dict[str, Sample]:
        return samples.samples_by_name(self.order, self.samples)

    @cached_property
    def positions(self) -> dict[Line, str]:
        """What each taken line would get."""
        found = proposals.positions_for(
            [item.place for item in self.taken], self.register.positions
        )
        return dict(zip(self.taken, found, strict=True))

    @cached_property
    def days(self) -> dict[Instrument, set[date]]:
        days: dict[Any, set[date]] = {upload.instrument: set() for upload in self.ready}
        for line in self.taken:
            days[line.upload.instrument].add(day_of(line.row, line.upload.plan))
        return days

    def rejudges(self, lines: Iterable[Line]) -> bool:
        """Whether these lines would change the reference of samples that have a verdict."""
        is_new = any(line.place.is_reference and not line.row["replaces"] for line in lines)
        judged = self.order.evaluations.current().exclude(verdict__in=("none", "unjudged"))
        return is_new and judged.exists()

    def differences(self, lines: Sequence[Line]) -> dict[Line, list[float]]:
        """`DIFFERENCES` from the reference, as measured. One that is ticked here serves at once."""
        order, by_version = self.order, defaultdict(list)
        other = OPPOSITE.get(rules.expected_of(order).get("specular", ""))
        ticked = [item.row for item in self.taken if item.place.is_reference and item.row["look"]]
        for line in lines if order.standard.uses_reference else ():
            if line.row["look"]:
                sample = self.registered.get(line.place.sample)
                version = sample.specification if sample else order.specification
                by_version[version, other if line.row["specular"] == other else ""].append(line)
        found: dict[Line, list[float]] = {}
        for (version, mode), own in by_version.items():
            new: list[Any] = [r["look"] for r in ticked if (r["specular"] == other) == bool(mode)]
            is_new = new and takes_measured(order, version)
            reference = (
                np.mean(new, axis=0) if is_new else self.admission.reference_look(version, mode)
            )
            if reference is not None:
                apart = lab_differences(np.array(reference), np.array([i.row["look"] for i in own]))
                rows = plain(np.column_stack([apart[key] for key in DIFFERENCES]))
                found.update(zip(own, rows, strict=True))
        return found
