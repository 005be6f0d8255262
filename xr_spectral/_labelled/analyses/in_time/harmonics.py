"""Labelled harmonics: the annual and daily cycles, the tides, and any other known period."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.in_time.harmonics import Harmonics
from ....core._base import checks
from ....core._base.messages import listed, refusal
from ....core._preparation.baseline import TERMS
from ...globe import looks_like
from ...record import Record
from ...results.labels.attributes import Attrs, Row, label, table
from ...time.clock import TIDES, Clock, clock_of
from ...time.dates import YEAR_DAYS
from .wave_fits import clock_attrs, fitted, line_rows, require_enough, shared_rows

# Each wave brings 34 regressors, whose products grow as the square of their number.
_MOST_WAVES = 400


def _period_of(given: Any, clock: Clock, record: Record) -> tuple[str, float]:
    """Return the label and the length of one of a user's periods."""
    if not isinstance(given, str):
        return f"{checks.positive('periods', given):.12g}", float(given)
    names = {name.lower(): name for name in ("annual", "daily", *TIDES)}
    if given.lower() not in names:
        raise refusal(
            f"`periods={given!r}` is not known. Pass numbers, or {listed(list(names.values()))}."
        )
    if not clock.calendar:
        raise refusal(
            f"`periods={given!r}` needs dates, and none were read from {record.dim}. Give it a "
            "datetime coordinate, or pass the period as a number."
        )
    return names[given.lower()], clock.named_periods[names[given.lower()]]


def _waves(periods: Any, count: int, clock: Clock, record: Record) -> dict[str, float]:
    """Return the period of each wave by its label, or refuse those that cannot be fitted."""
    given = np.ravel(np.array(periods, object)).tolist()
    if not 0 < len(given) * checks.whole("count", count) <= _MOST_WAVES:
        raise refusal(
            f"`periods={periods!r}` and `count={count}` make {len(given) * count} waves. Pass 1 "
            f"to {_MOST_WAVES}."
        )
    (step, unit), waves = record.step, dict[str, float]()
    for (base, length), k in itertools.product(
        [_period_of(each, clock, record) for each in given], range(1, count + 1)
    ):
        name = base if k == 1 else f"{base}/{k}"
        for other in (key for key, known in waves.items() if math.isclose(known, length / k)):
            raise refusal(
                f"the period of {name} repeats that of {other}. Leave one out of `periods`."
            )
        if record.axis.times is None and length / k <= 2 * step * (1 + 1e-9):
            raise refusal(
                f"{name} has a period of {length / k:.4g} {unit}, and a wave needs more than two "
                f"steps, {2 * step:.4g}. Pass longer `periods`, a lower `count`, or finer data."
            )
        waves[name] = length / k
    return waves


def _longitude(result: xr.Dataset) -> xr.DataArray | None:
    found = [each for name, each in result.coords.items() if looks_like("lon", name, each.attrs)]
    return found[0] if len(found) == 1 and found[0].dtype.kind in "fiu" else None


def _with_calendar_peaks(
    result: xr.Dataset, clock: Clock, record: Record, attrs: Attrs
) -> xr.Dataset:
    """Add the day of the annual wave's peak, and the hour of the daily wave's."""

    def days_to_peak(name: str) -> xr.Variable:
        period = clock.named_periods[name]
        peak = result["peak_time"].sel(harmonic=name).variable
        return (peak - clock.new_year(record.axis) % period) % period / clock.time_scale

    peaks: dict[str, tuple[Any, str, str, float]] = {}
    if "annual" in result["harmonic"]:
        peaks["peak_day"] = (
            1 + days_to_peak("annual"),
            "annual peak, day in the year",
            "day",
            YEAR_DAYS[clock.calendar],
        )
    if "daily" in result["harmonic"]:
        hour = 24 * days_to_peak("daily")
        peaks["peak_hour"] = hour, "daily peak", "hour", 24
        if (longitude := _longitude(result)) is not None:
            solar = (hour + longitude.variable / 15) % 24
            peaks["peak_solar_hour"] = solar, "daily peak, solar time", "hour", 24
    for name, (values, title, units, cycle) in peaks.items():
        described = label(name, title, units, attrs, {"tsa_cycle": float(cycle)})
        result[name] = xr.Variable(values.dims, values.data.astype(record.dtype), described)
    return result


def harmonics(
    record: Record,
    periods: str | float | Sequence[str | float] = "annual",
    *,
    count: int = 1,
    origin: Any = None,
) -> xr.Dataset:
    """Fit waves of known periods, such as the annual cycle, the daily cycle or the tides.

    The model is ``mean + trend (t - middle) + sum(amplitude cos(2 pi t / period + phase))``, fitted
    by least squares. Time may be uneven. A monthly value stands at the middle of its twelfth of the
    year. The limits use the noise near each period, so they hold for red noise too, and are NaN for
    a period over half the record. For tides as tables print them, call `tides`.

    Parameters
    ----------
    periods : str, float or a sequence of them
        Periods in `time_unit`; "annual" or "daily"; or the tides "M2", "S2", "N2", "K2", "K1",
        "O1", "P1", "Q1", "M4", "Mf" and "Mm".
    count : int
        How many harmonics of each period to fit.
    origin : str or float, optional
        The date, or the value of the time coordinate, at which t is zero. By default the start of
        the first year, or zero if there are no dates.

    Returns
    -------
    Dataset
        On `harmonic`: `amplitude` in the series' units and `phase` in radians, each with `_lower`
        and `_upper`; `peak_time`, from the origin to the next crest; `p_value` and `dof`; and the
        `fraction` of the variance about the mean and trend that the wave explains. For each series:
        `total_fraction`, `mean`, and any `trend`, `quadratic_trend` and `cubic_trend`.
        "annual" adds `peak_day`, where 1.0 starts 1
        January. "daily" adds `peak_hour`, and with a longitude `peak_solar_hour`, which takes time
        as UTC. `reconstruct` gives the fitted series.

    Examples
    --------
    >>> cycle = u.sel(lat=15, lon=150).tsa.harmonics(count=2)
    >>> cycle.amplitude.to_series().round(1).to_dict(), round(float(cycle.peak_day))
    ({'annual': 2.0, 'annual/2': 1.0}, 230)
    """
    (step, unit), terms = record.step, max(TERMS[record.detrend], 1)
    clock = clock_of(record.axis, step, origin)
    waves = _waves(periods, count, clock, record)
    lengths = np.array(list(waves.values()))
    analysis = Harmonics(clock.of_record(record.axis, step), 1 / lengths, terms, record.confidence)
    require_enough(analysis, list(waves), record, "periods")
    attrs = record.test_attrs
    outputs = table(
        attrs,
        "harmonic",
        amplitude=Row(f"amplitude{record.subject}", record.units[0], limits=True),
        phase=Row("phase at the origin", "rad", limits=True),
        peak_time=Row("time from the origin to the peak", unit),
        **shared_rows("harmonics"),
        **line_rows(record, analysis.first, 0),
    )
    result = fitted(record, analysis, outputs, "harmonic", waves)
    recorded = clock_attrs(clock, analysis, record) | {"tsa_main": "amplitude"}
    return _with_calendar_peaks(result, clock, record, attrs).assign_attrs(
        label("harmonics", f"harmonics{record.subject}", None, attrs, recorded)
    )
