"""Labelled regression at several lags."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from ...core._analyses.regression import Regression
from ...core._base import checks
from .. import units as udunits
from ..apply import Output
from ..keywords import PairKeywords
from ..reading import read_record
from ..results.attributes import bounded, label


def regression(
    x: xr.DataArray,
    other: xr.DataArray,
    lags: int = 0,
    *,
    confidence: float = 0.95,
    **keywords: Unpack[PairKeywords],
) -> xr.Dataset:
    """Regress another series or a field on this one, at each lag.

    The slope is that of ``y[t + k]`` on ``x[t]``, with an intercept, so the lag k is positive when
    x leads. The limits allow for the autocorrelation of both series, also of filtered ones
    (Bartlett 1935). Under about 15 degrees of freedom they are a little narrow.

    Parameters
    ----------
    {other}
    lags : int
        The largest lag, in samples.
    {confidence}
    {keywords}

    Returns
    -------
    Dataset
        On `lag` from `-lags` to `lags`: `slope`, with `_lower` and `_upper`, in the units of y per
        x; its two-sided `p_value`; and `dof`.

    Examples
    --------
    >>> fit = soi.tsa.regression(u.sel(lat=0, lon=180), deseason=True).sel(lag=0)
    >>> print(f"{fit.slope:.2f} ({fit.slope_lower:.2f} to {fit.slope_upper:.2f}) {fit.slope.units}")
    -1.44 (-1.72 to -1.16) m s^-1
    """
    record = read_record([x, other], keywords)
    lags = checks.whole("lags", lags, 0)
    if lags > record.n - 3:
        raise ValueError(
            f"lags={lags} leaves fewer than three pairs of the {record.n} samples. Pass fewer "
            "lags, or a longer record."
        )
    confidence = checks.probability("confidence", confidence)
    attrs = {"confidence": confidence} | record.attrs
    if None not in record.titles:
        attrs["tsa_series"] = f"{record.titles[1]} on {record.titles[0]}"
    subject = f" of {attrs['tsa_series']}" if "tsa_series" in attrs else ""
    units = udunits.multiply((record.units[1], 1), (record.units[0], -1))
    outputs = {
        **bounded("slope", "regression slope", units, attrs, "lag", subject),
        "p_value": Output("lag", label("p_value", "p-value against no slope", "1", attrs)),
        "dof": Output("lag", label("dof", "degrees of freedom", "1", attrs)),
    }
    axes = record.scaling().lag_axis(range(-lags, lags + 1))
    result = record.run(Regression(record.n, lags, confidence), outputs, axes)
    return result.assign_attrs(
        label("regression", f"regression{subject}", None, attrs, {"tsa_main": "slope"})
    )
