"""Read the time axis of an array."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core._base.messages import Message, Remedy, passing, refusal, warn
from ...core._base.tiles import Array
from ..units import UNKNOWN, magnitudes, seconds_in, time_unit_named
from . import spacing
from .axis import TimeAxis, stated_axis
from .dates import DAY, UTC_OFFSET, YEAR_DAYS, Dates, calendar_named
from .find import ages_along, own_times, time_coordinates
from .formats import decode
from .formats.ages import age_of, counts_forward, time_phrase
from .formats.text import dates_from_text, is_date_text

_OVER_A_YEAR = 400 * DAY
# Rows are absent from an even axis only if this share is there: one month a year is.
_LEAST_PRESENT = 0.05


class UnevenTime(ValueError):
    """Time is not evenly spaced. `axis` is what an estimator for uneven time can use, if any."""

    axis: TimeAxis | None = None


def _ascending(times: Array) -> Any:
    steps = np.diff(times)
    if steps.min() >= 0:
        return None
    return slice(None, None, -1) if steps.max() <= 0 else np.argsort(times, kind="stable")


def _filled_out(axis: TimeAxis) -> TimeAxis | None:
    """Return the even axis of whose rows an uneven one is a selection, if there is one."""
    bare, whole = TimeAxis(axis.dim, axis.n, calendar=axis.calendar, clocked=axis.clocked), None
    with contextlib.suppress(UnevenTime):
        if axis.dates is not None:
            monthly = np.diff(axis.dates.elapsed).min() >= 28 * DAY
            if found := spacing.on_even_steps(axis.dates, bool(monthly), _LEAST_PRESENT):
                whole, places = _dated(replace(bare, n=len(found[0].day)), found[0]), found[1]
        elif axis.numbers is not None and (
            grid := spacing.even_places(axis.numbers - axis.numbers[0], 0, _LEAST_PRESENT)
        ):
            places = grid[1]
            numbers = np.linspace(axis.numbers[0], axis.numbers[-1], places[-1] + 1)
            whole = _counted(
                replace(bare, n=len(numbers), origin=axis.origin, backwards=axis.backwards),
                numbers,
                axis.numbers_unit,
                0,
            )
    return whole and replace(whole, order=axis.order, present=places)


def _uneven(
    axis: TimeAxis, times: Array, fault: spacing.Uneven, label: Callable[[int], str]
) -> UnevenTime:
    repeats = np.flatnonzero(np.diff(times) == 0)
    problem = f"{axis.dim} is not evenly spaced:"
    if fault.repeated or len(repeats):
        problem += f" {label(fault.index if fault.repeated else repeats[0])} is repeated."
        remove = f"{problem} Remove the repeats with .drop_duplicates({axis.dim!r})."
        return UnevenTime(
            Message(remove, [passing(resample=True)], f'{problem} Pass `repeats="mean"`.')
        )
    error = UnevenTime(f"{problem} {label(fault.index)} is followed by {label(fault.index + 1)}.")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    error.axis = replace(axis, step=step, times=(times - times[0]) / step)
    return error


def _with_remedies(problem: str, uneven: TimeAxis, even: TimeAxis | None) -> ValueError:
    """Return the refusal of an `uneven` axis, which may be an `even` one that lacks some rows."""
    remedies: list[Remedy | str] = []
    if even is not None:
        remedies = [
            passing("to take the absent rows as gaps", missing="skip"),
            passing("to fill them", missing="interpolate"),
        ]
    if even is not None and uneven.dates is not None and uneven.dates.elapsed[-1] > _OVER_A_YEAR:
        months = set(uneven.dates.civil[0] % 12)
        if len(first := [m for m in months if (m - 1) % 12 not in months]) == 1:
            problem += f" The record has only {len(months)} months of the year."
            season = [int(first[0] + i) % 12 + 1 for i in range(len(months))]
            if even.months is None:  # a run of monthly values is too short for a spectrum
                remedies.insert(0, passing(season=season))
    remedies.append(passing("to average it over even steps", resample=True))
    remedies.append(passing("for a spectrum on these very stamps", method="lombscargle"))
    return refusal(problem, *remedies)


def _dated(axis: TimeAxis, dates: Dates) -> TimeAxis:
    elapsed = dates.elapsed
    order = _ascending(elapsed)
    if order is not None:
        dates = dates.take(order)
        elapsed = dates.elapsed
    axis = replace(
        axis, clocked=True, order=order, dates=dates, calendar=dates.calendar, unit="second"
    )
    jitter = spacing.jitter_of(elapsed[-1] / (len(elapsed) - 1))
    try:
        if (months := spacing.calendar_months(dates, elapsed)) is not None:
            return replace(axis, step=float(months[1] - months[0]), unit="month", months=months)
        return replace(axis, step=spacing.even_step(elapsed, dates.slack, jitter))
    except spacing.Uneven as first:
        fault = first
    for shorten in () if fault.monthly else (dates.without_leap_days, dates.without_day_366):
        try:
            if (short := shorten()) is not None:
                step = spacing.even_step(short.elapsed, dates.slack, jitter)
                return replace(axis, step=step, dates=short, calendar="noleap")
        except spacing.Uneven as second:
            fault = max(fault, second, key=lambda candidate: candidate.index)
    if not fault.monthly and not fault.repeated and (slots := spacing.yearly_slots(dates, elapsed)):
        return replace(axis, step=12 / slots[0], unit="month", slots=slots[1])
    raise _uneven(axis, elapsed, fault, lambda index: dates.label(index, fault.monthly))


def _counted(axis: TimeAxis, numbers: Array, unit: str, rounding: float) -> TimeAxis:
    order = _ascending(numbers)
    numbers = numbers if order is None else numbers[order]
    axis = replace(axis, order=order, numbers=numbers, numbers_unit=unit)
    length = DAY if unit == UNKNOWN else seconds_in(unit, YEAR_DAYS[axis.calendar])
    try:
        known = not np.isnan(YEAR_DAYS[axis.calendar])
        if (
            known
            and length
            and length <= DAY
            and (numbers[-1] - numbers[0]) * length > 14 * DAY * axis.n
        ):
            months = spacing.months_in_days(numbers * (length / DAY))
            if months is not None:
                return replace(axis, step=float(months), unit="month", clocked=True)
        return replace(axis, step=spacing.even_step(numbers, rounding), unit=unit)
    except spacing.Uneven as fault:
        suffix = " s" if axis.clocked and unit == "second" else ""
        shown = -numbers if axis.backwards else numbers
        axis = replace(axis, unit=unit)
        raise _uneven(axis, numbers, fault, lambda i: f"{shown[i]:.10g}{suffix}") from None


def _in_stated_zone(dates: Dates, coordinate: xr.DataArray) -> Dates:
    """Return local dates with the offsets that `open_series` recorded beside them."""
    if dates.offset is not None or UTC_OFFSET not in coordinate.coords:
        return dates
    hours = pd.Series(np.broadcast_to(coordinate[UTC_OFFSET].values, dates.day.shape))
    return replace(dates, offset=3600 * hours.ffill().bfill().fillna(0).to_numpy(float))


def readings(coordinate: xr.DataArray) -> list[Dates]:
    """Return the dates that a coordinate holds: none, or one reading, or two with a time zone."""
    if decode.is_datetime(coordinate.variable):
        found = decode.decoded_dates(coordinate)
        return found if len(found) > 1 else [_in_stated_zone(found[0], coordinate)]
    if coordinate.dtype.kind in "fiu":
        dates = decode.encoded_dates(coordinate)
        return [] if dates is None else [dates]
    if not coordinate.size or not is_date_text(decode.first_value(coordinate.variable)):
        return []
    dates = dates_from_text(coordinate.values, coordinate.name, coordinate.attrs.get("calendar"))
    if dates.offset is not None and np.isnan(dates.offset).any():
        warn(
            f"the zone of the dates in {coordinate.name} is ambiguous, so they are taken as UTC. "
            'Write it as an offset, such as "-06:00".'
        )
        return [replace(dates, offset=None)]
    return dates.on_both_clocks()


def _from_numbers(axis: TimeAxis, coordinate: xr.DataArray) -> TimeAxis:
    numbers = coordinate.values.astype(float if coordinate.dtype.kind == "f" else np.int64)
    rounding, units = (
        decode.rounding(coordinate.values),
        str(coordinate.attrs.get("units", "")).strip(),
    )
    axis = replace(axis, calendar=calendar_named(coordinate.attrs.get("calendar")))
    if age := age_of(coordinate):
        axis = replace(axis, origin=age.origin, backwards=not counts_forward(numbers))
        return _counted(
            axis, -numbers if axis.backwards else numbers, age.unit or UNKNOWN, rounding
        )
    if stated := decode.since(units):
        units, axis = stated[0], replace(axis, origin=stated[1].lower())
    unit = time_phrase(units).unit or units or time_unit_named(axis.dim) or UNKNOWN
    if not units and len(str(axis.dim)) < 3:
        unit = UNKNOWN  # a dimension called d, h or s need not be days, hours or seconds
    return _counted(axis, numbers, unit, rounding)


def _with_origin_in_name(bare: TimeAxis, counted: TimeAxis, coordinate: xr.DataArray) -> TimeAxis:
    """Add to a count the dates that only its long name gives: "Months Since January 1882"."""
    name = str(coordinate.attrs.get("long_name", ""))
    found = re.search(r"\w+\s+since\s[^()\[\]]*", name, re.I)
    stated = found and decode.since(found[0])
    if not found or not stated or counted.origin is not None:
        return counted
    unit = time_unit_named(stated[0])
    if unit is None or counted.numbers_unit not in (unit, UNKNOWN):
        return counted
    counted = replace(counted, origin=stated[1].lower())
    with contextlib.suppress(UnevenTime):
        if dates := decode.encoded_dates(coordinate.assign_attrs(units=found[0])):
            own = unit if counted.unit == UNKNOWN else counted.step_in(None)[1]
            dated = replace(_dated(bare, dates), origin=counted.origin, own_unit=own)
            return replace(dated, numbers=counted.numbers, numbers_unit=unit)
    return counted


def _ticks(axis: TimeAxis, coordinate: xr.DataArray) -> TimeAxis | None:
    """Return the axis of millions of stamps that tick exactly, without working out their dates."""
    if coordinate.dtype.kind != "M" or not isinstance(coordinate.dtype, np.dtype) or axis.n < 2**18:
        return None
    ticks = coordinate.values.view(np.int64)
    first, piece = ticks[1] - ticks[0], 2**15  # a piece stays in the cache
    steps = (np.diff(ticks[at : at + piece + 1]) for at in range(0, axis.n, piece))
    if first <= 0 or any((each != first).any() for each in steps):
        return None
    step = float(np.diff(coordinate.values[:2])[0] / np.timedelta64(1, "s"))
    return replace(axis, step=step, unit="second", clocked=True)


def _from_coordinate(axis: TimeAxis, coordinate: xr.DataArray) -> TimeAxis:
    kind, dim = coordinate.dtype.kind, axis.dim
    absent = ~np.isfinite(coordinate.values) if kind == "f" else coordinate.isnull().values
    if absent.any():
        raise refusal(
            f"{dim} has {absent.sum()} missing stamps (NaT or NaN), the first at position "
            f"{absent.argmax()}.",
            Remedy(
                f"drop them with .sel({dim}=data.{dim}.notnull()) and reindex to the full range, "
                f"or state {{}}",
                {"step": ...},
            ),
        )
    errors = []
    for dates in readings(coordinate):
        try:
            dated = _dated(axis, dates)
        except ValueError as error:
            errors.append(error)
            continue
        in_years = time_phrase(coordinate.attrs.get("units", dim)).unit == "year"
        if not in_years or kind not in "fiu":
            return dated
        # Years stay years, and can still be paired with other plain years.
        numbers = np.sort(coordinate.values.astype(float))
        return replace(dated, numbers=numbers, numbers_unit="year", own_unit="year")
    if errors:
        raise errors[0]
    if kind == "m":
        seconds = coordinate.values / np.timedelta64(1, "s")
        return _counted(replace(axis, clocked=True), seconds, "second", 0.0)
    if kind not in "fiu":
        raise TypeError(
            f"{dim} holds neither dates nor numbers: it starts with {coordinate.values[0]!r}. "
            "Convert it to dates, for instance with pandas.to_datetime, or state step=."
        )
    return _with_origin_in_name(axis, _from_numbers(axis, coordinate), coordinate)


def _warn_of_unused_dates(data: xr.DataArray, dim: Hashable, used: list[xr.DataArray]) -> None:
    """Warn if another coordinate than the one that is used says when the samples are."""
    for each in own_times(data, dim)[:1]:
        warn(
            f"the dates in {each.name} lie on {each.dims}, so they are not used, and time is "
            f"counted along {dim}.",
            passing("to put the series on one axis", resample=True),
            "select one series",
        )
    if used and used[0].name == dim and decode.is_place(used[0]):
        for name in ages_along(data, dim)[:1]:
            warn(
                f"periods and lags are in {dim}, though {name} gives the time of each sample.",
                passing(dim=name),
            )


def read_axis(
    data: xr.DataArray,
    dim: Hashable,
    step: Any = None,
    time_unit: str | None = None,
    uneven: bool = False,
    as_gaps: bool = False,
    with_dates: bool = True,
) -> TimeAxis:
    """Return the time axis along `dim`, from `step` if it is stated.

    It may be `uneven`, or have absent rows that are taken `as_gaps`.
    """
    axis = TimeAxis(dim, data.sizes[dim])
    if step is not None:
        return stated_axis(dim, axis.n, step, time_unit)
    errors, coordinates = [], time_coordinates(data, dim)
    _warn_of_unused_dates(data, dim, coordinates)
    for coordinate in coordinates:
        if coordinate.chunks is not None:
            coordinate = coordinate.reset_coords(drop=True).compute()
        if not with_dates and (ticks := _ticks(axis, coordinate)):
            return ticks
        try:
            return _from_coordinate(axis, magnitudes(coordinate))
        except ValueError as error:
            if isinstance(error, UnevenTime) and error.axis is not None:
                if uneven:
                    return error.axis
                if (even := _filled_out(error.axis)) and as_gaps:
                    return even
                errors.append(_with_remedies(str(error), error.axis, even))
            errors.append(ValueError(*error.args) if isinstance(error, UnevenTime) else error)
    if errors:
        raise errors[0]
    return axis
