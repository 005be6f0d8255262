"""The two circles of a vector series at each frequency (Gonella 1972; Mooers 1973)."""

from typing import Any, NamedTuple

import numpy as np

from ..._base.notes import Note, mark
from ..._base.tiles import Array, Results
from ..._statistics.distributions import coherency as formulas
from ..._statistics.distributions import limits
from .estimates import Spectra
from .pairs import bounded


class Circles(NamedTuple):
    """The spectra of the two circles, and the cross spectrum between them."""

    counterclockwise: Array
    clockwise: Array
    cross: Array


def circles(uu: Any, vv: Any, uv: Any) -> Circles:
    """Return T/2 + Q, T/2 - Q and (S_uu - S_vv)/2 + i Co, where S(u, v) = Co + i Q."""
    half = (uu.astype(float) + vv) / 2
    return Circles(half + uv.imag, half - uv.imag, (half - vv) + 1j * uv.real)


def coefficient_error(spread: Array, dof: Array, confidence: float) -> Array:
    """Return the half-width of the limits of atanh(r). Without gaps `spread` is 1 - E."""
    return np.arcsinh(formulas.phase_error(np.maximum(spread, 0), dof - 2, confidence))


def orientation_error(noise_to_signal: Array, dof: Array, confidence: float) -> Array:
    """Return the half-width of the limits of the orientation, which is half a phase."""
    return formulas.subtended_angle(formulas.phase_error(noise_to_signal, dof - 2, confidence)) / 2


def rotary_spectrum(
    spectra: Spectra, *, dtype: Any, confidence: float, overlap: Array, kept: Array, definite: bool
) -> Results:
    """Return the two spectra and the ellipse. Its stability E is the coherency of the circles."""
    left, right, cross = circles(spectra.x, spectra.y, spectra.cross)
    if definite:  # on a perfect circle, rounding alone can leave the other below zero
        left, right = np.maximum(left, 0), np.maximum(right, 0)
    noise, dof = formulas.GapNoise(), np.where(spectra.dof >= 3, spectra.dof, np.nan)
    if spectra.x_noise is not None:
        level = circles(spectra.x_noise, spectra.y_noise, spectra.cross_noise)
        noise = formulas.GapNoise(level[0] / left, level[1] / right, level[2] / cross)
    gain: Any = 1 if spectra.x_gain is None else (spectra.x_gain + spectra.y_gain) / 2

    results: Results = {}
    for name, density, share in (
        ("counterclockwise", left, noise.x),
        ("clockwise", right, noise.y),
    ):
        found = limits.spectrum_limits(
            density, dof, share, gain, overlap=overlap, left=kept, confidence=confidence, log=False
        )
        results |= bounded(name, density, found["lower"], found["upper"])
    mark(results, Note.NEGATIVE, (left < 0) | (right < 0))
    uncut = np.where((left > 0) & (right > 0), np.abs(cross) ** 2 / left / right, np.nan)
    stability = np.minimum(uncut, 1)

    coefficient = np.where((left < 0) | (right < 0), np.nan, (left - right) / (left + right))
    spread = (noise.x**2 + noise.y**2) / 2 - np.nan_to_num(stability) * np.abs(noise.cross) ** 2
    error = coefficient_error(spread, dof, confidence)
    lower, upper = (np.tanh(np.arctanh(coefficient) + side * error) for side in (-1, 1))
    results |= bounded("rotary_coefficient", coefficient, lower, upper)

    angle = np.where(np.isnan(stability), np.nan, formulas.phase_of(cross, True, dtype) / 2)
    error = orientation_error(noise.noise_to_signal(stability), dof, confidence)
    results |= bounded("orientation", angle, angle - error, angle + error)

    if spectra.x_noise is None:
        lower, upper = formulas.coherency_limits(stability, 1 / dof, confidence)
    else:
        variance = noise.fisher_variance(stability, dof)
        lower, upper = formulas.coherency_limits_with_gaps(uncut, variance, confidence)
    p_value = formulas.coherency_probability(uncut / np.abs(noise.x * noise.y), dof, overlap)
    return results | bounded("stability", stability, lower, upper) | {"p_value": p_value}
