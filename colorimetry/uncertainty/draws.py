"""The length of a vector with normal errors, where it is too short for a linear estimate.

The draws are a lattice, not random numbers, so every machine and every numpy gets the same ones.
"""

import math
from functools import cache

import numpy as np

from colorimetry.readings import Floats

COUNT = 4000
_BEYOND = COUNT // 40
# A convex region that holds 97.5 % of the draws holds all that are nearer than this.
_INNER_RADIUS = 1.95
# On 120 ellipsoids of many shapes, these gave U within 1.7 % and a share within 0.004.
_GENERATORS = (1035, 1561)
_BLOCK = 64
_UPPER = np.triu_indices(3)


def root(covariance: Floats) -> Floats:
    """A triangular R with RᵀR = C, for a stack of matrices that may be singular."""
    size = covariance.shape[-1]
    floor = 1e-13 * np.trace(covariance, axis1=-2, axis2=-1) + 1e-200
    return np.linalg.cholesky(covariance + floor[..., None, None] * np.eye(size)).mT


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
def _monomials(least_radius: float) -> Floats:
    z = _draws()[:, np.linalg.norm(_draws(), axis=0) >= least_radius]
    return np.vstack([np.ones(z.shape[1]), z, z[_UPPER[0]] * z[_UPPER[1]]])


def _coefficients(vectors: Floats, covariance: Floats) -> Floats:
    """|d + Rᵀz|² as a polynomial in z, so that one matrix product gives every draw's."""
    factor = root(covariance)
    square = (factor @ factor.mT)[:, *_UPPER] * np.where(_UPPER[0] == _UPPER[1], 1, 2)
    linear = 2 * np.einsum("nij,nj->ni", factor, vectors)
    return np.column_stack([(vectors**2).sum(axis=1), linear, square])


def upper_points(vectors: Floats, covariance: Floats) -> Floats:
    """The 97.5 % point of each vector's length."""
    coefficients, outer = _coefficients(vectors, covariance), _monomials(_INNER_RADIUS)
    place = outer.shape[1] - _BEYOND
    squares = np.empty(len(vectors))
    for start in range(0, len(vectors), _BLOCK):
        drawn = coefficients[start : start + _BLOCK] @ outer
        drawn.partition(place, axis=1)
        squares[start : start + _BLOCK] = (drawn[:, place] + drawn[:, :place].max(axis=1)) / 2
    return np.sqrt(squares)


def shares_within(vectors: Floats, covariance: Floats, bound: float) -> Floats:
    """The share of draws whose length is at most the bound."""
    margin = bound - np.linalg.norm(vectors, axis=1)
    shares = (margin >= 0).astype(np.float64)
    reach = np.linalg.norm(_draws()[:, -1]) * np.sqrt(largest_eigenvalue(covariance))
    close = np.flatnonzero((np.abs(margin) < reach) & (bound > 0))
    coefficients = _coefficients(vectors[close], covariance[close])
    for start in range(0, len(close), _BLOCK):
        drawn = coefficients[start : start + _BLOCK] @ _monomials(0)
        shares[close[start : start + _BLOCK]] = np.count_nonzero(drawn <= bound**2, axis=1) / COUNT
    return shares
