"""One file of a record, and dates as a coordinate."""

from __future__ import annotations

from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._extras import require
from .._labelled.time.dates import DAY, Dates, first_day


class Part(NamedTuple):
    """A file's contents. If it has `dates`, they stand in for any coordinate on `dim`."""

    path: Path
    data: xr.Dataset
    dim: Hashable
    dates: Dates | None


def as_coordinate(dates: Dates, dim: Hashable) -> xr.Variable:
    """Return dates as numpy's type where that holds them, and else as cftime's."""
    microseconds, day = np.round(dates.second * 1e6).astype(np.int64), dates.day
    if dates.given is not None:
        day = first_day(dates.civil[0], "standard") + dates.civil[1] - 1
    first, last = first_day(12 * np.array([1678, 2262]), "standard")
    if dates.calendar == "standard" and first <= day.min() <= day.max() < last:
        return xr.Variable(dim, ((day * (DAY * 10**6) + microseconds) * 1000).view("M8[ns]"))
    month, date = dates.civil
    cftime = require("cftime", "io", f"dates on the {dates.calendar} calendar, or far from today,")
    calendar = dates.calendar
    if calendar == "standard" and np.ptp(first_day(month, calendar) + date - dates.day) == 0:
        calendar = "proleptic_gregorian"  # the count of days shows no Julian leap year
    second, microsecond = np.divmod(microseconds, 10**6)
    fields = month // 12, month % 12 + 1, date, second // 3600, second // 60 % 60, second % 60
    rows = np.column_stack([*fields, microsecond]).tolist()
    settings = {"has_year_zero": True} if month.min() < 12 else {}
    return xr.Variable(
        dim, np.array([cftime.datetime(*r, calendar=calendar, **settings) for r in rows])
    )
