"""The uncertainty of glass: specimens against the nominal, and spreads of products."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from colorimetry.cielab import xyz_to_lab
from colorimetry.objects import colour_columns, glass_lab
from colorimetry.readings import Floats
from colorimetry.rulings import LATEST, Rulings
from colorimetry.tristimulus import GLASS_END, white_point
from colorimetry.uncertainty import batching
from colorimetry.uncertainty.batching import (
    Block,
    CharacteristicLike,
    SampleLike,
    SpecificationLike,
)
from colorimetry.uncertainty.errors import Errors
from colorimetry.uncertainty.estimates import Assessment, place_of
from colorimetry.uncertainty.objects import record_ellipse, tristimulus_weighing
from colorimetry.uncertainty.operands import Operand, Points, by_position
from colorimetry.uncertainty.propagation import Figures, Spread, linearise
from colorimetry.uncertainty.recording import record

_WEIGHING = tristimulus_weighing(["D65"], 10, GLASS_END)


def _level(name: str, vector: Floats) -> Figures:
    parts = zip(("dL", "da", "db", "dE"), [*vector.T, vector], strict=True)
    return {f"{name}_{part}": values for part, values in parts}


def _figures(xyz: Floats, nominal: Floats | None = None) -> Figures:
    lab = glass_lab(xyz)
    columns = colour_columns(xyz, lab)
    figures = {key: columns[key] for key in "XYZxyLab"} | {"z": 1 - columns["x"] - columns["y"]}
    return figures if nominal is None else figures | _level("specimen", lab - glass_lab(nominal))


def _between(first: Floats, second: Floats) -> Figures:
    return _level("lot", glass_lab(second) - glass_lab(first))


def _ranges(signs: Floats, *specimens: Floats) -> Figures:
    """A product's spread. `signs` pick the largest and the smallest of each coordinate."""
    return _level("product", (np.stack([glass_lab(one) for one in specimens], 1) * signs).sum(1))


def _spread(operands: list[Operand], function: Callable[..., Figures]) -> Spread:
    errors = Errors(operands, _WEIGHING)
    return Spread(errors, linearise(function, errors.means))


def _extremes(block: Block, products: list[list[Points]]) -> list[tuple[list[Points], Floats]]:
    """Each product's specimens that bound a coordinate, and their signs in its ranges."""
    operand = block.operand([specimen for product in products for specimen in product])
    lab = xyz_to_lab(operand.mean(operand.sums(_WEIGHING)), white_point())
    found, start = [], 0
    for product in products:
        order = lab[start : start + len(product)].argsort(axis=0, kind="stable")
        signs = np.zeros((len(product), 3))
        signs[order[0], (0, 1, 2)], signs[order[-1], (0, 1, 2)] = -1, 1
        kept = np.flatnonzero(signs.any(axis=1))
        found.append(([product[place] for place in kept], signs[kept]))
        start += len(product)
    return found


def _assess_products(
    products: list[list[Points]],
    assessments: list[Assessment],
    agreed: SpecificationLike,
    decimals: Mapping[str, int],
) -> None:
    limits = batching.bounds_of(agreed.limits)
    measured = [[point for specimen in product for point in specimen] for product in products]
    for block in batching.blocks(measured, assessments, sums=9):
        own = [assessments[row] for row in block.rows]
        means = block.operand([measured[row] for row in block.rows])
        spread = _spread([means], _figures)
        record(block.expand(spread, {}, () if limits else "Lab"), own, "", decimals)
        if agreed.reference:
            spread = _spread([means, batching.reference_of(agreed, block)[0]], _between)
        keys = ("lot_da", "lot_db") if agreed.reference else ("a", "b")
        record_ellipse(spread, spread.expand({}), keys, own)
        several = [row for row in block.rows if len(products[row]) > 1]
        extremes = _extremes(block, [products[row] for row in several]) if several else []
        for count in sorted({len(signs) for _, signs in extremes}):
            places = [place for place, (_, signs) in enumerate(extremes) if len(signs) == count]
            chosen, signs = zip(*(extremes[place] for place in places), strict=True)
            operands = [block.operand(groups) for groups in zip(*chosen, strict=True)]
            table = block.expand(_spread(operands, partial(_ranges, np.array(signs))), limits)
            record(table, [assessments[several[place]] for place in places], "", decimals)


def assess_glass(
    samples: Sequence[SampleLike],
    agreed: SpecificationLike,
    characteristics: Iterable[CharacteristicLike],
    rulings: Rulings = LATEST,
) -> list[Assessment]:
    assessments = [Assessment(sample.uncertainty, rulings=rulings) for sample in samples]
    if not any(sample.uncertainty or sample.points[0].budget for sample in samples):
        return assessments
    decimals, limits = batching.decimals_of(characteristics), batching.bounds_of(agreed.limits)
    products: list[list[Points]] = []
    owners, places = [], []
    for sample, assessment in zip(samples, assessments, strict=True):
        positions = by_position(sample.points)
        products.append([[sample.points[place] for place in repeats] for repeats in positions])
        owners += [assessment] * len(positions)
        places += [
            place_of({}, specimen=sample.points[first].position or str(first + 1))
            for first, *_ in positions
        ]
    _assess_products(products, assessments, agreed, decimals)

    specimens = [specimen for product in products for specimen in product]
    for block in batching.blocks(specimens, owners, sums=6):
        own = [owners[row] for row in block.rows]
        operands = [block.operand([specimens[row] for row in block.rows])]
        if agreed.reference:
            nominal, relation = batching.reference_of(agreed, block)
            operands.append(nominal)
            batching.note_reference(own, agreed, nominal, relation)
        table = block.expand(_spread(operands, _figures), limits)
        record(table, own, [places[row] for row in block.rows], decimals)
    return assessments


def assess_pairs(
    pairs: Sequence[tuple[SampleLike, SampleLike]],
    agreed: SpecificationLike,
    characteristics: Iterable[CharacteristicLike],
    rulings: Rulings = LATEST,
) -> list[Assessment]:
    """The uncertainty of the difference of two products' means. The larger typed U counts."""
    assessments = [
        Assessment(
            {
                key: max(product.uncertainty.get(key, 0.0) for product in pair)
                for key in [*pair[0].uncertainty, *pair[1].uncertainty]
            },
            rulings=rulings,
        )
        for pair in pairs
    ]
    decimals, limits = batching.decimals_of(characteristics), batching.bounds_of(agreed.limits)
    measured = [[*first.points, *second.points] for first, second in pairs]
    for block in batching.blocks(measured, assessments, sums=6):
        operands = [
            block.operand([pairs[row][side].points for row in block.rows]) for side in (0, 1)
        ]
        table = block.expand(_spread(operands, _between), limits)
        record(table, [assessments[row] for row in block.rows], "", decimals)
    return assessments
