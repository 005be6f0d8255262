"""``DataArray.tsa``: the docstrings, and delegation to the labelled layer."""

from __future__ import annotations

from typing import Any, Unpack

import xarray as xr

from .. import _plot
from .._labelled import _bands, _lag_results, _limits, _pair_results, _spectral
from .._labelled._record import Record
from ..core._estimators import Method
from ._keywords import PairKeywords, SeriesKeywords, documented, reads_series

Band = tuple[float, float] | None


@xr.register_dataarray_accessor("tsa")
class DataArrayAccessor:
    """Spectra and correlations along time, for every series of a DataArray.

    In ``x.tsa.anything(y)``, x is the input. When x leads y, phase, lag and shift are positive.
    Dask input gives a lazy result, and float32 gives float32.
    """

    def __init__(self, data: xr.DataArray) -> None:
        self._data = data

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
        return _spectral.spectrum(Record(self._data, **keywords), method, log, scaling, confidence)

    @reads_series
    def cross_spectrum(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        scaling: str = "density",
        **keywords: Unpack[PairKeywords],
    ) -> xr.DataArray:
        """Estimate the cross spectral density X conj(Y), the conjugate of `scipy.signal.csd`.

        Parameters
        ----------
        {other}
        {method}
        {shift}
        {scaling}
        {pair}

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
        record = Record(self._data, other, **keywords)
        return _spectral.cross_spectrum(record, method, shift, scaling)

    @reads_series
    def coherency(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[PairKeywords],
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
        {pair}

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
        record = Record(self._data, other, **keywords)
        source = _pair_results.FromSeries(record, method, shift, scaling, confidence)
        return source.run(_pair_results.coherency(source.pair))["squared_coherency"]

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
        **keywords: Unpack[PairKeywords],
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
        {pair}

        Returns
        -------
        Dataset
            `spectrum_x`, `spectrum_y`, `cospectrum` and `quadrature`; `amplitude`,
            `squared_coherency`, `gain` (y per x) and `phase` (radians, positive when x leads),
            each with `_lower` and `_upper`; `gain_reverse` (x per y); and `status`, whose bits say
            why a frequency is NaN.

        Examples
        --------
        >>> result = soi.tsa.cross_analysis(soi.roll(time=3), "welch")
        >>> delay = result.phase / (2 * np.pi * result.frequency)
        >>> round(12 * float(delay.sel(frequency=slice(1, 1.5)).mean()))  # months
        3
        """
        record = Record(self._data, other, **keywords)
        source = _pair_results.FromSeries(record, method, shift, scaling, confidence)
        return source.run(_pair_results.cross_analysis(source.pair, phase_range))

    @reads_series
    def linear_system(
        self,
        other: xr.DataArray,
        method: Method = "parzen",
        *,
        shift: int = 0,
        scaling: str = "density",
        confidence: float = 0.95,
        **keywords: Unpack[PairKeywords],
    ) -> xr.Dataset:
        """Fit ``y[t] = sum(h[k] x[t - k]) + noise[t]`` in the frequency domain.

        Parameters
        ----------
        {other}
        {method}
        {shift}
        {scaling}
        {confidence}
        {pair}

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
        record = Record(self._data, other, **keywords)
        source = _pair_results.FromSeries(record, method, shift, scaling, confidence)
        return source.run(
            _pair_results.linear_system(source.pair, source.plan.divisions, source.scaling)
        )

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
        return _spectral.fourier_coefficients(Record(self._data, **keywords))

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
        return _spectral.red_noise_test(Record(self._data, **keywords), method, scaling, confidence)

    @reads_series
    def autocovariance(
        self, lags: int | None = None, *, taper: float = 0.0, **keywords: Unpack[SeriesKeywords]
    ) -> xr.DataArray:
        """Return the sum of ``x[t] x[t + k]`` over n.

        Parameters
        ----------
        {lags}
        {taper}
        {series}

        Returns
        -------
        DataArray
            On `lag` 0 to `lags`, with a `lag_time` coordinate, in the series' units squared.

        Examples
        --------
        >>> bool(np.isclose(soi.tsa.autocovariance(12).sel(lag=0), soi.var()))
        True
        """
        return _lag_results.covariance(Record(self._data, **keywords), lags, taper)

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
        {pair}

        Returns
        -------
        DataArray
            On `lag` from `-lags` to `lags`, in the units of x times y.

        Examples
        --------
        >>> soi.tsa.cross_covariance(u, 12).sizes["lag"]
        25
        """
        return _lag_results.covariance(Record(self._data, other, **keywords), lags, taper)

    @reads_series
    def acf(self, lags: int | None = None, **keywords: Unpack[SeriesKeywords]) -> xr.DataArray:
        """Return the autocorrelation: the autocovariance over its value at lag 0.

        Parameters
        ----------
        {lags}
        {series}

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
        return _lag_results.correlation(Record(self._data, **keywords), "acf", lags)

    @reads_series
    def pacf(self, lags: int | None = None, **keywords: Unpack[SeriesKeywords]) -> xr.DataArray:
        """Return the partial autocorrelation, by the Durbin-Levinson recursion.

        Parameters
        ----------
        {lags}
        {series}

        Returns
        -------
        DataArray
            On `lag` 1 to `lags`, with a `standard_error` coordinate of ``1 / sqrt(n)``.

        Examples
        --------
        >>> soi.tsa.pacf(3).lag.values
        array([1, 2, 3])
        """
        return _lag_results.correlation(Record(self._data, **keywords), "pacf", lags)

    @reads_series
    def ccf(
        self, other: xr.DataArray, lags: int | None = None, **keywords: Unpack[PairKeywords]
    ) -> xr.DataArray:
        """Return the correlation of ``x[t]`` with ``y[t + k]``; k is positive when x leads.

        Parameters
        ----------
        {other}
        {lags}
        {pair}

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
        return _lag_results.correlation(Record(self._data, other, **keywords), "ccf", lags)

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
        {series}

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
        return _lag_results.white_noise_test(Record(self._data, **keywords), lags, statistic)

    @reads_series
    def ar_fit(self, order: int | None = None, **keywords: Unpack[SeriesKeywords]) -> xr.Dataset:
        """Fit ``x[t] = sum(a[k] x[t - k]) + noise[t]`` by the Durbin-Levinson recursion.

        A series stops at the last order for which its autocorrelations are positive definite, and
        is NaN beyond it.

        Parameters
        ----------
        order : int, optional
            The highest order, below the length n. By default 10 log10(n).
        {series}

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
        return _lag_results.ar_fit(Record(self._data, **keywords), order)

    @reads_series
    def effective_sample_size(self, **keywords: Unpack[SeriesKeywords]) -> xr.DataArray:
        """Return ``n (1 - r) / (1 + r)``, with r the lag-1 autocorrelation.

        For an AR(1) series this many independent samples give an equally certain mean. It is more
        than n when r is negative.

        Parameters
        ----------
        {series}

        Returns
        -------
        DataArray
            In samples, without the time dimension.

        Examples
        --------
        >>> round(float(soi.tsa.effective_sample_size()))
        79
        """
        return _lag_results.effective_sample_size(Record(self._data, **keywords))

    def limits(self, confidence: float | None = None) -> xr.Dataset:
        """Return the confidence limits of this spectrum.

        Unlike the attributes `ci_lower` and `ci_upper`, they widen towards zero and Nyquist, where
        the degrees of freedom fall to half. Where gaps were skipped they use each series' own.

        Parameters
        ----------
        confidence : float, optional
            The level. By default the one that the spectrum was made with.

        Returns
        -------
        Dataset
            `lower` and `upper`, in the spectrum's units, and logged if it is.

        Examples
        --------
        >>> spectrum = soi.tsa.spectrum()
        >>> limits = spectrum.tsa.limits(0.9)
        >>> bool(((limits.lower < spectrum) & (spectrum < limits.upper)).all())
        True
        """
        return _limits.limits(self._data, confidence)

    @documented
    def band_variance(self, *, period: Band = None, frequency: Band = None) -> xr.DataArray:
        """Return the variance that this spectrum has in a band, or in all.

        The spectrum is taken as linear between its frequencies, so the edges may lie anywhere, and
        adjacent bands add up. Either scaling, logged or not, gives the same answer.

        Parameters
        ----------
        {band}

        Returns
        -------
        DataArray
            In the series' units squared. A cospectrum gives the covariance in the band.

        Examples
        --------
        >>> enso = u.tsa.spectrum(deseason=True).tsa.band_variance(period=(2, 7))
        >>> enso.dims, enso.attrs["units"]
        (('lat', 'lon'), 'm^2 s^-2')
        """
        return _bands.band_variance(self._data, period, frequency)

    @documented
    def peak_period(self, *, period: Band = None, frequency: Band = None) -> xr.DataArray:
        """Return the period of this spectrum's highest peak, within a band if one is given.

        A peak is a local maximum above zero frequency. A spectrum that only slopes through the
        band has none, and gives NaN.

        Parameters
        ----------
        {band}

        Returns
        -------
        DataArray
            One of the spectrum's own periods, in its unit of time.

        Examples
        --------
        >>> float(u.sel(lat=15, lon=150).tsa.spectrum().tsa.peak_period())
        1.0
        """
        return _bands.peak_period(self._data, period, frequency)

    def plot(
        self,
        *,
        ax: Any = None,
        x: str = "frequency",
        variance_preserving: bool = False,
        confidence: float | None = None,
        xscale: str | None = None,
        yscale: str | None = None,
        **style: Any,
    ) -> Any:
        """Draw the figure that suits this result. It needs matplotlib.

        A spectrum has its confidence band, coherency its critical value, and a function of lag is
        drawn as stems with their null band. A result with no frequency or lag, such as a map of
        band variance, goes to xarray's own ``plot``.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default the current axes.
        x : {"frequency", "period"}
            The horizontal axis of a function of frequency.
        variance_preserving : bool
            Whether to draw frequency times density against log frequency, so that area is variance.
        confidence : float, optional
            The level of a spectrum's band, or of a null band. By default the result's, or 0.95.
        xscale, yscale : {"linear", "log"}, optional
            By default a spectrum is on logarithmic axes.
        **style
            Passed on for the main line, such as `color` or `label`.

        Returns
        -------
        list of matplotlib.lines.Line2D
            The main line, as from xarray's line plots.

        Examples
        --------
        >>> (line,) = soi.tsa.spectrum().tsa.plot(x="period", variance_preserving=True)
        >>> line.axes.get_xlabel()
        'period [year]'
        """
        options = _plot.Options(ax, x, variance_preserving, confidence, xscale, yscale, style)
        return _plot.plot(self._data, options)
