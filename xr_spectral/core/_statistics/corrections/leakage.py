"""The power that the ends of a record spread over all frequencies.

L is that leakage, S the estimate, and B a bandwidth in cycles per sample. The constants come from
simulation: they flag the series whose limits fail, and no white noise, AR 0.7 or 1/f noise.
"""

from __future__ import annotations

import numpy as np

from ..._base.tiles import Array

#: A series leaks if L is over so many standard errors of S, on average.
LEAKS = 0.3


def leakage_shape(frequency: Array) -> Array:
    """Return the spectrum of a unit step, 1 / (4 sin^2(pi f)), for f in cycles per sample."""
    return 1 / (4 * np.sin(np.pi * frequency) ** 2)


def in_standard_errors(leakage: Array, density: Array, dof: float) -> Array:
    """Return e = (L / S) sqrt(dof / 2), which is infinite where S is not positive."""
    return leakage * np.sqrt(dof / 2) / np.maximum(density, 0)


def clear_of_zero(frequency: Array, bandwidth: float) -> Array:
    """Return a weight that is 0 up to one bandwidth, and rises to 1 at two."""
    return np.clip(frequency / bandwidth - 1, 0, 1)


def prewhitened_share(excess: Array) -> Array:
    """Return the weight of the prewhitened estimate: 0 up to e = 0.15, and 1 from e = 0.3."""
    return np.clip(2 * excess / LEAKS - 1, 0, 1)
