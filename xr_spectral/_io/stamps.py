"""One time axis for the stamps of several files."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from .._labelled.time.dates import DAY, Dates, first_day
from .._labelled.time.read import read_axis
from .._labelled.time.spacing import TOLERANCE, jitter_of
from ..core._base.tiles import Array
from .part import Part, as_coordinate

# An axis is filled out only if this share of its steps is present. Less is uneven time.
_LEAST_PRESENT = 0.2

# And only if this share of the stamps follow the one before by the usual step.
_LEAST_REGULAR = 1 / 3

# Steps of so many seconds or more are whole minutes, whatever a logger's stamps say.
_WHOLE_MINUTES = 120


def _concatenated(all_dates: Sequence[Dates]) -> Dates:
    if len(all_dates) == 1:
        return all_dates[0]
    month, date = (np.concatenate([dates.civil[i] for dates in all_dates]) for i in (0, 1))
    second = np.concatenate([dates.second for dates in all_dates])
    dates = Dates.from_civil(month, date, second, all_dates[0].calendar)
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


def _on_lattice(dates: Dates, monthly: bool) -> tuple[Dates, Array] | None:
    """Return the regular axis of which `dates` are a part, and their places in it."""
    keys = dates.civil[0] - dates.civil[0][0] if monthly else dates.elapsed
    steps = np.diff(keys)
    if not monthly and dates.slack >= 1:  # as in float32, whose rounding evens out in the mean
        usual = np.abs(steps - np.median(steps)) <= 1.001 * dates.slack
        steps = np.where(usual, steps[usual].mean() if usual.any() else 0, steps)
    if not monthly and np.median(steps) >= _WHOLE_MINUTES:
        steps = np.round(steps / 60) * 60
    distinct, counts = np.unique(np.round(steps, 3), return_counts=True)
    step = distinct[counts.argmax()]
    places = np.round(keys / max(step, 1e-3)).astype(np.int64)
    allowed = 0 if monthly else max(TOLERANCE * step, dates.slack, jitter_of(step))
    if not step or np.abs(keys - places * step).max() > allowed or np.any(np.diff(places) < 1):
        return None
    if len(places) < _LEAST_PRESENT * (places[-1] + 1) or counts.max() < _LEAST_REGULAR * len(
        places
    ):
        return None
    count = np.arange(places[-1] + 1)
    if monthly:
        month = dates.civil[0][0] + count * int(step)
        length = first_day(month + 1, dates.calendar) - first_day(month, dates.calendar)
        date, second = np.minimum(int(np.median(dates.civil[1])), length), np.zeros(len(count))
        date[places], second[places] = dates.civil[1], dates.second
        return Dates.from_civil(month, date, second, dates.calendar), places
    days, second = np.divmod(dates.second[0] + count * step, DAY)
    start = first_day(dates.civil[0][:1], dates.calendar) + dates.civil[1][0] - 1
    months = np.arange(dates.civil[0][0], dates.civil[0][-1] + 2)
    return Dates.from_days(start + days.astype(np.int64), second, dates.calendar, months), places


def common_stamps(parts: Sequence[Part], dim: Hashable) -> tuple[xr.Variable, list[Array]]:
    """Return the time of the whole record, and the place in it of each file's steps."""
    edges = np.cumsum([part.data.sizes[part.dim] for part in parts])[:-1]
    if parts[0].dates is None:
        numbers = np.concatenate([part.data[part.dim].values for part in parts])
        kept, rank = _distinct(numbers, 0)
        time = xr.Variable(dim, numbers[kept], parts[0].data[parts[0].dim].attrs)
        return time, np.split(rank, edges)
    dates = _concatenated([part.dates for part in parts if part.dates is not None])
    elapsed = dates.elapsed
    steps = np.abs(np.diff(elapsed[:100_000]))
    typical = np.median(steps[steps > 0]) if steps.any() else 0
    # Monthly means are one sample whichever day each file stamps them on.
    monthly = (
        typical >= 28 * DAY
        and min(abs(typical / DAY / 30.4 - k) for k in (1, 2, 3, 4, 6, 12)) < 0.2
    )
    kept, rank = (
        _distinct(dates.civil[0], 0) if monthly else _distinct(elapsed, min(1, typical / 1000))
    )
    if monthly and len(kept) < len(_distinct(elapsed, 20 * DAY)[0]):
        monthly, (kept, rank) = False, _distinct(elapsed, 1)
    if not np.array_equal(kept, np.arange(len(elapsed))):
        dates = dates.take(kept)
    time = as_coordinate(dates, dim)
    if len(kept) > 2 and not _is_regular(time) and (lattice := _on_lattice(dates, bool(monthly))):
        time, rank = as_coordinate(lattice[0], dim), lattice[1][rank]
    return time, np.split(rank, edges)
