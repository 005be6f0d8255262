"""Null models for the continuum of a spectrum."""

from __future__ import annotations

import numpy as np

from .._base.tiles import Array


def ar1_spectrum(variance: Array | float, lag1: Array, frequency: Array) -> Array:
    """Return the two-sided density of an AR(1) process, per cycle per sample.

    Percival and Walden (1993), section 9.2.
    """
    cosine = np.cos(2 * np.pi * frequency)
    return np.asarray(variance * (1 - lag1**2) / (1 + lag1**2 - 2 * lag1 * cosine))
