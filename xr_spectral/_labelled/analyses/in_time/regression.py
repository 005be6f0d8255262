"""Labelled regression at several lags."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.in_time.regression import Regression
from ....core._base import checks
from ....core._base.messages import refusal
from ....core._base.tiles import Array
from ...options import Span
from ...record import Record
from ...results.labels.attributes import DOF, Row, table, titled


def chosen_lags(record: Record, lags: Any) -> Array:
    """Return the lags that a number or a sequence stands for. Each must leave three pairs."""
    if not isinstance(lags, range) and not np.ndim(lags):
        most = checks.whole("lags", lags, 0, record.n - 3, record.n)
        return within_record(record, np.arange(-most, most + 1), lags)
    checks.whole("the number of lags", len(lags), 0, 2 * record.n, record.n)
    found = [checks.whole("lags", lag, -checks.MAX_SIZE) for lag in np.ravel(lags).tolist()]
    if not found or len(set(found)) < len(found):
        raise refusal(f"`lags={found}` must name one lag or more, each once.")
    return within_record(record, np.array(found), found)


def within_record(record: Record, lags: Array, given: Any) -> Array:
    """Return some lags, or refuse those that leave under three pairs."""
    times = np.arange(record.n) if record.chosen is None else np.flatnonzero(record.chosen)
    least, most = -times[-3:][0], record.n - 1 - times[:3][-1]
    if lags.min() < least or lags.max() > most:
        raise refusal(
            f"`lags={given}` reaches beyond the record, which has three pairs at lags from {least} "
            f"to {most}. Pass lags within those."
        )
    return lags


def line_settings(record: Record, lags: Array) -> tuple[Array, float, Array, dict[str, float]]:
    """Return what the fits of lines at some lags need to know of a record."""
    chosen = np.ones(record.n, bool) if record.chosen is None else record.chosen
    return lags, record.confidence, chosen, record.cycles


def regression(record: Record, lags: int | Span = 0) -> xr.Dataset:
    """Regress another series or a field on this one, at each lag.

    The slope is that of ``y[t + k]`` on ``x[t]``, with an intercept, so the lag k is positive when
    x leads. The limits rest on the spectrum of the noise at the frequencies that x has, so they
    hold for red, steep and filtered series. A trend, a step or a cycle that is left in both gives
    a warning. The limits of a large correlation are wider than Fisher's if the two differ in
    memory, or have heavy tails.

    Parameters
    ----------
    lags : int, span or a sequence of them
        The largest lag, for all from `-lags` to `lags`; or the lags themselves. In samples, or as
        in "6 months".

    Returns
    -------
    Dataset
        On `lag`: `slope`, in the units of y per x, and Pearson's `correlation`, each with `_lower`
        and `_upper`; their two-sided `p_value`; and `dof`.

    Examples
    --------
    >>> fit = soi.tsa.regression(u.sel(lat=0, lon=180), deseason=True).sel(lag=0)
    >>> print(f"{fit.slope:.2f} ({fit.slope_lower:.2f} to {fit.slope_upper:.2f}) {fit.slope.units}")
    -1.44 (-1.85 to -1.03) m s^-1
    >>> soi.tsa.regression(u, [0, 6], season=["DJF", "JJA"]).correlation.dims
    ('season', 'lag', 'lat', 'lon')
    """
    at, attrs = chosen_lags(record, lags), record.test_attrs
    if None not in record.titles:
        attrs["tsa_series"] = f"{record.titles[1]} on {record.titles[0]}"
    subject = f" of {attrs['tsa_series']}" if "tsa_series" in attrs else ""
    outputs = table(
        attrs,
        "lag",
        slope=Row(f"regression slope{subject}", record.gain_units, limits=True),
        correlation=Row(f"correlation{record.subject}", limits=True),
        p_value="p-value against no slope",
        dof=DOF,
    )
    axes = record.scaling().lag_axis(at)
    result = record.run_at_lags(Regression(*line_settings(record, at)), outputs, axes, at)
    return titled(result, "regression", f"regression{subject}", attrs, "slope")
