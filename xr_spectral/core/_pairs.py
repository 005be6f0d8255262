"""Coherency, gain, phase and the linear system between two series."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from scipy import special

from . import _limits, _notes
from ._analysis import XX, XY, YY, Analysis, Estimates, Term
from ._driver import Array, Results
from ._estimators import Plan
from ._spectra import own_dof

#: The bits of `status`, in order.
STATUS = (
    "negative_spectrum_x",
    "negative_spectrum_y",
    "zero_spectrum",
    "zero_cross_spectrum",
    "coherency_above_one",
    "missing_data",
)
STATUS_DTYPE = np.int8


class _Coherency(NamedTuple):
    amplitude: Array  # NaN where the frequency failed
    squared: Array
    status: Array
    notes: Array


def require_smoothing(dof: float, source: str) -> None:
    """Refuse an estimate whose coherency would be 1 at every frequency."""
    if dof < 3:
        raise ValueError(
            f"{source} has {dof:.3g} degrees of freedom, and coherency needs at least 3: without "
            "smoothing it is 1 everywhere. Smooth more: fewer lags, a wider Daniell width or "
            "span, shorter Welch segments, or more tapers."
        )


def _coherency(sxx: Array, syy: Array, sxy: Array, dof: Array, dtype: Any) -> _Coherency:
    amplitude = np.abs(sxy)
    # As two ratios, since the product of two spectra can leave the range of a float.
    squared = (amplitude / sxx) * (amplitude / syy)
    missing = ~(np.isfinite(sxx) & np.isfinite(syy) & np.isfinite(amplitude) & (dof >= 3))
    failures = [sxx < 0, syy < 0, (sxx == 0) | (syy == 0), amplitude == 0]
    failed = missing | failures[0] | failures[1] | failures[2] | failures[3]
    above = ~failed & (squared > 1 + np.sqrt(np.finfo(dtype).eps))
    status = np.zeros(squared.shape, STATUS_DTYPE)
    for bit, condition in enumerate([*failures, above, missing]):
        status |= condition.view(STATUS_DTYPE) * STATUS_DTYPE(1 << bit)
    np.minimum(squared, 1, out=squared)
    squared[failed] = amplitude[failed] = np.nan
    notes = _notes.mark(failures[0] | failures[1], _notes.NEGATIVE)
    return _Coherency(amplitude, squared, status, notes | _notes.mark(above, _notes.ABOVE_ONE))


def coherency(sxx: Array, syy: Array, sxy: Array, dof: Array, *, dtype: Any) -> Results:
    """Return the squared coherency of rows of spectra."""
    result = _coherency(sxx, syy, sxy, dof, dtype)
    return {"squared_coherency": result.squared, _notes.NOTES: result.notes}


def _bounded(name: str, value: Array, lower: Array, upper: Array) -> Results:
    return {name: value, f"{name}_lower": lower, f"{name}_upper": upper}


def cross_analysis(
    sxx: Array, syy: Array, sxy: Array, dof: Array, *, dtype: Any, confidence: float, signed: bool
) -> Results:
    """Return every cross-spectral statistic of rows of spectra; `dof` is a column."""
    amplitude, squared, status, notes = _coherency(sxx, syy, sxy, dof, dtype)
    level = (1 + confidence) / 2
    normal = special.ndtri(level) / np.sqrt(dof)
    widen = np.exp(normal * np.sqrt(1 / squared + 1))
    fisher = np.arctanh(np.sqrt(squared))
    error = special.stdtrit(dof - 2, level) * np.sqrt((1 / squared - 1) / (dof - 2))
    gain = amplitude / sxx

    phase = np.where(np.isnan(squared), np.nan, np.arctan2(sxy.imag + 0.0, sxy.real))
    if not signed:
        phase[phase < 0] += 2 * np.pi
    # Rounding must not land on the open end of the range.
    phase[phase.astype(dtype) == np.array(-np.pi if signed else 2 * np.pi, dtype)] = np.pi * signed
    return {
        "spectrum_x": sxx,
        "spectrum_y": syy,
        "cospectrum": sxy.real,
        "quadrature": sxy.imag,
        **_bounded("amplitude", amplitude, amplitude / widen, amplitude * widen),
        **_bounded(
            "squared_coherency",
            squared,
            np.tanh(np.maximum(fisher - normal, 0)) ** 2,
            np.tanh(fisher + normal) ** 2,
        ),
        **_bounded("gain", gain, gain * np.exp(-error), gain * np.exp(error)),
        "gain_reverse": amplitude / syy,
        **_bounded("phase", phase, phase - error, phase + error),
        "status": status,
        _notes.NOTES: notes,
    }


def response_lags(divisions: int) -> Array:
    """Return the lags of an impulse response found at `divisions` frequencies."""
    return np.arange(divisions) - (divisions - 1) // 2


def linear_system(
    sxx: Array,
    syy: Array,
    sxy: Array,
    dof: Array,
    count: Array,
    *,
    dtype: Any,
    confidence: float,
    divisions: int,
) -> Results:
    """Return the noise spectrum and impulse response; `dof` and `count` are columns."""
    _, squared, status, notes = _coherency(sxx, syy, sxy, dof, dtype)
    noise = syy * (1 - squared)
    lower, upper = _limits.multipliers(dof - 2, confidence)
    good = status == 0
    known = np.where(good.any(-1), 1, np.nan)
    response = scipy.fft.irfft(np.where(good, (sxy / sxx).conj(), 0), divisions)
    # Every frequency but zero and Nyquist stands for its negative too.
    index = np.arange(sxx.shape[-1])
    weight = np.where((index == 0) | (2 * index == divisions), 1, 2) / divisions
    ratio = np.sum(np.where(good, noise / sxx, 0) * weight, -1, keepdims=True)
    return {
        **_bounded("noise_spectrum", noise, noise * lower, noise * upper),
        "impulse_response": response[:, response_lags(divisions)] * known[:, None],
        "impulse_response_se": np.sqrt(ratio * dof / (count * (dof - 2)))[:, 0] * known,
        "status": status,
        _notes.NOTES: notes,
    }


class PairAnalysis(Analysis):
    """One of this module's functions, applied to the three spectra of a pair."""

    def __init__(
        self,
        plan: Plan,
        scale: float,
        function: Callable[..., Results],
        confidence: float,
        counts: bool = False,
    ) -> None:
        require_smoothing(plan.dof, f"method={plan.estimator!r}")
        self.plan, self.scale, self.function = plan, scale, function
        self.confidence, self.counts = confidence, counts
        self.terms = [Term(plan, (XX, YY, XY))]

    def conclude(self, estimates: Estimates) -> Results:
        """Apply the function."""
        dof, extra = own_dof(self.plan, estimates)
        spectra = [estimates.get(pair, self.scale) for pair in (XX, YY, XY)]
        results = self.function(*spectra, dof, *[estimates.count] * self.counts)
        estimates.notes |= results.pop(_notes.NOTES)
        if extra:
            estimates.note(extra["dof"] < 3, _notes.SPARSE)
            extra["critical_value"] = _limits.critical_coherency(extra["dof"], self.confidence)
        return results | extra
