"""Columns of numbers that only say the time once more."""

from __future__ import annotations

import re

import numpy as np
import xarray as xr

from ..._labelled.time.dates import DAY, Dates
from ..._labelled.time.find import describes_time
from ..._labelled.time.formats.decode import rounding
from ..._labelled.time.formats.numerals import from_digits
from ...core._base.tiles import Array
from .time import TIME_NAME, Time

_COUNT_NAME = re.compile(r"^m?jd|julian|epoch|unix|doy|day.?of.?year|yday", re.I)
# What 1970 began as, and the seconds in a unit: Unix time, spreadsheets, and Julian dates.
_COUNTS = [(0, 1), (0, 1e-3), (25569, DAY), (40587, DAY), (2440587.5, DAY)]


def _is_a_count_of_time(name: str, values: Array, dates: Dates) -> bool:
    """Whether numbers keep step with the dates, by a known count or under a name for time."""
    seconds = dates.day * float(DAY) + dates.second
    if any(_is_near(values, start + seconds / unit, 0.5) for start, unit in _COUNTS):
        return True
    if not (TIME_NAME.search(name) or _COUNT_NAME.search(name)):
        return False
    if values.min() >= 1e7 and (second_date := from_digits(values, None)) is not None:
        return bool(np.ptp(second_date.elapsed - dates.elapsed) <= 3 * DAY)
    counts = [seconds / unit for unit in (1, 60, 3600, DAY)]
    counts += [dates.day_of_year, dates.day_of_year + dates.second / DAY]
    return any(np.ptp(values - count) <= min(rounding(values), 0.5) + 1e-6 for count in counts)


def _is_near(values: Array, exact: Array, most: float) -> bool:
    """Whether numbers are some `exact` ones, to within their rounding and at `most` so much."""
    return bool(np.all(np.abs(values - exact) <= min(rounding(values) + 1e-9, most)))


def repeats_the_time(name: str, values: Array, time: Time) -> bool:
    """Whether a column equals a part of the time in every row, or is the time in another form."""
    if time.dates is None:
        return time.numbers is not None and np.array_equal(values, time.numbers.values)
    if not np.isfinite(values).all():
        return False
    if (np.ptp(values) == 0 or len(values) < 3) and not describes_time(
        name, xr.Variable("row", values)
    ):
        return False
    # Nearly every column fails in the first rows, which spares the dates of the rest.
    first = time._replace(dates=time.dates.take(slice(100)))
    if (
        len(values) > 100
        and np.ptp(values[:100])
        and not repeats_the_time(name, values[:100], first)
    ):
        return False
    dates = time.dates
    (month, day), (hour, second) = dates.civil, np.divmod(dates.second, 3600)
    year, month, minute = month // 12, month % 12 + 1, second // 60
    date, clock, day_of_year = (
        (year * 100 + month) * 100 + day,
        100 * hour + minute,
        dates.day_of_year + 1,
    )
    parts = (
        year,
        month,
        day,
        day_of_year,
        hour,
        minute,
        clock,
        date // 100,
        date,
        date * 10**4 + clock,
    )
    if any(np.array_equal(values, part) for part in parts):
        return True
    if np.ptp(dates.second) and _is_near(values, dates.second / 3600, 0.01):
        return True
    into_year = day_of_year + dates.second / DAY
    if _is_near(values, into_year, 0.01) or _is_a_count_of_time(name, values, dates):
        return True
    step = np.ptp(dates.elapsed) / max(len(values) - 1, 1) / DAY  # a year's mean may stand for it
    return bool(
        np.all(np.abs(values - year - into_year / 365.25) <= min(max(step / 365, 0.011), 0.1))
    )
