"""The length of a vector with normal errors, where it is too short for a linear estimate.

Nothing here is random: the draws are a lattice, so every machine and numpy gets the same ones.
"""

import math
from functools import cache

import numpy as np

from colorimetry.readings import Floats

COUNT = 4000
# On 120 ellipsoids of many shapes, these gave a share within 0.004.
_GENERATORS = (1035, 1561)
_NORMAL_POINT = 1.959964
_NEWTON_STEPS = 8
_BLOCK = 64
_UPPER = np.triu_indices(3)


def root(covariance: Floats) -> Floats:
    """Cholesky's triangular R with RᵀR = C. Errors that cancel leave C singular, or just below."""
    rest, factor = covariance.copy(), np.zeros_like(covariance)
    floor = 1e-10 * np.abs(np.trace(covariance, axis1=-2, axis2=-1))
    for row in range(covariance.shape[-1]):
        pivot = rest[..., row, row]
        scale = np.sqrt(np.where(pivot > floor, pivot, np.inf))
        factor[..., row, row:] = rest[..., row, row:] / scale[..., None]
        rest -= factor[..., row, :, None] * factor[..., row, None, :]
    return factor


def largest_eigenvalue(covariance: Floats) -> Floats:
    """Of symmetric 3 × 3 matrices, by the trigonometric root of their cubic."""
    xx, xy, xz, yy, yz, zz = np.moveaxis(covariance[..., *_UPPER], -1, 0)
    mean = (xx + yy + zz) / 3
    xx, yy, zz = xx - mean, yy - mean, zz - mean
    spread = np.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6)
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    cosine = determinant / (2 * spread**3 + 1e-300)
    return mean + 2 * spread * np.cos(np.arccos(cosine.clip(-1, 1)) / 3)


@cache
def _draws() -> Floats:
    """Standard normal draws, a column each, nearest first: even in the radius's probability."""
    radii = np.linspace(0, 6, 6001)
    within = [
        math.erf(r / math.sqrt(2)) - math.sqrt(2 / math.pi) * r * math.exp(-r * r / 2)
        for r in radii.tolist()
    ]
    places = np.arange(COUNT)
    radius = np.interp((places + 0.5) / COUNT, within, radii)
    up, around = ((places * generator + 0.5) / COUNT % 1 for generator in _GENERATORS)
    height, turn = 2 * up - 1, 2 * np.pi * around
    across = np.sqrt(1 - height**2)
    return radius * np.array([height, across * np.cos(turn), across * np.sin(turn)])


@cache
def _monomials() -> Floats:
    z = _draws()
    return np.vstack([np.ones(COUNT), z, z[_UPPER[0]] * z[_UPPER[1]]])


def _coefficients(vectors: Floats, covariance: Floats) -> Floats:
    """|d + Rᵀz|² as a polynomial in z, so that one matrix product gives every draw's."""
    factor = root(covariance)
    square = (factor @ factor.mT)[:, *_UPPER] * np.where(_UPPER[0] == _UPPER[1], 1, 2)
    linear = 2 * np.einsum("nij,nj->ni", factor, vectors)
    return np.column_stack([(vectors**2).sum(axis=1), linear, square])


def _cubic(coefficients: Floats, s: Floats) -> tuple[Floats, Floats, Floats]:
    """Its value and two derivatives."""
    c0, c1, c2, c3 = coefficients
    top = c3 * s
    return c0 + s * (c1 + s * (c2 + top)), c1 + s * (2 * c2 + 3 * top), 2 * c2 + 6 * top


def upper_points(vectors: Floats, covariance: Floats) -> Floats:
    """The 97.5 % point of each length, by the saddlepoint formula of Lugannani and Rice.

    It is as close as the draws are, in a tenth of their time. Twice the cumulant function of the
    squared length, at s / 2, is g = s·dᵀ(I − sC)⁻¹d − ln det(I − sC): a ratio of cubics, less a
    logarithm.
    """
    scale = largest_eigenvalue(covariance)
    d, c = vectors.T / np.sqrt(scale), np.moveaxis(covariance, 0, -1) / scale
    cd, cc = np.einsum("ijn,jn->in", c, d), np.einsum("ijn,jkn->ikn", c, c)
    dd, dcd, dccd = (d * d).sum(axis=0), (d * cd).sum(axis=0), (cd * cd).sum(axis=0)
    trace = np.trace(c)
    minors = (trace**2 - np.trace(cc)) / 2
    determinant = ((cc * c).sum(axis=(0, 1)) - trace * (trace**2 - 3 * minors)) / 3
    above = np.array([0 * dd, dd, dcd - trace * dd, dccd - trace * dcd + minors * dd])
    below = np.array([np.ones_like(dd), -trace, minors, -determinant])

    s = 2 / (np.sqrt(dd) + 2.5)
    for _ in range(_NEWTON_STEPS):
        (p0, p1, p2), (q0, q1, q2) = _cubic(above, s), _cubic(below, s)
        f0 = p0 / q0
        f1 = (p1 - f0 * q1) / q0
        square = f1 - q1 / q0
        g2 = (p2 - 2 * f1 * q1 - f0 * q2 - q2) / q0 + (q1 / q0) ** 2
        w = np.sqrt(s * square - f0 + np.log(q0))
        # The tail is the normal one beyond w, plus φ(w)·(1/v − 1/w). `density` is the mean of
        # φ / φ(w) from w to the normal point, by Simpson's rule.
        gap = w - _NORMAL_POINT
        density = (1 + 4 * np.exp(gap * (w - gap / 4) / 2) + np.exp(gap * (w - gap / 2))) / 6
        short = (1 / (s * np.sqrt(g2 / 2)) - 1 / w) / density - gap
        # Newton's step is taken in 1 / (1 − s), so that s stays short of the pole at 1.
        step = short * 2 * w / (s * g2 * (1 - s))
        s = 1 - (1 - s) / (1 + np.maximum(step, -s / 2))
    return np.sqrt(square * scale)


def shares_within(vectors: Floats, covariance: Floats, bound: float) -> Floats:
    """The share of draws whose length is at most the bound."""
    margin = bound - np.linalg.norm(vectors, axis=1)
    shares = (margin >= 0).astype(np.float64)
    reach = np.linalg.norm(_draws()[:, -1]) * np.sqrt(largest_eigenvalue(covariance))
    close = np.flatnonzero((np.abs(margin) < reach) & (bound > 0))
    coefficients = _coefficients(vectors[close], covariance[close])
    for start in range(0, len(close), _BLOCK):
        drawn = coefficients[start : start + _BLOCK] @ _monomials()
        shares[close[start : start + _BLOCK]] = np.count_nonzero(drawn <= bound**2, axis=1) / COUNT
    return shares
