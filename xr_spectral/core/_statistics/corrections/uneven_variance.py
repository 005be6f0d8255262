"""What heavy tails, and a variance that changes with time, do to the degrees of freedom.

Both show in the squares of a series' innovations: the errors of its best prediction. They come as
sums, in a column each, which add up over the members of a pool and over stretches of a record.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..._base import fft
from ..._base.form import Series
from ..._base.tiles import Array, dot, matmul, row_counts
from ..._preparation.prewhitening import second_order_errors


class Innovations(NamedTuple):
    """The errors of Burg's filter of order 2, less their mean, over their standard deviation."""

    #: Zero where they touch a gap.
    values: Array
    present: Array | None
    #: Columns of their number, and of their variance before they were scaled.
    number: Array
    variance: Array


def innovations(series: Series) -> Innovations:
    """Return the innovations of the samples that were observed."""
    present = series.present if series.filled is None else series.filled.observed
    if present is not None and present.all():
        present = None
    errors, present = second_order_errors(series.values, present)
    count = np.full((1, 1), errors.shape[-1]) if present is None else row_counts(present)[:, None]
    errors -= (dot(errors, np.ones_like(errors[:1]))[:, None] / count).astype(errors.dtype)
    if present is not None:
        errors *= present
    variance = dot(errors, errors)[:, None] / count
    errors *= (1 / np.sqrt(variance)).astype(errors.dtype)
    return Innovations(errors, present, count, variance)


def columns(*sums: Array) -> Array:
    """Return some columns as one array, with zeros for a series that has nothing to add."""
    table = np.column_stack(np.broadcast_arrays(*sums)).astype(float)
    return np.where(np.isfinite(table).all(-1, keepdims=True), table, 0)


def own_sums(e: Innovations) -> Array:
    """Return the number of innovations, and the sums of their squares and fourth powers."""
    squares = np.square(e.values)
    return columns(e.number, e.number * e.variance, dot(squares, squares)[:, None] * e.variance**2)


def sums_if_heavy(series: Series) -> Array:
    """Return `own_sums` at unit variance, and those of a Gaussian where no value stands out.

    A kurtosis needs a square at least that many times the variance, and to look for one is quick.
    """
    values, n = series.values, series.values.shape[-1]
    variance, peak = series.variance - series.level**2, series.peak
    if series.whitening is not None:
        variance = dot(values, values)[:, None] / n
    if peak is None:
        level = np.ravel(series.level)
        peak = np.maximum(values.max(-1) - level, level - values.min(-1)) ** 2
    rare = 2 * math.log(n) + 6  # one Gaussian series in a hundred has such a square
    (odd,) = np.nonzero(peak > rare * variance[:, 0])
    kurtosis = np.zeros((len(values), 1))
    if len(odd):
        some = Series(values[odd], series.count, series.mean, series.variance)
        some.present = None if series.present is None else series.present[odd]
        kurtosis[odd] = excess_kurtosis(own_sums(innovations(some)))
    count = series.count + 0 * series.variance
    return columns(count, count, count * (kurtosis + 3))


def excess_kurtosis(sums: Array, samples: float = 1) -> Array:
    """Return mean(e^4) / mean(e^2)^2 - 3 from `own_sums`, as a column, and at least 0.

    The squares may be means of so many `samples`, whose relative variance is that much less.
    """
    count, squares, fourth = sums.T[..., None]
    return np.fmax((count * fourth / squares**2 - 1) * samples - 2, 0)


def dof_with_kurtosis(dof: Array, kurtosis: Array, samples: Array) -> Array:
    """Return 1 / (1/d + kappa / (2 N)), and at least 1 (Bartlett; Brillinger)."""
    return np.maximum(dof / (1 + dof * kurtosis / (2 * np.maximum(samples, 1))), 1)


def variance_cycle(series: Series) -> Array | None:
    """Return how each series' variance follows a cycle, as weights about 1, or None if none does.

    It keeps the Fourier coefficients of the squared innovations that chance would give in one
    series of a thousand. So it finds a stormy season, or time of day, without dates.
    """
    e, n = innovations(series), series.values.shape[-1]
    squares = np.square(e.values, dtype=float) - (1 if e.present is None else e.present)
    squares = np.pad(squares, ((0, 0), (n - squares.shape[-1], 0)))
    fourier = fft.rfft(squares)
    lines = np.abs(fourier) ** 2 > math.log(500 * n) * dot(squares, squares)[:, None]
    if not lines.any():
        return None
    cycle = fft.irfft(np.where(lines, fourier, 0), n) * n / e.number
    return np.maximum(1 + np.nan_to_num(cycle), 0)


