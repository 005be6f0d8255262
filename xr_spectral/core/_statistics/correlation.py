"""Sampling errors and tests of correlations."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.tiles import Array


def acf_standard_error(n: Any, lag: Array) -> Array:
    """Return the standard error of white noise's autocorrelation (Ljung and Box 1978)."""
    return np.asarray(np.sqrt((n - lag) / (n * (n + 2.0))))


def box_pierce(acf: Array, n: Any) -> Array:
    """Return the statistic of Box and Pierce (1970), from autocorrelations at lags 1 and up."""
    return np.asarray(np.sum(n * acf**2, -1))


def ljung_box(acf: Array, n: Any) -> Array:
    """Return the statistic of Ljung and Box (1978), from autocorrelations at lags 1 and up."""
    lag = np.arange(1, acf.shape[-1] + 1)
    return np.asarray(np.sum(n * (n + 2.0) / (n - lag) * acf**2, -1))


def ar1_effective_size(n: Any, lag1: Array) -> Array:
    """Return how many independent samples give as certain a mean as n of an AR(1) process."""
    return np.asarray(n * (1 - lag1) / (1 + lag1))
