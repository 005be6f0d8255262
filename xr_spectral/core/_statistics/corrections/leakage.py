"""The power that the ends of a record spread over all frequencies."""

import numpy as np

from ..._base import fft
from ..._base.tiles import Array


def leakage_shape(frequency: Array) -> Array:
    """Return the spectrum of a unit step, 1 / (4 sin^2(w / 2)), for cycles per sample."""
    return 1 / (4 * np.sin(np.pi * frequency) ** 2)


def leakage_rules(step_power: Array, density: Array, frequency: Array) -> Array:
    """Return for each row whether leakage is over half of its density above half of Nyquist.

    `step_power` is a column, in the scaling of the density, that multiplies `leakage_shape`.
    """
    upper = int(np.searchsorted(frequency, 0.25))
    leakage = step_power[:, 0] * leakage_shape(frequency[upper:]).sum()
    return leakage > density[:, upper:].sum(-1) / 2


def leakage_rules_series(step_power: Array, values: Array) -> Array:
    """Like `leakage_rules` with no spectrum at hand: a short tapered piece gives the true level."""
    piece = values[:, :256]
    taper = np.sin(np.pi * (np.arange(piece.shape[-1]) + 0.5) / piece.shape[-1]) ** 2
    taper /= np.sqrt(np.sum(taper**2))
    frequency = fft.frequencies(piece.shape[-1])[1:]
    level = np.abs(fft.rfft(piece * taper.astype(piece.dtype))[:, 1:]) ** 2
    return leakage_rules(step_power, level + step_power * leakage_shape(frequency), frequency)
