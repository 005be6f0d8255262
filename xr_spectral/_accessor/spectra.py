"""``DataArray.tsa``: spectra of one series."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Unpack

import xarray as xr

from .._labelled.analyses import spectra
from .._labelled.record import Record
from ..core._estimators import Method, Multitaper
from .keywords import (
    Family,
    GapKeywords,
    MeanKeywords,
    SeriesKeywords,
    SpectrumKeywords,
    reads_series,
)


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
        **keywords: Unpack[SpectrumKeywords],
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
        {keywords}

        Returns
        -------
        DataArray
            On `frequency`, with a `period` coordinate, in the series' units squared times
            `time_unit`. Its attributes include `dof`, `bandwidth`, and `ci_lower` and `ci_upper`,
            which multiply the estimate to give its limits (or add to its logarithm). Where the
            degrees of freedom differ by frequency, `dof` is a coordinate instead: use `limits`.

        Examples
        --------
        >>> spectrum = u.tsa.spectrum(deseason=True)
        >>> spectrum.dims, spectrum.attrs["units"], spectrum.attrs["dof"]
        (('frequency', 'lat', 'lon'), 'm^2 s^-2 year', 18.0)
        """
        record = Record(self._data, method=method, **keywords)
        return spectra.spectrum(record, method, log, scaling, confidence)

    @reads_series
    def fourier_coefficients(self, **keywords: Unpack[SeriesKeywords]) -> xr.Dataset:
        """Return the cosine and sine coefficients at the Fourier frequencies k/n, as SPSS does.

        They are 2/n times the sums of ``x[t] cos(2 pi k t / n)`` and ``x[t] sin(2 pi k t / n)``,
        with t from 0. Both are 0 at zero frequency, for which `mean` stands. At Nyquist the cosine
        is twice the wave's amplitude.

        Parameters
        ----------
        {keywords}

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
    def mean_spectrum(
        self,
        over: Hashable | Iterable[Hashable],
        method: Method = "parzen",
        *,
        weights: xr.DataArray | None = None,
        log: bool = False,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[MeanKeywords],
    ) -> xr.DataArray:
        """Estimate the mean of the spectra of a region, whose cells may be correlated.

        How many independent cells the region amounts to is found from the data, frequency by
        frequency. Series that give NaN, such as land, are left out.

        Parameters
        ----------
        over : str or sequence of str
            The dimensions to average over.
        {method}
        weights : DataArray, optional
            Never negative, such as the cosine of latitude.
        log : bool
            Whether to return the natural logarithm of the mean.
        {scaling}
        {confidence}
        {keywords}

        Returns
        -------
        DataArray
            A density as from `spectrum`, without `over`, and with `dof` as a coordinate.

        Examples
        --------
        >>> mean = u.tsa.mean_spectrum(["lat", "lon"], deseason=True)
        >>> bool(18 < mean.dof.sel(frequency=3) < 18 * 286 / 10)  # far from independent
        True
        """
        record = Record(self._data, method=method, **keywords)
        return spectra.mean_spectrum(record, over, method, weights, log, scaling, confidence)

    @reads_series
    def red_noise_test(
        self,
        method: Method = "parzen",
        *,
        null: str = "ar1",
        fit: str = "standard",
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[GapKeywords],
    ) -> xr.Dataset:
        """Test the spectrum against red noise that is fitted to each series.

        The background is what this estimator would give for that noise on average, leakage and
        gaps included. Remove the annual cycle and any trend first.

        Parameters
        ----------
        {method}
        null : {"ar1", "arma11", "power-law"}
            The noise. "arma11" suits red noise plus white, and "power-law" long memory.
        fit : {"standard", "robust"}
            "robust" leaves strong peaks out of the fit, so that they do not lift the background.
        {scaling}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            `spectrum`, `background`, and the `threshold` that the noise stays below with
            probability `confidence`, all densities in one unit. `p_value` is one-sided, for a
            frequency that was chosen beforehand; `p_value_global` is for any peak at all. `lag1`
            describes the noise, with `ar_coefficient` and `ma_coefficient`, or `slope`.
            `LombScargle` adds its decay time, `persistence`.

        Examples
        --------
        >>> test = u.sel(lat=15, lon=150).tsa.red_noise_test(fit="robust")
        >>> bool(test.p_value_global < 0.05), round(float(test.p_value.idxmin()))
        (True, 1)
        """
        record = Record(self._data, method=method, **keywords)
        return spectra.red_noise_test(record, method, scaling, confidence, null, fit)

    @reads_series
    def line_test(
        self, method: Multitaper | str | None = None, **keywords: Unpack[SeriesKeywords]
    ) -> xr.Dataset:
        """Test each frequency for a line: a wave of fixed amplitude and phase (Thomson 1982).

        **A line midway between two frequencies can be missed.** Unless its frequency is a multiple
        of 1/n, pass ``Multitaper(fft_length=4 * n)``. To search all frequencies, use the level 1/n.
        Within nw/n of zero the test passes up to twice too often.

        Parameters
        ----------
        method : Multitaper, optional
            With two tapers or more. By default ``Multitaper()``; `adaptive` plays no part.
        {keywords}

        Returns
        -------
        Dataset
            The wave is ``amplitude * cos(2 pi f t + phase)``, in the series' units and radians,
            with t from the first sample. `statistic` is the F ratio and `p_value` its upper tail.
            All are NaN at zero and Nyquist.

        Examples
        --------
        >>> lines = u.sel(lat=15, lon=150).tsa.line_test()
        >>> round(float(lines.p_value.idxmin()), 3)
        1.0
        """
        return spectra.line_test(Record(self._data, **keywords), method)
