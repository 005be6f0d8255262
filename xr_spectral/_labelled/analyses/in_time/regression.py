"""Labelled regression at several lags."""

from __future__ import annotations

import xarray as xr

from ....core._analyses.in_time.regression import Regression
from ....core._base import checks
from ...record import Record
from ...results.labels.attributes import DOF, Row, table, titled


def regression(record: Record, lags: int = 0) -> xr.Dataset:
    """Regress another series or a field on this one, at each lag.

    The slope is that of ``y[t + k]`` on ``x[t]``, with an intercept, so the lag k is positive when
    x leads. The limits allow for the autocorrelation of both series, also of filtered ones
    (Bartlett 1935). Under about 15 degrees of freedom they are a little narrow.

    Parameters
    ----------
    lags : int
        The largest lag, in samples.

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
    lags = checks.whole("lags", lags, 0, record.n - 3, record.n)
    attrs = record.test_attrs
    if None not in record.titles:
        attrs["tsa_series"] = f"{record.titles[1]} on {record.titles[0]}"
    subject = f" of {attrs['tsa_series']}" if "tsa_series" in attrs else ""
    outputs = table(
        attrs,
        "lag",
        slope=Row(f"regression slope{subject}", record.gain_units, limits=True),
        p_value="p-value against no slope",
        dof=DOF,
    )
    axes = record.scaling().lag_axis(range(-lags, lags + 1))
    result = record.run(Regression(record.n, lags, record.confidence), outputs, axes)
    return titled(result, "regression", f"regression{subject}", attrs, "slope")
