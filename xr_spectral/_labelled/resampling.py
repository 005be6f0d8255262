"""`resample=`: one even axis for series that each have their own times."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..core._base import checks
from ..core._base.messages import Remedy, passing, refusal, warn
from ..core._base.tiles import Array
from ..core._engine.resampling import Resampling
from . import units as udunits
from .apply import Output, apply
from .options import Options
from .time.axis import checked_unit
from .time.dates import DAY, YEAR_DAYS
from .time.find import find_dim, own_times, time_coordinates
from .time.formats import decode
from .time.formats.ages import AGES, age_of, counts_forward, time_phrase
from .time.spans import in_unit_of
from .values import unpacked

_FEWEST, _MOST_FOR_A_SAMPLE = 8, 100
# A hiatus is so many times the spacings around it.
_HIATUS = 20


class _Times(NamedTuple):
    """The times of a series as numbers: seconds for dates, and for ages minus the age."""

    values: xr.Variable
    coordinate: xr.DataArray
    dim: Hashable
    unit: str | None
    #: "dates", one of `AGES`, or what else the numbers count from.
    origin: str | None
    #: The date that is zero, or the sign of the numbers in the coordinate.
    zero: Any = 1


def _seconds(stamps: Array) -> tuple[Array, Any]:
    """Return dates as the seconds from a midnight, and that midnight."""
    if stamps.dtype.kind == "M" or isinstance(stamps.flat[0], pd.Timestamp):
        utc = pd.to_datetime(stamps.ravel(), utc=True).tz_convert(None).to_numpy()
        zero = np.datetime64("1970", "ns")
        return ((utc - zero.astype(utc.dtype)) / np.timedelta64(1, "s")).reshape(stamps.shape), zero
    zero = stamps.flat[0].replace(1970, 1, 1, 0, 0, 0, 0)
    return np.vectorize(lambda each: (each - zero).total_seconds())(stamps), zero


def _times_of(data: xr.DataArray, asked: Hashable | None) -> _Times:
    dim = find_dim(data, asked if asked in (*data.dims, *data.coords) else None)
    named = [data[asked]] if asked in data.coords and asked != dim else []
    found = named or own_times(data, dim) or time_coordinates(data, dim)
    if not found or (
        found[0].dtype.kind not in "fiu" and not decode.is_datetime(found[0].variable)
    ):
        raise refusal(
            f"`resample` needs the time of each sample, and {dim} has no dates or numbers.",
            Remedy("name their coordinate with {}", {"dim": ...}),
        )
    coordinate = udunits.magnitudes(found[0].reset_coords(drop=True).compute())
    if coordinate.dtype.kind not in "fiu":
        seconds, zero = _seconds(coordinate.values)
        return _Times(
            xr.Variable(coordinate.dims, seconds), coordinate, dim, "second", "dates", zero
        )
    values, units = (
        coordinate.variable.to_base_variable().astype(float),
        coordinate.attrs.get("units", ""),
    )
    if age := age_of(coordinate):
        steps = xr.DataArray(values).diff(dim)
        if ((steps > 0).any([dim]) & (steps < 0).any([dim])).any():
            raise refusal(
                f"the ages in {coordinate.name} turn back, so `resample` cannot join the samples.",
                "correct the age model, or sort by age if the reversals are only its errors",
            )
        sign = 1 if counts_forward(values.values) else -1
        return _Times(sign * values, coordinate, dim, age.unit, age.origin, sign)
    unit, origin = decode.since(units) or (units or str(coordinate.name), None)
    return _Times(values, coordinate, dim, time_phrase(unit).unit or units or None, origin)


def _on_scale_of(first: _Times, other: _Times) -> _Times:
    """Return a second series' times in the unit of the first, and from its origin."""
    own, its = (
        udunits.seconds_in(each.unit or "", YEAR_DAYS["standard"]) for each in (first, other)
    )
    values = other.values * (its / own if own and its else 1)
    if first.origin in AGES and other.origin in AGES and own:
        years = 50 * (AGES.index(other.origin) - AGES.index(first.origin))
        values = values + years * YEAR_DAYS["standard"] * DAY / own
    elif first.origin != other.origin or type(first.zero) is not type(other.zero):
        kinds = " and ".join(
            f"{each.coordinate.name} in {each.origin or each.unit}" for each in (first, other)
        )
        raise refusal(
            f"`resample` cannot match {kinds}.", "give both one kind of time, and one calendar"
        )
    return other._replace(values=values)


def _rows(times: _Times, data: xr.DataArray) -> Array:
    """Return the times in rising rows. Those at which data in memory have no value are NaN."""
    values = times.values
    if data.chunks is None:
        values = values.where(
            data.variable.notnull().any([d for d in data.dims if d not in values.dims])
        )
    rows = np.sort(values.transpose(..., times.dim).values.reshape(-1, values.sizes[times.dim]))
    return rows[np.isfinite(rows).sum(-1) > 1]


def _spacing(rows: Array, low: float, high: float, share: float) -> float:
    """Return the spacing that a `share` of the span from `low` to `high` has or betters.

    A hiatus is no spacing, and does not count.
    """
    from scipy.ndimage import median_filter

    within, spacings = np.diff(np.clip(rows, low, high)), np.diff(rows)
    spacings, within = spacings[within > 0], within[within > 0]
    if (spacings > _HIATUS * spacings.min()).any():
        within = within * (spacings <= _HIATUS * median_filter(spacings, 11, mode="mirror"))
    order = np.argsort(spacings)
    covered = np.cumsum(within[order])
    return float(spacings[order][np.searchsorted(covered, share * covered[-1])])


