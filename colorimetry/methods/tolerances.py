"""The true shape of a paint's limits around its reference, for a chart of Δa*, Δb* and ΔL*."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from colorimetry.cielab import chroma, hue
from colorimetry.differences import delta_e_76
from colorimetry.limits import Bounds
from colorimetry.methods.job import Limit
from colorimetry.paint_conditions import weighted_difference
from colorimetry.readings import Floats

_KINDS = {"dE76": "circle", "dE_cmc": "ellipse", "dE2000": "ellipse"}
_CORNERS = 96
_FARTHEST = 200.0


@dataclass(frozen=True, eq=False)
class Tolerance:
    """`kind` is "circle", "ellipse", "box", "sector" or "lightness"; `keys` are the limits drawn.

    `outline` is a closed polygon of (Δa*, Δb*) at ΔL* = 0, with no rows for "lightness".
    `lightness` is the least and the most ΔL* at Δa* = Δb* = 0, None where it is not bounded.
    """

    kind: str
    keys: tuple[str, ...]
    outline: Floats
    lightness: Bounds = (None, None)


def _closed(points: Floats) -> Floats:
    return np.vstack([points, points[:1]])


def _cut(bounds: Bounds | None, reach: float) -> tuple[float, float]:
    lower, upper = bounds or (None, None)
    return -reach if lower is None else lower, reach if upper is None else upper


def _solid(key: str, limit: float, reference: Floats, conditions: Mapping[str, Any]) -> Tolerance:
    """The shape of a limit on a ΔE, by bisection along rays: it is only roughly an ellipse."""
    angles = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
    level = np.column_stack([np.zeros(_CORNERS), np.cos(angles), np.sin(angles)])
    rays = np.vstack([level, [-1, 0, 0], [1, 0, 0]])
    lengths, step = np.zeros(len(rays)), _FARTHEST
    while (step := step / 2) > 1e-6:
        trial = reference + rays * (lengths + step)[:, None]
        if key == "dE76":
            found = delta_e_76(reference, trial)
        else:
            found = weighted_difference(key, reference, trial, conditions)
        lengths += step * (found <= limit)
    ends = rays * lengths[:, None]
    lightness = float(ends[-2, 0]), float(ends[-1, 0])
    return Tolerance(_KINDS[key], (key,), _closed(ends[:-2, 1:]), lightness)


def _box(da: tuple[float, float], db: tuple[float, float]) -> Floats:
    return _closed(np.array([[da[0], db[0]], [da[1], db[0]], [da[1], db[1]], [da[0], db[1]]]))


def _sector(reference: Floats, dc: tuple[float, float], dh: tuple[float, float]) -> Floats:
    own = max(float(chroma(reference)), 1e-9)
    edge = _box(dc, dh)
    steps = np.linspace(0, 4, _CORNERS + 1)
    in_chroma, in_hue = (np.interp(steps, np.arange(5), side) for side in edge.T)
    radius = np.maximum(own + in_chroma, 1e-9)
    # ΔH* = 2 √(C₁C₂) sin(Δh / 2).
    turn = 2 * np.arcsin((in_hue / (2 * np.sqrt(own * radius))).clip(-1, 1))
    angle = math.radians(hue(reference)) + turn
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]) - reference[1:]


def tolerance_figures(
    reference: Sequence[float],
    limits: Iterable[Limit],
    conditions: Mapping[str, Any],
    *,
    reach: float = 10.0,
) -> list[Tolerance]:
    """The shapes of the limits under the main illuminant.

    `reference` is L*, a*, b* under that illuminant, and `conditions` are complete, both as a
    result's details give them. A side that no limit bounds is drawn at `reach`.
    """
    main, centre = conditions["illuminant"], np.array(reference, dtype=np.float64)
    bounds: dict[str, Bounds] = {
        limit.characteristic: (limit.lower, limit.upper)
        for limit in limits
        if (limit.illuminant or main) == main
    }
    figures = [
        _solid(key, upper, centre, conditions)
        for key, (_, upper) in bounds.items()
        if key in _KINDS and upper is not None
    ]
    for kind, pair in (("box", ("da", "db")), ("sector", ("dC", "dH"))):
        if keys := tuple(key for key in pair if key in bounds):
            sides = [_cut(bounds.get(key), reach) for key in pair]
            outline = _box(*sides) if kind == "box" else _sector(centre, *sides)
            figures.append(Tolerance(kind, keys, outline))
    if "dL" in bounds:
        figures.append(Tolerance("lightness", ("dL",), np.empty((0, 2)), bounds["dL"]))
    return figures
