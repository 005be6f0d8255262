"""Make the variables of a gridded file lazy, and decode its time."""

from __future__ import annotations

import uuid
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time import decode, find
from .._labelled.time.read import readings
from .._labelled.values import unpacked
from .._options import SETTINGS
from ..core._base import checks
from ..core._base.messages import warn
from .files import File
from .part import Part
from .stations import by_station


def _time_dim(data: xr.Dataset, dim: Hashable | None, path: str) -> tuple[xr.Dataset, Hashable]:
    """Return the time dimension, making one of a scalar time if need be."""
    claims = find.time_dims(data, only_claims=True)
    if dim in data.dims or (dim is None and claims):
        return data, dim if dim in data.dims else max(claims, key=data.sizes.__getitem__)
    valid = data.variables.get("valid_time")
    if dim is None and valid is not None and valid.ndim == 1:  # a forecast from one start
        (steps,) = valid.dims
        data = data.drop_vars([steps, "time", "valid_time"], errors="ignore").rename_dims(
            {steps: "time"}
        )
        return data.assign_coords(time=("time", valid.values, valid.attrs)), "time"
    scalars = [name for name in find.dated_variables(data.variables, ()) if dim in (None, name)]
    if not scalars:
        return data, find.find_dim(data, dim, path)
    name = scalars[0]
    bounds = data[name].attrs.get("bounds")
    fixed = [
        key for key in data.data_vars if str(key).endswith(("_bnds", "_bounds")) and key != bounds
    ]
    return data.set_coords([name, *fixed]).expand_dims([name]), name


def _centred(data: xr.Dataset, time: xr.DataArray) -> xr.DataArray:
    """Return times at the middle of their bounds, unless the values are for instants."""
    guesses = (time.attrs.get("bounds"), f"{time.name}_bnds", f"{time.name}_bounds")
    name = next(
        (each for each in guesses if isinstance(each, str) and each in data.variables), None
    )
    methods = {
        k: str(v.attrs["cell_methods"]) for k, v in data.items() if "cell_methods" in v.attrs
    }
    points = [k for k, m in methods.items() if f"{time.name}: point" in m or "time: point" in m]
    instants = methods and len(points) == len(methods)
    if name is None or instants or not decode.since(time.attrs.get("units")):
        return time
    bounds = data[name].transpose(*time.dims, ...)
    edges = bounds.values
    if (
        edges.shape != (time.size, 2)
        or edges.dtype.kind not in "fiu"
        or not np.isfinite(edges).all()
    ):
        return time
    edges = edges.astype(float)
    # Cells that share their start are those of a running total, which belongs at its end.
    if np.all(edges[:, 0] == edges[:, 1]) or len(np.unique(edges.min(1))) < time.size:
        return time
    if points and not np.allclose(edges.mean(1), time.values):
        warn(
            "the file holds means, which are stamped at the middle of their bounds, and so are "
            f"the instant values {points}. For their own times, open them with xarray."
        )
    units = (
        bounds.attrs["units"] if decode.since(bounds.attrs.get("units")) else time.attrs["units"]
    )
    return xr.DataArray(
        edges.mean(1), dims=time.dims, name=time.name, attrs=time.attrs | {"units": units}
    )


def _chunked(variable: xr.DataArray, dim: Hashable, chunks: Any, token: str) -> xr.DataArray:
    """Return a lazy variable whose chunks are whole ones of the file's, and suit the budget."""
    from dask.array.core import normalize_chunks

    if isinstance(chunks, dict):
        chunks = {key: value for key, value in chunks.items() if key in variable.dims}
    elif chunks is None and variable.size and variable.dtype.kind in "fiub":
        stored = variable.encoding.get("preferred_chunks") or {dim: 1}
        unit = tuple(stored.get(d, size) for d, size in variable.sizes.items())
        limit = max(SETTINGS.budget // 20, 1)
        sizes = normalize_chunks(
            "auto", variable.shape, limit, variable.dtype, previous_chunks=unit
        )
        chunks = dict(zip(variable.dims, sizes, strict=True))
    return variable.chunk({} if chunks is None else chunks, token=f"{token}-{chunks}")


def gridded_part(
    file: File, data: xr.Dataset, group: str | None, dim: Hashable | None, chunks: Any
) -> Part:
    """Return the `data` of one file as lazy physical values, on their time."""
    path, data = file.name, find.with_dates_as_coordinates(by_station(data, file.name))
    # A store has no one time of change, so dask must take it for new each time.
    is_store = file.url or file.path.is_dir()
    version = uuid.uuid4() if is_store else file.path.stat().st_mtime_ns
    token = f"{file.path.resolve()}-{group}-{version}"
    lazy, claims = {}, find.time_dims(data, only_claims=True)
    for name, variable in data.data_vars.items():
        if variable.dtype.kind in "fiu" and not find.describes_time(name, variable.variable):
            bare = xr.DataArray(variable.variable, name=name)
            bare.encoding = variable.encoding
            times = [d for d in bare.dims if d == dim or d in claims]
            own = _chunked(bare, times[0] if times else None, chunks, f"{token}-{name}")
            lazy[name] = unpacked(own, checks.working_dtype(str(name), own.dtype), True).variable
    data, dim = _time_dim(data.assign(lazy), dim, path)
    for time in find.time_coordinates(data, dim):
        time = time.reset_coords(drop=True).compute()
        if (
            absent := time.isnull().values | _is_nat(time)
        ).any():  # a step without a date has no place
            data, time = data.isel({dim: ~absent}), time[~absent]
        if time.size and (dates := readings(_centred(data, time))):
            return Part(path, data.drop_vars([time.name, dim], errors="ignore"), dim, dates[0])
    return Part(path, data, dim, None)


def _is_nat(time: xr.DataArray) -> Any:
    """Return where integers hold the smallest of their type, which is how xarray stores NaT."""
    return time.dtype.kind == "i" and time.values == np.iinfo(np.int64).min
