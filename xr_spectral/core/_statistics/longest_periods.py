"""The error of a trend or of a mean, which is the spectrum at the longest periods.

Y holds the K lowest coefficients of a series' orthonormal cosine transform, and X those of time.
They are nearly independent (Müller and Watson 2008). Each of some shapes of noise gives their
variances v, up to a factor. A test is the mean of the tests under those shapes, weighted by their
prior times their restricted likelihood.
"""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._base import fft
from .._base.tiles import Array, matmul

MOST_COSINES = 64
#: The prior of each family of shapes.
PRIORS = {"ar1": 0.87, "arma11": 0.10, "power-law": 0.03}
_TABLE = 8192


@functools.lru_cache(maxsize=16)
def _cosines(n: int, dtype: Any) -> Array:
    k = np.arange(1, min(MOST_COSINES, n - 1) + 1)
    return (np.sqrt(2 / n) * np.cos(np.pi * np.outer(np.arange(n) + 0.5, k) / n)).astype(dtype)


def lowest_cosines(values: Array) -> Array:
    """Return the first K coefficients of each row, without that of its mean."""
    n = values.shape[-1]
    if len(values) < 8 or n > 2**15:
        return fft.dct(values.astype(float), 2)[:, 1 : MOST_COSINES + 1] / np.sqrt(2 * n)
    return matmul(values, _cosines(n, values.dtype)).astype(float)


@functools.lru_cache(maxsize=64)
def shapes(count: int, families: tuple[str, ...]) -> tuple[Array, Array]:
    """Return v from k = 0 to `count` in a row for each shape, and the logarithm of its prior."""
    k, c = np.arange(count + 1.0), np.geomspace(1, 8 * count, 16)[:, None]
    red, white = (1 + c**2) / (k**2 + c**2), np.array([0.003, 0.01, 0.03, 0.1, 0.3])
    laws = np.maximum(k, 1) ** -np.arange(0.25, 1.6, 0.25)[:, None]
    known = {
        "ar1": (red, np.sqrt(c[:, 0])),
        "arma11": (
            np.concatenate([red[:12:2] + each for each in white]),
            np.tile(np.sqrt(c[:12:2, 0]), 5),
        ),
        "power-law": (laws, np.ones(len(laws))),
    }
    priors = [PRIORS[name] * known[name][1] / known[name][1].sum() for name in families]
    return np.concatenate([known[name][0] for name in families]), np.log(np.concatenate(priors))


@functools.lru_cache(maxsize=64)
def _tail_table(dof: int) -> Array:
    """Return the logarithm of Student's two-sided tail, at even steps of t / (4 + t)."""
    u = np.arange(_TABLE) / _TABLE
    logs = np.log(np.maximum(2 * scipy.special.stdtr(dof, -4 * u / (1 - u)), 1e-300))
    return np.r_[logs, logs[-1:], logs[-1:]]


class Errors(NamedTuple):
    """The standard error of an estimate under each shape, and the weight of that shape."""

    deviations: Array
    weights: Array
    dof: int

    def p_value(self, estimate: Array) -> Array:
        """Return the weighted mean of the shapes' two-sided p-values, by Student's t."""
        size, table = np.abs(estimate)[:, None], _tail_table(self.dof)
        place = np.fmax(_TABLE * size / (4 * self.deviations + size), 0)
        below = place.astype(np.intp)
        logs = table.take(below)
        logs += (place - below) * (table.take(below + 1) - logs)
        return np.minimum(np.vecdot(self.weights, np.exp(logs)), 1) + 0 * estimate

    @property
    def typical(self) -> Array:
        """The weighted geometric mean of the standard errors."""
        return np.exp(np.vecdot(self.weights, np.log(self.deviations)))

    def half_width(self, confidence: float) -> Array:
        """Return the estimate whose p-value is 1 - `confidence`, by the secant method."""
        point, steps = scipy.special.stdtrit(self.dof, (1 + confidence) / 2), np.arange(_TABLE)
        log_width, before, slope = np.log(point * self.typical), None, np.ones(1)
        for _ in range(6):
            # As a value of t, the p-value is nearly in proportion to the width.
            surprise = -np.log(self.p_value(np.exp(log_width)))
            place = np.interp(surprise, -_tail_table(self.dof)[:_TABLE], steps)
            miss = np.log(4 * place / (_TABLE - place) / point)
            if before is not None:
                slope = np.clip(
                    np.nan_to_num((miss - before[1]) / (log_width - before[0]), nan=1), 0.15, 1.5
                )
            before, log_width = (log_width, miss), log_width - miss / slope
        return np.exp(log_width)


def _weights(log_prior: Array, v: Array, more: Any, squares: Array, dof: int) -> Array:
    logs = log_prior - (np.log(v).sum(-1) + more + dof * np.log(squares)) / 2
    weights = np.exp(logs - logs.max(-1, keepdims=True))
    return np.asarray(weights / weights.sum(-1, keepdims=True))


def errors_of_slope(x: Array, y: Array, time_squares: Array, families: tuple[str, ...]) -> Errors:
    """Return the errors of a least-squares slope, from the cosines of time and of the residual.

    With A = sum(X^2 / v) and Q = sum(Y^2 / v) - sum(X Y / v)^2 / A, the likelihood is
    (prod(v) A Q^(K - 1))^(-1/2), and the variance Q / (K - 1) sum(v X^2) / sum(t^2)^2.
    """
    v, log_prior = shapes(y.shape[-1], families)
    v, dof = v[:, 1:], y.shape[-1] - 1
    a, xy, yy = (matmul(each, 1 / v.T) for each in (x * x, x * y, y * y))
    q = np.maximum(yy - xy**2 / a, 0)
    deviations = np.sqrt(q / dof * matmul(x * x, v.T)) / time_squares[:, None]
    return Errors(deviations, _weights(log_prior, v, np.log(a), q, dof), dof)


def errors_of_mean(y: Array, n: int, removed: int) -> Errors:
    """Return the errors of a mean of n samples, from all but the first cosines, if `removed`.

    With Q = sum(Y^2 / v) over K cosines, the variance is Q / K v[0] / n. A power law has no v[0].
    """
    v, log_prior = shapes(y.shape[-1], ("ar1", "arma11"))
    at_zero, v, y = v[:, 0], v[:, 1 + removed :], y[:, removed:]
    q, dof = matmul(y * y, 1 / v.T), y.shape[-1]
    return Errors(np.sqrt(q / dof * at_zero / n), _weights(log_prior, v, 0, q, dof), dof)
