"""CF's layouts for stations and tracks, turned into a series for each on one time axis."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np
import xarray as xr

from .._labelled.time.find import holds_dates
from .._labelled.values import unpacked
from ..core._base import checks
from ..core._base.tiles import Array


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


def _flattened(data: xr.Dataset) -> tuple[xr.Dataset, Hashable, Hashable, Array] | None:
    """Return the same for a file whose time lies on (station, obs)."""
    tables = [
        k
        for k, v in data.variables.items()
        if v.ndim == 2 and str(k).lower() == "time" and holds_dates(v)
    ]
    if not tables:
        return None
    stations, samples = dims = data.variables[tables[0]].dims
    owner = np.repeat(np.arange(data.sizes[stations]), data.sizes[samples])
    rows = {k: v.stack(_row=dims) for k, v in data.variables.items() if set(dims) <= set(v.dims)}
    return data.drop_dims([samples]).assign(rows), stations, "_row", owner


def by_station(data: xr.Dataset, source: str) -> xr.Dataset:
    """Return a file of stations on all the times that any of them has. Others stay as they are."""
    if (found := _owners(data) or _flattened(data)) is None:
        return data
    data, stations, samples, owner = found
    on_samples = {k: v for k, v in data.variables.items() if samples in v.dims}
    name = next((k for k, v in on_samples.items() if v.ndim == 1 and holds_dates(v)), None)
    if name is None:
        raise ValueError(
            f"{source} is a ragged file whose samples have no times. Open it with xarray."
        )
    time = on_samples.pop(name)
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
            values = np.full((*shape, *physical.shape[1:]), np.nan, dtype)
            values[owner, step] = physical.values[dated]
            series[key] = xr.Variable(
                (stations, "time", *physical.dims[1:]), values, physical.attrs
            )
    data = data.drop_dims([samples])
    labels = [key for key, variable in data.variables.items() if variable.dims == (stations,)]
    return data.set_coords(labels).assign(series).assign_coords(time=("time", times, time.attrs))
