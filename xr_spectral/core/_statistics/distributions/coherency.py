"""Limits and tests of coherency, gain and phase (Jenkins and Watts 1968; Bloomfield 2000).

W is the squared coherency, and d the degrees of freedom.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._base import fft, primitives
from ..._base.tiles import Array
from .limits import tabulated


def normal_point(confidence: float) -> float:
    """Return the two-sided point of the standard normal distribution."""
    return float(scipy.special.ndtri((1 + confidence) / 2))


def student_point(dof: Any, confidence: float) -> Array:
    """Return the two-sided point of Student's t."""
    return tabulated(lambda d: scipy.special.stdtrit(d, (1 + confidence) / 2), dof)


def critical_coherency(dof: Any, confidence: float) -> Any:
    """Return the W that unrelated series stay below: 1 - alpha^(2 / (d - 2))."""
    return 1 - (1 - confidence) ** (2 / np.maximum(dof - 2, 1e-3))


def coherency_probability(squared: Array, dof: Any, mirror_overlap: Array | None = None) -> Array:
    """Return the chance that unrelated series reach W: the tail of Beta(a, a (d/2 - 1)).

    a is 1 / (1 + R): 1 in the middle, where the tail is (1 - W)^(d/2 - 1), and 1/2 at the ends.
    """
    squared, shape = np.broadcast_arrays(np.minimum(squared, 1), dof / 2 - 1)
    probability = (1 - squared) ** shape
    if mirror_overlap is not None:
        (near,) = np.nonzero(np.abs(mirror_overlap) > 1e-4)
        a = 1 / (1 + mirror_overlap[near])
        probability[:, near] = scipy.special.betainc(a * shape[:, near], a, 1 - squared[:, near])
    return np.asarray(probability)


class GapNoise(NamedTuple):
    """The noise level of each spectrum of a pair over the spectrum itself: a, c and y.

    The methods give the scatter of each statistic, to first order. With no gaps all three are 1,
    and they reduce to the textbook's 1/W - 1, 1/W + 1 and 1/d.
    """

    x: Any = 1.0
    y: Any = 1.0
    cross: Any = 1.0

    def noise_to_signal(self, squared: Array) -> Array:
        """Return what stands for 1/W - 1 in the limits of gain and phase."""
        a, c, y = self
        return np.maximum(a * c / squared + a**2 - 2 * a * np.real(y), 0)

    def amplitude_spread(self, squared: Array) -> Array:
        """Return what stands for 1/W + 1 in the limits of the amplitude."""
        a, c, y = self
        return np.maximum(a * c / squared + np.real(y**2), 0)

    def fisher_variance(self, squared: Array, dof: Any) -> Array:
        """Return what stands for 1/d in the limits of W."""
        a, c, y = self
        spread = 2 * self.amplitude_spread(squared) + a**2 + c**2 + 2 * squared * np.abs(y) ** 2
        spread = np.maximum(spread - 4 * (a + c) * np.real(y), 0)
        return squared * spread / (2 * dof * (1 - squared) ** 2)


def band_coherency_limits(squared: Array, dof: Array, confidence: float) -> tuple[Array, Array]:
    """Return the limits of W with the bias 1 / (d - 2) taken out (Enochson and Goodman 1965)."""
    fisher = np.arctanh(np.sqrt(squared)) - 1 / (dof - 2)
    error = normal_point(confidence) / np.sqrt(dof - 2)
    return np.tanh(np.maximum(fisher - error, 0)) ** 2, np.tanh(np.maximum(fisher + error, 0)) ** 2


def coherency_limits(squared: Array, variance: Any, confidence: float) -> tuple[Array, Array]:
    """Return the limits of W, where atanh(sqrt(W)) is normal with `variance`, usually 1/d."""
    fisher, error = np.arctanh(np.sqrt(squared)), normal_point(confidence) * np.sqrt(variance)
    return np.tanh(np.maximum(fisher - error, 0)) ** 2, np.tanh(fisher + error) ** 2


def coherency_limits_with_gaps(
    uncut: Array, variance: Array, confidence: float
) -> tuple[Array, Array]:
    """Like `coherency_limits`, but 0 and 1 where skipped gaps lift W to 1 or more."""
    lower, upper = coherency_limits(np.minimum(uncut, 1), variance, confidence)
    return np.where(uncut >= 1, 0, lower), np.where(uncut >= 1, 1, upper)


def amplitude_error(spread: Array, dof: Any, confidence: float) -> Array:
    """Return the half-width of the limits of the log cross amplitude; `spread` is 1/W + 1."""
    return normal_point(confidence) * np.sqrt(spread / dof)


def phase_error(noise_to_signal: Array, residual_dof: Any, confidence: float) -> Array:
    """Return the half-width of the limits of phase, and of log gain.

    `noise_to_signal` is 1/W - 1, and with one input `residual_dof` is d - 2.
    """
    point = student_point(residual_dof, confidence)
    return point * np.sqrt(noise_to_signal / residual_dof)


def subtended_angle(error: Array) -> Array:
    """Return the exact half-width of a phase from its `phase_error`: asin(e), or pi from e = 1."""
    return np.where(error >= 1, np.pi, np.arcsin(np.minimum(error, 1)))


def phase_of(cross: Array, signed: bool, dtype: Any) -> Array:
    """Return the angle of a cross spectrum, in (-pi, pi] or [0, 2 pi) once rounded to `dtype`."""
    phase = primitives.angle(cross)
    if not signed:
        phase[phase < 0] += 2 * np.pi
    open_end = np.array(-np.pi if signed else 2 * np.pi, dtype)
    phase[phase.astype(dtype, copy=False) == open_end] = np.pi if signed else 0
    return np.asarray(phase)


def nearest_phase(phase: Any) -> Array:
    """Return a signed phase, with half a cycle taken off if it is over a quarter from zero."""
    return np.where(np.abs(phase) > np.pi / 2, phase - np.pi * np.sign(phase), phase)


def response_lags(divisions: int) -> Array:
    """Return the lags of an impulse response found at `divisions` frequencies."""
    return np.arange(divisions) - (divisions - 1) // 2


def impulse_response(transfer: Array, divisions: int) -> Array:
    """Return h at `response_lags` from the transfer function Sxy / Sxx, up to Nyquist."""
    return fft.irfft(transfer.conj(), divisions)[:, response_lags(divisions)]


def impulse_response_error(noise_over_input: Array, divisions: int, dof: Any, n: Any) -> Array:
    """Return the standard error of h: sqrt(mean(noise / Sxx) d / (n (d - 2))), as a column."""
    # Every frequency but zero and Nyquist stands for its negative too.
    index = np.arange(noise_over_input.shape[-1])
    weight = np.where((index == 0) | (2 * index == divisions), 1, 2) / divisions
    mean = np.sum(noise_over_input * weight, -1, keepdims=True)
    return np.sqrt(mean * dof / (n * (dof - 2)))
