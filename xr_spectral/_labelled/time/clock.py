"""Time as a number since an origin, from which the phases of harmonics count."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.messages import refusal
from ...core._base.tiles import Array
from .axis import TimeAxis
from .dates import DAY, YEAR_DAYS, Dates, first_day
from .formats.text import dates_from_text
from .read import readings

#: The tides that `harmonics` knows. Its released results rest on these roundings of their speeds,
#: in degrees an hour (Schureman 1958).
TIDES = {
    "M2": 28.9841042,
    "S2": 30.0,
    "N2": 28.4397295,
    "K2": 30.0821373,
    "K1": 15.0410686,
    "O1": 13.9430356,
    "P1": 14.9589314,
    "Q1": 13.3986609,
    "M4": 57.9682084,
    "Mf": 1.0980331,
    "Mm": 0.5443747,
}


def _days_between(first: Dates, second: Dates, calendar: str) -> Array:
    """Return the days from one instant to others, by their dates on a `calendar`."""
    a, b = (first_day(each.civil[0], calendar) + each.civil[1] for each in (first, second))
    return np.asarray(b - a + (second.second - first.second) / DAY)


@dataclass(frozen=True)
class Clock:
    """How the stamps of a record become times in `time_unit`. A result records its fields."""

    #: A date as text, or a value of the time coordinate.
    origin: str | float
    #: The time in one day, or in one unit of the coordinate. It is negative for ages.
    time_scale: float
    #: Empty if the stamps are no dates.
    calendar: str = ""
    #: Whether each value stands at the middle of its twelfth of the year.
    monthly: int = 0

    @property
    def year(self) -> float:
        """The calendar's mean year."""
        return YEAR_DAYS[self.calendar] * self.time_scale

    @property
    def named_periods(self) -> dict[str, float]:
        """The periods that have names."""
        tides = {name: 15 / speed * self.time_scale for name, speed in TIDES.items()}
        return {"annual": self.year, "daily": self.time_scale, **tides}

    @property
    def _start(self) -> Dates:
        return dates_from_text([self.origin], "origin", self.calendar)

    def of_months(self, months: Array) -> Array:
        """Return the time at some months, counted from year 0, where all are equally long."""
        start = self._start
        month, date = start.civil
        length = first_day(month + 1, self.calendar) - first_day(month, self.calendar)
        return np.asarray(
            (months - month - (date - 1 + start.second / DAY) / length) * self.year / 12
        )

    def of_dates(self, dates: Dates) -> Array:
        """Return the time at some instants, whatever their zone."""
        start, ahead = self._start.in_utc(), 0 if dates.offset is None else dates.offset
        if dates.calendar != self.calendar:
            days = _days_between(start, dates, self.calendar)
        else:
            days = _days_between(start, dates.take([0]), self.calendar) + dates.elapsed / DAY
        return np.asarray((days - ahead / DAY) * self.time_scale)

    def new_year(self, axis: TimeAxis) -> float:
        """Return the time at which a record's first year begins."""
        assert axis.dates is not None
        january = (axis.dates.civil[0] if axis.months is None else axis.months)[:1] // 12 * 12
        if self.monthly:
            return float(self.of_months(january)[0])
        return float(self.of_dates(Dates.from_months(january, self.calendar))[0])

    def of_record(self, axis: TimeAxis, step: float) -> Array:
        """Return the time of each sample of the record that this clock was made for."""
        if self.monthly and axis.months is not None:
            return self.of_months(axis.months + 0.5)
        if axis.dates is not None:
            return self.of_dates(axis.dates)
        first = 0.0 if axis.numbers is None else float(axis.numbers[0]) * abs(self.time_scale)
        steps = np.arange(axis.n) if axis.times is None else axis.times
        return np.asarray(first + step * steps - float(self.origin) * self.time_scale)

    def of_stamps(self, stamps: xr.DataArray) -> Array:
        """Return the time at any stamps of the record's kind, in any order."""
        if stamps.isnull().any():
            raise ValueError("time has missing stamps (NaT or NaN). Drop them first.")
        if not self.calendar and stamps.dtype.kind in "fium":
            numbers = stamps.values / (np.timedelta64(1, "s") if stamps.dtype.kind == "m" else 1)
            return np.asarray((numbers.astype(float) - float(self.origin)) * self.time_scale)
        if stamps.dtype.kind in "OUS":
            stamps = stamps.assign_attrs(calendar=self.calendar or None)
        if not self.calendar or not (found := readings(stamps)):
            kind = "dates" if self.calendar else "numbers"
            raise ValueError(
                f"time starts with {stamps.values[0]!r}, and the harmonics were fitted on {kind}. "
                f"Pass {kind}, such as the series' own time coordinate."
            )
        months = found[0].civil[0]
        if self.monthly and len(np.unique(months)) == len(months):
            return self.of_months(months + 0.5)
        return self.of_dates(found[0])


def _date_as_text(origin: Any, axis: TimeAxis) -> str:
    assert axis.dates is not None
    if origin is None:
        months = axis.dates.civil[0] if axis.months is None else axis.months
        return f"{months[0] // 12:04d}-01-01"
    text = str(origin).strip()
    if re.fullmatch(r"\d{4}(\.0)?", text):
        return f"{text[:4]}-01-01"
    if not re.match(r"\d{4}-\d", text):
        raise refusal(
            f"`origin={origin!r}` is no date, and {axis.dim} holds dates. Write it as "
            '"2000-01-01" or "2000-01-01 12:00".'
        )
    return text


def clock_of(axis: TimeAxis, step: float, origin: Any) -> Clock:
    """Return the clock of a record whose `step` is in `time_unit`."""
    origin = origin.values[()] if isinstance(origin, xr.DataArray) else origin
    if axis.dates is not None and axis.seconds is not None:
        monthly = int(axis.months is not None and axis.step == 1)
        return Clock(_date_as_text(origin, axis), step * DAY / axis.seconds, axis.calendar, monthly)
    if isinstance(origin, np.timedelta64):
        origin = origin / np.timedelta64(1, "s")
    elif isinstance(origin, str):
        raise refusal(
            f"`origin={origin!r}` is text, and no dates were read from {axis.dim}. Pass a number."
        )
    scale = 1.0
    if axis.numbers is not None:
        same_unit = axis.unit == axis.numbers_unit
        scale = step / (axis.step if same_unit else float(np.mean(np.diff(axis.numbers))))
    return Clock(checks.real("origin", origin or 0), -scale if axis.backwards else scale)
