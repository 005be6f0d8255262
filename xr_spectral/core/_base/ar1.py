"""The AR(1) process, which is what climate science means by red noise."""

import numpy as np
import scipy

from .tiles import Array


def ar1_spectrum(variance: Array | float, lag1: Array, frequency: Array) -> Array:
    """Return the two-sided density of an AR(1) process, per cycle per sample.

    Percival and Walden (1993), section 9.2.
    """
    cosine = np.cos(2 * np.pi * frequency)
    return variance * (1 - lag1**2) / (1 + lag1**2 - 2 * lag1 * cosine)


def ar1_correlation(lag1: Array, lags: int) -> Array:
    """Return r^k for a column of r, at the lags k below `lags`."""
    lag = np.arange(lags)
    # Powers are slow, and slower still among numbers about to underflow.
    size = np.exp(np.maximum(lag * np.log(np.maximum(np.abs(lag1), 1e-300)), -600))
    size[:, 1::2] *= np.sign(lag1)
    return np.asarray(size)


def ar1_series(white: Array, lag1: Array) -> Array:
    """Return stationary AR(1) series of unit variance, from rows of white noise and a column of r.

    x[t] - r x[t - 1] = sqrt(1 - r^2) e[t] is one triangular system for all the rows.
    """
    shocks = white * np.sqrt(1 - lag1**2)
    shocks[:, 0] = white[:, 0]
    below = np.repeat(-lag1, white.shape[-1], -1)
    below[:, -1] = 0
    bands = np.ones((2, white.size), order="F")
    bands[1] = below.ravel()
    solved, _ = scipy.linalg.lapack.dtbtrs(bands, shocks.reshape(-1, 1), uplo="L", diag="U")
    return solved.reshape(white.shape)
