"""A time axis: its step, its dates and its cycles."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core._base import checks
from ...core._base.messages import Remedy, passing, refusal
from ...core._base.tiles import Array
from ...core._preparation.cycle import Cycle
from ..units import TIME_UNITS, UNKNOWN, seconds_in
from .dates import DAY, YEAR_DAYS, Dates


@dataclass(frozen=True)
class TimeAxis:
    """An axis whose arrays ascend in time. It is evenly spaced unless it has `times`."""

    dim: Hashable
    n: int
    step: float = 1.0
    unit: str = "sample"
    clocked: bool = False  # dates or timedeltas, whose unit is ours to choose
    calendar: str = "standard"
    order: Any = None  # the indexer that sorts the data, if they need it
    dates: Dates | None = None
    months: Array | None = None  # each stamp's month, if the step is whole months
    numbers: Array | None = None  # the coordinate, if it holds no dates
    numbers_unit: str = UNKNOWN
    own_unit: str | None = None  # that numbers keep in results, though they were read as dates
    #: What the numbers count from, if that is stated. Ages are held as negative times.
    origin: str | None = None
    backwards: bool = False  # whether the coordinate holds minus those times
    slots: Array | None = None  # a number for each dekad or other part of the calendar's year
    times: Array | None = None  # of an uneven axis, from the first and in mean steps
    present: Array | None = None  # the places of the rows that a series has, if some are absent

    @property
    def seconds(self) -> float | None:
        """The step in seconds, if it is a time."""
        length = seconds_in(self.unit, YEAR_DAYS[self.calendar])
        return None if length is None else self.step * length

    def step_in(self, time_unit: str | None) -> tuple[float, str]:
        """Return the step in `time_unit`, or in the default unit, and that unit."""
        seconds, year = self.seconds, YEAR_DAYS[self.calendar]
        time_unit = time_unit or self.own_unit
        if time_unit is None and self.clocked and seconds is not None:
            long = seconds >= 0.999 * year * DAY / 12
            time_unit = "year" if long else "day" if seconds >= 60 else "second"
        if time_unit == "sample":
            return 1.0, "sample"
        if time_unit in (None, self.unit) or self.unit == UNKNOWN:
            return self.step, time_unit or self.unit
        assert time_unit is not None
        if (self.unit, time_unit) == ("month", "year"):
            return self.step / 12, "year"
        length = seconds_in(time_unit, year)
        ratio = [seconds_in(unit, 365) for unit in (self.unit, time_unit)]
        if np.isnan(year) and ratio[0] and ratio[1] and min(ratio[0], ratio[1]) > 28 * DAY:
            return self.step * ratio[0] / ratio[1], time_unit
        if seconds is None or length is None or np.isnan(seconds / length):
            has = "no coordinate" if self.unit == "sample" else f"units of {self.unit!r}"
            has = "a calendar that is not known" if seconds is not None else has
            raise refusal(
                f"`time_unit={time_unit!r}` cannot be used, as {self.dim} has {has}.",
                Remedy("state the spacing with {}", {"step": ...}),
            )
        return seconds / length, time_unit

    def describe_step(self) -> str:
        """Return the step in words."""
        step, unit = self.step_in("month" if self.unit == "month" else None)
        return f"{step:g}" if unit == UNKNOWN else f"{step:g} {unit}"

    def describe_span(self) -> str:
        """Return the first and last time in words."""
        if self.dates is not None:
            return " to ".join(self.dates.label(i, self.months is not None) for i in (0, -1))
        if self.numbers is not None:
            ends = self.numbers[[0, -1]] * (-1 if self.backwards else 1)
            return f"{ends[0]:.10g} to {ends[1]:.10g}"
        return f"{self.n} samples"

    def cycle(self, n: int, deseason: Any) -> Cycle | None:
        """Return the cycle of `n` of the samples that a user's `deseason` asks to remove."""
        if isinstance(deseason, str) and deseason.lower() in ("daily", "standardize"):
            deseason = deseason.lower()
        elif not isinstance(deseason, bool | np.bool_):
            raise TypeError(
                f'deseason={deseason!r} is not known. Pass True, False, "daily" or "standardize".'
            )
        elif not deseason:
            return None
        seconds, asked = self.seconds, f"`deseason={deseason!r}`"
        if self.times is not None:
            raise refusal(
                f"{asked} needs even steps, and {self.dim} is uneven.",
                passing(resample=True),
                "subtract a climatology first, for instance with .groupby()",
            )
        if seconds is None or (self.dates is None and not (self.clocked and self.unit == "month")):
            raise refusal(
                f"{asked} needs dates, and none were read from {self.dim}.",
                Remedy("give it a datetime coordinate, and leave {} out", {"step": ...}),
            )
        per_year = (
            12 / self.step if self.unit == "month" else YEAR_DAYS[self.calendar] * DAY / seconds
        )
        means = self.unit == "month" and abs(per_year - round(per_year)) < 1e-9
        if per_year <= (1 if means else 2):
            raise refusal(
                f"{asked} finds no annual cycle at a step of {self.describe_step()}.",
                Remedy("leave it out", {"deseason": False}),
            )
        daily = isinstance(deseason, str) and seconds <= DAY / 2
        if deseason == "daily" and not daily:
            raise refusal(
                f"{asked} needs a step of 12 hours or less, not {self.describe_step()}.",
                passing(deseason=True),
            )
        if n < 0.999 * 2 * per_year:
            raise refusal(
                f"{asked} needs two years, and the record has {n / per_year:.3g}. "
                "Pass a longer record, or remove a climatology of your own."
            )
        # A sharp cycle needs many harmonics, and each takes 1/years of the noise at its period.
        harmonics = min(max(round(n / per_year), 4), 12)
        per_day = DAY / seconds if daily else None
        return Cycle(per_year, means, harmonics, per_day, deseason == "standardize")


def checked_unit(time_unit: Any) -> str | None:
    """Return `time_unit` if it is one, accepting the plural."""
    if isinstance(time_unit, str) and time_unit.lower().removesuffix("s") in TIME_UNITS:
        time_unit = time_unit[:-1] if time_unit[-1] in "sS" else time_unit
    return checks.choice("time_unit", time_unit, (*TIME_UNITS, "sample", None))


def stated_axis(dim: Hashable, n: int, step: Any, time_unit: str | None) -> TimeAxis:
    """Return the axis that `step` describes."""
    step = checks.positive("step", step)
    if time_unit == "sample" and step != 1:
        raise refusal(
            f'`step={step:g}` contradicts `time_unit="sample"`, whose step is 1. Leave either out.'
        )
    return TimeAxis(dim, n, step, time_unit or UNKNOWN)
