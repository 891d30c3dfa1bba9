"""What an order's results depend on beside its own records: budgets, the room and the program.

These change with no step on the order, so they are cheap to read, and have a digest of their own.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from django.utils.functional import cached_property

from colorimetry import methods
from colorimetry.messages import MessageJSON
from colorimetry.methods.results import CORE_VERSION
from colorimetry.uncertainty.budget import NOMINAL, Budget
from labsite.equipment.daily.ambient import ambient_on
from labsite.equipment.models import Instrument
from labsite.equipment.records.budgets import InForce
from labsite.orders.models import Calculation, Measurement, Order, TypedValue, UploadState
from labsite.specifications.models import KEY_PREFIX, Characteristic, Version

_DIGEST_LENGTH = 16


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


class Circumstances:
    def __init__(self, order: Order, *, without: Collection[int] = ()) -> None:
        """`without` are the keys of samples to leave out, to see the order as it was before."""
        self.order, self._without = order, without
        # Of colour, by instrument.
        self.days: dict[int, set[date]] = defaultdict(set)
        self.geometries: dict[int, set[str]] = defaultdict(set)
        self.reference_days: set[tuple[int, date]] = set()
        counted = Measurement.objects.counted_in(order).exclude(sample__in=without)
        used = counted.values_list("instrument", "measured_on", "geometry", "is_reference")
        for instrument_id, day, geometry, is_reference in used.distinct():
            self.days[instrument_id].add(day)
            self.geometries[instrument_id].add(geometry)
            if is_reference:
                self.reference_days.add((instrument_id, day))

    @cached_property
    def _typed(self) -> list[tuple[int, int | None, date, bool]]:
        fields = ("characteristic", "instrument", "measured_on", "not_tested")
        counted = TypedValue.objects.counted_in(self.order).exclude(sample__in=self._without)
        return list(counted.values_list(*fields).distinct())

    @property
    def has_values(self) -> bool:
        return bool(self._typed)

    @cached_property
    def colour_days(self) -> set[date]:
        return set[date]().union(*self.days.values())

    @cached_property
    def all_days(self) -> list[date]:
        typed = (day for _key, _instrument, day, not_tested in self._typed if not not_tested)
        return sorted(self.colour_days.union(typed))

    @cached_property
    def equipment(self) -> dict[Instrument, set[date]]:
        """All that was used, for colour or for a typed value, with its days."""
        days = defaultdict(set, {pk: set(own) for pk, own in self.days.items()})
        for _key, instrument_id, day, _not_tested in self._typed:
            if instrument_id:
                days[instrument_id].add(day)
        known = self.instruments | Instrument.objects.in_bulk(days.keys() - self.days.keys())
        return {known[pk]: days[pk] for pk in sorted(days)}

    @cached_property
    def characteristics(self) -> dict[int, Characteristic]:
        """The laboratory's own that a sample has a limit on, or a value of."""
        limits = (limit for version in self.versions.values() for limit in version.rules.limits)
        keys = {limit.characteristic for limit in limits}
        keys.update(f"{KEY_PREFIX}{row[0]}" for row in self._typed)
        found = Characteristic.objects.with_keys(keys).prefetch_related("stated")
        return {item.pk: item for item in found}

    @property
    def tested_characteristics(self) -> list[Characteristic]:
        """Those of `characteristics` that a sample has a result of."""
        keys = {key for key, _instrument, _day, not_tested in self._typed if not not_tested}
        return [item for pk, item in self.characteristics.items() if pk in keys]

    @cached_property
    def instruments(self) -> dict[int, Instrument]:
        return Instrument.objects.order_by("pk").in_bulk(list(self.days))

    @cached_property
    def versions(self) -> dict[int, Version]:
        samples = self.order.samples.filter(is_excluded=False, specification__isnull=False)
        samples = samples.exclude(pk__in=self._without)
        used = list(samples.values_list("specification", flat=True).distinct())
        return Version.objects.select_related("reference_measured_with").in_bulk(used)

    @cached_property
    def in_force(self) -> InForce:
        others = (version.reference_measured_with for version in self.versions.values())
        return InForce([*self.instruments.values(), *filter(None, others)])

    @cached_property
    def budgets(self) -> dict[tuple[int, date], Budget | None]:
        used = ((pk, day) for pk, days in sorted(self.days.items()) for day in sorted(days))
        return {pair: self.in_force.errors(*pair) for pair in used}

    def _of_reference(self, instrument_id: int, day: date | None) -> Budget:
        """One with no terms still tells that the errors of this instrument cancel."""
        known = self.in_force.errors(instrument_id, day) if day else None
        return known or Budget({}, instrument=str(instrument_id), key=f"none-{instrument_id}")

    def reference_budget(self, version: Version | None, *, is_measured: bool) -> Budget | None:
        """None where no one instrument is known to have measured the reference."""
        if not any(self.budgets.values()):
            return None
        if is_measured:
            is_one = len({pk for pk, _day in self.reference_days}) == 1
            return self._of_reference(*max(self.reference_days)) if is_one else None
        if version and version.kind_of_reference == "nominal":
            return NOMINAL
        if version and version.reference_measured_with_id:
            instrument_id = version.reference_measured_with_id
            return self._of_reference(instrument_id, version.reference_measured_on)
        return None

    @cached_property
    def room_by_day(self) -> dict[date, dict[str, float]]:
        return ambient_on(self.order.room, self.all_days)

    @cached_property
    def _order_by_day(self) -> dict[date, dict[str, float]]:
        own = self.order.ambient_days.filter(day__in=self.all_days)
        # A day that was first recorded in a dropped amendment has a record with no values.
        return {record.day: record.values for record in own if record.values}

    @cached_property
    def first_day(self) -> date | None:
        """The one day that the conditions typed in the order's description are of.

        It is the first of its first file or typed value, even once that is excluded or an earlier
        day is added.
        """
        entered = self.order.measurements.filter(upload__state=UploadState.DONE)
        sources: list[Any] = [entered.order_by("upload", "measured_on")]
        if self.has_values:
            sources.append(self.order.typed_values.filter(not_tested=False).order_by("pk"))
        firsts = (rows.values_list("created_at", "measured_on").first() for rows in sources)
        _at, day = min(filter(None, firsts), default=(None, None))
        return day

    @property
    def typed_day(self) -> date | None:
        """`first_day`, unless a record of that day takes the place of the typed conditions."""
        day = self.first_day
        return None if day in self.room_by_day or day in self._order_by_day else day

    def entered_for(self, day: date) -> dict[str, float]:
        """The conditions that the order itself has for a day, whatever its room has."""
        return self._order_by_day.get(day, self.order.ambient if day == self.first_day else {})

    @cached_property
    def ambient_by_day(self) -> dict[date, dict[str, float]]:
        """Each day's conditions: the room's, or else the order's. Empty for a day that has none."""
        return {day: self.room_by_day.get(day, self.entered_for(day)) for day in self.all_days}

    @property
    def ambient_of_colour(self) -> dict[date, dict[str, float]]:
        """The method's own ranges hold only on the days when colour was measured."""
        return {day: own for day, own in self.ambient_by_day.items() if day in self.colour_days}

    def deviations_of(self, ambient: dict[str, float]) -> list[MessageJSON]:
        return methods.evaluate(methods.Job(self.order.method, [], ambient=ambient))["deviations"]

    @cached_property
    def ambient(self) -> dict[str, float]:
        """A job has one set of conditions: those of the day that departs most from the method."""
        days = {tuple(own.items()): own for own in self.ambient_of_colour.values()}.values()
        return max(days, key=lambda day: len(self.deviations_of(day)), default=self.order.ambient)

    @cached_property
    def digest(self) -> str:
        references = [
            self.reference_budget(None, is_measured=True),
            *(
                self.reference_budget(v, is_measured=False)
                for _, v in sorted(self.versions.items())
            ),
        ]
        parts: list[Any] = [
            CORE_VERSION,
            self.deviations_of(self.ambient),
            [self.in_force.typed(*pair) for pair in self.budgets],
            [budget and budget.key for budget in (*self.budgets.values(), *references)],
        ]
        for pk, item in self.characteristics.items():
            used = sorted({row[1] or 0 for row in self._typed if row[0] == pk})
            parts.append([item.definition.to_json(), *map(item.uncertainty_on, used)])
        return digest(parts)[:_DIGEST_LENGTH]

    def have_changed(self, calculation: Calculation) -> bool:
        """Whether they differ from those of results that no calculation is about to replace."""
        is_settled = calculation.is_settled or not self.order.is_open
        has_results = is_settled and calculation.sample_count > 0
        return has_results and not calculation.inputs.startswith(self.digest)
