"""Read dates from whatever a coordinate stores."""

from __future__ import annotations

import datetime
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core._base.tiles import Array
from ..units import seconds_in, time_unit_named
from .dates import DAY, YEAR_DAYS, Dates, calendar_named, first_day

_SINCE = re.compile(r"\s*(\w+)\s+since\s+(-?\d+)(?:-(\d+))?", re.I)


def _pandas_index(variable: xr.Variable) -> Any:
    """Return a coordinate as pandas holds it, which keeps any time zone, if it has dates."""
    if variable.dtype.kind == "M" or isinstance(variable, xr.IndexVariable):
        index = variable.to_index()
        if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            return index
    return None


def is_datetime(variable: xr.Variable) -> bool:
    """Whether a coordinate holds dates. A lazy one is not looked into."""
    if variable.chunks is not None or not variable.size:
        return False
    if _pandas_index(variable) is not None:
        return True
    return variable.dtype.kind == "O" and hasattr(variable.values.flat[0], "timetuple")


def _from_objects(values: Array) -> Dates:
    if isinstance(values[0], datetime.date):
        return Dates.from_numpy(values.astype("M8[us]"))
    fields = np.array(
        [
            (v.toordinal(), v.year, v.month, v.day, v.hour, v.minute, v.second, v.microsecond)
            for v in values
        ]
    ).T
    year = fields[1] + ((fields[1] < 0) & (not values[0].has_year_zero))
    second = np.array([3600, 60, 1, 1e-6]) @ fields[4:]
    calendar = calendar_named(values[0].calendar)
    return Dates(fields[0], second, calendar, (year * 12 + fields[2] - 1, fields[3]))


def _stored_slack(dates: Dates, encoding: Any) -> Dates:
    """Allow for the rounding of times that were decoded from float32."""
    since = _SINCE.match(str(encoding.get("units", "")))
    if since is None or np.dtype(encoding.get("dtype", float)).str[1:] != "f4":
        return dates
    year = YEAR_DAYS[dates.calendar]
    unit = seconds_in(time_unit_named(since[1]) or "", year) or DAY
    months = np.abs(dates.take([0, -1]).civil[0] - 12 * int(since[2])).max() + 1
    return replace(
        dates, slack=float(np.spacing(np.float32(months * year * DAY / 12 / unit))) * unit
    )


def decoded_dates(coordinate: xr.DataArray) -> list[Dates]:
    """Return the readings of a datetime coordinate: one, or two if it has a time zone."""
    index = _pandas_index(coordinate.variable)
    if index is None:
        return [_stored_slack(_from_objects(coordinate.values), coordinate.encoding)]
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.tz is None:
        return [_stored_slack(Dates.from_numpy(index.values), coordinate.encoding)]
    # Days and months are even on the wall clock, and hours in UTC.
    readings = [
        Dates.from_numpy(i.values) for i in (index.tz_convert(None), index.tz_localize(None))
    ]
    return (
        readings[::-1] if np.median(np.abs(np.diff(readings[0].elapsed))) > 0.9 * DAY else readings
    )


def _from_digits(values: Array, calendar: str | None) -> Dates | None:
    """Read YYYYMM or YYYYMMDD, the latter with a fraction of a day."""
    number = np.floor(values).astype(np.int64)
    if number.min() >= 1_0000_00:
        if number.max() > 9999_12_31:
            return None
        number, date = np.divmod(number, 100)
    elif np.array_equal(number, values):
        date = np.ones_like(number)
    else:
        return None
    year, month = np.divmod(number, 100)
    if year.min() < 1 or year.max() > 9999 or month.min() < 1 or month.max() > 12 or date.min() < 1:
        return None
    month = year * 12 + month - 1
    for name in [calendar] if calendar else ["standard", "360_day"]:
        if np.all(date <= first_day(month + 1, name) - first_day(month, name)):
            return Dates.from_civil(month, date, values % 1 * DAY, name)
    return None


def _from_fractional_months(months: Array, calendar: str) -> Dates | None:
    """Read a count of months, which may be rounded or point at the middle of each."""
    steps = np.diff(np.sort(months))
    if np.median(steps) < 0.75 or np.abs(steps - np.round(steps)).max() > 0.2:
        return None
    return Dates.from_months(np.floor(months + 0.25), calendar)


def encoded_dates(coordinate: xr.DataArray) -> Dates | None:
    """Return the dates that a numeric coordinate encodes, if it does."""
    values = coordinate.values.astype(float)
    units = str(coordinate.attrs.get("units", "")).strip().lower()
    stated = coordinate.attrs.get("calendar")
    calendar = calendar_named(stated)
    if since := _SINCE.match(units):
        unit = time_unit_named(since[1].removeprefix("common_"))
        if unit in ("year", "month"):
            origin = int(since[2]) * 12 + int(since[3] or 1) - 1
            return _from_fractional_months(
                origin + values * (12 if unit == "year" else 1), calendar
            )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about falling back on cftime
                attrs = {"units": coordinate.attrs["units"], "calendar": stated or "standard"}
                decoded = xr.decode_cf(xr.Dataset({"t": ("n", values, attrs)}))["t"].load()
        except (ValueError, OverflowError, ImportError):
            return None
        if not is_datetime(decoded.variable):
            return None
        slack = rounding(coordinate.values) * (seconds_in(unit or "", 365) or 0)
        return replace(decoded_dates(decoded)[0], slack=slack)
    if "yyyymm" in units.replace("-", "") or "%y%m" in units or (not units and values.min() >= 1e5):
        return _from_digits(values, calendar if stated else None)
    if units == "yyyy":
        return _from_fractional_months(values * 12, calendar)
    in_years = time_unit_named(units) == "year" or units in ("decimal years", "decimal year")
    typical = 12 * np.median(np.abs(np.diff(values)))
    likely = in_years or (not units and values.min() >= 1000 and values.max() <= 3000)
    if likely and min(abs(typical - 1), abs(typical - 3)) < 0.15:
        return _from_fractional_months(values * 12, calendar)
    return None


def rounding(values: Array) -> float:
    """Return the coarsest grain, of decimals or of binary digits, that numbers were rounded to."""
    if values.dtype.kind != "f":
        return 1.0
    binary = float(np.spacing(np.abs(values).max()))
    sample = values[:1000].astype(float)
    for places in range(10):
        if np.abs(sample - sample.round(places)).max() <= binary:
            return 10.0**-places + binary if 10.0**-places > 4 * binary else binary
    return binary
