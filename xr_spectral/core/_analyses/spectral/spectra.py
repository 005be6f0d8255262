"""Analyses of one series in the frequency domain."""

from dataclasses import replace

import numpy as np

from ..._base import fft
from ..._base.form import Series
from ..._base.notes import Note, mark
from ..._base.tiles import Array, Results
from ..._engine.analysis import Analysis
from ..._estimators import LagWindowPlan
from .estimates import Spectra, gap_coordinates


def density_scale(scaling: str, step: float) -> float:
    """Return the factor from a two-sided density per cycle per sample to `scaling`."""
    return 2 * step if scaling == "density" else step / (2 * np.pi)


def frequency_scale(scaling: str, step: float) -> float:
    """Return the factor from cycles per sample to the frequency of `scaling`."""
    return (1 if scaling == "density" else 2 * np.pi) / step


def logged(spectrum: Array) -> Array:
    """Return the natural logarithm, or NaN where there is none."""
    return np.log(np.where(spectrum > 0, spectrum, np.nan))


def spectrum(
    spectra: Spectra,
    *,
    log: bool = False,
    definite: bool = False,
    gap_limits: bool = False,
    samples_in_a_variance: float = 1,
    heavy_tails: bool = False,
) -> Results:
    """Return the spectrum, or its natural logarithm. A `definite` one is never negative."""
    assert spectra.x is not None
    results = {"spectrum": logged(spectra.x) if log else spectra.x}
    if not definite:
        mark(results, Note.NEGATIVE, spectra.x < 0)
    if heavy_tails:
        results["level_error"] = spectra.level_error(samples_in_a_variance)[:, 0]
    dof = spectra.with_heavy_tails(
        spectra.dof if gap_limits else spectra.plain_dof, samples_in_a_variance
    )
    return results | gap_coordinates(replace(spectra, dof=dof, plain_dof=dof), gap_limits)


def cross_spectrum(spectra: Spectra, *, gap_limits: bool = False) -> Results:
    """Return the cross spectrum X conj(Y)."""
    assert spectra.cross is not None
    return {"cross_spectrum": spectra.cross, **gap_coordinates(spectra, gap_limits)}


def from_covariance(
    covariance: Array, *, plan: LagWindowPlan, scale: float, cross: bool, log: bool
) -> Results:
    """Return the lag-window spectrum of rows of covariances at the plan's lags."""
    density = plan.density(covariance * scale, cross, plan.n)
    if cross:
        return {"cross_spectrum": density}
    if plan.definite:
        rounding = 1e-7 * np.abs(density).max(-1, keepdims=True)
        density[(density < 0) & (density > -rounding)] = 0
    return {
        "spectrum": logged(density) if log else density,
        Note.NEGATIVE: np.asarray((density < 0).any(-1)),
    }


class FourierCoefficients(Analysis):
    """SPSS's cosine and sine coefficients, and its periodogram."""

    def __call__(self, *series: Series) -> Results:
        """Split the transform into its parts."""
        (x,) = series
        n = x.values.shape[-1]
        amplitude = fft.rfft(x.values) * (2 / n)
        amplitude[:, 0] = 0
        amplitude[np.isnan(x.mean[:, 0])] = complex(np.nan, np.nan)
        return {
            "cosine": amplitude.real,
            "sine": 0 - amplitude.imag,
            "periodogram": np.abs(amplitude) ** 2 * (n / 2),
            "mean": x.mean[:, 0],
        }
