"""Dates on any calendar, from whatever a coordinate stores."""

from __future__ import annotations

import datetime
import functools
import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core._driver import Array
from ._units import seconds_in, time_unit_named

DAY = 86400

#: Days in the mean year of each calendar.
YEAR_DAYS = {"standard": 365.2425, "julian": 365.25, "noleap": 365, "all_leap": 366, "360_day": 360}

_ALIASES = {"365_day": "noleap", "366_day": "all_leap"}
_MONTH_DAYS = {
    "noleap": [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "all_leap": [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "360_day": [30] * 12,
}
_SINCE = re.compile(r"\s*(\w+)\s+since\s+(-?\d+)(?:-(\d+))?", re.I)


def calendar_named(name: Any) -> str:
    """Return the key in `YEAR_DAYS` for a CF calendar."""
    name = _ALIASES.get(str(name).lower(), str(name).lower())
    return name if name in YEAR_DAYS else "standard"


def _first_day(month: Array, calendar: str) -> Array:
    """Return the day number on which each month, counted from year 0, begins."""
    if calendar not in _MONTH_DAYS:
        return (month - 1970 * 12).astype("M8[M]").astype("M8[D]").astype(np.int64)
    starts = np.cumsum([0, *_MONTH_DAYS[calendar]])
    return np.asarray(month // 12 * starts[-1] + starts[month % 12])


@dataclass(frozen=True)
class Dates:
    """Instants as a day number and the seconds into that day."""

    day: Array
    second: Array
    calendar: str = "standard"
    given: tuple[Array, Array] | None = None  # `civil`, unless days count from 1970 as numpy's do
    slack: float = 0.0  # seconds of rounding in the stored form

    @classmethod
    def from_civil(cls, month: Array, date: Array, second: Array, calendar: str) -> Dates:
        """Build from months counted from year 0, and days of the month."""
        return cls(_first_day(month, calendar) + date - 1, second, calendar, (month, date))

    @classmethod
    def from_months(cls, month: Array, calendar: str) -> Dates:
        """Build from months alone."""
        month = month.astype(np.int64)
        return cls.from_civil(month, np.ones_like(month), np.zeros(len(month)), calendar)

    @classmethod
    def from_numpy(cls, values: Array) -> Dates:
        """Build from datetime64."""
        day = values.astype("M8[D]")
        return cls(day.astype(np.int64), (values - day) / np.timedelta64(1, "s"))

    @functools.cached_property
    def civil(self) -> tuple[Array, Array]:
        """The month, counted from year 0, and the day of the month."""
        if self.given is not None:
            return self.given
        month = self.day.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12
        return month, self.day - _first_day(month, "standard") + 1

    @property
    def elapsed(self) -> Array:
        """Seconds since the first instant."""
        return np.asarray((self.day - self.day[0]) * float(DAY) + (self.second - self.second[0]))

    def take(self, index: Any) -> Dates:
        """Return some of the instants."""
        given = self.given and (self.given[0][index], self.given[1][index])
        return replace(self, day=self.day[index], second=self.second[index], given=given)

    def without_leap_days(self) -> Dates | None:
        """Return the same dates on the noleap calendar, if none is a 29 February."""
        month, date = self.civil
        if self.calendar not in ("standard", "julian") or np.any((month % 12 == 1) & (date == 29)):
            return None
        return replace(Dates.from_civil(month, date, self.second, "noleap"), slack=self.slack)

    def label(self, index: int, monthly: bool = False) -> str:
        """Return one instant as text."""
        one = self.take([index])
        (month,), (date,) = one.civil
        text = f"{month // 12:04d}-{month % 12 + 1:02d}"
        if monthly:
            return text
        clock = (datetime.datetime.min + datetime.timedelta(seconds=one.second[0])).time()
        return f"{text}-{date:02d}" + (f" {clock}" if self.second.any() else "")


def is_datetime(variable: Any) -> bool:
    """Whether a coordinate holds dates. Lazy objects are not looked into."""
    if isinstance(variable.dtype, pd.DatetimeTZDtype | pd.PeriodDtype):
        return True
    kind = getattr(variable.dtype, "kind", None)
    if kind == "O" and variable.size and variable.chunks is None:
        return hasattr(variable.values.flat[0], "timetuple")
    return kind == "M"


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
    if coordinate.dtype.kind == "O" and not isinstance(coordinate.dtype, pd.PeriodDtype):
        values = coordinate.values
        if getattr(values[0], "tzinfo", None) is None:
            return [_stored_slack(_from_objects(values), coordinate.encoding)]
    index = coordinate.to_index()
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else pd.DatetimeIndex(index)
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
        if np.all(date <= _first_day(month + 1, name) - _first_day(month, name)):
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
        if not is_datetime(decoded):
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
