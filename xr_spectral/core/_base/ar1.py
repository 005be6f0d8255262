"""The AR(1) process, which is what climate science means by red noise."""

from __future__ import annotations

import numpy as np

from .tiles import Array


def ar1_spectrum(variance: Array | float, lag1: Array, frequency: Array) -> Array:
    """Return the two-sided density of an AR(1) process, per cycle per sample.

    Percival and Walden (1993), section 9.2.
    """
    cosine = np.cos(2 * np.pi * frequency)
    return np.asarray(variance * (1 - lag1**2) / (1 + lag1**2 - 2 * lag1 * cosine))


def ar1_correlation(lag1: Array, lags: int) -> Array:
    """Return r^k for a column of r, at the lags k below `lags`."""
    lag = np.arange(lags)
    # Powers are slow, and slower still among numbers about to underflow.
    size = np.exp(np.maximum(lag * np.log(np.maximum(np.abs(lag1), 1e-300)), -600))
    size[:, 1::2] *= np.sign(lag1)
    return np.asarray(size)
