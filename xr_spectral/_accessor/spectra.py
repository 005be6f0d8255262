"""``DataArray.tsa``: spectra of one series."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from .._labelled.analyses import spectra
from .._labelled.record import Record
from ..core._estimators import Method
from .keywords import Family, SeriesKeywords, reads_series


class Spectra(Family):
    """Spectra of one series."""

    @reads_series
    def spectrum(
        self,
        method: Method = "parzen",
        *,
        log: bool = False,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.DataArray:
        """Estimate the spectral density.

        The density is one-sided and doubled at every frequency, zero and Nyquist included, so
        that ``.integrate("frequency")`` gives the variance.

        Parameters
        ----------
        {method}
        log : bool
            Whether to return the natural logarithm, which is NaN unless the estimate is positive.
        {scaling}
        {confidence}
        {series}

        Returns
        -------
        DataArray
            On `frequency`, with a `period` coordinate, in the series' units squared times
            `time_unit`. Its attributes include `dof`, `bandwidth`, and `ci_lower` and `ci_upper`,
            which multiply the estimate to give its limits (or add to its logarithm).

        Examples
        --------
        >>> spectrum = u.tsa.spectrum(deseason=True)
        >>> spectrum.dims, spectrum.attrs["units"], spectrum.attrs["dof"]
        (('frequency', 'lat', 'lon'), 'm^2 s^-2 year', 18.0)
        """
        return spectra.spectrum(Record(self._data, **keywords), method, log, scaling, confidence)

    @reads_series
    def fourier_coefficients(self, **keywords: Unpack[SeriesKeywords]) -> xr.Dataset:
        """Return the cosine and sine coefficients at the Fourier frequencies k/n, as SPSS does.

        They are 2/n times the sums of ``x[t] cos(2 pi k t / n)`` and ``x[t] sin(2 pi k t / n)``,
        with t from 0. Both are 0 at zero frequency, for which `mean` stands. At Nyquist the cosine
        is twice the wave's amplitude.

        Parameters
        ----------
        {series}

        Returns
        -------
        Dataset
            `cosine`, `sine` and `mean` in the series' units, and `periodogram`, which is
            ``(cosine**2 + sine**2) n / 2``.

        Examples
        --------
        >>> wave = xr.DataArray(3 * np.sin(2 * np.pi * np.arange(12) / 4))
        >>> round(float(wave.tsa.fourier_coefficients().sine.sel(frequency=0.25)), 6)
        3.0
        """
        return spectra.fourier_coefficients(Record(self._data, **keywords))

    @reads_series
    def red_noise_test(
        self,
        method: Method = "parzen",
        *,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.Dataset:
        """Test the spectrum against an AR(1) process of the same variance and lag-1 correlation.

        Each frequency is a test of its own: among many, expect ``1 - confidence`` to pass by
        chance, and see `xr_spectral.fdr`. Remove the annual cycle and any trend first.

        Parameters
        ----------
        {method}
        {scaling}
        {confidence}
        {series}

        Returns
        -------
        Dataset
            `spectrum`, the AR(1) `background`, and the `threshold` that red noise stays below
            with probability `confidence`, all in one unit; the one-sided `p_value`; and `lag1`.

        Examples
        --------
        >>> test = u.sel(lat=15, lon=150).tsa.red_noise_test()
        >>> bool(test.p_value.sel(frequency=1, method="nearest") < 0.05)  # the annual cycle
        True
        """
        return spectra.red_noise_test(Record(self._data, **keywords), method, scaling, confidence)
