"""Dates on any calendar."""

from __future__ import annotations

import datetime
import functools
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core._base.tiles import Array

DAY = 86400
#: The coordinate that holds the hours by which local dates are ahead of UTC.
UTC_OFFSET = "utc_offset"

#: Days in the mean year of each calendar.
YEAR_DAYS = {"standard": 365.2425, "julian": 365.25, "noleap": 365, "all_leap": 366, "360_day": 360}


#: A calendar that is not one of these. Its years have no length in days.
UNKNOWN_CALENDAR = "unknown"
YEAR_DAYS[UNKNOWN_CALENDAR] = float("nan")

_ALIASES = {"365day": "noleap", "365": "noleap", "366day": "all_leap", "366": "all_leap"}
_ALIASES |= {
    "gregoriannoleap": "noleap",
    "allleap": "all_leap",
    "360day": "360_day",
    "360": "360_day",
    "thirtydaymonth": "360_day",
}
_ALIASES |= dict.fromkeys(("gregorian", "prolepticgregorian", "utc", "tai", ""), "standard")
_MONTH_DAYS = {
    "noleap": [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "all_leap": [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "360_day": [30] * 12,
}


def calendar_named(name: Any) -> str:
    """Return the key in `YEAR_DAYS` for a CF calendar."""
    word = re.sub(r"[\s_-]", "", str(name or "").lower()).removesuffix("s")
    word = _ALIASES.get(word, word)
    return word if word in YEAR_DAYS else UNKNOWN_CALENDAR


def first_day(month: Array, calendar: str) -> Array:
    """Return the day number on which each month, counted from year 0, begins."""
    if np.size(month) > 1000 and np.ptp(month) < month.size / 4:  # many instants in few months
        return np.asarray(
            first_day(np.arange(month.min(), month.max() + 1), calendar)[month - month.min()]
        )
    if calendar == "julian":
        return np.asarray(first_day(month, "noleap") + (month + 46) // 48)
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
    offset: Array | None = None  # the seconds by which these are ahead of UTC, if they are local

    @classmethod
    def from_civil(cls, month: Array, date: Array, second: Array, calendar: str) -> Dates:
        """Build from months counted from year 0, and days of the month."""
        return cls(first_day(month, calendar) + date - 1, second, calendar, (month, date))

    @classmethod
    def from_days(cls, day: Array, second: Array, calendar: str, months: Array) -> Dates:
        """Build from day numbers, which lie within a run of `months`."""
        month = months[np.searchsorted(first_day(months, calendar), day, "right") - 1]
        return cls.from_civil(month, day - first_day(month, calendar) + 1, second, calendar)

    @classmethod
    def from_months(cls, month: Array, calendar: str) -> Dates:
        """Build from months alone."""
        month = month.astype(np.int64)
        return cls.from_civil(month, np.ones_like(month), np.zeros(len(month)), calendar)

    @classmethod
    def from_numpy(cls, values: Array) -> Dates:
        """Build from datetime64."""
        unit, multiple = np.datetime_data(values.dtype)
        a_second = {"ms": 10**3, "us": 10**6, "ns": 10**9}.get(unit, 1) if multiple == 1 else 1
        ticks = (values.astype("M8[s]", copy=False) if a_second == 1 else values).view(np.int64)
        day = ticks // (DAY * a_second)
        return cls(day, (ticks - day * (DAY * a_second)) / a_second)

    @functools.cached_property
    def civil(self) -> tuple[Array, Array]:
        """The month, counted from year 0, and the day of the month."""
        if self.given is not None:
            return self.given
        month = self.day.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12
        return month, self.day - first_day(month, "standard") + 1

    @property
    def elapsed(self) -> Array:
        """Seconds since the first instant."""
        return np.asarray((self.day - self.day[0]) * float(DAY) + (self.second - self.second[0]))

    def take(self, index: Any) -> Dates:
        """Return some of the instants."""
        given = self.given and (self.given[0][index], self.given[1][index])
        offset = None if self.offset is None else self.offset[index]
        return replace(
            self, day=self.day[index], second=self.second[index], given=given, offset=offset
        )

    def in_utc(self) -> Dates:
        """Return the same instants without their zone."""
        if self.offset is None or not self.offset.any():
            return replace(self, offset=None)
        days, second = np.divmod(self.second - self.offset, DAY)
        day = first_day(self.civil[0], self.calendar) + self.civil[1] - 1 + days.astype(np.int64)
        months = np.arange(self.civil[0].min() - 1, self.civil[0].max() + 2)
        return replace(Dates.from_days(day, second, self.calendar, months), slack=self.slack)

    def on_both_clocks(self) -> list[Dates]:
        """Return local dates and those in UTC, the likelier to be even first.

        Days and months are even on the wall clock, and hours in UTC.
        """
        if self.offset is None:
            return [self]
        utc = self.in_utc()
        steps = np.diff(np.unique(utc.elapsed))
        daily = np.median(steps) > 0.9 * DAY if len(steps) else not self.second.any()
        return [self, utc] if daily else [utc, self]

    def without_leap_days(self) -> Dates | None:
        """Return the same dates on the noleap calendar, if none is a 29 February."""
        month, date = self.civil
        if self.calendar not in ("standard", "julian") or np.any((month % 12 == 1) & (date == 29)):
            return None
        short = Dates.from_civil(month, date, self.second, "noleap")
        return replace(short, slack=self.slack, offset=self.offset)

    @property
    def day_of_year(self) -> Array:
        """The whole days since 1 January."""
        month, date = self.civil
        january = first_day(month - month % 12, self.calendar)
        return np.asarray(first_day(month, self.calendar) - january + date - 1)

    def without_day_366(self) -> Dates | None:
        """Return the same dates in years of 365 days, if no leap year has its 31 December."""
        if self.calendar != "standard" or self.day_of_year.max() >= 365:
            return None
        day = self.civil[0] // 12 * 365 + self.day_of_year
        return Dates(day, self.second, "noleap", self.civil, self.slack, self.offset)

    def later(self, seconds: float) -> Dates:
        """Return the instants less than a day later."""
        if seconds == 0 and np.all((self.second >= 0) & (self.second < DAY)):
            return replace(self, second=self.second.astype(float), given=self.civil)
        days, second = np.divmod(self.second + seconds, DAY)
        month, date = self.civil
        turns = (
            date + days > first_day(month + 1, self.calendar) - first_day(month, self.calendar)
        ) & (days > 0)
        given = month + turns, np.where(turns, 1, date + days.astype(int))
        return replace(self, day=self.day + days.astype(int), second=second, given=given)

    def label(self, index: int, monthly: bool = False) -> str:
        """Return one instant as text."""
        one = self.take([index])
        (month,), (date,) = one.civil
        text = f"{month // 12:04d}-{month % 12 + 1:02d}"
        if monthly:
            return text
        clock = (datetime.datetime.min + datetime.timedelta(seconds=one.second[0])).time()
        return f"{text}-{date:02d}" + (f" {clock}" if self.second.any() else "")
