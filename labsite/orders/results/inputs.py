"""An order's records as the calculation core takes them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from django.db.models import Q
from django.utils.functional import cached_property

from colorimetry import methods
from colorimetry.methods import dependence
from colorimetry.methods.geometry import specular_of
from colorimetry.methods.modes import names_modes
from colorimetry.methods.results import CORE_VERSION
from colorimetry.readings import SPECULAR_MODES, Reading
from labsite.orders.models import Measurement, Order, Sample, TypedValue
from labsite.orders.models.value import Entry, entry_of, requirement_of
from labsite.orders.results.circumstances import Circumstances, digest
from labsite.orders.results.reference import by_mode, measured_reference, rules_with, takes_measured
from labsite.specifications.models import Version
from labsite.specifications.wording import is_set


def _asked(order: Order) -> dict[str, Any]:
    """The order's own conditions. Its form saves every default too, which nobody has asked for,
    so a specification that differs from those is worth no warning.
    """
    options, given = order.standard.conditions, order.conditions
    if not all(option.name in given for option in options if not option.advanced):
        return given
    return {option.name: given[option.name] for option in options if is_set(option, given)}


@dataclass
class Inputs:
    """The records that count in an order. Samples go by number, and their measurements by place."""

    order: Order
    samples: list[Sample]
    measurements: dict[int, list[Measurement]]
    reference: list[Measurement]
    circumstances: Circumstances
    values: dict[int, list[TypedValue]]

    @classmethod
    def of(cls, order: Order, only: Iterable[int] | None = None) -> "Inputs":
        """What counts in the order, or in `only` these samples and the panels they depend on."""
        samples = order.samples.filter(is_excluded=False).order_by("number")
        counted, typed = Measurement.objects.counted_in(order), TypedValue.objects.counted_in(order)
        if only is not None:
            exposed = Q(pk__in=counted.filter(stage__gt=0).values("sample"))
            samples = samples.filter(Q(pk__in=only) | Q(details__control=True) | exposed)
            kept = [sample.pk for sample in samples]
            counted = counted.filter(Q(sample__in=kept) | Q(is_reference=True))
            typed = typed.filter(sample__in=kept)
        measurements: dict[Any, list[Measurement]] = defaultdict(list)
        for measurement in counted:
            measurements[measurement.sample_id].append(measurement)
        for items in measurements.values():
            if len(items) > 1:
                items.sort(key=lambda item: item.place_key)
        reference = measurements.pop(None, [])
        used, values = Circumstances(order), defaultdict(list)
        for value in typed.order_by("characteristic", "pk") if used.has_values else ():
            # One that was typed since has also asked for another calculation.
            if value.characteristic_id in used.characteristics:
                values[value.sample_id].append(value)
        return cls(order, list(samples), measurements, reference, used, values)

    @property
    def versions(self) -> dict[int, Version]:
        return self.circumstances.versions

    @cached_property
    def measured(self) -> list[Sample]:
        return [sample for sample in self.samples if self.sources(sample)]

    def sources(self, sample: Sample) -> list[Measurement] | list[TypedValue]:
        """Its measurements, or else its typed results."""
        typed = self.values[sample.pk]
        return self.measurements[sample.pk] or [value for value in typed if not value.not_tested]

    def _typed_values(self, sample: Sample) -> Iterator[methods.TypedValue]:
        """One for each characteristic, with its latest day and instrument, and the worst U."""
        version = self.versions.get(sample.specification_id or 0)
        for pk, group in groupby(self.values[sample.pk], lambda value: value.characteristic_id):
            item, values = self.circumstances.characteristics[pk], list(group)
            entry = entry_of(values, requirement_of(version, item)) or Entry()
            if not (tested := [value for value in values if not value.not_tested]):
                yield methods.TypedValue(item.key, not_tested=True)
                continue
            last = max(tested, key=lambda value: (value.measured_on, value.pk))
            stated: list[Any] = [item.uncertainty_on(value.instrument_id) for value in tested]
            yield methods.TypedValue(
                item.key,
                *entry,
                instrument=str(last.instrument_id or ""),
                uncertainty=None if None in stated else max(stated),
                day=last.measured_on,
            )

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
            values=list(self._typed_values(sample)),
        )

    def _rules(self, version: Version | None, measured: list[Reading]) -> methods.Specification:
        is_measured = bool(measured) and takes_measured(self.order, version)
        budget = self.circumstances.reference_budget(version, is_measured=is_measured)
        rules = replace(rules_with(self.order, version, measured), reference_budget=budget)
        if is_measured:
            points, others, *_ = [*by_mode(self.order, [m.reading for m in self.reference]), []]
            day = min(item.measured_on for item in self.reference)
            rules = replace(rules, reference_points=points, other_reference_points=others)
            return replace(rules, reference_day=day)
        if version is None:
            return rules
        stored_day = version.reference_measured_on if rules.reference else None
        return replace(rules, reference_points=version.reference_points, reference_day=stored_day)

    @cached_property
    def job(self) -> methods.Job:
        order, measured = self.order, measured_reference(self.order) if self.reference else []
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
            characteristics=[
                item.definition for item in self.circumstances.characteristics.values()
            ],
        )

    @property
    def main_mode(self) -> str:
        """That of the figures whose keys name none, where the order has both specular modes."""
        method, job = self.order.standard, self.job
        if not method.modes:
            return ""
        stated = {specular_of(point.reading) for one in job.samples for point in one.points}
        rules = job.specifications
        if not (stated >= set(SPECULAR_MODES) or any(map(names_modes, rules.values()))):
            return ""
        used = {sample.specification for sample in job.samples}
        conditions = (rules[key].conditions if key in rules else job.conditions for key in used)
        modes = {method.complete(own)["mode"] for own in conditions}
        return str(modes.pop()) if len(modes) == 1 else ""

    def _is_lone_product(self) -> bool:
        """Asked of the database, since these inputs may be of only some of the samples."""
        measured = Measurement.objects.counted_in(self.order).of_samples().values("sample")
        return len(measured.distinct()[:2]) == 1

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """By sample key. Measurements and versions never change, so their keys stand for them."""
        order, job = self.order, self.job
        own = {
            one.key: [*dependence.of_sample(one), *(item.pk for item in self.values[int(one.key)])]
            for one in job.samples
        }
        shared = [
            *(CORE_VERSION, order.customer_id, order.product, order.conditions),
            self.reference and [order.specification_id, *(item.pk for item in self.reference)],
            *dependence.of_job(job, own, self._is_lone_product),
        ]
        common, found = digest(shared), {}
        for sample in job.samples:
            rules = dependence.of_specification(job.specifications.get(sample.specification))
            found[sample.key] = digest([common, rules, own[sample.key]])
        return found

    @property
    def fingerprint(self) -> str:
        """It begins with the digest of the circumstances, which can so be checked alone."""
        return (self.circumstances.digest + digest(self.fingerprints))[:64]

    def fingerprint_after(self, earlier: str) -> str:
        """Of a log that has gained these samples. Nobody signs it, so it need only differ."""
        return (self.circumstances.digest + digest([earlier, self.fingerprints]))[:64]