def _default_step(spacing: float, are_dates: bool) -> float:
    """Round a spacing up to two figures: for dates, of days, hours, minutes or seconds."""
    unit = next((each for each in (DAY, 3600, 60) if spacing >= each and are_dates), 1)
    grain = unit * 10.0 ** (math.floor(math.log10(spacing / unit) + 1e-9) - 1)
    return float(f"{math.ceil(spacing / grain - 1e-6) * grain:.12g}")


def _stated_step(asked: Options, times: _Times, spacing: float) -> float:
    own: dict[str, Any] = {"time_unit": times.unit, "time_step": 1}
    if checks.has_unit(asked.resample):
        return checks.positive(
            "resample", in_unit_of(own, {"resample": asked.resample})["resample"]
        )
    unit, number = checked_unit(asked.time_unit), checks.positive("resample", asked.resample)
    if times.origin == "dates":
        unit = unit or ("year" if spacing >= 28 * DAY else "day" if spacing >= 60 else "second")
    if unit in (None, "sample") or not udunits.time_unit_named(times.unit):
        return number
    return float(in_unit_of(own, {"resample": f"{number} {unit}"})["resample"])


def _edges(asked: Options, first: _Times, rows: Sequence[Array]) -> Array:
    """Return the edges of the steps that lie wholly within every series."""
    low = max(each[:, 0].max(initial=-np.inf) for each in rows)
    high = min(np.nanmax(each, -1).min(initial=np.inf) for each in rows)
    if not -np.inf < low < high:
        raise refusal(
            "the series do not overlap, so `resample` finds no common span.",
            "pass records of one period",
        )
    usual, most = (max(_spacing(each, low, high, share) for each in rows) for share in (0.5, 0.9))
    default = _default_step(most, first.origin == "dates")
    step = default if asked.resample is True else _stated_step(asked, first, usual)
    start, stop = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    samples = max(each.shape[-1] for each in rows)
    if not _FEWEST <= stop - start <= min(_MOST_FOR_A_SAMPLE * samples, checks.MAX_SIZE):
        remedy = "pass a shorter step" if stop - start < _FEWEST else "pass a longer step"
        raise refusal(
            f"`resample={asked.resample!r}` makes {max(stop - start, 0)} steps of {samples} "
            f"samples.",
            remedy,
        )
    if step < 0.999 * usual:
        warn(
            f"through most of the span the samples lie {usual / step:.3g} steps of "
            f"`resample={asked.resample!r}` apart or more, so periods under twice that are made "
            f"up.",
            passing(resample=True),
        )
    return step * np.arange(start, stop + 1)


def _coordinate(times: _Times, middles: Array, name: Hashable) -> xr.Variable:
    attrs = {k: v for k, v in times.coordinate.attrs.items() if k != "bounds"}
    if times.origin != "dates":
        return xr.Variable(name, times.zero * middles, attrs)
    after = np.round(middles * 1e6).astype("m8[us]")
    is_numpy = isinstance(times.zero, np.datetime64)
    return xr.Variable(name, times.zero + (after if is_numpy else after.astype(object)), attrs)


def resampled(
    series: Sequence[Any], asked: Options, labels: int
) -> tuple[list[xr.DataArray], Options]:
    """Return the series on one even axis, and the options that read it.

    Of the first inputs, if they are `labels`, each step takes the nearest.
    """
    if asked.step is not None:
        raise refusal(
            "`step` ignores the times that `resample` works from.",
            Remedy("leave out {}", {"step": ...}, "resample"),
        )
    if not all(isinstance(each, xr.DataArray) for each in series):
        return list(series), asked  # which is refused when they are read
    dtypes = [checks.working_dtype(str(x.name or "the data"), x.dtype) for x in series]
    series = [
        unpacked(udunits.magnitudes(x), dtype) for x, dtype in zip(series, dtypes, strict=True)
    ]
    find_dim(series[0], asked.dim)
    first, *rest = (_times_of(x, asked.dim) for x in series)
    times = [first, *(_on_scale_of(first, each) for each in rest)]
    edges = _edges(asked, first, [_rows(own, x) for own, x in zip(times, series, strict=True)])
    name, middles = first.coordinate.name, (edges[1:] + edges[:-1]) / 2
    axis, results = {name: _coordinate(first, middles, name)}, []
    for index, (x, own, dtype) in enumerate(zip(series, times, dtypes, strict=True)):
        x, t = (
            x.drop_vars([k for k, v in x.coords.items() if own.dim in v.dims or k == name]),
            own.values,
        )
        if t.ndim == 1 and not (np.diff(t) >= 0).all():
            order = np.argsort(t.values)
            at = slice(None, None, -1) if (np.diff(order) == -1).all() else order[: int(t.count())]
            x, t = x.isel({own.dim: at}), t[at]
        if index < labels:
            nearest = np.rint(np.interp(middles, t, np.arange(t.size))).astype(int)
            results.append(x.isel({own.dim: xr.Variable(name, nearest)}).assign_coords(axis))
            continue
        job, output = Resampling(edges, dtype), {"values": Output(name, x.attrs)}
        results.append(apply(job, [x], own.dim, output, axis, [t])["values"].rename(x.name))
    return results, replace(asked, dim=name)
