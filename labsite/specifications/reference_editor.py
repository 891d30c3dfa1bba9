"""The reference in a specification's form."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from colorimetry.methods.modes import by_specular
from colorimetry.readings import Reading
from labsite.specifications import references
from labsite.specifications.editor import RulesEditor
from labsite.specifications.forms import GeometryForm, LabForm
from labsite.specifications.library import UNMEASURED
from labsite.specifications.models import Version
from labsite.specifications.sources import Source, stated_by
from labsite.ui.pages import posted
from labsite.ui.templatetags.ui import term


@dataclass
class Row:
    """A reading of the file, completed by the specification's conditions.

    Its `twin` is the same shot in the other specular mode.
    """

    index: int
    reading: Reading
    colour: references.Colour
    chosen: bool
    name: str = ""
    setup: str = ""
    error: str = ""
    twin: Reading | None = None


def setups_of(readings: list[Reading]) -> list[str]:
    """What tells a file's readings apart besides their names, which SCI and SCE often share."""
    columns = (
        [term(reading.quantity, "quantity") for reading in readings],
        [reading.geometry for reading in readings],
        [term(reading.specular, "specular") for reading in readings],
    )
    varying = [column for column in columns if len(set(column)) > 1]
    return [
        ", ".join(column[index] for column in varying if column[index])
        for index in range(len(readings))
    ]


def rows_of(source: Source, rules: RulesEditor, chosen: list[str]) -> list[Row]:
    conditions = rules.conditions()
    readings = [references.completed(one, rules.method, conditions) for one in source.readings]
    colours = references.colours_of(readings, rules.expected()) if readings else []
    parts = zip(readings, colours, setups_of(source.readings), strict=True)
    rows = [
        Row(index, reading, colour, str(index) in chosen, reading.name, setup)
        for index, (reading, colour, setup) in enumerate(parts)
    ]
    for index, other in references.twins(readings, rules.expected()).items():
        rows[index].twin = readings[other] if rows[other].colour.lab else None
    return rows


def filled_in(source: Source, rules: RulesEditor) -> list[str]:
    """What the specification tells of the file's readings, since the file does not."""
    said = []
    if rules.method.uses_geometry and not all(r.geometry and r.specular for r in source.readings):
        said.append(
            _(
                "Where the file states no geometry or specular mode, the reference takes "
                "those of the conditions below."
            )
        )
    return said + assumed_conditions(source, rules.expected())


def assumed_conditions(source: Source, expected: dict[str, Any]) -> list[str]:
    bare = [r.coordinates for r in source.readings if r.coordinates and not r.has_spectrum]
    if not all(own.illuminant and own.observer for own in bare):
        text = _(
            "The file does not say under what its coordinates were found. They are "
            "taken as %(illuminant)s/%(observer)s°."
        )
        return [text % expected]
    return []


