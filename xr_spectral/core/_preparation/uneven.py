"""Trends and red noise at unevenly spaced times t, which are in mean steps (Mudelsee 2002)."""

from __future__ import annotations

import math

import numpy as np

from .._base.tiles import Array

#: Noise with less memory than this is white at any real stamps.
LEAST_PERSISTENCE = math.exp(-10)


def detrended(values: Array, t: Array, present: Array, detrend: str | None) -> Array:
    """Return rows without their mean, or their line in real time, and zero where not `present`."""
    weight = present.astype(values.dtype)
    if detrend is not None:
        count = weight.sum(-1, keepdims=True)
        values = values - np.vecdot(values, weight)[:, None] / count
    if detrend == "linear":
        ramp = ((t - (present @ t)[:, None] / count) * present).astype(values.dtype)
        values = values - (np.vecdot(values, ramp) / np.vecdot(ramp, ramp))[:, None] * ramp
    return values if present.all() else values * weight


def persistence(values: Array, t: Array, present: Array) -> Array:
    """Return the T of each row with the least sum of (x_i - x_(i-1) exp(-(t_i - t_(i-1)) / T))^2.

    It is 0 if no memory at all does as well. A coarse search finds the best valley, and a golden
    section its bottom.
    """
    last = np.maximum.accumulate(np.where(present, np.arange(len(t)), -1), -1)[:, :-1]
    before = np.take_along_axis(values, last, -1) * (present[:, 1:] & (last >= 0))
    gap, square, product = np.abs(t[1:] - t[last]), before**2, 2 * before * values[:, 1:]

    def excess(log_time: Array) -> Array:
        """The sum of squares, less that for no memory."""
        decay = np.exp(np.maximum(-gap * np.exp(-log_time)[:, None], -300))
        return np.asarray(np.vecdot(decay, decay * square - product))

    grid = np.arange(math.log(LEAST_PERSISTENCE), math.log(100 * len(t)))
    best = grid[np.argmin([excess(np.array([each])) for each in grid], 0)]
    shrink = (math.sqrt(5) - 1) / 2
    outer, other, inner = best - 1, best + 1, best - 1 + 2 * shrink
    least = excess(inner)
    for _ in range(30):
        trial = outer + other - inner
        found = excess(trial)
        better = found < least
        outer, other = np.where(better, outer, other), np.where(better, inner, trial)
        inner, least = np.where(better, trial, inner), np.minimum(found, least)
    return np.where(least < -1e-12 * square.sum(-1), np.exp(inner), 0)


def variance_of_sums(weights: Array, t: Array, persistence: Array) -> Array:
    """Return the variance of sum(U_i x_i), for each `persistence` and each row U of `weights`.

    x is red noise of unit variance: x_i = d_i x_(i-1) + sqrt(1 - d_i^2) e_i. So the variance is
    the sum of (1 - d_i^2) H_i^2, where H_i = U_i + d_(i+1) H_(i+1).
    """
    decay = np.exp(-np.diff(t, prepend=-np.inf)[:, None, None] / persistence[:, None])
    columns = np.ascontiguousarray(weights.T)
    total, later = np.zeros((2, len(persistence), len(weights)))
    for i in reversed(range(len(t))):
        later += columns[i]
        total += (1 - decay[i] ** 2) * later**2
        later *= decay[i]
    return np.asarray(total)
