"""Correlated colour temperature: the nearest point of the Planckian locus in (u, v) of 1960."""

from functools import cache

import numpy as np

from colorimetry.radiators import planck
from colorimetry.readings import Floats
from colorimetry.tables import matching_functions

CCT_RANGE = (1000, 25_000)
LARGEST_DUV = 0.05

# The locus is tabled every mired, which leaves under 0.1 K of error below 10 000 K.
_FIRST_MIRED, _NODES, _STRIDE = 8, 1025, 16


def xyz_to_uv(x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats]:
    """ГОСТ Р 8.827 (12), (13)."""
    scale = 1 / (x + 15 * y + 3 * z)
    return 4 * x * scale, 6 * y * scale


def planckian_uv(temperatures: Floats) -> Floats:
    """Points of the locus, a row a temperature."""
    functions = matching_functions(2)
    xyz = planck(functions.wavelengths, temperatures) @ functions.values
    return np.stack(xyz_to_uv(*xyz.T), axis=-1)


@cache
def _locus() -> tuple[Floats, ...]:
    """u, v, the unit tangent, and the tangent's product with the point."""
    u, v = planckian_uv(1e6 / (_FIRST_MIRED + np.arange(_NODES, dtype=np.float64))).T.copy()
    du, dv = np.gradient(u, edge_order=2), np.gradient(v, edge_order=2)
    length = np.hypot(du, dv)
    du, dv = du / length, dv / length
    return u, v, du, dv, u * du + v * dv


def cct_and_duv(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """CCT and Duv. Both are NaN outside 1000–25 000 K, and the CCT where |Duv| exceeds 0.05."""
    locus_u, locus_v, du, dv, offset = _locus()

    def ahead(node: np.ndarray) -> Floats:
        return u * du[node] + v * dv[node] - offset[node]

    coarse = np.stack([locus_u[::_STRIDE], locus_v[::_STRIDE]])
    closeness = np.column_stack([u, v]) @ coarse - 0.5 * (coarse**2).sum(axis=0)
    node = (closeness.argmax(axis=1) * _STRIDE - _STRIDE).clip(0, _NODES - 1 - 2 * _STRIDE)
    step = _STRIDE
    while step:
        node += step * (ahead(node + step) >= 0)
        step //= 2
    before = ahead(node)
    share = before / (before - ahead(node + 1))
    cct = 1e6 / (_FIRST_MIRED + node + share.clip(0, 1))
    off_u = u - locus_u[node] - share * (locus_u[node + 1] - locus_u[node])
    off_v = v - locus_v[node] - share * (locus_v[node + 1] - locus_v[node])
    duv = np.copysign(np.hypot(off_u, off_v), off_v)
    in_range = (cct >= CCT_RANGE[0] - 0.5) & (cct < CCT_RANGE[1] + 0.5)
    duv = np.where(in_range, duv, np.nan)
    return np.where(np.abs(duv) <= LARGEST_DUV, cct, np.nan), duv
