"""The variance in a band, and the coherency of a pair there, from raw periodograms."""

from dataclasses import dataclass

import numpy as np

from ..._base.tiles import Array, Results
from ..._statistics.bands import fourier_shares
from ..._statistics.corrections.uneven_variance import excess_kurtosis
from ..._statistics.distributions import coherency as formulas
from ..._statistics.distributions import limits
from ..._statistics.means import band_dof, running_mean
from .estimates import Spectra
from .pairs import bounded


@dataclass(frozen=True)
class FourierBand:
    """The frequencies from `low` to `high` cycles per sample, in a record of `n`.

    Its methods take periodograms scaled so that each ordinate is a variance.
    """

    n: int
    low: float
    high: float
    confidence: float
    #: The share of each ordinate that detrending leaves.
    left: Array

    def bins(self) -> tuple[slice, Array]:
        """Return the ordinates in the band and two on either side, and the share of each."""
        share = fourier_shares(self.n, self.low, self.high)
        first, last = np.flatnonzero(share)[[0, -1]]
        near = slice(max(1, first - 2), last + 3)
        return near, share[near]

    def _power(self, ordinates: Array | None, gain: Array | None, near: slice) -> Array:
        assert ordinates is not None
        return ordinates[:, near].astype(float) / (1 if gain is None else gain[:, near])

    def _dof(self, spectra: Spectra, share: Array, x: Array, y: Array) -> Array:
        members = 1 if spectra.members is None else spectra.members
        present = 1 if spectra.observed is None else spectra.observed / self.n
        x_level = running_mean(x)
        return band_dof(share, x_level, x_level if y is x else running_mean(y)) * members * present

    def mean_frequency(self, x: Array, y: Array) -> Array:
        """Return the frequency of a pair's `bins`, weighted by the product of their amplitudes."""
        near, share = self.bins()
        weights = share * np.sqrt(x) * np.sqrt(y)
        return np.asarray(weights @ (np.arange(len(share)) + near.start) / weights.sum(-1) / self.n)

    def power(self, spectra: Spectra) -> Results:
        """Return the variance in the band, with its limits."""
        near, share = self.bins()
        power = self._power(spectra.x, spectra.x_gain, near)
        variance = np.vecdot(share, power)
        dof = spectra.with_heavy_tails(np.maximum(self._dof(spectra, share, power, power), 1))[:, 0]
        restored = np.vecdot(share / self.left[near], power)
        factors = limits.multipliers(dof, self.confidence)
        lower, upper = (np.where(variance == 0, 0, restored * factor) for factor in factors)
        assert spectra.variance is not None
        fraction = variance / spectra.variance[:, 0]
        assert spectra.variances is not None
        kurtosis = np.where(np.isnan(variance), np.nan, excess_kurtosis(spectra.variances)[:, 0])
        return bounded("variance", variance, lower, upper) | {
            "fraction": fraction,
            "dof": dof,
            "kurtosis": kurtosis,
        }

    def coherency(self, spectra: Spectra, *, step: float) -> Results:
        """Return the coherency, gain, phase and delay of the band as a whole."""
        near, share = self.bins()
        x = self._power(spectra.x, spectra.x_gain, near)
        y = self._power(spectra.y, spectra.y_gain, near)
        assert spectra.cross is not None
        cross = spectra.cross[:, near].astype(complex)
        if spectra.x_gain is not None and spectra.y_gain is not None:
            cross = cross / np.sqrt(spectra.x_gain[:, near] * spectra.y_gain[:, near])
        dof = self._dof(spectra, share, x, y)[:, 0]
        covariance = np.where(dof >= 3, np.vecdot(share, cross), np.nan)
        gain = np.abs(covariance) / np.vecdot(share, x)
        squared = np.minimum(gain * np.abs(covariance) / np.vecdot(share, y), 1)
        phase = formulas.phase_of(covariance, True, float)
        error = formulas.phase_error(1 / squared - 1, np.fmax(dof, 3) - 2, self.confidence)
        angle = formulas.subtended_angle(error)
        frequency = self.mean_frequency(x, y)
        phases = phase, phase - angle, phase + angle
        nearest, per_radian = formulas.nearest_phase(phase), step / (2 * np.pi * frequency)
        return {
            "opposed": np.where(np.isnan(phase), np.nan, nearest != phase),
            **bounded(
                "nearest_lag", *((nearest + each) * per_radian for each in (0, -angle, angle))
            ),
            **bounded(
                "squared_coherency",
                squared,
                *formulas.band_coherency_limits(squared, dof, self.confidence),
            ),
            **bounded("gain", gain, gain * np.maximum(1 - error, 0), gain * (1 + error)),
            **bounded("phase", *phases),
            **bounded("lag_time", *(each * per_radian for each in phases)),
            "p_value": formulas.coherency_probability(
                squared, spectra.with_shared_variance(dof[:, None])[:, 0]
            ),
            "dof": dof,
        }