def lagged_sums(x: Array, y: Array, lags: int) -> Array:
    """Return the sums of x[t] y[t + k] for k from -`lags` to `lags`."""
    n = x.shape[-1]
    if lags <= 20:
        pairs = (
            (x[:, max(-k, 0) : n - max(k, 0)], y[:, max(k, 0) : n + min(k, 0)])
            for k in range(-lags, lags + 1)
        )
        return np.stack([dot(a, b) for a, b in pairs], -1)
    length = fft.fast_length(n + lags)
    circle = fft.irfft(fft.rfft(x, length).conj() * fft.rfft(y, length), length)
    return np.take(circle, np.arange(-lags, lags + 1), -1, mode="wrap").astype(float)


def _in_blocks(values: Array, size: int) -> Array:
    whole = values.shape[-1] // size * size
    blocks = values[:, :whole].reshape(len(values), whole // size, size) @ np.ones(
        size, values.dtype
    )
    return np.column_stack([blocks, values[:, whole:].sum(-1)])


def joint_variance(
    x: Innovations, y: Innovations, lags: int, block: int = 1
) -> tuple[Array, Array]:
    """Return q = mean(e_x^2 e_y^2) / (1 + 2 mean(e_x e_y)^2) at each lag, and where it has pairs.

    Lags count in blocks of so many samples. Over a block the divisor is so nearly 1 that it is
    left out.
    """
    ones = np.ones((1, x.values.shape[-1]), x.values.dtype)
    masks = [ones if e.present is None else e.present.astype(ones.dtype) for e in (x, y)]
    series = [np.square(x.values), np.square(y.values), *masks]
    if block > 1:
        series = [_in_blocks(each, block) for each in series]
    pairs = np.rint(lagged_sums(series[2], series[3], lags))
    q = lagged_sums(series[0], series[1], lags) / pairs
    if block == 1:
        q /= 1 + 2 * (lagged_sums(x.values, y.values, lags) / pairs) ** 2
    return np.where(pairs > 0, q, 0), pairs > 0


def shared_sums(x: Innovations, y: Innovations, bandwidth: float) -> Array:
    """Return 1, the two variances, and their product times sum(g q) / sum(g).

    g = exp(-pi (b k)^2) weighs the lags k that an estimate of bandwidth b mixes.
    """
    n = x.values.shape[-1]
    block = max(1, min(int(0.25 / bandwidth), n // 8))
    lags = min(math.ceil(2 / (bandwidth * block)), n // (2 * block))
    q, paired = joint_variance(x, y, lags, block)
    g = paired * np.exp(-np.pi * (bandwidth * block * np.arange(-lags, lags + 1)) ** 2)
    mean = (np.vecdot(g, q) / g.sum(-1))[:, None]
    return columns(np.ones((1, 1)), x.variance, y.variance, mean * x.variance * y.variance)


def inflation(sums: Array) -> Array:
    """Return F from `shared_sums`, as a column: how much a shared variance widens a cross spectrum.

    After Dalla, Giraitis and Phillips. It is at least 1.
    """
    count, x, y, both = sums.T[..., None]
    return np.fmax(count * (both / x / y), 1)


def has_stormy_season(series: Series, year: float) -> Array:
    """Return for each series whether its variance surely swings by over 70% through the year.

    The annual wave is fitted to the squares of about 200 of its steps.
    """
    n = series.values.shape[-1]
    stride = next(k for k in itertools.count(max(1, n // 200)) if math.gcd(k, round(year)) == 1)
    steps = series.values[:, 1::stride] - series.values[:, :-1:stride]
    angle = 2 * np.pi * np.arange(1, n, stride) / year
    waves = np.column_stack([np.cos(angle), np.sin(angle)])
    waves = np.column_stack([np.ones(len(angle)), waves - waves.mean(0)])
    squares = np.square(steps, out=steps)
    total, cosine, sine = matmul(squares, waves.astype(steps.dtype)).astype(float).T
    swing = 2 * np.hypot(cosine, sine)
    return np.asarray((swing > 0.7 * total) & (swing**2 > 24 * dot(squares, squares)))
