"""CF's layouts for stations and tracks, turned into a series for each on one time axis."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np
import xarray as xr

from .._labelled.globe import looks_like
from .._labelled.time.bounds import bounds_of, centred
from .._labelled.time.find import dated_variables, holds_dates
from .._labelled.values import unpacked
from ..core._base import checks
from ..core._base.tiles import Array
from .part import quoted
from .sparse import laid_out


def _owners(data: xr.Dataset) -> tuple[xr.Dataset, Hashable, Hashable, Array] | None:
    """Return a ragged file, its dimensions of stations and samples, and each sample's station."""
    for name, variable in data.variables.items():
        if (samples := variable.attrs.get("sample_dimension")) in data.dims and variable.ndim == 1:
            counts = np.nan_to_num(variable.values).astype(int)
            data = data.drop_vars([name]).isel({samples: slice(counts.sum())})
            return data, variable.dims[0], samples, np.repeat(np.arange(len(counts)), counts)
        if (
            stations := variable.attrs.get("instance_dimension")
        ) in data.dims and variable.ndim == 1:
            return data.drop_vars([name]), stations, variable.dims[0], variable.values.astype(int)
    return None


def _stations_first(data: xr.Dataset, dims: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
    """Order the two dimensions of time. That of the stations has their names, or their places."""
    on_one = {k: v for k, v in data.variables.items() if v.ndim == 1 and v.dims[0] in dims}
    named = [v.dims for v in on_one.values() if "cf_role" in v.attrs]
    placed = [v.dims for k, v in on_one.items() if looks_like("lat", k, v.attrs)]
    return dims[::-1] if (named or placed or [dims[:1]])[0] == dims[1:] else dims


def _flattened(data: xr.Dataset) -> tuple[xr.Dataset, Hashable, Hashable, Array] | None:
    """Return a file whose time lies on (station, obs), as `_owners` does a ragged one."""
    tables = [
        k
        for k, v in data.variables.items()
        if v.ndim == 2 and str(k).lower() == "time" and holds_dates(v)
    ]
    if not tables:
        return None
    stations, samples = dims = _stations_first(data, data.variables[tables[0]].dims)
    owner = np.repeat(np.arange(data.sizes[stations]), data.sizes[samples])
    rows = {k: v.stack(_row=dims) for k, v in data.variables.items() if set(dims) <= set(v.dims)}
    places = [name for name in rows if name in data.coords]
    return data.drop_dims([samples]).assign(rows).set_coords(places), stations, "_row", owner


def _at_middles(
    data: xr.Dataset, name: Hashable, bounds: xr.Variable, changes: list[str]
) -> xr.Variable:
    """Return the time of each sample, at the middle of its bounds if it is a mean."""
    time = data.variables[name].to_base_variable()
    (samples,), (dated,) = time.dims, np.nonzero(time.notnull().values)
    edges = bounds.transpose(samples, ...).values[dated]
    _, first, interval = np.unique(edges, axis=0, return_index=True, return_inverse=True)
    distinct = data.isel({samples: dated[first]})
    stamps, values = distinct[name], time.values.astype(float)
    if (middle := centred(distinct, stamps)) is not stamps:
        values[dated] = middle.values[interval.ravel()]
        changes.append("means are dated at the middle of their bounds")
    return xr.Variable(samples, values, {k: v for k, v in middle.attrs.items() if k != "bounds"})


def by_station(data: xr.Dataset, source: str, changes: list[str]) -> xr.Dataset:
    """Return a file of stations on all the times that any of them has. Others stay as they are."""
    if (found := _owners(data) or _flattened(data)) is None:
        return data
    data, stations, samples, owner = found
    on_samples = {k: v for k, v in data.variables.items() if samples in v.dims}
    name = next(iter(dated_variables(on_samples, (samples,)) or {samples} & {"time"}), None)
    if name is None:
        raise ValueError(
            f"{source} is a ragged file whose samples have no times. Open it with xarray."
        )
    time = on_samples.pop(name)
    if (bounds := bounds_of(data, data[name])) in on_samples:
        time = _at_middles(data, name, on_samples.pop(bounds), changes)
    (dated,) = np.nonzero(time.notnull().values)
    times, step = np.unique(time.values[dated], return_inverse=True)
    shape, owner = (data.sizes.get(stations, owner.max() + 1), len(times)), owner[dated]
    if math.prod(shape) > checks.MAX_SIZE or len(np.unique(owner * len(times) + step)) < len(step):
        raise ValueError(
            f"{source} is a ragged file whose stations cannot share one time axis: it would be too "
            "large, or a station repeats a time, as in profiles. Select from it with xarray."
        )
    series = {}
    for key, variable in on_samples.items():
        if variable.dtype.kind in "fiu" and key != samples:
            physical = unpacked(xr.DataArray(variable).compute(), float, True).transpose(
                samples, ...
            )
            dtype = checks.working_dtype(str(key), variable.dtype)
            values = laid_out(
                shape, owner * len(times) + step, physical.values[dated].astype(dtype)
            )
            series[key] = xr.Variable(
                (stations, "time", *physical.dims[1:]), values, physical.attrs
            )
    changes.append(f"each of `{stations}` is laid out on the times that any of them has")
    if lost := [key for key in on_samples if key not in series]:
        changes.append(f"left out, as they hold no measurements: {quoted(lost)}")
    places, data = [key for key in series if key in data.coords], data.drop_dims([samples])
    labels = [key for key, variable in data.variables.items() if variable.dims == (stations,)]
    return (
        data.assign(series)
        .set_coords(labels + places)
        .assign_coords(time=("time", times, time.attrs))
    )
