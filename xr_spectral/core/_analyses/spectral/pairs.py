"""Coherency, gain, phase and the linear system between two series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note, mark, merged
from ..._base.tiles import Array, Results
from ..._engine.analysis import XX, XY, YY, Sums
from ..._statistics.distributions import coherency as formulas
from ..._statistics.distributions import limits
from .estimates import Spectra, SpectralAnalysis, gap_coordinates
from .leakage import Leakage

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
    uncut: Array  # the same, before it was limited to 1
    status: Array
    notes: Results


def require_smoothing(dof: float, source: str) -> None:
    """Refuse an estimate whose coherency would be 1 at every frequency."""
    if dof < 3:
        raise ValueError(
            f"{source} has {dof:.3g} degrees of freedom, and coherency needs at least 3: without "
            "smoothing it is 1 everywhere. Smooth more: fewer lags, a wider Daniell width or "
            "span, shorter segments, or more tapers."
        )


def _three(spectra: Spectra) -> tuple[Array, Array, Array]:
    assert spectra.x is not None
    assert spectra.y is not None
    assert spectra.cross is not None
    return spectra.x, spectra.y, spectra.cross


def _gap_noise(spectra: Spectra) -> formulas.GapNoise | None:
    """Return the noise levels over the estimates, if gaps make them differ."""
    if spectra.x_noise is None or spectra.y_noise is None or spectra.cross_noise is None:
        return None
    sxx, syy, sxy = _three(spectra)
    x, y = (np.where(noise > 0, noise, np.nan) for noise in (spectra.x_noise, spectra.y_noise))
    return formulas.GapNoise(x / sxx, y / syy, spectra.cross_noise / sxy)


def _coherency(spectra: Spectra, dof: Array, dtype: Any) -> _Coherency:
    sxx, syy, sxy = _three(spectra)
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
    squared[failed] = amplitude[failed] = np.nan
    notes = {Note.NEGATIVE: (failures[0] | failures[1]).any(-1), Note.ABOVE_ONE: above.any(-1)}
    return _Coherency(amplitude, np.minimum(squared, 1), squared, status, notes)


def coherency(spectra: Spectra, *, dtype: Any) -> Results:
    """Return the squared coherency."""
    sxx, syy, sxy = _three(spectra)
    amplitude = np.abs(sxy)
    squared = (amplitude / sxx) * (amplitude / syy)
    sound = squared.size and 0 < squared.min() <= squared.max() <= 1 and sxx.min() > 0
    if sound and spectra.plain_dof.min() >= 3:
        return {"squared_coherency": squared}  # the usual case, in which nothing has failed
    result = _coherency(spectra, spectra.plain_dof, dtype)
    return {"squared_coherency": result.squared, **result.notes}


def bounded(name: str, value: Array, lower: Array, upper: Array) -> Results:
    """Return a result with its limits."""
    return {name: value, f"{name}_lower": lower, f"{name}_upper": upper}


def cross_analysis(
    spectra: Spectra, *, dtype: Any, confidence: float, signed: bool, overlap: Array | None
) -> Results:
    """Return every cross-spectral statistic, with limits and a test."""
    (sxx, syy, sxy), dof = _three(spectra), spectra.dof
    amplitude, squared, uncut, status, notes = _coherency(spectra, spectra.plain_dof, dtype)
    if (noise := _gap_noise(spectra)) is None:
        noise, tested, judged = formulas.GapNoise(), squared, squared
        lower, upper = formulas.coherency_limits(squared, 1 / dof, confidence)
    else:
        tested, judged = uncut / (noise.x * noise.y), uncut
        variance = noise.fisher_variance(uncut, dof)
        lower, upper = formulas.coherency_limits_with_gaps(uncut, variance, confidence)
    widen = np.exp(formulas.amplitude_error(noise.amplitude_spread(judged), dof, confidence))
    error = formulas.phase_error(noise.noise_to_signal(judged), np.fmax(dof, 3) - 2, confidence)
    gain = amplitude / sxx
    phase = np.where(np.isnan(squared), np.nan, formulas.phase_of(sxy, signed, dtype))
    return {
        "spectrum_x": sxx,
        "spectrum_y": syy,
        "cospectrum": sxy.real,
        "quadrature": sxy.imag,
        **bounded("amplitude", amplitude, amplitude / widen, amplitude * widen),
        **bounded("squared_coherency", squared, lower, upper),
        **bounded("gain", gain, gain * np.exp(-error), gain * np.exp(error)),
        "gain_reverse": amplitude / syy,
        **bounded("phase", phase, phase - error, phase + error),
        "p_value": formulas.coherency_probability(
            tested, spectra.with_shared_variance(dof), overlap
        ),
        "status": status,
        **notes,
    }


def linear_system(spectra: Spectra, *, dtype: Any, confidence: float, divisions: int) -> Results:
    """Return the noise spectrum and impulse response. Their limits ignore the noise of gaps."""
    (sxx, syy, sxy), dof = _three(spectra), spectra.plain_dof
    result = _coherency(spectra, dof, dtype)
    noise = syy * (1 - result.squared)
    lower, upper = limits.multipliers(dof - 2, confidence)
    good = result.status == 0
    known = np.where(good.any(-1, keepdims=True), 1, np.nan)
    response = formulas.impulse_response(np.where(good, sxy / sxx, 0), divisions)
    ratio = np.where(good, noise / sxx, 0)
    error = formulas.impulse_response_error(ratio, divisions, dof, spectra.count)
    return {
        **bounded("noise_spectrum", noise, noise * lower, noise * upper),
        "impulse_response": response * known,
        "impulse_response_se": (error * known)[:, 0],
        "status": result.status,
        **result.notes,
    }


def with_coordinates(
    spectra: Spectra,
    *,
    statistic: Callable[[Spectra], Results],
    confidence: float,
    gap_limits: bool,
) -> Results:
    """Return a `statistic`, with each series' degrees of freedom and critical value."""
    results = statistic(spectra) | gap_coordinates(spectra, gap_limits)
    critical = formulas.critical_coherency(results["dof"], confidence)
    if gap_limits and (noise := _gap_noise(spectra)) is not None:
        critical = critical[:, None] * noise.x * noise.y
    mark(results, Note.SPARSE, spectra.plain_dof < 3)
    return results | {"critical_value": critical}


