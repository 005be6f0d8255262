"""``DataArray.tsa``: spectra of two series."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from .._labelled.analyses import pairs, spectra, vectors
from .._labelled.record import Record
from ..core._estimators import Method
from .keywords import (
    CrossKeywords,
    Family,
    reads_series,
)


class Pairs(Family):
    """Spectra of two series."""

    @reads_series
    def cross_spectrum(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        scaling: str = "density",
        **keywords: Unpack[CrossKeywords],
    ) -> xr.DataArray:
        """Estimate the cross spectral density X conj(Y), the conjugate of `scipy.signal.csd`.

        Parameters
        ----------
        {other}
        {method}
        {shift}
        {scaling}
        {keywords}

        Returns
        -------
        DataArray
            Complex, in the units of x times y times `time_unit`, with `dof` and `bandwidth`. Its
            angle is positive when x leads y.

        Examples
        --------
        >>> soi.tsa.cross_spectrum(u).dtype
        dtype('complex64')
        """
        record = Record(self._data, other, method=method, **keywords)
        return spectra.cross_spectrum(record, method, shift, scaling)

    @reads_series
    def coherency(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[CrossKeywords],
    ) -> xr.DataArray:
        """Estimate the squared coherency: the share of variance that two series have in common.

        Parameters
        ----------
        {other}
        {method}
        {shift}
        scaling : {"density", "angular"}
            Whether frequency is in cycles or radians per `time_unit`.
        {confidence}
        {keywords}

        Returns
        -------
        DataArray
            `squared_coherency`, from 0 to 1. Unrelated series stay below the attribute
            `critical_value` with probability `confidence`.

        Examples
        --------
        >>> coherency = soi.tsa.coherency(u.sel(lat=0, lon=180))
        >>> at_four_years = coherency.sel(frequency=1 / 4, method="nearest")
        >>> bool(at_four_years > coherency.attrs["critical_value"])
        True
        """
        record = Record(self._data, other, method=method, **keywords)
        source = pairs.FromSeries(record, method, shift, scaling, confidence)
        return source.run(pairs.coherency(source.pair))["squared_coherency"]

    @reads_series
    def cross_analysis(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        phase_range: str = "signed",
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[CrossKeywords],
    ) -> xr.Dataset:
        """Estimate the spectra, coherency, gain and phase of a pair, with their limits.

        Parameters
        ----------
        {other}
        {method}
        {shift}
        phase_range : {"signed", "positive"}
            Phase in (-pi, pi], or in [0, 2 pi). Its limits are not wrapped.
        {scaling}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            `spectrum_x`, `spectrum_y`, `cospectrum` and `quadrature`; `amplitude`,
            `squared_coherency`, `gain` (y per x) and `phase` (radians, positive when x leads),
            each with `_lower` and `_upper`; `gain_reverse` (x per y); `p_value`, against no
            coherency; and `status`, whose bits say why a frequency is NaN.

        Examples
        --------
        >>> result = soi.tsa.cross_analysis(soi.roll(time=3), "welch")
        >>> delay = result.phase / (2 * np.pi * result.frequency)
        >>> round(12 * float(delay.sel(frequency=slice(1, 1.5)).mean()))  # months
        3
        """
        record = Record(self._data, other, method=method, **keywords)
        source = pairs.FromSeries(record, method, shift, scaling, confidence)
        return source.run(pairs.cross_analysis(source.pair, phase_range))

    @reads_series
    def linear_system(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[CrossKeywords],
    ) -> xr.Dataset:
        """Fit ``y[t] = sum(h[k] x[t - k]) + noise[t]`` in the frequency domain.

        Parameters
        ----------
        {other}
        {method}
        {shift}
        {scaling}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            `noise_spectrum` with `_lower` and `_upper`, and `status`, on `frequency`.
            `impulse_response` h on `lag`, in units of y per x; negative lags are anticipatory.
            `impulse_response_se` is its standard error at every lag.

        Examples
        --------
        >>> system = soi.tsa.linear_system(2 * soi.roll(time=3))
        >>> int(system.impulse_response.idxmax())
        3
        """
        record = Record(self._data, other, method=method, **keywords)
        source = pairs.FromSeries(record, method, shift, scaling, confidence)
        record.require_classical(source.plan, "linear_system")
        return source.run(pairs.linear_system(source.pair, source.plan.divisions, source.scaling))

    @reads_series
    def rotary_spectrum(
        self,
        v: xr.DataArray,
        method: Method | None = None,
        *,
        confidence: float = 0.95,
        **keywords: Unpack[CrossKeywords],
    ) -> xr.Dataset:
        """Split the vector whose first component this is into two circles at each frequency.

        Parameters
        ----------
        v : DataArray
            The second component, 90 degrees counterclockwise of this one, in the same units.
        {method}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            The densities `counterclockwise` and `clockwise`, which add up to the spectra of u and
            v. `rotary_coefficient` is their difference over their sum: 1 is a counterclockwise
            circle, and 0 a line. `orientation` is the major axis, in radians counterclockwise of
            u, and `stability` its steadiness, from 0 to 1. Each has `_lower` and `_upper`.
            `critical_value` and `p_value` are for the stability.

        Examples
        --------
        >>> angle = xr.DataArray(-2 * np.pi * np.arange(240) / 12)
        >>> result = np.cos(angle).tsa.rotary_spectrum(np.sin(angle), xrs.Welch(48))
        >>> round(float(result.rotary_coefficient.sel(frequency=1 / 12)), 6)
        -1.0
        """
        method = "parzen" if method is None else method
        record = Record(self._data, v, method=method, **keywords)
        return vectors.rotary_spectrum(record, method, confidence)
