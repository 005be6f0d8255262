"""Dates that are written as numerals: digits such as YYYYMMDD, and decimal years."""

from dataclasses import replace

import numpy as np

from ....core._base.tiles import Array
from ..dates import DAY, YEAR_DAYS, Dates, first_day


def from_fields(
    year: Array, month: Array, date: Array, second: Array, calendar: str | None
) -> Dates | None:
    """Return dates if they all exist: on `calendar`, or else the standard or the 360-day one."""
    if month.min() < 1 or month.max() > 12 or date.min() < 1 or second.max() > DAY:
        return None
    month = year * 12 + month - 1
    for name in [calendar] if calendar else ["standard", "360_day"]:
        if np.all(date <= first_day(month + 1, name) - first_day(month, name)):
            return Dates.from_civil(month, date, second, name).later(0)  # 24:00 is tomorrow
    return None


def from_digits(values: Array, calendar: str | None, digits: int | None = None) -> Dates | None:
    """Read YYYYMM and its longer forms, to YYYYMMDDhhmmss. A fraction is of the last field.

    Unless the number of `digits` is stated, it is that of the largest value.
    """
    if values.min() < 0 or values.max() >= 1e14:
        return None
    number = np.floor(values).astype(np.int64)
    guessed = digits is None
    digits = digits or len(str(number.max())) + len(str(number.max())) % 2
    if digits == 6 and guessed and not np.array_equal(number, values):
        return None
    fields: list[Array] = []
    for _ in range(digits // 2 - 2):
        number, field = np.divmod(number, 100)
        fields.insert(0, field)
    defaults = [np.full_like(number, first) for first in (1, 1, 0, 0, 0)]
    month, date, hour, minute, second = fields + defaults[len(fields) :]
    # Long counts, such as seconds since 1970, must not pass for dates.
    plausible = not guessed or (
        number.min() >= (1000 if digits > 8 else 1) and number.max() <= 9999
    )
    if not plausible or minute.max() > 59 or second.max() > 59:
        return None
    last = {6: 0, 8: DAY, 10: 3600, 12: 60, 14: 1}[digits]
    clock = hour * 3600 + minute * 60 + second + np.round(values % 1 * last, 3)
    dates = from_fields(number, month, date, clock, calendar)
    if dates is None or not np.any(values % 1):
        return dates
    return replace(dates, slack=min(last / 1000, 90))


def _count_with_gaps(steps: Array, otherwise: Array) -> Array:
    """Return the nearest whole steps, if enough of them are present to tell that by."""
    shift = np.angle(np.mean(np.exp(2j * np.pi * steps))) / (2 * np.pi)
    count = np.round(steps - shift)
    enough = len(np.unique(count)) == len(count) >= max(20, np.ptp(count) / 20)
    return count - count[0] if enough else otherwise


def from_decimal_years(years: Array, calendar: str | None) -> Dates | None:
    """Read decimal years that step by a day, a week, or a usual part of a day, with any gaps.

    A year may be divided by its own length, or by a fixed one; whichever gives even steps is taken.
    """
    whole, part = np.floor(years).astype(np.int64), years % 1
    for name, fixed in [("standard", 0), ("noleap", 0), ("standard", 365.25), ("360_day", 0)]:
        if calendar not in (None, name):
            continue
        start, end = first_day(12 * whole, name), first_day(12 * whole + 12, name)
        days = start[0] + (years - whole[0]) * fixed if fixed else start + part * (end - start)
        steps = np.abs(np.diff(years)) * YEAR_DAYS[name]
        typical = (
            steps[steps <= 1.6 * np.median(steps)].mean() if np.median(steps) else steps.mean()
        )
        step = min((7, 1, 1 / 2, 1 / 4, 1 / 8, 1 / 24, 1 / 48), key=lambda s: abs(s - typical) / s)
        count = np.arange(len(days)) * np.sign(years[-1] - years[0])
        if np.ptp(days - step * count) >= 0.45 * min(step, 1):
            count = _count_with_gaps(days / step, count)
        offset = days - step * count
        if np.ptp(offset) < 0.45 * min(step, 1):
            grain = min(step, 1) / 2
            days = np.round(np.median(offset) / grain) * grain + step * count
            day, second = np.divmod(np.round(days * DAY), DAY)
            day = day.astype(np.int64)
            months = np.arange(12 * whole.min() - 1, 12 * whole.max() + 14)
            return Dates.from_days(day, second, name, months)
    return None


def with_century(years: Array) -> Array:
    """Return two-digit years in full. The order of the rows is kept, and none passes 2049."""
    years = np.unwrap(years % 100, period=100).astype(np.int64)
    return np.asarray(years + (2049 - years.max()) // 100 * 100)
