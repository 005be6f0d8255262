"""Read the step of a time axis."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.tiles import Array
from ...core._preparation.cycle import Cycle
from ..units import TIME_UNITS, UNKNOWN, seconds_in, time_unit_named
from . import decode, spacing
from .dates import DAY, YEAR_DAYS, Dates, calendar_named
from .find import time_coordinate


@dataclass(frozen=True)
class TimeAxis:
    """An evenly spaced axis. Its arrays are in ascending order."""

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

    @property
    def seconds(self) -> float | None:
        """The step in seconds, if it is a time."""
        length = seconds_in(self.unit, YEAR_DAYS[self.calendar])
        return None if length is None else self.step * length

    def step_in(self, time_unit: str | None) -> tuple[float, str]:
        """Return the step in `time_unit`, or in the default unit, and that unit."""
        seconds, year = self.seconds, YEAR_DAYS[self.calendar]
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
        if seconds is None or length is None:
            has = "no coordinate" if self.unit == "sample" else f"units of {self.unit!r}"
            raise ValueError(
                f"time_unit={time_unit!r} cannot be used, as {self.dim} has {has}. "
                "State the spacing with step=."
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
            return f"{self.numbers[0]:.10g} to {self.numbers[-1]:.10g}"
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
        seconds, asked = self.seconds, f"deseason={deseason!r}"
        if seconds is None or (self.dates is None and not (self.clocked and self.unit == "month")):
            raise ValueError(
                f"{asked} needs dates, and none were read from {self.dim}. "
                "Give it a datetime coordinate, and leave step= out."
            )
        per_year = (
            12 / self.step if self.unit == "month" else YEAR_DAYS[self.calendar] * DAY / seconds
        )
        means = self.unit == "month" and 12 % self.step == 0
        if per_year <= (1 if means else 2):
            raise ValueError(
                f"{asked} finds no annual cycle at a step of {self.describe_step()}. Leave it out."
            )
        daily = isinstance(deseason, str) and seconds <= DAY / 2
        if deseason == "daily" and not daily:
            raise ValueError(
                f"{asked} needs a step of 12 hours or less, not {self.describe_step()}. "
                "Pass deseason=True."
            )
        if n < 0.999 * 2 * per_year:
            raise ValueError(
                f"{asked} needs two years, and the record has {n / per_year:.3g}. "
                "Pass a longer record, or remove a climatology of your own."
            )
        # A sharp cycle needs many harmonics, and each takes 1/years of the noise at its period.
        harmonics = min(max(round(n / per_year), 4), 12)
        per_day = DAY / seconds if daily else None
        return Cycle(per_year, means, harmonics, per_day, deseason == "standardize")


def _ascending(times: Array) -> Any:
    steps = np.diff(times)
    if steps.min() >= 0:
        return None
    return slice(None, None, -1) if steps.max() <= 0 else np.argsort(times, kind="stable")


def _uneven(dim: Hashable, fault: spacing.Uneven, label: Callable[[int], str]) -> ValueError:
    if fault.repeated:
        return ValueError(
            f"{dim} is not evenly spaced: {label(fault.index)} is repeated. Remove the repeats "
            f"with .drop_duplicates({dim!r}), or state step=."
        )
    return ValueError(
        f"{dim} is not evenly spaced: {label(fault.index)} is followed by "
        f"{label(fault.index + 1)}. Reindex or resample to a full, even range and pass "
        'missing="interpolate" or "skip", or state step=.'
    )


def _dated(axis: TimeAxis, dates: Dates) -> TimeAxis:
    elapsed = dates.elapsed
    order = _ascending(elapsed)
    if order is not None:
        dates = dates.take(order)
        elapsed = dates.elapsed
    axis = replace(axis, clocked=True, order=order, dates=dates, calendar=dates.calendar)
    try:
        if (months := spacing.calendar_months(dates, elapsed)) is not None:
            return replace(axis, step=float(months[1] - months[0]), unit="month", months=months)
        return replace(axis, step=spacing.even_step(elapsed, dates.slack), unit="second")
    except spacing.Uneven as first:
        fault = first
    if not fault.monthly and (noleap := dates.without_leap_days()) is not None:
        try:
            step = spacing.even_step(noleap.elapsed, dates.slack)
            return replace(axis, step=step, unit="second", dates=noleap, calendar="noleap")
        except spacing.Uneven as second:
            fault = max(fault, second, key=lambda candidate: candidate.index)
    error = _uneven(axis.dim, fault, lambda index: dates.label(index, fault.monthly))
    seen = len(np.unique(dates.civil[0] % 12))
    seasonal = seen < 12 and elapsed[-1] > 400 * DAY and np.diff(elapsed).min() < 32 * DAY
    if seasonal and not fault.repeated:
        error.args = (
            f"{error} The record has only {seen} months of the year: to study that season, "
            "average it to one value a year.",
        )
    raise error


def _counted(axis: TimeAxis, numbers: Array, unit: str, rounding: float) -> TimeAxis:
    order = _ascending(numbers)
    numbers = numbers if order is None else numbers[order]
    axis = replace(axis, order=order, numbers=numbers, numbers_unit=unit)
    length = DAY if unit == UNKNOWN else seconds_in(unit, YEAR_DAYS[axis.calendar])
    try:
        if length and length <= DAY and (numbers[-1] - numbers[0]) * length > 14 * DAY * axis.n:
            months = spacing.months_in_days(numbers * (length / DAY))
            if months is not None:
                return replace(axis, step=float(months), unit="month", clocked=True)
        return replace(axis, step=spacing.even_step(numbers, rounding), unit=unit)
    except spacing.Uneven as fault:
        suffix = " s" if axis.clocked and unit == "second" else ""
        raise _uneven(axis.dim, fault, lambda i: f"{numbers[i]:.10g}{suffix}") from None


def _from_coordinate(axis: TimeAxis, coordinate: xr.DataArray) -> TimeAxis:
    kind, dim = coordinate.dtype.kind, axis.dim
    absent = ~np.isfinite(coordinate.values) if kind == "f" else coordinate.isnull().values
    if absent.any():
        raise ValueError(
            f"{dim} has {absent.sum()} missing stamps (NaT or NaN), the first at position "
            f"{absent.argmax()}. Drop them with .sel({dim}=data.{dim}.notnull()) and reindex to "
            "the full range, or state step=."
        )
    if decode.is_datetime(coordinate.variable):
        errors = []
        for dates in decode.decoded_dates(coordinate):
            try:
                return _dated(axis, dates)
            except ValueError as error:
                errors.append(error)
        raise errors[0]
    if kind == "m":
        seconds = coordinate.values / np.timedelta64(1, "s")
        return _counted(replace(axis, clocked=True), seconds, "second", 0.0)
    if kind not in "fiu":
        raise TypeError(
            f"{dim} holds neither dates nor numbers: it starts with {coordinate.values[0]!r}. "
            "Convert it to dates, for instance with pandas.to_datetime, or state step=."
        )
    if (encoded := decode.encoded_dates(coordinate)) is not None:
        return _dated(axis, encoded)
    units = str(coordinate.attrs.get("units", "")).partition(" since ")[0].strip()
    unit = time_unit_named(units) or units or time_unit_named(dim) or UNKNOWN
    if not units and len(str(dim)) < 3:
        unit = UNKNOWN  # a dimension called d, h or s need not be days, hours or seconds
    numbers = coordinate.values.astype(float if kind == "f" else np.int64)
    axis = replace(axis, calendar=calendar_named(coordinate.attrs.get("calendar")))
    return _counted(axis, numbers, unit, decode.rounding(coordinate.values))


def checked_unit(time_unit: Any) -> str | None:
    """Return `time_unit` if it is one, accepting the plural."""
    if isinstance(time_unit, str) and time_unit.lower().removesuffix("s") in TIME_UNITS:
        time_unit = time_unit[:-1] if time_unit[-1] in "sS" else time_unit
    return checks.choice("time_unit", time_unit, (*TIME_UNITS, "sample", None))


def stated_axis(dim: Hashable, n: int, step: Any, time_unit: str | None) -> TimeAxis:
    """Return the axis that `step` describes."""
    step = checks.positive("step", step)
    if time_unit == "sample" and step != 1:
        raise ValueError(
            f'step={step:g} contradicts time_unit="sample", whose step is 1. Leave either out.'
        )
    return TimeAxis(dim, n, step, time_unit or UNKNOWN)


def read_axis(data: xr.DataArray, dim: Hashable, step: Any, time_unit: str | None) -> TimeAxis:
    """Return the time axis along `dim`, from `step` if it is stated."""
    n = data.sizes[dim]
    if step is not None:
        return stated_axis(dim, n, step, time_unit)
    coordinate = time_coordinate(data, dim)
    if coordinate is None:
        return TimeAxis(dim, n)
    return _from_coordinate(TimeAxis(dim, n), coordinate)
