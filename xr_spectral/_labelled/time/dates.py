"""Dates on any calendar."""

from __future__ import annotations

import datetime
import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core._base.tiles import Array

DAY = 86400

#: Days in the mean year of each calendar.
YEAR_DAYS = {"standard": 365.2425, "julian": 365.25, "noleap": 365, "all_leap": 366, "360_day": 360}

_ALIASES = {"365_day": "noleap", "366_day": "all_leap"}
_MONTH_DAYS = {
    "noleap": [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "all_leap": [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
    "360_day": [30] * 12,
}


def calendar_named(name: Any) -> str:
    """Return the key in `YEAR_DAYS` for a CF calendar."""
    name = _ALIASES.get(str(name).lower(), str(name).lower())
    return name if name in YEAR_DAYS else "standard"


def first_day(month: Array, calendar: str) -> Array:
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
        return cls(first_day(month, calendar) + date - 1, second, calendar, (month, date))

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
        return month, self.day - first_day(month, "standard") + 1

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
