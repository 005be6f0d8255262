"""How much wider than its slope's the limits of a correlation must be.

sinh(atanh(r)) is the slope times the deviation of x over that of the residuals e. So the variance
of atanh(r) is (1 - r^2) V + r^2 (V_x + V_e) / 4, where V is that under no correlation, and V_x and
V_e are those of the logs of the two variances. That is Fisher's V if x and e are Gaussian and have
the same memory. It is more if they differ in memory, or have heavy tails.
"""

from typing import NamedTuple

import numpy as np

from ..._base import fft
from ..._base.primitives.twins import product
from ..._base.tiles import Array, dot

# A smaller (V_x + V_e) / (4 V) may be chance, and Fisher's limits then hold well enough.
_CLEAR = 1.5


class Scatter(NamedTuple):
    """What makes the variance of a series uncertain."""

    #: The sum of its squared autocorrelations, over both signs of the lag.
    memory: Array
    kurtosis: Array

    @property
    def of_log_variance(self) -> Array:
        """N times the variance of the log of its variance (Bartlett 1946)."""
        return (2 + self.kurtosis) * self.memory


def _standardized(values: Array, count: Array) -> Array:
    return values * (1 / np.sqrt(dot(values, values) / count))[:, None].astype(values.dtype)


def kurtosis_of(values: Array, count: Array) -> Array:
    """Return the excess kurtosis, or 0, of rows about their means, with zeros in their gaps."""
    squares = np.square(_standardized(values, count))
    return np.maximum(dot(squares, squares) / count - 3, 0)


def scatter_of(values: Array, count: Array) -> Scatter:
    """Return the `Scatter` of rows about their means, with zeros in their gaps."""
    fourier = fft.rfft(_standardized(values, count), fft.fast_length(values.shape[-1]))
    power = product(fourier, fourier)
    memory = dot(power, power) / power.shape[-1] / (2 * count**2)  # an ordinate's square doubles
    return Scatter(np.maximum(memory, 1), kurtosis_of(values, count))


def widening(r: Array, shared: Array, x: Scatter, y: Scatter) -> Array:
    """Return the deviation of atanh(r) over sqrt(V).

    `shared` is N V. The residuals' scatter follows from that of y, which is r x + sqrt(1 - r^2) e.
    """
    explained = r * r
    left = np.maximum((1 - explained) ** 2, 0.05)
    memory = y.memory - explained**2 * x.memory - 2 * explained * (1 - explained) * shared
    kurtosis = y.kurtosis - explained**2 * x.kurtosis
    e = Scatter(np.maximum(memory / left, 1), np.maximum(kurtosis / left, 0))
    ratio = (x.of_log_variance + e.of_log_variance) / (4 * shared)
    return np.sqrt(1 + explained * np.where(ratio > _CLEAR, ratio - 1, 0))


def is_in_doubt(r: Array, kurtosis: Array) -> Array:
    """Return where x or the residuals have such tails that the limits of r cover under 90%.

    A sample understates heavy tails most when it lacks their largest values. This rule is from
    simulation.
    """
    return np.asarray((kurtosis > 3) & (r * r * kurtosis > 1.5))
