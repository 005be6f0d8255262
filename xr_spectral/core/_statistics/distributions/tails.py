"""The tails of chi-square and F at very many points, for which the exact functions are slow."""

import functools
from typing import Any

import numpy as np
import scipy

from ..._base.tiles import Array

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


def _interpolated(cubics: list[Array], position: Array, table: Array) -> tuple[Array, Array]:
    """Return each `table` at a `position` among its knots, and which lie outside them."""
    outside = np.flatnonzero(~((position >= 0) & (position < _KNOTS)))
    position.flat[outside] = 0
    knot = np.floor(position)
    position -= knot
    at = knot.astype(np.intp) + table * _KNOTS
    values = cubics[0].take(at, mode="clip")
    for coefficient in cubics[1:]:
        values *= position
        values += coefficient.take(at, mode="clip")
    return values, outside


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
        return scipy.special.chdtrc(dof, dof * ratio)
    distinct, index = np.unique(dof.astype(np.float32), return_inverse=True)
    distinct, index = distinct.astype(float), index.reshape(dof.shape)
    if len(distinct) * _KNOTS > 4 * ratio.size:
        return scipy.special.chdtrc(dof, dof * ratio)
    cubics = _shared_cubics(tuple(distinct)) if shared else _cubics(distinct)
    first, spacing = (each[index].astype(dtype) for each in _knots(distinct))
    tail, outside = _interpolated(cubics, (np.sqrt(ratio, dtype=dtype) - first) / spacing, index)

    return _exact_at(outside, np.exp(tail, out=tail), ratio, dof)


def _exact_f_score(ratio: Array, first: Array, second: Array) -> Array:
    above = ratio > 1  # the smaller tail keeps its digits
    tail = scipy.special.fdtr(
        np.where(above, second, first),
        np.where(above, first, second),
        np.where(above, 1 / ratio, ratio),
    )
    return np.where(above, -1, 1) * scipy.special.ndtri(tail)


def _f_spacing(first: Array, second: Array) -> Array:
    """Return the spacing of the knots in log(ratio), which span five deviations on either side."""
    return 10 * np.sqrt(2 / first + 2 / second) / _KNOTS


@functools.lru_cache(maxsize=4)
def _f_cubics(first_bytes: bytes, second_bytes: bytes) -> list[Array]:
    first, second = np.frombuffer(first_bytes), np.frombuffer(second_bytes)
    knots = np.arange(_KNOTS + 1)
    ratio = np.exp((knots[:, None] - _KNOTS / 2) * _f_spacing(first, second))
    spline = scipy.interpolate.CubicSpline(knots, _exact_f_score(ratio, first, second))
    return [each.T.astype(np.float32).ravel() for each in spline.c]


def f_score(ratio: Array, first: Array, second: Array, dtype: Any) -> Array:
    """Return the point of the normal distribution that is as likely as each `ratio` is under F.

    Single precision comes from a table, if many rows have the same degrees of freedom.
    """
    shared = all(
        np.shape(dof) == (1, ratio.shape[-1]) and np.isfinite(dof).all() for dof in (first, second)
    )
    if dtype != np.float32 or not shared or len(ratio) < _KNOTS / 2:
        return _exact_f_score(ratio, first, second)
    position = (np.log(ratio) / _f_spacing(first, second) + _KNOTS / 2).astype(np.float32)
    cubics = _f_cubics(first.astype(float).tobytes(), second.astype(float).tobytes())
    score, outside = _interpolated(cubics, position, np.arange(ratio.shape[-1]))
    column = outside % ratio.shape[-1]
    score.flat[outside] = _exact_f_score(ratio.flat[outside], first[0, column], second[0, column])
    return score


def student_tail(t: Array, dof: Array, dtype: Any) -> Array:
    """Return the chance that Student's t is further from zero than `t`.

    From 12 degrees of freedom up, Hill's (1970) normal score gives it to single precision.
    """
    if dtype != np.float32:
        return 2 * scipy.special.stdtr(dof, -np.abs(t))
    a = dof - 0.5
    y, b = a * np.log1p(t * t / dof), 48 * a * a
    series = (((-0.4 * y - 3.3) * y - 24) * y - 85.5) / (0.8 * y * y + 100 + b)
    tail = 2 * scipy.special.ndtr(-((series + y + 3) / b + 1) * np.sqrt(y))
    exact = (dof < 12) | (y > dof)
    tail[exact] = 2 * scipy.special.stdtr(np.broadcast_to(dof, t.shape)[exact], -np.abs(t[exact]))
    return np.asarray(tail)
