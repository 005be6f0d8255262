"""Analyses in the time domain: covariances, correlations and autoregressions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from ..._base import checks
from ..._base.form import Series
from ..._base.notes import Note, merged
from ..._base.tiles import Array, Results
from ..._engine.analysis import XX, XY, YY, Analysis, AnalysisOfSums, Sums
from ..._estimators.parts.lagged_products import LaggedProducts
from ..._preparation.levinson import durbin_levinson
from ..._statistics.corrections.uneven_variance import lagged_sums
from ..._statistics.distributions import correlation
from .trends import persistence_of

# Fewer samples cannot show that a series is not AR(1) noise.
_ENOUGH_TO_DOUBT = 30


def checked_lags(name: str, lags: Any, n: int, low: int = 1, most: int = checks.MAX_SIZE) -> int:
    """Return the largest lag, by default 10 log10(n)."""
    if lags is None:
        return min(int(10 * math.log10(n)), n - 1)
    return checks.whole(name, lags, low, min(n - 1, most), n if n <= most else 0)


def ar_fit_from_acf(acf: Array, *, lag_zero: bool) -> Results:
    """Check rows of supplied autocorrelations, which may begin at lag 0, and fit them."""
    if lag_zero and (np.abs(acf[:, 0] - 1) > 1e-4).any():
        raise ValueError(
            f"acf is {acf[np.abs(acf[:, 0] - 1) > 1e-4, 0][0]:g} at lag 0, not 1. "
            "Divide covariances by their value at lag 0."
        )
    return durbin_levinson(acf[:, int(lag_zero) :])


def _samples_present(series: Series) -> Array:
    """Return each series' count as a column, and NaN for one that is unusable."""
    return np.where(np.isnan(series.variance), np.nan, series.count)


class Covariance(AnalysisOfSums):
    """The autocovariance or cross covariance."""

    def __init__(self, n: int, lags: int, taper: float = 0.0, cross: bool = False) -> None:
        super().__init__(LaggedProducts(n, lags, taper), [XY if cross else XX])
        self.lags, self.cross = lags, cross

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Return the covariances, and the count of each series if gaps are skipped."""
        results: Results = {}
        (covariance,) = sums.estimates(results)
        results["cross_covariance" if self.cross else "autocovariance"] = covariance
        if sums.coverage is not None:
            results["n_valid"] = _samples_present(series[0])[:, 0]
        return results


class Correlation(Covariance):
    """The autocorrelation or cross correlation, from which the classes below go on."""

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Divide by the variance. Gaps could take a correlation past 1, so it is clipped."""
        notes: Results = {}
        (covariance,) = sums.estimates(notes)
        if self.cross:
            variance = np.sqrt(series[0].variance) * np.sqrt(series[1].variance)
        else:
            variance = covariance[:, :1]
        return merged(
            self.from_correlation(np.clip(covariance / variance, -1, 1), sums, series), notes
        )

    def standard_error(self, count: Any) -> Array:
        """Return the standard error at each lag, under white noise."""
        if self.cross:
            return np.ones(2 * self.lags + 1) / np.sqrt(count)
        return correlation.acf_standard_error(count, np.arange(self.lags + 1))

    def _errors(self, series: Series) -> Results:
        """Return the standard errors if gaps make them differ by series."""
        if series.present is None:
            return {}
        return {"standard_error": self.standard_error(_samples_present(series))}

    def from_correlation(self, r: Array, sums: Sums, series: Sequence[Series]) -> Results:
        """Return the results that follow from the correlations `r`."""
        return {"ccf" if self.cross else "acf": r, **self._errors(series[0])}


