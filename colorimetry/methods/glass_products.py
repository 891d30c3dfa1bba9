"""A product of glass and its specimens: ГОСТ 32278 6.4.1–6.4.5, 8.2 and 8.3."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from colorimetry.cielab import xyz_to_lab
from colorimetry.differences import delta_e_76
from colorimetry.limits import FAILING, SLACK, worst
from colorimetry.messages import Message, say
from colorimetry.methods import further
from colorimetry.methods.base import Method
from colorimetry.methods.batches import Admitted, count_positions, position_of
from colorimetry.methods.details import GlassDetails, Specimen
from colorimetry.methods.job import Limit, Point, Specification
from colorimetry.methods.judging import Judge, Values, as_json, typed_alone, withhold
from colorimetry.methods.positions import Positions, unevenness
from colorimetry.methods.results import Check, SampleResult
from colorimetry.methods.spans import glass_span_deviations, span_of
from colorimetry.methods.warnings import too_dark, warn
from colorimetry.objects import (
    Figures,
    colour_columns,
    glass_lab,
    means_of,
    plain,
    rows_of,
    tristimulus_of,
)
from colorimetry.readings import GEOMETRIES, Floats, Reading
from colorimetry.rounding import round_half_away
from colorimetry.rulings import Ruling
from colorimetry.swatches import object_swatches
from colorimetry.tristimulus import GLASS_END, white_point
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.glass import assess_glass

ILLUMINANT, OBSERVER = "D65", 10
SPECIMENS_NEEDED = 3  # Section 5.
_LARGEST_ERROR = 2  # 6.4.8, in per cent.
PARTS = ("dL", "da", "db", "dE")
SPECIMEN_KEYS, PRODUCT_KEYS, LOT_KEYS = (
    tuple(f"{level}_{part}" for part in PARTS) for level in ("specimen", "product", "lot")
)


def with_total(differences: Floats) -> Floats:
    """|ΔL*|, |Δa*|, |Δb*| and their ΔE* along the last axis: (6.11)–(6.22)."""
    total = np.linalg.norm(differences, axis=-1, keepdims=True)
    return np.concatenate([np.abs(differences), total], axis=-1)


def xyz_of(readings: Sequence[Reading]) -> Floats:
    return tristimulus_of(readings, [ILLUMINANT], OBSERVER, GLASS_END)[ILLUMINANT]


def _coordinates(xyz: Floats, lab: Floats) -> dict[str, Floats]:
    columns = colour_columns(xyz, lab)
    columns["z"] = 1 - columns["x"] - columns["y"]  # (6.7)
    return {key: columns[key] for key in "XYZxyzLab"}


def _swatches(xyz: Floats) -> list[str]:
    return object_swatches(xyz_to_lab(xyz, white_point()))


def _named(keys: Sequence[str], values: Floats) -> dict[str, Floats]:
    return dict(zip(keys, values.T, strict=True))


def _specimen_columns(xyz: Floats, nominal: Floats | None) -> dict[str, Floats]:
    lab = glass_lab(xyz)
    columns = _coordinates(xyz, lab)
    if nominal is not None:
        columns |= _named(SPECIMEN_KEYS, with_total(lab - glass_lab(nominal)))  # 6.4.4
    return columns


def _partly_stated(readings: Sequence[Reading]) -> bool:
    """Whether only some spectra state a geometry. What is compared must share one."""
    spectra = [reading for reading in readings if reading.has_spectrum]
    return len({bool(reading.geometry) for reading in spectra}) > 1


@dataclass
class _Specimen:
    """A specimen being judged. `repeats` are the figures of each of several readings."""

    name: str
    points: Sequence[Point]
    shown: Specimen
    repeats: Sequence[Figures] = ()
    uneven: Message | None = None
    asked: further.Asked | None = None
    of_further: Assessment | None = None


def _check_error(result: SampleResult, specimens: list[_Specimen], assessment: Assessment) -> None:
    """Hold U against the 2 % of 6.4.8: beyond that of the scale deviates, of the value warns."""
    if not assessment.block:
        return
    clause = "7.4.8" if result["details"]["quantity"] == "reflectance" else "6.4.8"
    places = [("", result["figures"]), *((one.name, one.shown["figures"]) for one in specimens)]
    found = [
        (estimate.U, round_half_away(figures[key] or 0, 2), key)
        for name, figures in places
        for key in "XYZ"
        if (estimate := assessment.of(key, specimen=name))
    ]
    beyond_scale = [one for one in found if one[0] > _LARGEST_ERROR + SLACK]
    beyond_value = [one for one in found if one[0] > _LARGEST_ERROR / 100 * one[1] + SLACK]
    if beyond_scale or beyond_value:
        uncertainty, _, key = max(beyond_scale or beyond_value)
        named = {"symbol": key, "uncertainty": float(uncertainty), "clause": clause}
        if beyond_scale:
            result["deviations"].append(say("glass.error", **named).to_json())
        else:
            warn(result, [say("warning.glass_error", **named)])


class _Products:
    """The products of one specification."""

    def __init__(self, method: Method, batch: Sequence[Admitted], spec: Specification) -> None:
        self.method, self.batch, self.spec, self.judge = method, batch, spec, Judge(method, spec)
        self.allowed = method.complete(spec.conditions).get("scatter", 0)
        self.of_specimen = [
            limit for limit in spec.limits if limit.characteristic not in PRODUCT_KEYS + LOT_KEYS
        ]
        self.of_product = [limit for limit in spec.limits if limit.characteristic in PRODUCT_KEYS]
        apart = not method.follows(Ruling.REPEATS_AVERAGED_FIRST)
        self.positions = Positions([one.points for one in batch], apart=apart)
        self.each = xyz_of([reading for admitted in batch for reading in admitted.readings])
        self.xyz = self.positions.of_positions(self.each)
        self.nominal = xyz_of([spec.reference]) if spec.reference else None
        self.columns = _specimen_columns(self.xyz, self.nominal)

    def _means(self) -> tuple[list[Figures], list[str]]:
        """Each product's mean, its spread and its specimens' largest deviations; and its swatch."""
        counts, lab = self.positions.counts, glass_lab(self.xyz)
        starts, xyz = np.cumsum(counts) - counts, means_of(self.xyz, counts)
        ranges = np.maximum.reduceat(lab, starts) - np.minimum.reduceat(lab, starts)  # 6.4.5
        ranges[[count_positions(admitted.sample) < 2 for admitted in self.batch]] = np.nan
        columns = _coordinates(xyz, means_of(lab, counts)) | _named(
            PRODUCT_KEYS, with_total(ranges)
        )
        if self.nominal is not None:
            columns |= {
                key: np.maximum.reduceat(self.columns[key], starts) for key in SPECIMEN_KEYS
            }
        return rows_of(columns), _swatches(xyz)

    def _add_repeats(self, specimen: _Specimen, rows: list[int], mean: Floats) -> None:
        """Give a specimen its repeats and their scatter, which even too dark a glass has."""
        white, each = white_point(), self.each[rows]
        found = float(delta_e_76(xyz_to_lab(mean, white), xyz_to_lab(each, white)).max())
        specimen.shown["scatter"] = found
        specimen.uneven = unevenness("ΔE*ab", found, self.allowed)
        specimen.repeats = rows_of(_specimen_columns(each, self.nominal))

    def _specimens(self) -> list[list[_Specimen]]:
        rows = enumerate(zip(rows_of(self.columns), _swatches(self.xyz), strict=True))
        starts, products = self.positions.starts.tolist(), []
        for admitted, groups, start in zip(self.batch, self.positions.groups, starts, strict=True):
            product: list[_Specimen] = []
            for group, (row, (figures, swatch)) in zip(groups, rows, strict=False):
                points = [admitted.points[place] for place in group]
                shown: Specimen = {
                    "key": points[0].key,
                    "position": points[0].position,
                    "figures": figures,
                    "verdict": "none",
                    "swatch": swatch,
                }
                product.append(_Specimen(position_of(admitted.sample, group[0]), points, shown))
                if self.method.follows(Ruling.REPEATS_AVERAGED_FIRST):
                    shown["keys"], shown["scatter"] = [point.key for point in points], 0.0
                if len(group) > 1:
                    self._add_repeats(product[-1], [start + i for i in group], self.xyz[row])
            products.append(product)
        return products

    def _ask_of_specimens(self, products: list[list[_Specimen]]) -> None:
        """Give each specimen its further figures, since a limit on one holds for each."""
        owned = zip(self.batch, products, strict=True)
        pairs = [
            (one, Assessment(of.sample.uncertainty, rulings=self.method.rulings))
            for of, product in owned
            for one in product
        ]
        points, assessments = [one.points for one, _ in pairs], [own for _, own in pairs]
        asked = further.ask(self.method, self.spec, points, assessments)
        for (specimen, assessment), own in zip(pairs, asked, strict=True):
            specimen.asked, specimen.of_further = own, assessment
            specimen.shown["figures"] |= own.found["figures"] if own else {}

    def _hold(self, specimen: _Specimen, limit: Limit, assessment: Assessment) -> Check:
        key, figures = limit.characteristic, specimen.shown["figures"]
        if specimen.asked and specimen.of_further and further.is_further(limit):
            return specimen.asked.check(
                self.judge, limit, specimen.of_further, subject=specimen.name
            )
        dark = say("glass.too_dark", at=specimen.name) if figures["L"] is None else None
        return self.judge.hold(
            limit,
            figures.get(key),
            assessment.of(key, specimen=specimen.name),
            subject=specimen.name,
            withheld=None if self.method.follows(Ruling.DARK_GLASS_JUDGED) else dark,
            missing=dark if key in figures else None,
        )

    def _of_specimen(
        self, admitted: Admitted, specimen: _Specimen, assessment: Assessment
    ) -> list[Check]:
        """One specimen's checks (8.2)."""
        limits = self.of_specimen
        checks = [self._hold(specimen, limit, assessment) for limit in limits]
        if specimen.repeats:
            keys = [limit.characteristic for limit in limits if not further.is_further(limit)]
            alone: Sequence[Values] = [[one.get(key) for key in keys] for one in specimen.repeats]
            if specimen.asked:
                alone = specimen.asked.among(limits, alone)
            self.judge.settle(checks, limits, alone, admitted.sample.uncertainty, specimen.uneven)
        specimen.shown["verdict"] = worst(check["verdict"] for check in checks)
        return checks

    def _of_spread(
        self,
        specimens: list[_Specimen],
        figures: Figures,
        assessment: Assessment,
        missing: Message | None,
    ) -> list[Check]:
        """The checks of the spread (8.3). With an uneven specimen, only the others can fail it."""
        checks = [
            self.judge.hold(
                limit,
                figures[limit.characteristic],
                assessment.of(limit.characteristic),
                missing=missing,
            )
            for limit in self.of_product
        ]
        if any(specimen.uneven for specimen in specimens) and not missing:
            even = [
                [one.shown["figures"][key] for key in "Lab"] for one in specimens if not one.uneven
            ]
            spread = with_total(np.ptp(np.array(even), axis=0) if even else np.zeros(3)).tolist()
            for limit, check in zip(self.of_product, checks, strict=True):
                least = spread[PRODUCT_KEYS.index(limit.characteristic)]
                alone = self.judge.hold(limit, least, assessment.of(limit.characteristic))
                if alone["verdict"] not in FAILING:
                    withhold([check], say("reason.uneven"))
        return checks

    def _result(
        self,
        admitted: Admitted,
        specimens: list[_Specimen],
        figures: Figures,
        assessment: Assessment,
    ) -> SampleResult:
        """The verdict, and the remarks that depend on it."""
        without_lab = [one for one in specimens if one.shown["figures"]["L"] is None]
        dark = [say("glass.too_dark", at=one.name) for one in without_lab]
        is_lone = self.of_product and count_positions(admitted.sample) < 2
        lone = [say("glass.no_spread")] if is_lone else []
        checks = []
        for specimen in specimens:
            checks += self._of_specimen(admitted, specimen, assessment)
        checks += self._of_spread(specimens, figures, assessment, next(iter(lone + dark), None))
        is_hindered = self.spec.limits and not self.method.follows(Ruling.DARK_GLASS_JUDGED)
        reasons = dark + lone if is_hindered else lone
        result = self.judge.concluded(admitted.sample, checks, reasons)
        unsaid = [one for one in dark if one.to_json() not in result["reasons"]]
        failing = [one.name for one in specimens if one.shown["verdict"] == "fail"]
        result["figures"], result["notes"] = figures, as_json(admitted.notes + unsaid)
        result["summary"] = as_json(say("glass.specimen_fails", at=name) for name in failing)
        return result

    def _remark(self, result: SampleResult, admitted: Admitted, specimens: list[_Specimen]) -> None:
        """Add the deviations and notes on how the product was measured."""
        deviations = glass_span_deviations(result["details"]["span"])
        if (found := count_positions(admitted.sample)) < SPECIMENS_NEEDED:
            too_few = say("glass.too_few_specimens", found=found, needed=SPECIMENS_NEEDED)
            if self.spec.limits:
                deviations.append(too_few)
            else:
                result["notes"].append(too_few.to_json())
        compared = [*admitted.readings, *filter(None, [self.spec.reference])]
        if _partly_stated(compared) and self.method.follows(Ruling.UNSTATED_SETUP):
            deviations.append(say("glass.geometry_unstated"))
        for foreign in sorted({one.geometry for one in compared}.difference(GEOMETRIES, [""])):
            result["notes"].append(say("glass.geometry", geometry=foreign).to_json())
        for one in specimens:
            if one.uneven:
                result["uneven"] = True
                deviations.append(say("glass.of_specimen", at=one.name, remark=one.uneven))
        result["deviations"] = as_json(deviations)

    def results(self) -> list[SampleResult]:
        samples, products = [admitted.sample for admitted in self.batch], self._specimens()
        own = replace(
            self.spec, limits=[one for one in self.spec.limits if not further.is_further(one)]
        )
        assessments = (
            assess_glass(samples, own, self.method.characteristics, self.method.rulings)
            if self.method.follows(Ruling.OWN_UNCERTAINTY)
            else typed_alone(samples)
        )
        asked = further.ask(self.method, own, [one.points for one in samples], assessments)
        if asked[0]:
            self._ask_of_specimens(products)
        nominal, nominal_swatch, white = None, "", plain(white_point())
        if self.nominal is not None:
            nominal = rows_of(_specimen_columns(self.nominal, None))[0]
            nominal_swatch = _swatches(self.nominal)[0]
        results, conditions = [], self.method.reported(self.spec.conditions)
        for admitted, specimens, figures, swatch, assessment, more in zip(
            self.batch, products, *self._means(), assessments, asked, strict=True
        ):
            result = self._result(admitted, specimens, figures, assessment)
            quantity = admitted.readings[0].quantity
            details: GlassDetails = {
                "conditions": conditions | {"quantity": quantity},
                "quantity": quantity,
                "illuminant": ILLUMINANT,
                "observer": OBSERVER,
                "white": white,
                "span": span_of(admitted.readings),
                "nominal": nominal,
                "specimens": [specimen.shown for specimen in specimens],
                "specimens_needed": SPECIMENS_NEEDED,
                "mean": {key: figures[key] for key in "XYZxyzLab"},
                "spread": {key: figures[key] for key in PRODUCT_KEYS},
            }
            result["details"] = dict(details)
            result["swatch"], result["reference_swatch"] = swatch, nominal_swatch
            self._remark(result, admitted, specimens)
            if more:
                more.attach(result)
            if self.method.follows(Ruling.OWN_UNCERTAINTY):
                assessment.attach(result)
            if self.method.follows(Ruling.ERROR_OF_GLASS):
                _check_error(result, specimens, assessment)
            is_included = all(one.specular == "included" for one in admitted.readings)
            if self.method.follows(Ruling.WARNINGS) and is_included and quantity == "reflectance":
                warn(result, too_dark(min(one.shown["figures"]["Y"] or 0 for one in specimens)))
            results.append(result)
        return results


def judge_products(
    method: Method, batch: Sequence[Admitted], specification: Specification
) -> list[SampleResult]:
    return _Products(method, batch, specification).results()
