"""Null models for the continuum of a spectrum, their fit, and tests against them."""

from typing import Any

import numpy as np
import scipy

from .._base import fft
from .._base.ar1 import ar1_correlation
from .._base.tiles import Array, matmul
from .distributions.tails import chi_square_tail


def arma11_lag1(ar: Array, ma: Array) -> Array:
    """Return r at lag 1 of x[t] = ar x[t-1] + e[t] + ma e[t-1] (Box and Jenkins 1976)."""
    return (ar + ma) * (1 + ar * ma) / (1 + ma**2 + 2 * ar * ma)


def lag1_of_means(decay: Array) -> Array:
    """Return the lag-1 correlation of the means over each step of a continuous AR(1) process.

    Its instants have the correlation `decay` after one step. The means are ARMA(1, 1).
    """
    x = -np.log(decay)
    return (1 - decay) ** 2 / (2 * (x - 1 + decay))


def arma11_correlation(lag1: Array, decay: Array, lags: int) -> Array:
    """Return 1, and then r d^(k - 1) at each lag k, for columns of r and d."""
    return np.concatenate([np.ones_like(lag1), lag1 * ar1_correlation(decay, lags - 1)], -1)


def arma11_density(lag1: Array, decay: Array, frequency: Array) -> Array:
    """Return the two-sided density of that process, at unit variance."""
    cosine = np.cos(2 * np.pi * frequency)
    return np.asarray(1 + 2 * lag1 * (cosine - decay) / (1 + decay**2 - 2 * decay * cosine))


def power_law_covariance(slope: float, n: int, lags: int) -> Array:
    """Return the autocovariance of f^-slope noise, in n samples that have lost their mean."""
    frequency = fft.frequencies(8 * n)[1:]
    density = frequency**-slope * (1 - np.sinc(n * frequency) ** 2)
    return fft.irfft(np.r_[0, density])[:lags]


def whittle_fit(
    spectrum: Array, shapes: Array, used: Array, most: float = np.inf
) -> tuple[Array, Array]:
    """Return the most likely of some `shapes` for each row, and its level (Whittle 1953).

    Over the frequencies `used`, a shape E has the level mean(S / E), and the best has the least
    ln(level) + mean(ln E). None is chosen that holds more than `most` times the row's variance.
    """
    weights = used / used.sum(-1, keepdims=True)
    level = matmul(spectrum * weights, 1 / shapes.T)
    criterion = np.log(level) + matmul(weights, np.log(shapes.T))
    if most < np.inf:
        criterion[level * shapes.sum(-1) > most * spectrum.sum(-1, keepdims=True)] = np.inf
    best = np.fmin(criterion, np.inf, out=criterion).argmin(-1)
    return best, np.take_along_axis(level, best[:, None], -1)


def lag1_of(spectrum: Array, frequency: Array) -> Array:
    """Return the correlation of neighbouring samples that each row implies (Wiener-Khinchin)."""
    cosine = np.cos(2 * np.pi * frequency)
    return np.trapezoid(spectrum * cosine, frequency) / np.trapezoid(spectrum, frequency)


def tail_probability(
    spectrum: Array, expected: Array, noise: Array, dof: Array, dtype: Any = float
) -> Array:
    """Return the chance of an estimate as high, if it is expected + noise (chi2(d) / d - 1)."""
    ratio = spectrum / noise if noise is expected else 1 + (spectrum - expected) / noise
    np.maximum(ratio, 0, out=ratio)
    ratio[~(noise > 0)] = np.nan
    return chi_square_tail(ratio, dof, dtype)


def independent_tests(bandwidth: float, frequencies: Array) -> float:
    """Return how many independent tests a spectrum amounts to: 3 f_Nyquist / w, from simulation.

    It is never more than its `frequencies`, which are in cycles per sample.
    """
    return min(3 * max(0.5, frequencies[-1]) / bandwidth, int(np.count_nonzero(frequencies > 0)))


def global_probability(least: Array, tests: Any) -> Array:
    """Return the chance that the least of so many p-values is as low (Sidak 1967)."""
    return -np.expm1(tests * np.log1p(-least.astype(float)))


def looks_smoothed(ratio: Array, frequency: Array, n: int) -> Array:
    """Return for each row whether spectrum over background is under half, at the shortest periods.

    Above 1/3 cycle per sample the mean of that ratio has about n / 3 degrees of freedom.
    """
    first = int(np.searchsorted(frequency, 1 / 3, "right"))
    level = ratio[:, first:].sum(-1) / np.float64(len(frequency) - first)
    return level < min(0.5, scipy.special.chdtri(n / 3, 0.99) / (n / 3))


def count_at_least(ordered: Array, starts: Array, size: int, values: Array) -> Array:
    """Return how many are at least each value, of the `size` rising ones from its own start."""
    below = np.zeros(values.shape, int)
    for power in reversed(range(size.bit_length())):
        trial = np.minimum(below + 2**power, size)
        below = np.where(ordered.take(starts + trial - 1) < values, trial, below)
    return size - below
