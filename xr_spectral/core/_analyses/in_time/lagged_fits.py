"""The least-squares line of y[t + k] on x[t] at each lag k, one lag at a time.

The slope's variance rests on sum(g(j) c(j)), where g is the autocovariance of x and c holds the
residuals' sums of lagged products (Bartlett 1935).
"""

from typing import NamedTuple

import numpy as np

from ..._base import fft
from ..._base.form import Series, product
from ..._base.tiles import Array, dot, row_counts
from ..._statistics.corrections.uneven_variance import variance_cycle


class Line(NamedTuple):
    """The sums of a fit over the pairs that are present. The last axis is that of the lags."""

    pairs: Array
    x_mean: Array
    #: The sums of squares about the means.
    x_squares: Array
    y_squares: Array
    slope: Array
    #: The sum of g(j) c(j), raised where x and the residuals are stormy at the same times.
    products: Array


class Memory(NamedTuple):
    """What every lag needs of x."""

    autocovariance: Array
    #: The transform of the autocovariance, on both sides of lag 0, in a record of twice the length.
    spectrum: Array
    #: How its variance follows a cycle, if it does.
    cycle: Array | None

    @property
    def length(self) -> int:
        """The length of the transform."""
        return 2 * (self.spectrum.shape[-1] - 1)

    def periodogram_weights(self) -> Array:
        """Return the weights of a periodogram whose sum is that of g(j) c(j)."""
        weights = self.spectrum * (2 / self.length)
        weights[:, [0, -1]] /= 2
        return weights


def centred(values: Array, present: Array | None, count: Array) -> tuple[Array, Array]:
    """Return rows about their means, with zeros in their gaps, and those means."""
    if present is None:
        mean = values.mean(-1)
        return values - mean[:, None], mean
    mean = dot(values, present.astype(values.dtype)) / count
    return (values - mean[:, None].astype(values.dtype)) * present, mean


def memory_of(x: Series) -> Memory:
    """Return the autocovariance of x at every lag. With gaps it is divided as in R."""
    n = x.values.shape[-1]
    length = 2 * fft.fast_length(n)

    def lagged_products(values: Array) -> Array:
        return fft.irfft(np.abs(fft.rfft(values.astype(float), length)) ** 2)[:, :n]

    g = lagged_products(centred(x.values, x.present, x.count[:, 0])[0])
    g /= n if x.present is None else np.rint(lagged_products(x.present)) + np.arange(n)
    return Memory(g, 2 * fft.rfft(g, length).real - g[:, :1], variance_cycle(x))


def overlap(n: int, lag: int) -> tuple[slice, slice]:
    """Return the samples of x and of y that are paired at a lag."""
    return slice(max(-lag, 0), n - max(lag, 0)), slice(max(lag, 0), n + min(lag, 0))


def storminess(weighted: Array, weights: Array, squares: Array, pairs: Array) -> Array:
    """Return the residuals' mean square, weighted by x's variance, over the plain one; or 1."""
    return np.fmax(weighted / weights * pairs / squares, 1)


def lines(x: Series, memory: Memory, y: Array, y_present: Array | None, lags: Array) -> Line:
    """Return the fits of any rows of x and y, with any gaps, from the residuals at each lag."""
    n, weights, found = y.shape[-1], memory.periodogram_weights(), []
    for lag in lags:
        early, late = overlap(n, lag)
        masks = [m[:, at] for m, at in ((x.present, early), (y_present, late)) if m is not None]
        both = masks[0] & masks[-1] if masks else None
        pairs = np.array([n - abs(lag)]) if both is None else row_counts(both)
        a, x_mean = centred(x.values[:, early], both, pairs)
        b = centred(y[:, late], both, pairs)[0]
        squares = dot(a, a)
        slope = dot(a, b) / squares
        residual = b - slope[:, None].astype(b.dtype) * a
        fourier = fft.rfft(residual, memory.length)
        products = np.vecdot(product(fourier, fourier), weights)
        if memory.cycle is not None:
            w = memory.cycle[:, early] * (1 if both is None else both)
            products *= storminess(dot(w, residual**2), w.sum(-1), dot(residual, residual), pairs)
        found.append((pairs, x_mean, squares, dot(b, b), slope, products))
    return Line._make(np.stack(each, -1) for each in zip(*found, strict=True))
