"""An order's records as the calculation core takes them."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Q

from colorimetry import methods
from colorimetry.methods.results import CORE_VERSION
from labsite.equipment.models import Instrument
from labsite.orders.models import Measurement, Order, Sample
from labsite.orders.results.reference import measured_reference, rules_with
from labsite.specifications.models import Version


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


@dataclass
class Inputs:
    order: Order
    samples: list[Sample]
    measurements: dict[int, list[Measurement]]
    reference: list[Measurement]
    versions: dict[int, Version]
    instruments: dict[int, Instrument]

    @classmethod
    def of(cls, order: Order, only: Iterable[int] | None = None) -> "Inputs":
        """What counts in the order, or in `only` these samples of it."""
        samples = order.samples.filter(is_excluded=False).order_by("number")
        counted = Measurement.objects.counted_in(order)
        if only is not None:
            samples = samples.filter(pk__in=only)
            counted = counted.filter(Q(sample__in=only) | Q(is_reference=True))
        measurements: dict[Any, list[Measurement]] = defaultdict(list)
        for measurement in counted:
            measurements[measurement.sample_id].append(measurement)
        for items in measurements.values():
            if len(items) > 1:
                items.sort(key=lambda item: item.place_key)
        used = {item.instrument_id for items in measurements.values() for item in items}
        listed = list(samples)
        versions = {sample.specification_id for sample in listed if sample.specification_id}
        return cls(
            order,
            listed,
            measurements,
            measurements.pop(None, []),
            Version.objects.in_bulk(versions),
            Instrument.objects.order_by("pk").in_bulk(used),
        )

    @cached_property
    def measured(self) -> list[Sample]:
        return [sample for sample in self.samples if self.measurements[sample.pk]]

    @cached_property
    def days(self) -> dict[int, set[date]]:
        """The days of measurement, by instrument."""
        days = defaultdict(set)
        for items in (self.reference, *self.measurements.values()):
            for measurement in items:
                days[measurement.instrument_id].add(measurement.measured_on)
        return days

    def _uncertainty(self, sample: Sample) -> dict[str, float]:
        """Of several instruments, the worst. It is unknown unless each of them states it."""
        used = {item.instrument_id for item in self.measurements[sample.pk]}
        stated = [self.instruments[pk].uncertainty for pk in used]
        shared = set.intersection(*map(set, stated))
        return {key: max(item[key] for item in stated) for key in sorted(shared)}

    def _specifications(self) -> dict[str, methods.Specification]:
        measured = measured_reference(self.order) if self.reference else None
        used: dict[str, Version | None] = {str(pk): item for pk, item in self.versions.items()}
        if measured and any(sample.specification_id is None for sample in self.measured):
            used[""] = None
        return {key: rules_with(self.order, version, measured) for key, version in used.items()}

    @cached_property
    def job(self) -> methods.Job:
        samples = [
            methods.Sample(
                key=str(sample.pk),
                name=sample.name,
                points=[
                    methods.Point(str(item.pk), item.position, item.reading)
                    for item in self.measurements[sample.pk]
                ],
                specification=str(sample.specification_id or ""),
                details=sample.details or self.order.details,
                uncertainty=self._uncertainty(sample),
                lot=sample.batch or self.order.batch,
            )
            for sample in self.measured
        ]
        return methods.Job(
            method=self.order.method,
            samples=samples,
            specifications=self._specifications(),
            ambient=self.order.ambient,
            conditions=self.order.conditions,
        )

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """By sample key. Measurements and versions never change, so their keys stand for them."""
        common = [CORE_VERSION, self.order.product, self.job.ambient, self.job.conditions]
        common += [self.order.specification_id, [item.pk for item in self.reference]]
        return {
            sample.key: digest(
                [
                    common,
                    [sample.name, sample.specification, sample.lot],
                    [sample.details, sample.uncertainty],
                    [(point.key, point.position) for point in sample.points],
                ]
            )
            for sample in self.job.samples
        }

    @property
    def fingerprint(self) -> str:
        return digest(self.fingerprints)