class PairAnalysis(SpectralAnalysis):
    """A conclusion from the three spectra of a pair."""

    def __init__(
        self,
        leaks: Leakage,
        conclusion: Callable[[Spectra], Results],
        gap_limits: bool = False,
        pooled: bool = False,
        warns_of_gaps: bool = False,
        uneven_variance: bool = False,
    ) -> None:
        super().__init__(leaks, [XX, YY, XY], conclusion, gap_limits, pooled, uneven_variance)
        self.warns_of_gaps = warns_of_gaps

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Conclude, and note the series whose critical value gaps have made wrong."""
        notes: Results = {}
        for each in series if self.warns_of_gaps else ():
            mask = each.present if each.filled is None else each.filled.observed
            usable = ~np.isnan(series[0].variance + series[1].variance)
            if mask is not None:
                mark(notes, Note.GAP_LIMITS, usable & ~mask.all(-1, keepdims=True))
        return merged(super().conclude(sums, series), notes)


def from_supplied(
    statistic: Callable[[Spectra], Results],
    sxx: Array,
    syy: Array,
    sxy: Array,
    dof: Array,
    count: Array,
    *gap_noise: Array,
) -> Results:
    """Return a `statistic` of spectra that a user supplies, with all three gap noises or none."""
    spectra = Spectra(dof, dof, count, sxx, syy, sxy)
    if gap_noise:
        noise = (share * each for share, each in zip(gap_noise, (sxx, syy, sxy), strict=True))
        spectra.x_noise, spectra.y_noise, spectra.cross_noise = noise
    return statistic(spectra)
