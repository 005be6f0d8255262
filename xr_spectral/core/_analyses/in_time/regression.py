"""The regression of one series on another at each lag, with limits that allow for their memory."""

from typing import NamedTuple

import numpy as np
import scipy

from ..._base.form import Series, product
from ..._base.tiles import Array, Results, dot, row_counts
from ..._engine.analysis import Analysis
from ..._statistics.corrections.uneven_variance import variance_cycle
from ..._statistics.distributions.coherency import student_point
from ..spectral.pairs import bounded


def slope_dof(pairs: Array, autocovariance: Array) -> Array:
    """Return d = N / sum((g(j) / g(0))^2) over both signs of j, and at least 1."""
    spread = 2 * np.vecdot(autocovariance, autocovariance) / autocovariance[:, 0] ** 2 - 1
    return np.maximum(pairs / spread, 1)


def slope_variance(products: Array, squares: Array, dof: Array) -> Array:
    """Return sum(g(j) c(j)) (d + 2) / (d S^2), after Bartlett (1935). The 2 is from simulation.

    g is the autocovariance of x, c the residuals' sums of products, and S the `squares` of x.
    """
    return np.where(products >= 0, products, np.nan) * (dof + 2) / (dof * squares**2)


class _Input(NamedTuple):
    """What every lag needs of x."""

    autocovariance: Array
    #: Weights of the residuals' periodogram, whose sum with it is that of g(j) c(j).
    weights: Array
    cycle: Array | None


def _centred(values: Array, present: Array | None, count: Array) -> Array:
    if present is None:
        return values - values.mean(-1, keepdims=True)
    mean = dot(values, present.astype(values.dtype)) / count
    return (values - mean[:, None].astype(values.dtype)) * present


class Regression(Analysis):
    """The slope of y[t + k] on x[t], over the pairs that are present, for k up to `lags`."""

    redundancy, shares_gaps = 6, False

    def __init__(self, n: int, lags: int, confidence: float) -> None:
        self.n, self.lags, self.confidence = n, lags, confidence
        self.length = 2 * scipy.fft.next_fast_len(n, real=True)

    def _lagged_products(self, values: Array) -> Array:
        power = np.abs(scipy.fft.rfft(values.astype(float), self.length)) ** 2
        return scipy.fft.irfft(power)[:, : self.n]

    def transform(self, series: Series) -> _Input:
        """Return the autocovariance of x at every lag, which an index then needs only once."""
        g = self._lagged_products(_centred(series.values, series.present, series.count[:, 0]))
        if series.present is None:
            g /= self.n
        else:
            g /= np.rint(self._lagged_products(series.present)) + np.arange(self.n)
        weights = (2 * scipy.fft.rfft(g, self.length).real - g[:, :1]) * (2 / self.length)
        weights[:, [0, -1]] /= 2
        return _Input(g, weights, variance_cycle(series))

    def _at_lag(self, x: Series, y: Series, lag: int) -> tuple[Array, Array, Array]:
        """Return the slope, its variance and their degrees of freedom."""
        early = slice(max(-lag, 0), self.n - max(lag, 0))
        late = slice(max(lag, 0), self.n + min(lag, 0))
        both, pairs = None, np.array([self.n - abs(lag)])
        if x.present is not None and y.present is not None:
            both = x.present[:, early] & y.present[:, late]
            pairs = row_counts(both)
        a, b = _centred(x.values[:, early], both, pairs), _centred(y.values[:, late], both, pairs)
        squares = dot(a, a)
        slope = np.where(pairs >= 3, dot(a, b) / squares, np.nan)

        residual = b - slope[:, None].astype(b.dtype) * a
        fourier = scipy.fft.rfft(residual, self.length)
        g, weights, cycle = x.transformed(self)
        if cycle is not None:  # the mean product of the two seasonal variances
            w = cycle[:, early] * (1 if both is None else both)
            both_stormy = dot(w, residual**2) / w.sum(-1) * pairs / dot(residual, residual)
            weights = weights * np.fmax(both_stormy, 1)[:, None]
        dof = np.where(np.isnan(slope), np.nan, slope_dof(pairs, g))
        return (
            slope,
            slope_variance(np.vecdot(product(fourier, fourier), weights), squares, dof),
            dof,
        )

    def __call__(self, *series: Series) -> Results:
        """Return the slope at each lag, with its limits and its two-sided test."""
        x, y = series
        found = [self._at_lag(x, y, lag) for lag in range(-self.lags, self.lags + 1)]
        slope, variance, dof = (np.stack(each, -1) for each in zip(*found, strict=True))
        error = student_point(dof, self.confidence) * np.sqrt(variance)
        return {
            **bounded("slope", slope, slope - error, slope + error),
            "p_value": 2 * scipy.special.stdtr(dof, -np.abs(slope) / np.sqrt(variance)),
            "dof": dof,
        }
