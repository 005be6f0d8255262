"""The upper tail of chi-square at very many points, for which the exact function is slow."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import scipy

from .._base.tiles import Array

_KNOTS = 96


def _knots(dof: Array) -> tuple[Array, Array]:
    """Return the first knot and the spacing, in sqrt(ratio), which is nearly normal about 1."""
    deviation = 1 / np.sqrt(2 * dof)
    first = np.maximum(1 - 4.5 * deviation, 0.15 * deviation)
    return first, (1 + 5.5 * deviation - first) / _KNOTS


def _cubics(dof: Array) -> list[Array]:
    """Return the coefficients of Hermite's cubics through the log of the tail, highest first."""
    first, spacing = _knots(dof)
    root = first[:, None] + spacing[:, None] * np.arange(_KNOTS + 1)
    half = dof[:, None] / 2
    x = half * root**2
    log_tail = np.log(scipy.special.gammaincc(half, x))
    log_density = half * np.log(x) - x - scipy.special.gammaln(half)
    slope = -2 * np.exp(log_density - log_tail) / root * spacing[:, None]
    rise, left, right = np.diff(log_tail), slope[:, :-1], slope[:, 1:]
    cubics = left + right - 2 * rise, 3 * rise - 2 * left - right, left, log_tail[:, :-1]
    return [each.astype(np.float32).ravel() for each in cubics]


@functools.lru_cache(maxsize=4)
def _shared_cubics(dof: tuple[float, ...]) -> list[Array]:
    return _cubics(np.array(dof))


def _exact_at(places: Array, tail: Array, ratio: Array, dof: Array) -> Array:
    own = np.broadcast_to(dof, ratio.shape).flat[places]
    tail.flat[places] = scipy.special.chdtrc(own, own * ratio.flat[places])
    return tail


def chi_square_tail(ratio: Array, dof: Array, dtype: Any) -> Array:
    """Return the chance that chi2(d) / d exceeds `ratio`, to the precision of `dtype`.

    `dof` is a row or a column of the ratios, or has their shape. Single
    precision comes from a table wherever that is the smaller work.
    """
    if 2 * np.count_nonzero(dof == 2) > dof.size:  # a periodogram's, for which it is exp(-ratio)
        tail, other = (
            np.exp(-ratio.astype(dtype)),
            np.flatnonzero(np.broadcast_to(dof != 2, ratio.shape)),
        )
        return _exact_at(other, tail, ratio, dof)
    shared = len(dof) == 1 and len(ratio) >= _KNOTS / 4
    if dtype != np.float32 or not (shared or ratio.size > 3 * _KNOTS * dof.size):
        return np.asarray(scipy.special.chdtrc(dof, dof * ratio))
    distinct, index = np.unique(dof.astype(np.float32), return_inverse=True)
    distinct, index = distinct.astype(float), index.reshape(dof.shape)
    if len(distinct) * _KNOTS > 4 * ratio.size:
        return np.asarray(scipy.special.chdtrc(dof, dof * ratio))
    cubics = _shared_cubics(tuple(distinct)) if shared else _cubics(distinct)
    first, spacing = (each[index].astype(dtype) for each in _knots(distinct))
    position = (np.sqrt(ratio, dtype=dtype) - first) / spacing
    outside = np.flatnonzero(~((position >= 0) & (position < _KNOTS)))
    position.flat[outside] = 0
    knot = np.floor(position)
    position -= knot
    at = knot.astype(np.intp) + index * _KNOTS
    tail = cubics[0].take(at, mode="clip")
    for coefficient in cubics[1:]:
        tail *= position
        tail += coefficient.take(at, mode="clip")
    return _exact_at(outside, np.exp(tail, out=tail), ratio, dof)
