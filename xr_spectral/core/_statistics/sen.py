"""The median of the slopes of all pairs of samples, and its limits (Sen 1968)."""

from __future__ import annotations

import numpy as np

from .._base.tiles import Array

#: The work grows as the square of the samples.
MOST_SAMPLES = 50_000
_MOST_HELD, _DRAWN = 2**21, 2**19


def _slopes(t: Array, y: Array, apart: range) -> Array:
    return np.concatenate([(y[k:] - y[:-k]) / (t[k:] - t[:-k]) for k in apart])


def ranked_slopes(t: Array, y: Array, ranks: Array) -> Array:
    """Return the slopes that have some `ranks`, from 0, among those of all pairs.

    Of a long series, a sample of pairs brackets each rank, and only the slopes within are held.
    """
    n = len(t)
    if (pairs := n * (n - 1) // 2) <= _MOST_HELD:
        slopes, done = _slopes(t, y, range(1, n)), 0
        for rank in np.unique(ranks):  # numpy is several times quicker at one rank than at many
            slopes[done:].partition(rank - done)
            done = rank + 1
        return slopes[ranks]
    i, j = np.random.default_rng(0).integers(0, n, (2, _DRAWN))
    drawn = np.r_[-np.inf, np.sort((y[i] - y[j])[i != j] / (t[i] - t[j])[i != j]), np.inf]
    places = ranks[:, None] / pairs * len(drawn) + np.array([-4, 4]) * np.sqrt(len(drawn))
    brackets = drawn[np.clip(places, 0, len(drawn) - 1).astype(int)]  # eight standard errors
    up_to, inside, some = np.zeros(len(ranks), int), [[np.zeros(0)] for _ in ranks], 2**18 // n
    for first in range(1, n, some):
        slopes = _slopes(t, y, range(first, min(first + some, n)))
        for k, (low, high) in enumerate(brackets):
            above = slopes > low
            up_to[k] += len(slopes) - np.count_nonzero(above)
            inside[k].append(slopes[above & (slopes < high)])
    ordered = [
        np.r_[low, np.sort(np.concatenate(own)), high]
        for own, (low, high) in zip(inside, brackets, strict=True)
    ]
    return np.array(
        [own.take(at + 1, mode="clip") for own, at in zip(ordered, ranks - up_to, strict=True)]
    )


def kendall_variance(y: Array) -> float:
    """Return the variance of Kendall's S for independent samples, allowing for ties."""
    n, ties = len(y), np.unique(y, return_counts=True)[1].astype(float)
    return float(n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18


def sens_slope(t: Array, y: Array, point: float) -> Array:
    """Return the median slope, and the limits that lie `point` standard errors of S from it."""
    pairs = len(t) * (len(t) - 1) // 2
    reach = np.nan_to_num(point) * np.sqrt(kendall_variance(y))
    ranks = [
        (pairs - 1) // 2,
        pairs // 2,
        round((pairs - reach) / 2) - 1,
        round((pairs + reach) / 2),
    ]
    first, second, lower, upper = ranked_slopes(t, y, np.clip(ranks, 0, pairs - 1))
    return np.array([(first + second) / 2, lower, upper])
