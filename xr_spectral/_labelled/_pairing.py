"""Match the samples and the grids of two records."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np
import xarray as xr

from ..core._driver import Array
from ._dates import DAY, YEAR_DAYS
from ._time_axis import TimeAxis
from ._units import UNKNOWN, seconds_in


def _same_step(x: TimeAxis, y: TimeAxis) -> bool:
    if x.unit == y.unit or UNKNOWN in (x.unit, y.unit):
        return math.isclose(x.step, y.step, rel_tol=1e-6)
    return bool(x.seconds and y.seconds and math.isclose(x.seconds, y.seconds, rel_tol=1e-6))


def _periods(axis: TimeAxis, origin: int) -> tuple[Array, float]:
    """Return a number that names each sample's calendar period, and how closely to compare it."""
    assert axis.dates is not None
    month, date = axis.dates.civil
    if axis.months is not None:
        months = int(axis.step)
        if months % 12 == 0:
            return axis.months // 12, 0.0
        # Where in its month a stamp lies shows whether it opens, centres or closes its season.
        day = np.median(date)
        return axis.months - (0 if day < 8 else months // 2 if day < 24 else months - 1), 0.0
    seconds = ((month - origin) * 31 + date) * float(DAY) + axis.dates.second
    tolerance = max(0.02 * axis.step, min(axis.dates.slack, axis.step / 4))
    if axis.step % DAY == 0 or axis.step == 3600:
        grain = min(axis.step, DAY)
        return np.floor((seconds + min(tolerance, max(axis.dates.slack, 1))) / grain), 0.0
    return seconds, tolerance


def _keys(x: TimeAxis, y: TimeAxis) -> tuple[Array, Array, float] | None:
    """Return comparable times for both records, or None if they can only go by position."""
    if x.dates is not None and y.dates is not None:
        origin = int(x.dates.civil[0][0])
        (first, one), (second, other) = _periods(x, origin), _periods(y, origin)
        return first, second, max(one, other)
    if x.numbers is not None and y.numbers is not None:
        lengths = [seconds_in(axis.numbers_unit, YEAR_DAYS[x.calendar]) for axis in (x, y)]
        ratio = lengths[1] / lengths[0] if lengths[0] and lengths[1] else 1
        spacing = (x.numbers[-1] - x.numbers[0]) / (x.n - 1)
        return x.numbers, y.numbers * ratio, spacing / 7
    return None


def _kind(axis: TimeAxis) -> str:
    return "dates" if axis.dates else "no time coordinate" if axis.numbers is None else "numbers"


def overlap(x: TimeAxis, y: TimeAxis, join: str) -> tuple[slice, slice]:
    """Return the samples of each sorted record that are paired."""
    if _kind(x) != _kind(y):
        raise ValueError(
            f"the samples cannot be matched: the first series has {_kind(x)} and other has "
            f"{_kind(y)}. Give both the same kind of time, or state step= to pair them by position."
        )
    if not _same_step(x, y):
        raise ValueError(
            f"the two series have different steps: {x.describe_step()} and {y.describe_step()}. "
            "Resample one to the step of the other."
        )
    spans = f"{x.describe_span()} and {y.describe_span()}"
    keys = _keys(x, y)
    if keys is None:
        if x.n != y.n:
            raise ValueError(
                f"the two series have different lengths, {spans}, and no times to match them by. "
                "Trim them to the same samples."
            )
        return slice(None), slice(None)
    first, second, tolerance = keys
    low, high = max(first[0], second[0]) - tolerance, min(first[-1], second[-1]) + tolerance
    if low > high:
        raise ValueError(f"the two records, {spans}, do not overlap. Pass records of one period.")
    a, b = (
        slice(*map(int, (k.searchsorted(low), k.searchsorted(high, "right")))) for k in keys[:2]
    )
    if len(first[a]) != len(second[b]) or not np.all(np.abs(first[a] - second[b]) <= tolerance):
        if x.calendar != y.calendar and x.months is None:
            raise ValueError(
                f"the two records are on different calendars, {x.calendar} and {y.calendar}, so "
                "their days do not match. Use .convert_calendar() on one of them."
            )
        raise ValueError(
            f"the two records, {spans}, have the same step but their samples fall at different "
            "times. Interpolate one to the times of the other, or state step= to pair by position."
        )
    if join == "exact" and not x.n == y.n == len(first[a]):
        raise ValueError(
            f'the two records have different spans: {spans}. Pass join="inner" to use their '
            "overlap, or select one period from both."
        )
    return a, b


def shared_grid(grids: list[xr.Dataset], sizes: list[dict[Hashable, int]]) -> xr.Dataset:
    """Return the coordinates of several inputs as one set, or refuse grids that differ.

    The first grid takes precedence. Lazy coordinates are not compared, as that would read them.
    """
    merged, known = grids[0], dict(sizes[0])
    for grid, own in zip(grids[1:], sizes[1:], strict=True):
        for dim, size in own.items():
            if known.setdefault(dim, size) != size:
                raise _misaligned(
                    dim, f"has {known[dim]} points in one input and {size} in another"
                )
        for name in set(grid.variables) & set(merged.variables):
            mine, theirs = merged.variables[name], grid.variables[name]
            lazy = mine.chunks is not None or theirs.chunks is not None
            if mine.ndim and set(mine.dims) == set(theirs.dims):
                if not lazy and not mine.equals(theirs.transpose(*mine.dims)):
                    raise _misaligned(name, "has different values, or another order, in the inputs")
            elif not mine.ndim and (theirs.ndim or lazy or not mine.equals(theirs)):
                merged = merged.drop_vars([name])  # where an index was taken no longer applies
                if not theirs.ndim:
                    grid = grid.drop_vars([name])
        new = grid.drop_vars([name for name in grid.variables if name in merged.variables])
        merged = merged.assign_coords(new.coords)
    # A scalar coordinate cannot outlive the arrival of a dimension with its name.
    return merged.drop_vars([d for d in known if d in merged.variables and not merged[d].ndim])


def _misaligned(name: Hashable, how: str) -> ValueError:
    return ValueError(
        f"the grids do not align: {name} {how}. Put them on one grid with xarray.align or "
        f".interp_like(), or rename {name} in one to pair every point with every other."
    )
