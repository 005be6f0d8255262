"""Labelled analyses in the time domain."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.in_time import correlations as core_correlations
from ....core._analyses.in_time.correlations import checked_lags
from ....core._analyses.in_time.regression import CorrelationTest
from ....core._base import checks
from ....core._base.messages import passing, refusal
from ...apply import Output
from ...options import Span
from ...record import Record
from ...results.labels.attributes import DOF, Attrs, Row, label, table, titled
from ...results.labels.needs import coordinate
from .regression import chosen_lags, line_settings, within_record

_ERROR = coordinate("standard_error", "lag")


def _in_season(record: Record, name: str, lags: int, attrs: Attrs) -> xr.DataArray:
    """Return a covariance or a correlation over the pairs whose first time is in the season."""
    at = within_record(record, np.arange(-lags if len(record.inputs) == 2 else 0, lags + 1), lags)
    outputs = {name: Output("lag", attrs)}
    if not name.endswith("covariance"):
        outputs["standard_error"] = _ERROR
    analysis = core_correlations.OverPairs(name, at)
    return record.run_at_lags(analysis, outputs, record.scaling().lag_axis(at), at)[name]


def _covariance(record: Record, lags: Any, taper: float) -> xr.DataArray:
    """Return the autocovariance of one series, or the cross covariance of a pair."""
    cross = len(record.inputs) == 2
    lags, taper = checked_lags("lags", lags, record.n, 0), checks.proportion("taper", taper)
    name = "cross_covariance" if cross else "autocovariance"
    title = name.replace("_", " ") + record.subject
    attrs = label(name, title, record.product_units, {"taper": taper}, record.attrs)
    if record.chosen is not None:
        if taper:
            raise refusal(f"`taper={taper}` has no ends to act on in a season.", passing(taper=0))
        return _in_season(record, name, lags, attrs)
    return record.run(
        core_correlations.Covariance(record.n, lags, taper, cross),
        {name: Output("lag", attrs)} | ({"n_valid": coordinate("n_valid")} if record.skip else {}),
        record.scaling().lag_axis(range(-lags if cross else 0, lags + 1)),
    )[name]


def _correlation(record: Record, name: str, lags: Any) -> xr.DataArray:
    """Return the "acf", "pacf" or "ccf"."""
    n, cross = record.n, name == "ccf"
    if (isinstance(lags, range) or np.ndim(lags)) and name != "pacf":
        at = chosen_lags(record, lags)
        whole = _correlation(record, name, max(int(np.abs(at).max()), 1))
        if at.min() < 0 and not cross:
            raise refusal(f"`lags={lags}` has a negative lag.", "pass its size, as acf is even")
        return whole.sel(lag=at)
    most = checks.MAX_ORDER if name == "pacf" else checks.MAX_SIZE
    lags = checked_lags("lags", lags, n, 0 if cross else 1, most)
    first, title = {
        "acf": (0, "autocorrelation"),
        "pacf": (1, "partial autocorrelation"),
        "ccf": (-lags, "cross correlation"),
    }[name]
    output = Output("lag", attrs := label(name, title + record.subject, "1", record.attrs))
    if record.chosen is not None:
        return _in_season(record, name, lags, attrs)
    kind = core_correlations.PartialCorrelation if name == "pacf" else core_correlations.Correlation
    outputs = {name: output} | ({"standard_error": _ERROR} if record.skip else {})
    # Its figure needs the memory of a pair. As a coordinate, that would stop two from merging.
    if cross and not record.is_lazy and all(each.size == n for each in record.inputs):
        kind, outputs["widening"] = core_correlations.CorrelationWithMemory, Output(None, {})
    analysis = kind(n, lags, cross=cross)
    axes = record.scaling().lag_axis(range(first, lags + 1))
    if not record.skip:
        axes["standard_error"] = xr.Variable("lag", analysis.standard_error(n), dict(_ERROR.attrs))
    result = record.run(analysis, outputs, axes)
    if "widening" in result and result["widening"].notnull().all():
        return result[name].assign_attrs(tsa_widening=result["widening"].item())
    return result[name]


def white_noise_test(
    record: Record, lags: int | None = None, *, statistic: str = "box-pierce"
) -> xr.Dataset:
    """Test whether the autocorrelations at lags 1 to `lags` are all zero.

    Parameters
    ----------
    statistic : {"box-pierce", "ljung-box"}
        ``n sum(r**2)``, or ``n (n + 2) sum(r**2 / (n - k))``, which suits short series better.

    Returns
    -------
    Dataset
        The `mean` of the raw series, the `variance` of the detrended one (over n - 1), the
        `statistic`, and its `p_value` under chi-square with `lags` degrees of freedom.

    Examples
    --------
    >>> print(f"p = {soi.tsa.white_noise_test(12).p_value:.3f}")
    p = 0.000
    """
    lags = checked_lags("lags", lags, record.n)
    statistic = checks.choice("statistic", statistic, ("box-pierce", "ljung-box"))
    attrs = {"test": statistic, "lags": lags} | record.attrs
    outputs = table(
        attrs,
        None,
        mean=Row("mean", record.units[0]),
        variance=Row("variance", record.product_units),
        statistic=f"{statistic.title()} statistic",
        p_value="p-value against white noise",
    )
    result = record.run(core_correlations.WhiteNoiseTest(record.n, lags, statistic), outputs, {})
    title = f"white-noise test{record.subject}"
    return titled(result, "white_noise_test", title, attrs)


def ar_outputs(attrs: Attrs) -> dict[str, Output]:
    """Describe the variables of an autoregression."""
    return table(
        attrs,
        "lag",
        pacf="partial autocorrelation",
        coefficients="autoregressive coefficient",
        error_variance_ratio="prediction error variance over variance",
        valid_order=Row("highest order fitted", dim=None),
    )


def ar_fit(record: Record, order: int | None = None) -> xr.Dataset:
    """Fit ``x[t] = sum(a[k] x[t - k]) + noise[t]`` by the Durbin-Levinson recursion.

    A series stops at the last order for which its autocorrelations are positive definite, and
    is NaN beyond it.

    Parameters
    ----------
    order : int, optional
        The highest order, below the length n. By default 10 log10(n).

    Returns
    -------
    Dataset
        On `lag` 1 to `order`: `pacf`; the `coefficients` a of the model of `valid_order`; and
        `error_variance_ratio`, the noise variance of each order over the series' variance. `aic`
        and `bic` are n log(ratio) plus 2 or log(n) for each coefficient: the least marks the best
        order.

    Examples
    --------
    >>> int(soi.tsa.ar_fit(4).valid_order)
    4
    """
    order = checked_lags("order", order, record.n, 1, checks.MAX_ORDER)
    axes = record.scaling().lag_axis(range(1, order + 1))
    outputs = ar_outputs(record.attrs) | table(
        record.attrs,
        "lag",
        aic="Akaike's criterion, less that of order 0",
        bic="Bayesian criterion, less that of order 0",
    )
    if record.skip:
        outputs["standard_error"] = _ERROR._replace(is_coordinate=False)
    result = record.run(core_correlations.Autoregression(record.n, order), outputs, axes)
    return titled(result, "ar_fit", f"autoregression{record.subject}", record.attrs)


def effective_sample_size(record: Record) -> xr.DataArray:
    """Return ``n (1 - r) / (1 + r)``, with r the lag-1 autocorrelation.

    For an AR(1) series this many independent samples give an equally certain mean. It is more
    than n when r is negative. It warns if `persistence`, which holds for other noise too, differs
    threefold.

    Returns
    -------
    DataArray
        In samples, without the time dimension.

    Examples
    --------
    >>> round(float(soi.tsa.effective_sample_size()))
    79
    """
    name = "effective_sample_size"
    output = Output(None, label(name, f"effective sample size{record.subject}", "1", record.attrs))
    return record.run(core_correlations.EffectiveSampleSize(record.n), {name: output}, {})[name]


def ccf_test(record: Record, lags: int | None = None) -> xr.Dataset:
    """Test the cross correlation of two series that are each autocorrelated.

    The test at each lag is that of `regression`, so it allows for the spectra of both series. The
    lag is positive when x leads. Remove a trend or a cycle that they share first.

    Returns
    -------
    Dataset
        On `lag`, without units: `correlation` as from `ccf`, the `threshold` that its size
        stays below by chance, and the two-sided `p_value` with its `dof`. That is for a lag chosen
        beforehand: `p_value_global` is for the best of them all. Also `effective_sample_size`,
        after Pyper and Peterman (1998).

    Examples
    --------
    >>> test = soi.tsa.ccf_test(u.sel(lat=0, lon=180), 12, deseason=True)
    >>> print(f"r = {test.correlation.sel(lag=0):.2f} from {test.effective_sample_size:.0f} pairs")
    r = -0.75 from 59 pairs
    """
    lags = checked_lags("lags", lags, record.n, 0)
    attrs = record.test_attrs
    outputs = table(
        attrs,
        "lag",
        correlation=Row(f"cross correlation{record.subject}", kind="ccf"),
        threshold=f"{100 * record.confidence:g}% threshold",
        p_value="p-value against no correlation",
        dof=DOF,
        effective_sample_size=Row("effective sample size", dim=None),
        p_value_global=Row("p-value for any lag", dim=None),
    )
    at = np.arange(-lags, lags + 1)
    if record.chosen is not None:
        within_record(record, at, lags)
    analysis = CorrelationTest(*line_settings(record, at))
    result = record.run_at_lags(analysis, outputs, record.scaling().lag_axis(at), at)
    return titled(result, "ccf_test", f"cross correlation{record.subject}", attrs)


def autocovariance(record: Record, lags: int | None = None, *, taper: float = 0.0) -> xr.DataArray:
    """Return the sum of ``x[t] x[t + k]`` over n.

    In a season it is the mean product over the pairs, with each side about its own mean.

    Returns
    -------
    DataArray
        On `lag` 0 to `lags`, with a `lag_time` coordinate, in the series' units squared.

    Examples
    --------
    >>> soi.tsa.autocovariance(2).values.round(2)
    array([0.93, 0.58, 0.55], dtype=float32)
    """
    return _covariance(record, lags, taper)


def cross_covariance(
    record: Record, lags: int | None = None, *, taper: float = 0.0
) -> xr.DataArray:
    """Return the sum of ``x[t] y[t + k]`` over n, which peaks at a positive lag if x leads.

    In a season it is the mean product over the pairs, with each side about its own mean.

    Returns
    -------
    DataArray
        On `lag` from `-lags` to `lags`, in the units of x times y.

    Examples
    --------
    >>> soi.tsa.cross_covariance(u, 12).sizes["lag"]
    25
    """
    return _covariance(record, lags, taper)


def acf(record: Record, lags: int | Span = None) -> xr.DataArray:
    """Return the autocorrelation: the autocovariance over its value at lag 0.

    In a season it is Pearson's correlation of those times with the later ones. `lags` may be a
    list.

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
    return _correlation(record, "acf", lags)


def pacf(record: Record, lags: int | None = None) -> xr.DataArray:
    """Return the partial autocorrelation, by the Durbin-Levinson recursion.

    Returns
    -------
    DataArray
        On `lag` 1 to `lags`, with a `standard_error` coordinate of ``1 / sqrt(n)``.

    Examples
    --------
    >>> soi.tsa.pacf(3).lag.values
    array([1, 2, 3])
    """
    return _correlation(record, "pacf", lags)


def ccf(record: Record, lags: int | Span = None) -> xr.DataArray:
    """Return the correlation of ``x[t]`` with ``y[t + k]``; k is positive when x leads.

    In a season it is Pearson's correlation over the pairs whose x lies in that season. `lags` may
    be a list.

    Returns
    -------
    DataArray
        On `lag` from `-lags` to `lags`. Its `standard_error` coordinate, ``1 / sqrt(n)``,
        holds if either series is white noise, and is too small if both are red. The figure of
        one pair allows for that, and so does `ccf_test`.

    Examples
    --------
    >>> int(soi.tsa.ccf(soi.roll(time=3)).idxmax())
    3
    """
    return _correlation(record, "ccf", lags)
