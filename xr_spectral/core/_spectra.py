"""Analyses of one series in the frequency domain."""

from __future__ import annotations

import numpy as np
import scipy.fft
from scipy import special

from . import _limits, _notes
from ._analysis import XX, XY, Analysis, Estimates, Term
from ._driver import Array, Results
from ._estimators import LagWindowPlan, Plan
from ._form import Coverage, Form, Series
from ._lagged import LaggedProducts


def density_scale(scaling: str, step: float) -> float:
    """Return the factor from a two-sided density per cycle per sample to `scaling`."""
    return 2 * step if scaling == "density" else step / (2 * np.pi)


def frequency_scale(scaling: str, step: float) -> float:
    """Return the factor from cycles per sample to the frequency of `scaling`."""
    return (1 if scaling == "density" else 2 * np.pi) / step


def own_dof(plan: Plan, estimates: Estimates, term: int = 0) -> tuple[Array, Results]:
    """Return the degrees of freedom as a column, and as a result if they differ by series."""
    coverage = estimates.coverage(term)
    if coverage is None:
        return np.full((1, 1), plan.dof), {}
    dof = plan.dof_with_gaps(coverage)
    return dof, estimates.per_series(dof=dof)


class Spectrum(Analysis):
    """The spectrum, or its natural logarithm."""

    def __init__(self, plan: Plan, scale: float, log: bool = False) -> None:
        self.plan, self.scale, self.log = plan, scale, log
        self.terms = [Term(plan)]

    def conclude(self, estimates: Estimates) -> Results:
        """Scale the estimate."""
        spectrum = estimates.get(XX, self.scale)
        if estimates.skip or not self.plan.definite:
            estimates.note(spectrum < 0, _notes.NEGATIVE)
        return {"spectrum": logged(spectrum) if self.log else spectrum} | own_dof(
            self.plan, estimates
        )[1]


def logged(spectrum: Array) -> Array:
    """Return the natural logarithm, or NaN where there is none."""
    return np.asarray(np.log(np.where(spectrum > 0, spectrum, np.nan)))


class CrossSpectrum(Analysis):
    """The cross spectrum X conj(Y)."""

    def __init__(self, plan: Plan, scale: float) -> None:
        self.plan, self.scale = plan, scale
        self.terms = [Term(plan, (XY,))]

    def conclude(self, estimates: Estimates) -> Results:
        """Scale the estimate."""
        return {"cross_spectrum": estimates.get(XY, self.scale)} | own_dof(self.plan, estimates)[1]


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
        _notes.NOTES: _notes.mark(density < 0, _notes.NEGATIVE),
    }


class RedNoiseTest(Analysis):
    """The spectrum against that of an AR(1) process of equal variance and lag-1 correlation."""

    def __init__(self, plan: Plan, n: int, scale: float, confidence: float) -> None:
        self.plan, self.scale, self.confidence = plan, scale, confidence
        self.terms = [Term(LaggedProducts(n, 1)), Term(plan)]
        self.overlap = plan.mirror_overlap()
        self.point = self._point(np.full((1, 1), plan.dof))

    def _point(self, dof: Array) -> Array:
        return _limits.local_point(dof, self.overlap, 1 - self.confidence)

    def conclude(self, estimates: Estimates) -> Results:
        """Compare the estimate with the background, one frequency at a time."""
        covariance = estimates.get(XX, term=0)
        spectrum = estimates.get(XX, self.scale, term=1)
        estimates.note(spectrum < 0, _notes.NEGATIVE)
        variance = covariance[:, :1]
        lag1 = covariance[:, 1:] / variance
        # Only the pairs that gaps leave can correlate beyond 1.
        estimates.note(np.abs(lag1) >= 1, _notes.SPARSE)
        lag1[np.abs(lag1) >= 1] = np.nan
        cosine = np.cos(2 * np.pi * self.plan.frequencies)
        level = self.scale * self.plan.gain * variance * (1 - lag1**2)
        background = level / (1 + lag1**2 - 2 * lag1 * cosine)
        dof, extra = own_dof(self.plan, estimates, term=1)
        local = _limits.local_dof(dof, self.overlap)
        return {
            "spectrum": spectrum,
            "background": background,
            "threshold": background * (self._point(dof) if estimates.skip else self.point),
            "p_value": special.chdtrc(local, local * np.maximum(spectrum, 0) / background),
            "lag1": lag1[:, 0],
        } | extra


class _Fourier(Form):
    """The transform itself, passed through the chain that quadratic forms use."""

    def __init__(self, n: int) -> None:
        self.n, self.size = n, n // 2 + 1

    def transform(self, series: Series) -> Array:
        return np.asarray(scipy.fft.rfft(series.values))

    def combine(self, x: Array, y: Array) -> Array:
        return x

    def finish(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        return sums * (2 * scale / self.n)


class FourierCoefficients(Analysis):
    """SPSS's cosine and sine coefficients, and its periodogram."""

    def __init__(self, n: int) -> None:
        self.form = _Fourier(n)
        self.terms = [Term(self.form)]

    def conclude(self, estimates: Estimates) -> Results:
        """Split the transform into its parts."""
        amplitude = self.form.finish(estimates.sums[0, XX], None, 1.0, False)
        amplitude[:, 0] = 0
        amplitude = estimates.restore(amplitude, estimates.factors[0])
        return {
            "cosine": amplitude.real,
            "sine": 0 - amplitude.imag,
            "periodogram": np.abs(amplitude) ** 2 * (self.form.n / 2),
            "mean": estimates.mean(),
        }
