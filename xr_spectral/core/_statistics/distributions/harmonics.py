"""The significance and limits of a fitted wave a cos + b sin, in noise of any colour.

Its coefficients c = (a, b) have the covariance s^2 C. The level s^2 of the noise is that of the
residuals at the neighbouring frequencies.
"""

import math

import numpy as np

from ..._base.tiles import Array
from .coherency import student_point, subtended_angle

#: The most neighbouring frequencies on either side of a wave.
MOST_NEIGHBOURS = 8


def neighbours(frequency: float, span: float) -> Array:
    """Return the frequencies k / `span` to either side, and never more than halfway to zero."""
    k = np.arange(1, min(MOST_NEIGHBOURS, math.floor(span * frequency / 2 + 0.01)) + 1)
    return frequency + np.r_[-k, k] / span


def noise_moments(zz: Array, zx: Array, inverse: Array) -> tuple[Array, Array]:
    """Return tr(M), and the degrees of freedom tr(M)^2 / tr(M^2) (Satterthwaite 1946).

    M = Z'Z - Z'X (X'X)^-1 X'Z is what the design X leaves of the neighbouring waves Z. The noise is
    s^2 = abs(Z'r)^2 / tr(M), for residuals r.
    """
    m = zz - zx @ inverse @ zx.swapaxes(-2, -1)
    trace = np.einsum("...ii", m)
    trace = np.where(trace > 1e-9 * np.einsum("...ii", zz), trace, np.nan)
    return trace, trace**2 / np.sum(m**2, (-2, -1))


def quadratic(matrix: Array, a: Array, b: Array) -> Array:
    """Return (a, b) A (a, b)' for symmetric matrices A of 2 by 2."""
    return matrix[..., 0, 0] * a**2 + 2 * matrix[..., 0, 1] * a * b + matrix[..., 1, 1] * b**2


def explained_squares(block: Array, a: Array, b: Array) -> Array:
    """Return c' C^-1 c, by which a wave lowers the sum of squares when it is fitted last."""
    determinant = block[..., 0, 0] * block[..., 1, 1] - block[..., 0, 1] ** 2
    return quadratic(block, -b, a) / determinant


def wave_probability(explained: Array, noise: Array, dof: Array) -> Array:
    """Return the upper tail of F(2, d) at c' C^-1 c / (2 s^2)."""
    return (1 + explained / (noise * dof)) ** (-dof / 2)


def wave_errors(
    covariance: Array, a: Array, b: Array, dof: Array, confidence: float
) -> tuple[Array, Array]:
    """Return the half-widths of the limits of amplitude, along c, and of phase, across it."""
    amplitude, point = np.hypot(a, b), student_point(dof, confidence)
    along = point * np.sqrt(quadratic(covariance, a, b)) / amplitude
    across = point * np.sqrt(quadratic(covariance, -b, a)) / amplitude
    return along, subtended_angle(across / amplitude)
