"""Whether two series both hold a trend, a step or a cycle that is enough to make them look related.

No test can tell that from a true relation, so it only gives a warning. Rows are about their means.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.ar1 import ar1_spectrum
from ..._base.tiles import Array, dot, matmul
from ..._preparation.prewhitening import lag1_correlation
from ..distributions.correlation import ar1_effective_size

# The places at which a step is looked for.
_STEPS = 20
# The noise of a trend is also judged on so many of the slowest cosines.
_SLOW = 12
# Red noise passes these in about one series of a hundred, and one of a thousand.
_SURE_TREND, _SURE_CYCLE = 10, 16
# What shifts a correlation by so many standard errors doubles the false alarms.
_SHIFT = 0.6
# A predictor that is all trend or cycle asks about just that.
_ALL = 0.97


def patterns(times: Array, periods: Sequence[float]) -> Array:
    """Return unit columns: a line, steps, slow cosines, and two harmonics of each period."""
    steps = times[:, None] > np.quantile(times, np.arange(1, _STEPS) / _STEPS)
    slow = np.cos(
        np.pi * np.outer(np.arange(len(times)) + 0.5, np.arange(1, _SLOW + 1)) / len(times)
    )
    angles = 2 * np.pi * np.outer(times, [k / each for each in periods for k in (1, 1, 2, 2)])
    waves = np.cos(angles + np.arange(angles.shape[-1]) % 2 * np.pi / 2)
    columns = np.column_stack([times, steps, slow, waves]).astype(float)
    columns -= columns.mean(0)
    for first in range(
        _STEPS + _SLOW, columns.shape[-1], 4
    ):  # a season has only a part of each wave
        basis, sizes, _ = np.linalg.svd(columns[:, first : first + 4], full_matrices=False)
        columns[:, first : first + 4] = 0
        columns[:, first : first + len(sizes)] = basis * (sizes > 1e-6 * len(times) ** 0.5)
    return columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)


class Shares(NamedTuple):
    """The share of the variance in each trend, step and cycle, or 0 where red noise may give it."""

    trends: Array
    cycles: Array
    lag1: Array


def shares_of(values: Array, columns: Array, periods: Sequence[float]) -> Shares:
    """Return the shares of the variance that trends and cycles hold in some rows."""
    n, r = values.shape[-1], lag1_correlation(values, None)
    parts = matmul(values, columns.astype(values.dtype)) / np.sqrt(dot(values, values))[:, None]
    fitted, slow, waves = np.split(parts, [_STEPS, _STEPS + _SLOW], -1)
    trends, cycles = fitted**2, np.sum(waves.reshape(len(values), len(periods), 4) ** 2, -1)
    within = columns[:, :_STEPS].T @ columns[:, _STEPS : _STEPS + _SLOW]
    slow_noise = np.sum((slow[:, None] - fitted[..., None] * within) ** 2, -1) / (_SLOW - 1)
    rest = np.clip((r - trends) / (1 - trends), 0, 1 - 1 / n) + 4 / n
    sure = trends * ar1_effective_size(n, rest) > _SURE_TREND * (1 - trends)
    sure &= trends > _SURE_TREND * slow_noise
    noise = ar1_spectrum(1, np.clip(r, 0, 1), 1 / np.array(periods))
    return Shares(trends * sure, cycles * (n * cycles > _SURE_CYCLE * noise), r)


def shared(x: Shares, y: Shares, n: int) -> Array:
    """Return the share of variance that both have in a trend and in each cycle, if it matters."""
    trend = np.sqrt(x.trends * y.trends * (x.trends.max(-1, keepdims=True) < _ALL))
    both = np.column_stack([trend.max(-1), np.sqrt(x.cycles * y.cycles * (x.cycles < _ALL))])
    rest = np.clip((x.lag1 - both) * (y.lag1 - both) / (1 - both) ** 2, 0, 1)
    return np.where(both * np.sqrt(ar1_effective_size(n, rest)) > _SHIFT * (1 - both), both, 0)
