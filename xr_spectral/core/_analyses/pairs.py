"""Coherency, gain, phase and the linear system between two series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.form import Series
from .._base.notes import Note, mark, merged
from .._base.tiles import Array, Results
from .._engine.analysis import XX, XY, YY, AnalysisOfSums, Sums
from .._estimators import Plan
from .._statistics import coherency as formulas
from .._statistics import limits
from .spectra import dof_of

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
    notes: Results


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
    notes = {Note.NEGATIVE: (failures[0] | failures[1]).any(-1), Note.ABOVE_ONE: above.any(-1)}
    return _Coherency(amplitude, squared, status, notes)


def coherency(sxx: Array, syy: Array, sxy: Array, dof: Array, *, dtype: Any) -> Results:
    """Return the squared coherency of rows of spectra."""
    amplitude = np.abs(sxy)
    squared = (amplitude / sxx) * (amplitude / syy)
    if (
        squared.size
        and 0 < squared.min() <= squared.max() <= 1
        and sxx.min() > 0
        and dof.min() >= 3
    ):
        return {"squared_coherency": squared}  # the usual case, in which nothing has failed
    result = _coherency(sxx, syy, sxy, dof, dtype)
    return {"squared_coherency": result.squared, **result.notes}


def _bounded(name: str, value: Array, lower: Array, upper: Array) -> Results:
    return {name: value, f"{name}_lower": lower, f"{name}_upper": upper}


def cross_analysis(
    sxx: Array, syy: Array, sxy: Array, dof: Array, *, dtype: Any, confidence: float, signed: bool
) -> Results:
    """Return every cross-spectral statistic of rows of spectra; `dof` is a column."""
    amplitude, squared, status, notes = _coherency(sxx, syy, sxy, dof, dtype)
    widen = np.exp(formulas.amplitude_error(1 / squared + 1, dof, confidence))
    error = formulas.phase_error(1 / squared - 1, dof - 2, confidence)
    gain = amplitude / sxx
    phase = np.where(np.isnan(squared), np.nan, formulas.phase_of(sxy, signed, dtype))
    return {
        "spectrum_x": sxx,
        "spectrum_y": syy,
        "cospectrum": sxy.real,
        "quadrature": sxy.imag,
        **_bounded("amplitude", amplitude, amplitude / widen, amplitude * widen),
        **_bounded(
            "squared_coherency", squared, *formulas.coherency_limits(squared, 1 / dof, confidence)
        ),
        **_bounded("gain", gain, gain * np.exp(-error), gain * np.exp(error)),
        "gain_reverse": amplitude / syy,
        **_bounded("phase", phase, phase - error, phase + error),
        "status": status,
        **notes,
    }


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
    lower, upper = limits.multipliers(dof - 2, confidence)
    good = status == 0
    known = np.where(good.any(-1), 1, np.nan)
    response = formulas.impulse_response(np.where(good, sxy / sxx, 0), divisions)
    error = formulas.impulse_response_error(np.where(good, noise / sxx, 0), divisions, dof, count)
    return {
        **_bounded("noise_spectrum", noise, noise * lower, noise * upper),
        "impulse_response": response * known[:, None],
        "impulse_response_se": error[:, 0] * known,
        "status": status,
        **notes,
    }


class PairAnalysis(AnalysisOfSums):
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
        super().__init__(plan, [XX, YY, XY])

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Apply the function."""
        notes: Results = {}
        dof, spectra = dof_of(self.plan, sums), sums.estimates(notes, self.scale)
        results = merged(self.function(*spectra, dof, *[sums.count] * self.counts), notes)
        if sums.coverage is not None:
            mark(results, Note.SPARSE, dof < 3)
            results["dof"] = dof[:, 0]
            results["critical_value"] = formulas.critical_coherency(dof[:, 0], self.confidence)
        return results