class ReferenceEditor:
    """The reference comes from a file, stays as in the version started from, is typed, or is
    left to each order.
    """

    def __init__(self, request: HttpRequest, rules: RulesEditor, start: Version | None) -> None:
        data, before = posted(request), start.rules.reference if start else None
        self.rules, self._shown = rules, request.POST.get("averaged")
        self.source = Source(request, rules.expected()["quantity"])
        self.errors = list(self.source.errors)
        self.filled_in = filled_in(self.source, rules)
        chosen = [] if self.source.is_new else request.POST.getlist("reading")
        self.rows = rows_of(self.source, rules, ["0"] if len(self.source.readings) == 1 else chosen)
        if self.source.is_new and len(self.rows) == 2 and any(row.twin for row in self.rows):
            self.rows = [replace(row, chosen=True) for row in self.rows]
        keeps = data is None or ("keep" in data and "clear" not in data)
        self.kept = start if before and keeps and not self.source.stored else None
        own = before.coordinates if before and not before.has_spectrum else None
        initial = dict(zip("Lab", own.values, strict=True)) if own and own.space == "lab" else {}
        self.lab = LabForm(data if data and "L" in data else None, initial=initial)
        self.in_order = (
            "in_order" in data if data else bool(start and start.rules.reference_in_order)
        )
        self.reading: Reading | None = None
        self.other: Reading | None = None
        self.other_points: Sequence[Reading] = ()
        try:
            self.reading = before if self.kept else self._made()
            self._take_other_mode()
        except ValidationError as error:
            self.errors += error.messages
        self.geometry = self._take_geometry(data)

    @property
    def averaged(self) -> Sequence[Reading]:
        """The readings whose mean the reference is, if they are several."""
        if self.kept:
            return self.kept.rules.reference_points
        return [row.reading for row in self.points] if self.reading and self.points[1:] else ()

    def _take_other_mode(self) -> None:
        """From the ticked readings of that mode, or else from the twins of the ticked ones."""
        if self.kept:
            rules = self.kept.rules
            self.other, self.other_points = rules.other_reference, rules.other_reference_points
        elif ticked := self._ticked()[1]:
            self._average_other([row.reading for row in ticked])
        elif self.points and all(row.twin for row in self.points):
            # Nobody asked for them, so their faults must not stand in the way.
            with suppress(ValidationError):
                self._average_other([row.twin for row in self.points if row.twin])

    def _mean(self, points: list[Reading]) -> Reading:
        scatter = self.rules.conditions().get("scatter")
        return references.mean_of(points, self.rules.expected(), scatter)

    def _average_other(self, points: list[Reading]) -> None:
        self.other, self.other_points = self._mean(points), points

    def _take_geometry(self, data: QueryDict | None) -> GeometryForm | None:
        """Asked only where neither the reference nor the conditions give one."""
        if not self.rules.method.uses_geometry or (self.reading and self.reading.geometry):
            return None
        form = GeometryForm(data)
        if self.reading and form.is_valid():
            geometry = form.cleaned_data["reference_geometry"]
            self.reading = replace(self.reading, geometry=geometry)
            if self.other:
                self.other = replace(self.other, geometry=self.other.geometry or geometry)
        return form

    def _ticked(self) -> tuple[list[Row], list[Row]]:
        """The rows of the reference, and those of its other specular mode."""
        rows, own = [row for row in self.rows if row.chosen], self.rules.expected().get("specular")
        others = [row for row in rows if by_specular([row.reading], own or "")[1]]
        places = {row.index for row in others}
        mine = [row for row in rows if row.index not in places]
        return (mine, others) if mine else (others, [])

    @property
    def points(self) -> list[Row]:
        return self._ticked()[0]

    @property
    def ticked_count(self) -> int:
        return sum(row.chosen for row in self.rows)

    @property
    def choice(self) -> str:
        """The form sends it back, so that a mean is saved only after its spread was shown."""
        return ",".join(str(row.index) for row in self.points)

    def _made(self) -> Reading | None:
        if self.points:
            return self._mean([row.reading for row in self.points])
        if not self.source.stored and (lab := self.lab.lab()):
            typed = references.typed(lab)
            return references.completed(typed, self.rules.method, self.rules.conditions())
        return None

    def spread(self) -> float | None:
        """The largest ΔE*ab from a point to the mean, which shows up a wrong choice."""
        if self.reading is None or len(self.points) < 2:
            return None
        mean = references.colours_of([self.reading], self.rules.expected())[0].lab
        points = np.array([row.colour.lab for row in self.points])
        return float(np.linalg.norm(points - np.array(mean), axis=-1).max())

    def is_ready(self) -> bool:
        """Call it on saving: it says what is still missing."""
        if self.in_order and (self.reading or self.source.stored):
            self.errors.append(_("Either give the reference here, or leave it to each order."))
        if self.errors or not self.source.stored:
            return not self.errors and not self.lab.errors
        if not self.points:
            self.errors.append(
                _("Tick the reading that is the reference, or several points to average.")
            )
        elif not self.source.is_confirmed or (len(self.points) > 1 and self._shown != self.choice):
            self.errors.append(_("Check how the file was read, then save again."))
        return not self.errors

    def description(self, given: dict[str, Any]) -> dict[str, Any]:
        """The version's fields about the reference, from those that the person has `given`."""
        if self.kept:
            return {
                "reference_file": self.kept.reference_file,
                "reference_origin": self.kept.reference_origin,
            }
        if self.points:
            return self.source.description([row.reading for row in self.points], given)
        none = {} if self.reading else UNMEASURED
        return none | {"reference_file": "", "reference_origin": {}}

    def stated(self) -> list[Any]:
        """What the file says of the ticked readings, which empty fields will take."""
        return list(stated_by([row.reading for row in self.points]).values())
