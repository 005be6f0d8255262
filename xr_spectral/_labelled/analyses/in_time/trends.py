"""Labelled trends and persistence."""

from __future__ import annotations

from dataclasses import asdict, replace

import numpy as np
import xarray as xr

from ....core._analyses.in_time import trends as core
from ....core._base import checks
from ....core._base.messages import passing, refusal
from ....core._preparation.baseline import TERMS
from ....core._statistics import longest_periods, sen
from ... import units as udunits
from ...apply import Output
from ...record import Record
from ...results.labels.attributes import LAG1, Row, label, table, titled
from ...time.clock import clock_of

NULLS = ("best", *longest_periods.PRIORS, "white")


def _require_enough(record: Record, name: str, removed: int = 0) -> int:
    count = record.n if record.chosen is None else int(record.chosen.sum())
    if count < core.FEWEST + removed:
        raise refusal(
            f"{name} needs {core.FEWEST + removed} samples, and has {count}.",
            "pass a longer record",
        )
    return count


def trend(record: Record, method: str = "least-squares", *, null: str = "best") -> xr.Dataset:
    """Fit a straight line through time, with limits that allow for the memory of the noise.

    The limits come from the spectrum at the longest periods: the test is a mean over red noise, red
    plus white noise and power laws, each weighted by how well it fits. A cycle is fitted together
    with the line. No record can tell a trend from a random walk, so long memory gives false alarms.

    Parameters
    ----------
    method : {"least-squares", "sen"}
        "sen" is the median of the slopes of all pairs, tested by ranks. It suits rain and rivers,
        and takes up to 50,000 samples.
    null : {"best", "ar1", "arma11", "power-law", "white"}
        All three families of noise, or one. "white" is the textbook's test.

    Returns
    -------
    Dataset
        `slope`, with `_lower` and `_upper`, in the series' units per `time_unit`, which for dates
        is the year unless stated. It is positive if the series rises towards the present. Also its
        two-sided `p_value`; the `change` over the record; the line's `middle_value`; and `lag1` of
        the residual. `reconstruct` gives the line.

    Examples
    --------
    >>> fit = u.sel(lat=0, lon=180).tsa.trend(time_unit="decade", deseason=True)
    >>> print(f"{fit.slope:.1f} ({fit.slope_lower:.1f} to {fit.slope_upper:.1f}) {fit.slope.units}")
    -0.8 (-2.0 to 0.4) m s^-1 decade^-1
    """
    by_sen = checks.choice("method", method, ("least-squares", "sen")) == "sen"
    null, (step, unit) = checks.choice("null", null, NULLS), record.step
    if (count := _require_enough(record, "trend")) > sen.MOST_SAMPLES and by_sen:
        raise refusal(
            f'`method="sen"` takes {sen.MOST_SAMPLES} samples at most, and this has {count}.',
            "average the series to a longer step",
            passing(method="least-squares"),
        )
    t = step * (np.arange(record.n) if record.axis.times is None else record.axis.times)
    t = t - t[-1] / 2
    baseline = replace(record.preparation.baseline, plain_means=True)
    analysis = core.Trend(t, baseline, by_sen, null, record.confidence)
    attrs, units = record.test_attrs | {"method": method, "null": null}, record.units[0]
    rate = udunits.multiply(
        (udunits.of_difference(units), 1), (udunits.per_time(unit, "density"), 1)
    )
    outputs = table(
        attrs,
        None,
        slope=Row(f"trend{record.subject}", rate, limits=True),
        p_value="p-value against no trend",
        change=Row(f"change{record.subject} over the record", units),
        middle_value=Row(f"trend line{record.subject} at the middle", units, kind="mean"),
        lag1=LAG1,
    )
    axes, clock = {}, clock_of(record.axis, step, None)
    analysis.warns_of_curves = "running" not in attrs  # windows follow a curve
    if "running" not in attrs:
        axes = {k: v for k, v in record.time_axis().items() if k == record.dim}
        axes["elapsed"] = xr.Variable(
            record.dim, t, {"long_name": "time from the middle", "units": unit}
        )
        if record.inputs[0].ndim == 1:  # for its figure
            analysis.keeps_series = True
            outputs["series"] = Output(
                record.dim, label("mean", str(record.titles[0] or "series"), units), True
            )
    record = replace(record, preparation=record.preparation.changed(baseline))
    result = record.run_at_lags(analysis, outputs, axes, None)
    middle = float(clock.of_record(record.axis, step)[[0, -1]].mean())
    attrs |= asdict(clock) | {"middle": middle, "tsa_time": str(record.dim)}
    return titled(result, "trend", f"trend{record.subject}", attrs, "slope")


def persistence(record: Record) -> xr.Dataset:
    """Find how long a series remembers, and so how certain its mean is.

    The variance of the mean comes from the spectrum at the longest periods, as in `trend`. The
    effective size is the series' variance over that, and the decorrelation time is the record's
    length over the effective size: ``(1 + r) / (1 - r)`` steps for AR(1) noise.

    Returns
    -------
    Dataset
        The `average`, with `_lower` and `_upper`; the `variance`; `lag1`; the `decorrelation_time`
        in `time_unit`; and the `effective_size`, in samples.

    Examples
    --------
    >>> memory = soi.tsa.persistence(time_unit="month")
    >>> print(f"{memory.decorrelation_time:.0f} months, {memory.effective_size:.0f} samples")
    11 months, 31 samples
    """
    removed, attrs = max(TERMS[record.detrend] - 1, 0), record.test_attrs
    _require_enough(record, "persistence", removed)
    outputs = table(
        attrs,
        None,
        decorrelation_time=Row(f"decorrelation time{record.subject}", record.step[1]),
        effective_size=f"effective sample size{record.subject}",
        average=Row(f"mean{record.subject}", record.units[0], kind="mean", limits=True),
        variance=Row(f"variance{record.subject}", record.product_units),
        lag1=LAG1,
    )
    analysis = core.Persistence(record.step[0], removed, record.confidence)
    result = record.run_at_lags(analysis, outputs, {}, None)
    return titled(
        result, "persistence", f"persistence{record.subject}", attrs, "decorrelation_time"
    )
