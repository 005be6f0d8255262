"""What red noise gives in the Fourier sums S of series that each have their own gaps.

S is the sum of w_j x_j exp(-2 pi i f t_j), and x has the covariance C = exp(-abs(t_j - t_k) / T).
Lomb's estimate is linear in abs(S)^2 and S^2, so its mean follows from theirs.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._base.tiles import Array
from ..._base.uneven_fft import EvenFFT, UnevenFFT
from ..._preparation import uneven


def horizon(persistence: Array) -> Array:
    """Return the time beyond which the covariance adds less than 1e-7 of the spectrum."""
    return persistence * (16 + np.log1p(persistence))


def _lagged_terms(
    weights: Array, t: Array, persistence: Array, even: bool
) -> Iterator[tuple[int, Array]]:
    """Yield each lag k, and w_j w_(j+k) C for both its signs, in the rows that it still matters to.

    Those are the first rows, as `persistence` descends.
    """
    yield 0, weights**2
    decay = np.exp(-np.diff(t[:2] if even else t) / persistence[:, None])
    later = 2 * weights
    for lag in range(1, len(t)):
        rows = np.count_nonzero(horizon(persistence) > np.min(t[lag:] - t[:-lag]))
        if not rows:
            return
        later = later[:rows, 1:] * decay[:rows, : len(t) - lag]
        yield lag, later * weights[:rows, :-lag]


def second_moments(
    weights: Array, t: Array, persistence: Array, even: bool, divisions: int, count: int
) -> tuple[Array, Array]:
    """Return the means of abs(S)^2 and S^2, at the first `count` multiples of 1 / `divisions`."""
    terms = _lagged_terms(weights, t, persistence, even)
    if even:
        by_difference, by_sum = np.zeros(weights.shape), np.zeros((2, *weights.shape))
        for lag, each in terms:
            by_difference[: len(each), lag] = each.sum(-1)
            by_sum[lag % 2, : len(each), lag // 2 : lag // 2 + each.shape[-1]] += each
        sums = EvenFFT(1, divisions, count)
        return sums(by_difference).real, sums(np.moveaxis(by_sum, 0, -1).reshape(len(weights), -1))
    power, square = np.zeros((len(weights), count)), np.zeros((len(weights), count), complex)
    for lag, each in terms:
        first, second = t[: len(t) - lag], t[lag:]
        power[: len(each)] += UnevenFFT(second - first, divisions, count, float)(each).real
        square[: len(each)] += UnevenFFT(second + first, divisions, count, float)(each)
    return power, square


def removed_by_detrending(
    present: Array, t: Array, persistence: Array, detrend: str | None
) -> list[tuple[Array, Array]]:
    """Return the pairs q, h for which detrending turns C into C - sum(q h' + h q')."""
    basis, pairs = uneven.polynomials(t, present, detrend), []
    for q in basis:
        h = uneven.times_covariance(q, t, persistence)
        pairs.append((q, h - sum(other * np.vecdot(other, h)[:, None] for other in basis) / 2))
    return pairs
