"""Analyses of one series in the frequency domain."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.fft
from scipy import special

from .._base.form import Series
from .._base.notes import Note, mark
from .._base.tiles import Array, Results
from .._engine.analysis import XX, XY, Analysis, AnalysisOfSums, Sums
from .._estimators import LagWindowPlan, Plan
from .._estimators.lagged_products import LaggedProducts
from .._statistics import limits
from .._statistics.red_noise import ar1_spectrum


def density_scale(scaling: str, step: float) -> float:
    """Return the factor from a two-sided density per cycle per sample to `scaling`."""
    return 2 * step if scaling == "density" else step / (2 * np.pi)


def frequency_scale(scaling: str, step: float) -> float:
    """Return the factor from cycles per sample to the frequency of `scaling`."""
    return (1 if scaling == "density" else 2 * np.pi) / step


def dof_of(plan: Plan, sums: Sums) -> Array:
    """Return the degrees of freedom as a column: each series' own if gaps are skipped."""
    if sums.coverage is None:
        return np.full((1, 1), plan.dof)
    return np.where(sums.count > 1, plan.dof_with_gaps(sums.coverage), np.nan)


def logged(spectrum: Array) -> Array:
    """Return the natural logarithm, or NaN where there is none."""
    return np.asarray(np.log(np.where(spectrum > 0, spectrum, np.nan)))


class Spectrum(AnalysisOfSums):
    """The spectrum, or its natural logarithm."""

    def __init__(self, plan: Plan, scale: float, log: bool = False) -> None:
        super().__init__(plan, [XX])
        self.plan, self.scale, self.log = plan, scale, log

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Scale the estimate."""
        results: Results = {}
        (spectrum,) = sums.estimates(results, self.scale)
        results["spectrum"] = logged(spectrum) if self.log else spectrum
        if sums.coverage is not None or not self.plan.definite:
            mark(results, Note.NEGATIVE, spectrum < 0)
        if sums.coverage is not None:
            results["dof"] = dof_of(self.plan, sums)[:, 0]
        return results


class CrossSpectrum(AnalysisOfSums):
    """The cross spectrum X conj(Y)."""

    def __init__(self, plan: Plan, scale: float) -> None:
        super().__init__(plan, [XY])
        self.plan, self.scale = plan, scale

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Scale the estimate."""
        results: Results = {}
        (results["cross_spectrum"],) = sums.estimates(results, self.scale)
        if sums.coverage is not None:
            results["dof"] = dof_of(self.plan, sums)[:, 0]
        return results


def from_covariance(
    covariance: Array, *, plan: LagWindowPlan, scale: float, cross: bool, log: bool
) -> Results:
    """Return the lag-window spectrum of rows of covariances at the plan's lags."""
    density = plan.density(covariance * scale, cross, plan.n)
    if cross:
        return {"cross_spectrum": density}
    rounding = 1e-7 * np.abs(density).max(-1, keepdims=True) * plan.definite
    density[(density < 0) & (density > -rounding)] = 0
    return {
        "spectrum": logged(density) if log else density,
        Note.NEGATIVE: np.asarray((density < 0).any(-1)),
    }


class RedNoiseTest(Analysis):
    """The spectrum against that of an AR(1) process of equal variance and lag-1 correlation."""

    def __init__(self, plan: Plan, n: int, scale: float, confidence: float) -> None:
        self.plan, self.scale, self.confidence = plan, scale, confidence
        self.products, self.redundancy = LaggedProducts(n, 1), plan.redundancy
        self.overlap = plan.mirror_overlap()

    def __call__(self, *series: Series) -> Results:
        """Compare the estimate with the background, one frequency at a time."""
        results: Results = {}
        (covariance,) = Sums.of(self.products, series, [XX]).estimates(results)
        sums = Sums.of(self.plan, series, [XX])
        (spectrum,) = sums.estimates(results, self.scale)
        mark(results, Note.NEGATIVE, spectrum < 0)
        variance = covariance[:, :1]
        lag1 = covariance[:, 1:] / variance
        # Only the pairs that gaps leave can correlate beyond 1.
        mark(results, Note.SPARSE, np.abs(lag1) >= 1)
        lag1[np.abs(lag1) >= 1] = np.nan
        level = self.scale * self.plan.weight_sum * variance
        background = ar1_spectrum(level, lag1, self.plan.frequencies)
        dof = dof_of(self.plan, sums)
        local = limits.local_dof(dof, self.overlap)
        return results | {
            "spectrum": spectrum,
            "background": background,
            "threshold": background * limits.local_point(dof, self.overlap, 1 - self.confidence),
            "p_value": special.chdtrc(local, local * np.maximum(spectrum, 0) / background),
            "lag1": lag1[:, 0],
            "dof": dof[:, 0],
        }


class FourierCoefficients(Analysis):
    """SPSS's cosine and sine coefficients, and its periodogram."""

    def __call__(self, *series: Series) -> Results:
        """Split the transform into its parts."""
        (x,) = series
        n = x.values.shape[-1]
        amplitude = scipy.fft.rfft(x.values) * (2 / n)
        amplitude[:, 0] = 0
        amplitude[np.isnan(x.mean[:, 0])] = complex(np.nan, np.nan)
        return {
            "cosine": amplitude.real,
            "sine": 0 - amplitude.imag,
            "periodogram": np.abs(amplitude) ** 2 * (n / 2),
            "mean": x.mean[:, 0],
        }
