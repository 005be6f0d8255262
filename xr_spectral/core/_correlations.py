"""Analyses in the time domain: covariances, correlations and autoregressions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from . import _checks
from ._analysis import XX, XY, Analysis, Estimates, Term
from ._driver import Array, Results
from ._lagged import LaggedProducts


def checked_lags(name: str, lags: Any, n: int, low: int = 1) -> int:
    """Return the largest lag, by default 10 log10(n)."""
    if lags is None:
        return min(int(10 * math.log10(n)), n - 1)
    if _checks.whole(name, lags, low) >= n:
        raise ValueError(f"{name}={lags} is too large for {n} samples. Pass at most {n - 1}.")
    return int(lags)


def durbin_levinson(acf: Array) -> Results:
    """Fit autoregressions of rising order to rows of autocorrelations from lag 1.

    A row stops, and is NaN from there on, where its partial autocorrelation reaches 1 in size.
    """
    # With lags along the first axis, every step works on contiguous runs of all the series.
    r = np.ascontiguousarray(acf.T)
    pacf, ratio, weights = np.empty_like(r), np.empty_like(r), np.zeros_like(r)
    error = np.ones(r.shape[1])
    valid = np.ones(r.shape[1], bool)
    order = np.zeros(r.shape[1], np.int32)
    for k in range(len(r)):
        partial = (r[k] - np.einsum("kr,kr->r", weights[:k], r[:k][::-1])) / error
        valid &= np.abs(partial) < 1
        order += valid
        partial = np.where(valid, partial, 0)
        weights[:k] -= partial * weights[:k][::-1]
        weights[k] = pacf[k] = partial
        ratio[k] = error = error * (1 - partial**2)
    stopped = np.arange(len(r))[:, None] >= order
    pacf[stopped] = ratio[stopped] = weights[stopped] = np.nan
    return {
        "pacf": pacf.T,
        "coefficients": weights.T,
        "error_variance_ratio": ratio.T,
        "valid_order": order,
    }


def ar_fit_from_acf(acf: Array, *, lag_zero: bool) -> Results:
    """Check rows of supplied autocorrelations, which may begin at lag 0, and fit them."""
    if lag_zero and (np.abs(acf[:, 0] - 1) > 1e-4).any():
        raise ValueError(
            f"acf is {acf[np.abs(acf[:, 0] - 1) > 1e-4, 0][0]:g} at lag 0, not 1. "
            "Divide covariances by their value at lag 0."
        )
    return durbin_levinson(acf[:, int(lag_zero) :])


class Covariance(Analysis):
    """The autocovariance or cross covariance."""

    def __init__(self, n: int, lags: int, taper: float = 0.0, cross: bool = False) -> None:
        self.lags, self.pair = lags, XY if cross else XX
        self.terms = [Term(LaggedProducts(n, lags, taper), (self.pair,))]

    def conclude(self, estimates: Estimates) -> Results:
        """Return the covariances, and the count of each series if gaps are skipped."""
        name = "cross_covariance" if self.pair == XY else "autocovariance"
        results = {name: estimates.get(self.pair)}
        return results | (estimates.per_series(n_valid=estimates.count) if estimates.skip else {})

    def correlation(self, estimates: Estimates) -> Array:
        """Return the correlations; gaps could take them past 1, so they are clipped."""
        covariance = estimates.get(self.pair)
        if self.pair == XX:
            norm = covariance[:, :1]
        else:
            norm = np.sqrt(estimates.variance(0)) * np.sqrt(estimates.variance(1))
        return np.asarray(np.clip(covariance / norm, -1, 1))


class Correlation(Covariance):
    """The autocorrelation or cross correlation."""

    def standard_error(self, count: Any) -> Array:
        """Return the standard error at each lag, under white noise."""
        if self.pair == XX:
            return np.asarray(np.sqrt((count - np.arange(self.lags + 1)) / (count * (count + 2.0))))
        return np.asarray(np.ones(2 * self.lags + 1) / np.sqrt(count))

    def values(self, estimates: Estimates) -> Results:
        """Return the correlations."""
        return {"ccf" if self.pair == XY else "acf": self.correlation(estimates)}

    def conclude(self, estimates: Estimates) -> Results:
        """Return the correlations, and their standard errors if they differ by series."""
        results = self.values(estimates)
        if estimates.skip:
            results["standard_error"] = self.standard_error(estimates.count)
            results["standard_error"] += 0 * estimates.factors[0]
        return results


class PartialCorrelation(Correlation):
    """The partial autocorrelation."""

    def standard_error(self, count: Any) -> Array:
        """Return the standard error at each lag, under white noise."""
        return np.asarray(np.ones(self.lags) / np.sqrt(count))

    def values(self, estimates: Estimates) -> Results:
        """Return the last coefficient of each autoregression."""
        return {"pacf": durbin_levinson(self.correlation(estimates)[:, 1:])["pacf"]}


class Autoregression(Covariance):
    """The Yule-Walker fit."""

    def conclude(self, estimates: Estimates) -> Results:
        """Run the recursion."""
        return durbin_levinson(self.correlation(estimates)[:, 1:])


class WhiteNoiseTest(Covariance):
    """The portmanteau test of the autocorrelations."""

    def __init__(self, n: int, lags: int, statistic: str) -> None:
        super().__init__(n, lags)
        self.statistic = statistic

    def conclude(self, estimates: Estimates) -> Results:
        """Sum the squared correlations, each over its variance under white noise."""
        lag = np.arange(1, self.lags + 1)
        count, coverage = estimates.count, estimates.coverage()
        length = count if coverage is None else coverage.tally[:, 1:] + lag
        weight = (
            length if self.statistic == "box-pierce" else length * (length + 2) / (length - lag)
        )
        statistic = np.sum(weight * self.correlation(estimates)[:, 1:] ** 2, -1)
        return {
            "mean": estimates.mean(),
            "variance": (estimates.variance() * count / (count - 1))[:, 0],
            "statistic": statistic,
            "p_value": special.chdtrc(self.lags, statistic),
        }


class EffectiveSampleSize(Covariance):
    """The number of independent samples whose mean is as certain as that of an AR(1) series."""

    def __init__(self, n: int) -> None:
        super().__init__(n, 1)

    def conclude(self, estimates: Estimates) -> Results:
        """Return n (1 - r) / (1 + r)."""
        lag1 = self.correlation(estimates)[:, 1]
        return {"effective_sample_size": estimates.count[:, 0] * (1 - lag1) / (1 + lag1)}
