"""One time axis for the stamps of several files."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time.dates import DAY, Dates
from .._labelled.time.read import read_axis
from .._labelled.time.spacing import on_even_steps
from ..core._base.tiles import Array
from .part import Part, as_coordinate

# An axis is filled out only if this share of its steps is present. Less is uneven time.
_LEAST_PRESENT = 0.2


def _concatenated(all_dates: Sequence[Dates]) -> Dates:
    if len(all_dates) == 1:
        return all_dates[0]
    month, date = (np.concatenate([dates.civil[i] for dates in all_dates]) for i in (0, 1))
    second = np.concatenate([dates.second for dates in all_dates])
    dates = Dates.from_civil(month, date, second, all_dates[0].calendar)
    if dates.calendar == "standard":  # before 1582 its days are not those that its months imply
        dates = replace(dates, day=np.concatenate([each.day for each in all_dates]))
    return replace(dates, slack=max(each.slack for each in all_dates))


def _distinct(keys: Array, tolerance: float) -> tuple[Array, Array]:
    """Return one entry for each distinct key, in rising order, and the rank of every entry."""
    if np.all(np.diff(keys) > tolerance):
        return np.arange(len(keys)), np.arange(len(keys))
    order = np.argsort(keys, kind="stable")
    opens = np.r_[True, np.diff(keys[order]) > tolerance]
    rank = np.empty(len(keys), int)
    rank[order] = np.cumsum(opens) - 1
    return order[opens], rank


def _is_regular(time: xr.Variable) -> bool:
    try:
        read_axis(xr.DataArray(time, {time.dims[0]: time}), time.dims[0], with_dates=False)
    except ValueError:
        return False
    return True


def _merged(dates: Dates, edges: Array) -> tuple[Array, Array, bool]:
    """Return `_distinct` for the stamps of files that start at `edges`, and if they are months.

    Monthly means are one sample whichever day each file stamps them on. Times that differ within
    one file stay apart.
    """
    elapsed = dates.elapsed
    steps = np.abs(np.diff(elapsed[:100_000]))
    typical = np.median(steps[steps > 0]) if steps.any() else 0

    def keeps_apart(kept: Array, rank: Array) -> bool:
        pairs = zip(np.split(rank, edges), np.split(elapsed, edges), strict=True)
        return len(kept) == len(rank) or all(len(set(a)) == len(set(b)) for a, b in pairs)

    in_months = min(abs(typical / DAY / 30.4 - k) for k in (1, 2, 3, 4, 6, 12)) < 0.2
    if typical >= 28 * DAY and in_months:
        kept, rank = _distinct(dates.civil[0], 0)
        if len(kept) >= len(_distinct(elapsed, 20 * DAY)[0]) and keeps_apart(kept, rank):
            return kept, rank, True
    found = _distinct(elapsed, min(1, typical / 1000))
    return *(found if keeps_apart(*found) else _distinct(elapsed, 0)), False


def _decoded_by_xarray(parts: Sequence[Part]) -> Array | None:
    """Return the stamps of all the files as xarray has them, if they are of one class."""
    stamps = [part.stamps.values for part in parts if part.stamps is not None]
    if len(stamps) < len(parts) or len({type(each[0]) for each in stamps}) > 1:
        return None
    return np.concatenate(stamps)


def _filled_out(
    own: Array | None, lattice: Dates, places: Array, dim: Hashable, like: Any, monthly: bool
) -> xr.Variable:
    """Return the dates of a regular axis, on which the files' `own` stamps keep their `places`."""
    if own is None or like is None or monthly:
        values = as_coordinate(lattice, dim, like).values.copy()
    else:  # cftime knows which days a calendar skips
        values = own[0] + np.array([datetime.timedelta(seconds=s) for s in lattice.elapsed])
    if own is not None and own.dtype.kind == values.dtype.kind:
        values[places] = own
    return xr.Variable(dim, values)


def common_stamps(parts: Sequence[Part], dim: Hashable) -> tuple[xr.Variable, list[Array]]:
    """Return the time of the whole record, and the place in it of each file's steps."""
    edges = np.cumsum([part.data.sizes[part.dim] for part in parts])[:-1]
    if parts[0].dates is None:
        numbers = np.concatenate([part.data[part.dim].values for part in parts])
        kept, rank = _distinct(numbers.view("i8") if numbers.dtype.kind == "m" else numbers, 0)
        time = xr.Variable(dim, numbers[kept], parts[0].data[parts[0].dim].attrs)
        return time, np.split(rank, edges)
    dates = _concatenated([part.dates for part in parts if part.dates is not None])
    kept, rank, monthly = _merged(dates, edges)
    if not np.array_equal(kept, np.arange(len(rank))):
        dates = dates.take(kept)
    decoded = [part.stamps for part in parts if part.stamps is not None]
    like = next((each.values[0] for each in decoded if each.dtype.kind == "O"), None)
    own = None if (stamps := _decoded_by_xarray(parts)) is None else stamps[kept]
    time = as_coordinate(dates, dim, like) if own is None else xr.Variable(dim, own)
    lattice = (
        len(kept) > 2 and not _is_regular(time) and on_even_steps(dates, monthly, _LEAST_PRESENT)
    )
    if lattice:
        time, rank = _filled_out(own, *lattice, dim, like, monthly), lattice[1][rank]
        if not _is_regular(time):  # as from float32, whose rounding would not be known later
            time = as_coordinate(lattice[0], dim, like)
    if decoded:
        time.attrs = decoded[0].attrs
        if len(parts) == 1 and not lattice:
            time.encoding = decoded[0].encoding
    return time, np.split(rank, edges)
