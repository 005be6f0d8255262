"""One file of a record, and dates as a coordinate."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._extras import require
from .._labelled.time.dates import DAY, Dates, first_day
from ..core._base.messages import listed, warn


class Part(NamedTuple):
    """A file's contents. If it has `dates`, they stand in for any coordinate on `dim`."""

    path: str
    data: xr.Dataset
    dim: Hashable
    dates: Dates | None
    #: How it was read, if it is a table.
    reading: Any = None
    #: The same dates as xarray decodes them, if it can.
    stamps: xr.Variable | None = None
    #: The ways in which it differs from what xarray would open.
    changes: tuple[str, ...] = ()


_CLASSES = {
    "standard": "DatetimeGregorian",
    "gregorian": "DatetimeGregorian",
    "proleptic_gregorian": "DatetimeProlepticGregorian",
    "julian": "DatetimeJulian",
    "noleap": "DatetimeNoLeap",
    "all_leap": "DatetimeAllLeap",
    "360_day": "Datetime360Day",
}


def as_coordinate(dates: Dates, dim: Hashable, like: Any = None) -> xr.Variable:
    """Return dates in the class of a cftime date, `like`; else as numpy's where that holds them."""
    microseconds, day = np.round(dates.second * 1e6).astype(np.int64), dates.day
    if dates.given is not None:
        day = first_day(dates.civil[0], "standard") + dates.civil[1] - 1
    first, last = first_day(12 * np.array([1678, 2262]), "standard")
    if like is None and dates.calendar == "standard" and first <= day.min() <= day.max() < last:
        return xr.Variable(dim, ((day * (DAY * 10**6) + microseconds) * 1000).view("M8[ns]"))
    month, date = dates.civil
    cftime = require("cftime", "io", f"dates on the {dates.calendar} calendar, or far from today,")
    calendar = "proleptic_gregorian" if dates.calendar == "standard" else dates.calendar
    kind = getattr(cftime, _CLASSES[calendar if like is None else like.calendar])
    second, microsecond = np.divmod(microseconds, 10**6)
    fields = month // 12, month % 12 + 1, date, second // 3600, second // 60 % 60, second % 60
    rows = np.column_stack([*fields, microsecond]).tolist()
    settings = {"has_year_zero": True} if month.min() < 12 else {}
    return xr.Variable(dim, np.array([kind(*row, **settings) for row in rows]))


def without_repeats(part: Part, how: str | None) -> Part:
    """Return a file with the "mean" or the "first" of the samples that share a time."""
    if part.dates is None and part.dim not in part.data.coords:
        return part
    times = part.data.variables[part.dim].values if part.dates is None else part.dates.elapsed
    if times.dtype.kind not in "fiu" or (np.diff(times) > 0).all():
        return part
    _, first, group = np.unique(times, return_index=True, return_inverse=True)
    if len(first) == len(times):
        return part
    if how is None:
        if part.dates is None:  # dates are compared when they are joined
            warn(
                f"in {part.path}, the {part.dim} {times[np.bincount(group)[group].argmax()]:g} is "
                'repeated, which stops an analysis. Pass `repeats="mean"` or `repeats="first"`.'
            )
        return part
    data = part.data.isel({part.dim: first})
    for name, variable in part.data.data_vars.items() if how == "mean" else ():
        if part.dim in variable.dims and variable.dtype.kind == "f":
            rows = np.moveaxis(variable.values, axis := variable.dims.index(part.dim), 0)
            means = pd.DataFrame(rows.reshape(len(rows), -1)).groupby(group).mean().to_numpy()
            means = np.moveaxis(means.reshape(-1, *rows.shape[1:]), 0, axis)
            data[name] = data[name].copy(data=means)
    remark = f"the {how} where a time is repeated ({len(times) - len(first)} rows fewer)"
    return part._replace(
        data=data,
        dates=part.dates and part.dates.take(first),
        stamps=None if part.stamps is None else part.stamps[first],
        changes=(*part.changes, remark),
    )


def quoted(names: Sequence[Hashable]) -> str:
    """Return names as the attribute `read_as` lists them."""
    return listed([f"`{name}`" for name in names], "and")
