"""Sampling errors and tests of correlations."""

from typing import Any

import numpy as np
import scipy

from ..._base.tiles import Array


def acf_standard_error(n: Any, lag: Array) -> Array:
    """Return the standard error of white noise's autocorrelation (Ljung and Box 1978)."""
    return np.sqrt((n - lag) / (n * (n + 2.0)))


def box_pierce(acf: Array, n: Any) -> Array:
    """Return the statistic of Box and Pierce (1970), from autocorrelations at lags 1 and up."""
    return np.sum(n * acf**2, -1)


def ljung_box(acf: Array, n: Any) -> Array:
    """Return the statistic of Ljung and Box (1978), from autocorrelations at lags 1 and up."""
    lag = np.arange(1, acf.shape[-1] + 1)
    return np.sum(n * (n + 2.0) / (n - lag) * acf**2, -1)


def ar1_effective_size(n: Any, lag1: Array) -> Array:
    """Return how many independent samples give as certain a mean as n of an AR(1) process."""
    return n * (1 - lag1) / (1 + lag1)


def pair_effective_size(x_acf: Array, y_acf: Array, pairs: Array) -> Array:
    """Return how many independent pairs two autocorrelated series amount to, as a column.

    Bartlett (1935), as Pyper and Peterman (1998) use it. All arguments start at lag 0.
    """
    terms = np.where(pairs > 0, x_acf * y_acf * pairs[:, :1] / pairs, 0)[:, 1:]
    return pairs[:, :1] / np.maximum(1, 1 + 2 * terms.sum(-1, keepdims=True))


def chance_of_any(least: Array, steps: Any, correlation: Array) -> Array:
    """Return the expected number of times that a chain of normal scores leaves its two limits.

    They are the two-sided points of the p-value `least`. Neighbours have this `correlation`, and
    there are so many `steps` between them (Hunter 1976; Worsley 1982).
    """
    z = -scipy.special.ndtri(least / 2)
    return 4 * steps * scipy.special.owens_t(z, np.sqrt((1 - correlation) / (1 + correlation)))


def neighbour_correlation(x_acf: Array, y_acf: Array) -> Array:
    """Return how the cross correlations of unrelated series at neighbouring lags go together."""
    shifted = np.vecdot(x_acf[:, :-1], y_acf[:, 1:]) + np.vecdot(x_acf[:, 1:], y_acf[:, :-1])
    return np.minimum(np.abs(shifted / (2 * np.vecdot(x_acf, y_acf) - 1)), 0.999)


def bartlett_widening(acf: Array) -> Array:
    """Return sqrt(1 + 2 sum(r_j^2)) over 0 < j < k, at each lag k from 0 (Bartlett 1946).

    It multiplies the error of white noise's autocorrelation, if memory ends before that lag.
    """
    return np.sqrt(1 + 2 * np.r_[0, 0, np.cumsum(acf[1:-1] ** 2)][: len(acf)])
