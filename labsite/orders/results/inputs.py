"""An order's records as the calculation core takes them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.functional import cached_property

from colorimetry import methods
from colorimetry.methods.results import CORE_VERSION
from colorimetry.readings import Reading
from colorimetry.uncertainty.budget import Budget
from labsite.equipment.models import Instrument
from labsite.orders.models import Measurement, Order, Sample
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.results.circumstances import digest as digest
from labsite.orders.results.reference import measured_reference, rules_with, takes_measured
from labsite.specifications.models import Version
from labsite.specifications.wording import is_set


def _key(budget: Budget | None) -> str:
    return budget.key if budget else ""


def _asked(order: Order) -> dict[str, Any]:
    """The order's own conditions. Its form saves every default too, which nobody has asked for,
    so a specification that differs from those is worth no warning.
    """
    options, given = order.standard.conditions, order.conditions
    if not all(option.name in given for option in options if not option.advanced):
        return given
    return {option.name: given[option.name] for option in options if is_set(option, given)}


def bears_on_others(sample: methods.Sample) -> bool:
    """A panel may be held to a control panel, and must have the stages that the others have."""
    return bool(sample.details.get("control")) or any(point.stage for point in sample.points)


@dataclass
class Inputs:
    """Samples go by number, and their measurements by place."""

    order: Order
    samples: list[Sample]
    measurements: dict[int, list[Measurement]]
    reference: list[Measurement]
    circumstances: Circumstances

    @classmethod
    def of(cls, order: Order, only: Iterable[int] | None = None) -> "Inputs":
        """What counts in the order, or in `only` these samples and the panels they depend on."""
        samples = order.samples.filter(is_excluded=False).order_by("number")
        counted = Measurement.objects.counted_in(order)
        if only is not None:
            exposed = Q(pk__in=counted.filter(stage__gt=0).values("sample"))
            samples = samples.filter(Q(pk__in=only) | Q(details__control=True) | exposed)
            kept = [sample.pk for sample in samples]
            counted = counted.filter(Q(sample__in=kept) | Q(is_reference=True))
        measurements: dict[Any, list[Measurement]] = defaultdict(list)
        for measurement in counted:
            measurements[measurement.sample_id].append(measurement)
        for items in measurements.values():
            if len(items) > 1:
                items.sort(key=lambda item: item.place_key)
        reference = measurements.pop(None, [])
        return cls(order, list(samples), measurements, reference, Circumstances(order))

    @property
    def versions(self) -> dict[int, Version]:
        return self.circumstances.versions

    @property
    def instruments(self) -> dict[int, Instrument]:
        return self.circumstances.instruments

    @property
    def days(self) -> dict[int, set[date]]:
        """The days of measurement, by instrument."""
        return self.circumstances.days

    @property
    def ambient_by_day(self) -> dict[date, dict[str, float]]:
        return self.circumstances.ambient_by_day

    @cached_property
    def measured(self) -> list[Sample]:
        return [sample for sample in self.samples if self.measurements[sample.pk]]

    def _typed_uncertainty(
        self, items: list[Measurement], points: list[methods.Point]
    ) -> dict[str, float]:
        """Of the points that no budget covers, the worst. It is unknown unless each states it."""
        stated = [
            self.circumstances.in_force.typed(item.instrument_id, item.measured_on)
            for item, point in zip(items, points, strict=True)
            if not (point.budget and point.reading.has_spectrum)
        ]
        shared = set.intersection(*map(set, stated)) if stated else ()
        return {key: max(item[key] for item in stated) for key in sorted(shared)}

    def _point(self, item: Measurement) -> methods.Point:
        budget = self.circumstances.budgets.get((item.instrument_id, item.measured_on))
        place = (item.stage, item.backing)
        return methods.Point(
            str(item.pk), item.position, item.reading, *place, budget, item.measured_on
        )

    def _sample(self, sample: Sample) -> methods.Sample:
        items = self.measurements[sample.pk]
        points = [self._point(item) for item in items]
        return methods.Sample(
            key=str(sample.pk),
            name=sample.name,
            points=points,
            specification=str(sample.specification_id or ""),
            details=sample.details or self.order.shared_details,
            uncertainty=self._typed_uncertainty(items, points),
            lot=sample.batch or self.order.batch,
            number=sample.number,
        )

    def _rules(self, version: Version | None, measured: Reading | None) -> methods.Specification:
        is_measured = measured is not None and takes_measured(self.order, version)
        budget = self.circumstances.reference_budget(version, is_measured=is_measured)
        rules = replace(rules_with(self.order, version, measured), reference_budget=budget)
        if is_measured:
            points = [item.reading for item in self.reference]
            day = min(item.measured_on for item in self.reference)
            return replace(rules, reference_points=points, reference_day=day)
        if version is None:
            return rules
        stored_day = version.reference_measured_on if rules.reference else None
        return replace(rules, reference_points=version.reference_points, reference_day=stored_day)

    @cached_property
    def job(self) -> methods.Job:
        order, measured = self.order, measured_reference(self.order) if self.reference else None
        used: dict[str, Version | None] = {str(pk): item for pk, item in self.versions.items()}
        if measured and any(sample.specification_id is None for sample in self.measured):
            used[""] = None
        return methods.Job(
            method=order.method,
            samples=[self._sample(sample) for sample in self.measured],
            specifications={key: self._rules(version, measured) for key, version in used.items()},
            ambient=self.circumstances.ambient,
            conditions=_asked(order),
            lot=order.batch,
        )

    def _is_lone_product(self) -> bool:
        """Asked of the database, since these inputs may be of only some of the samples."""
        measured = Measurement.objects.counted_in(self.order).of_samples().values("sample")
        return len(measured.distinct()[:2]) == 1

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """By sample key. Measurements and versions never change, so their keys stand for them."""
        order, job = self.order, self.job
        own = {
            sample.key: [
                *(sample.name, sample.specification, sample.lot, sample.details),
                sample.uncertainty,
                [(p.key, p.position, p.stage, p.backing, _key(p.budget)) for p in sample.points],
            ]
            for sample in job.samples
        }
        shared = [
            *(CORE_VERSION, order.customer_id, order.product, order.conditions),
            self.reference and [order.specification_id, *(item.pk for item in self.reference)],
            [own[sample.key] for sample in job.samples if bears_on_others(sample)],
            order.standard.subject == "glass" and self._is_lone_product(),
        ]
        common = digest(shared)
        budgets = {key: _key(rules.reference_budget) for key, rules in job.specifications.items()}
        return {
            sample.key: digest([common, budgets.get(sample.specification, ""), own[sample.key]])
            for sample in job.samples
        }

    @property
    def fingerprint(self) -> str:
        """It begins with the digest of the circumstances, which can so be checked alone."""
        return (self.circumstances.digest + digest(self.fingerprints))[:64]
