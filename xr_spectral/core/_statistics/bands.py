"""Integrals and peaks of a spectrum over a band of frequencies."""

from __future__ import annotations

import numpy as np

from .._base.tiles import Array, Results


def band_weights(frequency: Array, low: float, high: float) -> Array:
    """Return the weights that integrate a piecewise linear spectrum from `low` to `high`."""
    width = np.diff(frequency)
    start, stop = (np.clip((edge - frequency[:-1]) / width, 0, 1) for edge in (low, high))
    right = width * (stop**2 - start**2) / 2
    left = width * (stop - start) - right
    return np.asarray(np.r_[left, 0] + np.r_[0, right])


def integral(spectrum: Array, *, weights: Array, log: bool) -> Results:
    """Return the weighted sum of each row."""
    return {"band_variance": np.vecdot(np.exp(spectrum) if log else spectrum, weights)}


def peak(spectrum: Array, *, period: Array, inside: Array) -> Results:
    """Return the period of each row's highest local maximum among the frequencies `inside`."""
    padded = np.pad(spectrum, ((0, 0), (1, 1)), constant_values=np.nan)
    # Comparing this way round lets an end of the axis, or a neighbour that is NaN, pass.
    before, after = padded[:, :-2], padded[:, 2:]
    summit = ~(spectrum <= before) & ~(spectrum < after) & inside & ~np.isnan(spectrum)
    summit &= (spectrum > before) | (spectrum > after)
    best = np.where(summit, spectrum, -np.inf).argmax(-1)
    return {"peak_period": np.where(summit.any(-1), period[best], np.nan)}
