"""``DataArray.tsa``: covariances, correlations and autoregressions."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from .._labelled.analyses import correlations
from .._labelled.record import Record
from .keywords import (
    Family,
    PairKeywords,
    SeriesKeywords,
    reads_series,
)


class Correlations(Family):
    """Covariances, correlations and autoregressions."""

    @reads_series
    def autocovariance(
        self, lags: int | None = None, *, taper: float = 0.0, **keywords: Unpack[SeriesKeywords]
    ) -> xr.DataArray:
        """Return the sum of ``x[t] x[t + k]`` over n.

        Parameters
        ----------
        {lags}
        {taper}
        {keywords}

        Returns
        -------
        DataArray
            On `lag` 0 to `lags`, with a `lag_time` coordinate, in the series' units squared.

        Examples
        --------
        >>> bool(np.isclose(soi.tsa.autocovariance(12).sel(lag=0), soi.var()))
        True
        """
        return correlations.covariance(Record(self._data, **keywords), lags, taper)

    @reads_series
    def cross_covariance(
        self,
        other: xr.DataArray,
        lags: int | None = None,
        *,
        taper: float = 0.0,
        **keywords: Unpack[PairKeywords],
    ) -> xr.DataArray:
        """Return the sum of ``x[t] y[t + k]`` over n, which peaks at a positive lag if x leads.

        Parameters
        ----------
        {other}
        {lags}
        {taper}
        {keywords}

        Returns
        -------
        DataArray
            On `lag` from `-lags` to `lags`, in the units of x times y.

        Examples
        --------
        >>> soi.tsa.cross_covariance(u, 12).sizes["lag"]
        25
        """
        return correlations.covariance(Record(self._data, other, **keywords), lags, taper)

    @reads_series
    def acf(self, lags: int | None = None, **keywords: Unpack[SeriesKeywords]) -> xr.DataArray:
        """Return the autocorrelation: the autocovariance over its value at lag 0.

        Parameters
        ----------
        {lags}
        {keywords}

        Returns
        -------
        DataArray
            On `lag` 0 to `lags`. Its `standard_error` coordinate holds under white noise:
            ``sqrt((n - k) / (n (n + 2)))``.

        Examples
        --------
        >>> round(float(soi.tsa.acf().sel(lag=1)), 2)
        0.63
        """
        return correlations.correlation(Record(self._data, **keywords), "acf", lags)

    @reads_series
    def pacf(self, lags: int | None = None, **keywords: Unpack[SeriesKeywords]) -> xr.DataArray:
        """Return the partial autocorrelation, by the Durbin-Levinson recursion.

        Parameters
        ----------
        {lags}
        {keywords}

        Returns
        -------
        DataArray
            On `lag` 1 to `lags`, with a `standard_error` coordinate of ``1 / sqrt(n)``.

        Examples
        --------
        >>> soi.tsa.pacf(3).lag.values
        array([1, 2, 3])
        """
        return correlations.correlation(Record(self._data, **keywords), "pacf", lags)

    @reads_series
    def ccf(
        self, other: xr.DataArray, lags: int | None = None, **keywords: Unpack[PairKeywords]
    ) -> xr.DataArray:
        """Return the correlation of ``x[t]`` with ``y[t + k]``; k is positive when x leads.

        Parameters
        ----------
        {other}
        {lags}
        {keywords}

        Returns
        -------
        DataArray
            On `lag` from `-lags` to `lags`. Its `standard_error` coordinate, ``1 / sqrt(n)``,
            holds if either series is white noise, and is too small if both are red.

        Examples
        --------
        >>> int(soi.tsa.ccf(soi.roll(time=3)).idxmax())
        3
        """
        return correlations.correlation(Record(self._data, other, **keywords), "ccf", lags)

    @reads_series
    def white_noise_test(
        self,
        lags: int | None = None,
        *,
        statistic: str = "box-pierce",
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.Dataset:
        """Test whether the autocorrelations at lags 1 to `lags` are all zero.

        Parameters
        ----------
        {lags}
        statistic : {"box-pierce", "ljung-box"}
            ``n sum(r**2)``, or ``n (n + 2) sum(r**2 / (n - k))``, which suits short series better.
        {keywords}

        Returns
        -------
        Dataset
            The `mean` of the raw series, the `variance` of the detrended one (over n - 1), the
            `statistic`, and its `p_value` under chi-square with `lags` degrees of freedom.

        Examples
        --------
        >>> bool(soi.tsa.white_noise_test(12).p_value < 0.01)
        True
        """
        return correlations.white_noise_test(Record(self._data, **keywords), lags, statistic)

    @reads_series
    def ar_fit(self, order: int | None = None, **keywords: Unpack[SeriesKeywords]) -> xr.Dataset:
        """Fit ``x[t] = sum(a[k] x[t - k]) + noise[t]`` by the Durbin-Levinson recursion.

        A series stops at the last order for which its autocorrelations are positive definite, and
        is NaN beyond it.

        Parameters
        ----------
        order : int, optional
            The highest order, below the length n. By default 10 log10(n).
        {keywords}

        Returns
        -------
        Dataset
            On `lag` 1 to `order`: `pacf`; the `coefficients` a of the model of `valid_order`; and
            `error_variance_ratio`, the noise variance of each order over the series' variance.

        Examples
        --------
        >>> int(soi.tsa.ar_fit(4).valid_order)
        4
        """
        return correlations.ar_fit(Record(self._data, **keywords), order)

    @reads_series
    def effective_sample_size(self, **keywords: Unpack[SeriesKeywords]) -> xr.DataArray:
        """Return ``n (1 - r) / (1 + r)``, with r the lag-1 autocorrelation.

        For an AR(1) series this many independent samples give an equally certain mean. It is more
        than n when r is negative.

        Parameters
        ----------
        {keywords}

        Returns
        -------
        DataArray
            In samples, without the time dimension.

        Examples
        --------
        >>> round(float(soi.tsa.effective_sample_size()))
        79
        """
        return correlations.effective_sample_size(Record(self._data, **keywords))

    @reads_series
    def ccf_test(
        self,
        other: xr.DataArray,
        lags: int | None = None,
        *,
        confidence: float = 0.95,
        **keywords: Unpack[PairKeywords],
    ) -> xr.Dataset:
        """Test the cross correlation of two series that are each autocorrelated.

        Each lag counts as a correlation among an effective number of independent pairs (Bartlett
        1935; Pyper and Peterman 1998). The lag is positive when x leads.

        Parameters
        ----------
        {other}
        {lags}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            On `lag`, without units: `correlation` as from `ccf`, the `threshold` that its size
            stays below by chance, and the two-sided `p_value`. Also `effective_sample_size`.

        Examples
        --------
        >>> test = soi.tsa.ccf_test(u.sel(lat=0, lon=180), 12, deseason=True)
        >>> bool(test.p_value.sel(lag=0) < 0.01), bool(test.effective_sample_size < 348 / 3)
        (True, True)
        """
        return correlations.ccf_test(Record(self._data, other, **keywords), lags, confidence)
