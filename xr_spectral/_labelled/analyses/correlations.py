"""Labelled analyses in the time domain."""

from __future__ import annotations

from typing import Any

import xarray as xr

from ...core._analyses import correlations as core_correlations
from ...core._analyses.correlations import checked_lags
from ...core._base import checks
from ..apply import Output
from ..record import Record
from ..results.attributes import Attrs, label
from ..results.needs import coordinate

_ERROR = coordinate("standard_error", "lag")


def covariance(record: Record, lags: Any, taper: float) -> xr.DataArray:
    """Return the autocovariance of one series, or the cross covariance of a pair."""
    cross = len(record.inputs) == 2
    lags, taper = checked_lags("lags", lags, record.n, 0), checks.proportion("taper", taper)
    name = "cross_covariance" if cross else "autocovariance"
    title = name.replace("_", " ") + record.subject
    attrs = label(name, title, record.product_units, {"taper": taper}, record.attrs)
    return record.run(
        core_correlations.Covariance(record.n, lags, taper, cross),
        {name: Output("lag", attrs)} | ({"n_valid": coordinate("n_valid")} if record.skip else {}),
        record.scaling().lag_axis(range(-lags * cross, lags + 1)),
    )[name]


def correlation(record: Record, name: str, lags: Any) -> xr.DataArray:
    """Return the "acf", "pacf" or "ccf"."""
    n, cross = record.n, name == "ccf"
    lags = checked_lags("lags", lags, n, 0 if cross else 1)
    if name == "pacf":
        checks.order("lags", lags)
    first, title = {
        "acf": (0, "autocorrelation"),
        "pacf": (1, "partial autocorrelation"),
        "ccf": (-lags, "cross correlation"),
    }[name]
    kind = core_correlations.PartialCorrelation if name == "pacf" else core_correlations.Correlation
    analysis = kind(n, lags, cross=cross)
    axes = record.scaling().lag_axis(range(first, lags + 1))
    if not record.skip:
        axes["standard_error"] = xr.Variable("lag", analysis.standard_error(n), dict(_ERROR.attrs))
    output = Output("lag", label(name, title + record.subject, "1", record.attrs))
    return record.run(
        analysis, {name: output} | ({"standard_error": _ERROR} if record.skip else {}), axes
    )[name]


def white_noise_test(record: Record, lags: Any, statistic: str) -> xr.Dataset:
    """Return the portmanteau test."""
    lags = checked_lags("lags", lags, record.n)
    statistic = checks.choice("statistic", statistic, ("box-pierce", "ljung-box"))
    attrs = {"test": statistic, "lags": lags} | record.attrs
    described = {
        "mean": ("mean", record.units[0]),
        "variance": ("variance", record.product_units),
        "statistic": (f"{statistic.title()} statistic", "1"),
        "p_value": ("p-value against white noise", "1"),
    }
    outputs = {name: Output(None, label(name, *text, attrs)) for name, text in described.items()}
    result = record.run(core_correlations.WhiteNoiseTest(record.n, lags, statistic), outputs, {})
    title = f"white-noise test{record.subject}"
    return result.assign_attrs(label("white_noise_test", title, None, attrs))


def ar_outputs(attrs: Attrs) -> dict[str, Output]:
    """Describe the variables of an autoregression."""
    titles = {
        "pacf": "partial autocorrelation",
        "coefficients": "autoregressive coefficient",
        "error_variance_ratio": "prediction error variance over variance",
        "valid_order": "highest order fitted",
    }
    return {
        name: Output(None if name == "valid_order" else "lag", label(name, title, "1", attrs))
        for name, title in titles.items()
    }


def ar_fit(record: Record, order: Any) -> xr.Dataset:
    """Return the Yule-Walker fit."""
    order = checks.order("order", checked_lags("order", order, record.n))
    axes = record.scaling().lag_axis(range(1, order + 1))
    outputs = ar_outputs(record.attrs)
    if record.skip:
        outputs["standard_error"] = _ERROR._replace(is_coordinate=False)
    result = record.run(core_correlations.Autoregression(record.n, order), outputs, axes)
    return result.assign_attrs(
        label("ar_fit", f"autoregression{record.subject}", None, record.attrs)
    )


def effective_sample_size(record: Record) -> xr.DataArray:
    """Return the effective sample size."""
    name = "effective_sample_size"
    output = Output(None, label(name, f"effective sample size{record.subject}", "1", record.attrs))
    return record.run(core_correlations.EffectiveSampleSize(record.n), {name: output}, {})[name]


def ccf_test(record: Record, lags: Any, confidence: float) -> xr.Dataset:
    """Return the cross correlation, with a test that allows for autocorrelation."""
    lags = checked_lags("lags", lags, record.n, 0)
    confidence = checks.probability("confidence", confidence)
    attrs = {"confidence": confidence} | record.attrs
    described = {
        "correlation": ("ccf", f"cross correlation{record.subject}"),
        "threshold": ("threshold", f"{100 * confidence:g}% threshold"),
        "p_value": ("p_value", "p-value against no correlation"),
    }
    outputs = {name: Output("lag", label(*text, "1", attrs)) for name, text in described.items()}
    name = "effective_sample_size"
    outputs[name] = Output(None, label(name, "effective sample size", "1", attrs))
    analysis = core_correlations.CrossCorrelationTest(record.n, lags, confidence)
    result = record.run(analysis, outputs, record.scaling().lag_axis(range(-lags, lags + 1)))
    return result.assign_attrs(label("ccf_test", f"cross correlation{record.subject}", None, attrs))