class CorrelationWithMemory(Correlation):
    """The cross correlation, and how much the memory of both series widens its scatter."""

    def from_correlation(self, r: Array, sums: Sums, series: Sequence[Series]) -> Results:
        """Add the "widening" of the standard error, for unrelated series (Bartlett 1935)."""
        n = series[0].values.shape[-1]
        form = LaggedProducts(n, min(n // 5, 5000))
        x, y = (each / each[:, :1] for each in Sums.of(form, series, [XX, YY]).products)
        size = correlation.pair_effective_size(x, y, n - np.arange(form.lags + 1.0)[None])
        return super().from_correlation(r, sums, series) | {"widening": np.sqrt(n / size[:, 0])}


class PartialCorrelation(Correlation):
    """The partial autocorrelation."""

    def standard_error(self, count: Any) -> Array:
        """Return the standard error at each lag, under white noise."""
        return np.ones(self.lags) / np.sqrt(count)

    def from_correlation(self, r: Array, sums: Sums, series: Sequence[Series]) -> Results:
        """Return the last coefficient of each autoregression."""
        return {"pacf": durbin_levinson(r[:, 1:])["pacf"], **self._errors(series[0])}


class Autoregression(PartialCorrelation):
    """The Yule-Walker fit."""

    def from_correlation(self, r: Array, sums: Sums, series: Sequence[Series]) -> Results:
        """Run the recursion. The criteria are Akaike's (1974) and Schwarz's (1978)."""
        fit, n, order = durbin_levinson(r[:, 1:]), sums.count, np.arange(1, self.lags + 1)
        misfit = n * np.log(fit["error_variance_ratio"])
        criteria = {"aic": misfit + 2 * order, "bic": misfit + np.log(n) * order}
        return fit | criteria | self._errors(series[0])


class WhiteNoiseTest(Correlation):
    """The portmanteau test of the autocorrelations."""

    def __init__(self, n: int, lags: int, statistic: str) -> None:
        super().__init__(n, lags)
        self.statistic = statistic

    def from_correlation(self, r: Array, sums: Sums, series: Sequence[Series]) -> Results:
        """Sum the squared correlations, each over its variance under white noise."""
        (x,) = series
        # With gaps, each lag counts as that of a complete series with as many pairs.
        lag = np.arange(1, self.lags + 1)
        length = x.count if sums.coverage is None else sums.coverage.pairs[:, 1:] + lag
        test = correlation.box_pierce if self.statistic == "box-pierce" else correlation.ljung_box
        statistic = test(r[:, 1:], length)
        return {
            "mean": x.mean[:, 0],
            "variance": (x.variance * x.count / (x.count - 1))[:, 0],
            "statistic": statistic,
            "p_value": scipy.special.chdtrc(self.lags, statistic),
        }


class EffectiveSampleSize(Correlation):
    """The number of independent samples whose mean is as certain as that of an AR(1) series."""

    def __init__(self, n: int) -> None:
        super().__init__(n, 1)

    def from_correlation(self, r: Array, sums: Sums, series: Sequence[Series]) -> Results:
        """Apply the formula to the lag-1 correlation."""
        size = correlation.ar1_effective_size(sums.count[:, 0], r[:, 1])
        results: Results = {"effective_sample_size": size, Note.TESTED: ~np.isnan(size)}
        if series[0].values.shape[-1] >= _ENOUGH_TO_DOUBT:
            ratio = (
                np.minimum(size, sums.count[:, 0])
                / persistence_of(series[0], 1, None)["effective_size"]
            )
            results[Note.NOT_AR1_SIZE] = (ratio > 3) | (ratio < 1 / 3)
        return results


class OverPairs(Analysis):
    """The covariance or Pearson's correlation of x[t] and y[t + k], over the pairs present.

    Each side is taken about its own mean in those pairs.
    """

    redundancy, shares_gaps = 12, False

    def __init__(self, name: str, lags: Array) -> None:
        self.name, self.lags = name, lags

    def __call__(self, *series: Series) -> Results:
        """Return the covariance, or the correlation with the standard error of white noise."""
        reach = int(np.abs(self.lags).max())
        x, y = (each.values.astype(float) for each in series)
        in_x, in_y = (np.asarray(each.present, float) for each in series)

        def total(a: Array, b: Array) -> Array:
            return lagged_sums(a, b, reach)[:, self.lags + reach]

        pairs = np.rint(total(in_x, in_y))
        pairs[pairs < 2] = np.nan
        x_mean, y_mean = total(x, in_y) / pairs, total(in_x, y) / pairs
        value = total(x, y) / pairs - x_mean * y_mean
        if self.name.endswith("covariance"):
            return {self.name: value}

        def variance(squares: Array, mean: Array) -> Array:
            about_mean = squares / pairs - mean**2
            return np.where(about_mean > 1e-11 * squares / pairs, about_mean, np.nan)

        product = variance(total(x**2, in_y), x_mean) * variance(total(in_x, y**2), y_mean)
        r = np.clip(value / np.sqrt(product), -1, 1)
        return {self.name: r, "standard_error": 1 / np.sqrt(pairs) + 0 * r}
