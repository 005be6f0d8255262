"""Make the variables of a gridded file lazy, and decode its time."""

from __future__ import annotations

import contextlib
import re
import uuid
import warnings
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time import find
from .._labelled.time.bounds import centred
from .._labelled.time.dates import DAY
from .._labelled.time.formats import decode
from .._labelled.time.formats.zones import origin_and_zone, written
from .._labelled.time.read import readings
from .._labelled.units import seconds_in, time_unit_named
from .._labelled.values import unpacked
from .._options import SETTINGS
from ..core._base import checks
from .files import File
from .forecasts import dated_when_valid
from .part import Part, quoted
from .stations import by_station
from .tables.reading import Stated
from .zones import in_zone


def _time_dim(
    data: xr.Dataset, dim: Hashable | None, path: str, alone: bool, changes: list[str]
) -> tuple[xr.Dataset, Hashable]:
    """Return the time dimension. A scalar date becomes one, unless its file is `alone`."""
    claims = find.time_dims(data, only_claims=True)
    if dim in data.dims or (dim is None and claims):
        return data, dim if dim in data.dims else max(claims, key=data.sizes.__getitem__)
    scalars = [name for name in find.dated_variables(data.variables, ()) if dim in (None, name)]
    if not scalars:
        return data, find.find_dim(data, dim, path)
    name = scalars[0]
    if alone and dim is None:
        return data, next(iter(data.dims)) if len(data.dims) == 1 else name
    bounds = data[name].attrs.get("bounds")
    fixed = [
        key for key in data.data_vars if str(key).endswith(("_bnds", "_bounds")) and key != bounds
    ]
    changes.append(f"the scalar `{name}` is made a dimension")
    return data.set_coords([name, *fixed]).expand_dims([name]), name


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


def _lazy_values(
    file: File,
    data: xr.Dataset,
    group: str | None,
    dim: Hashable | None,
    chunks: Any,
    changes: list[str],
) -> xr.Dataset:
    """Return the data with each field lazy, and NaN for what only its attributes call missing."""
    # A store has no one time of change, so dask must take it for new each time.
    is_store = file.url or file.path.is_dir()
    version = uuid.uuid4() if is_store else file.path.stat().st_mtime_ns
    token, claims = f"{file.path.resolve()}-{group}-{version}", find.time_dims(data, True)
    lazy, ranged, unwritten = {}, list[Hashable](), list[Hashable]()
    for name, variable in find.data_variables(data).items():
        small = variable.ndim < 3 and (find.describes_time(name, variable) or find.is_bounds(name))
        if variable.dtype.kind not in "fiu" or small:
            continue
        bare = xr.DataArray(variable, name=name)
        bare.encoding = variable.encoding
        times = [d for d in bare.dims if d == dim or d in claims]
        own = _chunked(bare, times[0] if times else None, chunks, f"{token}-{name}")
        physical = own
        if not _is_encoded_time(variable):
            physical = unpacked(own, checks.working_dtype(str(name), own.dtype), True)
        if physical is not own:
            has_range = any(
                str(key).startswith("valid_") for key in own.attrs.keys() - physical.attrs
            )
            (ranged if has_range else unwritten).append(name)
        lazy[name] = physical.variable
    if ranged:
        changes.append(f"values outside the valid range are missing in {quoted(ranged)}")
    if unwritten:
        changes.append(f"netCDF's default fill is missing in {quoted(unwritten)}")
    return data.assign(lazy)


def _is_encoded_time(variable: xr.Variable) -> bool:
    marked = str(variable.attrs.get("dtype")).startswith("timedelta")
    return variable.dtype.kind in "fiu" and bool(
        marked or decode.since(variable.attrs.get("units"))
    )


def _decoded(variables: dict[Hashable, xr.Variable]) -> dict[Hashable, xr.Variable]:
    """Return times, with any bounds, as xarray decodes them, or nothing if it cannot."""
    copies = {name: each.copy(deep=False) for name, each in variables.items()}
    only_times: Any = {"mask_and_scale": False, "concat_characters": False, "decode_coords": False}
    with (
        contextlib.suppress(ValueError, OverflowError, ImportError, TypeError),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")  # about falling back on cftime
        # Under other names none becomes an index, which would take as long again.
        names = {name: f"_{name}" for name in copies}
        for each in copies.values():
            if each.attrs.get("bounds") in names:
                each.attrs["bounds"] = names[each.attrs["bounds"]]
        found = xr.decode_cf(xr.Dataset({names[k]: v for k, v in copies.items()}), **only_times)
        decoded = {k: found.variables[names[k]] for k in copies}
        for name, each in decoded.items():
            each.attrs |= {k: v for k, v in variables[name].attrs.items() if k == "bounds"}
        return {k: v if v.chunks else v.compute() for k, v in decoded.items()}
    return {}


def _with_times_decoded(data: xr.Dataset, changes: list[str]) -> xr.Dataset:
    """Decode every date and duration that xarray can. The others stay numbers."""
    found: dict[Hashable, xr.Variable] = {}
    for name, variable in data.variables.items():
        if _is_encoded_time(variable) and name not in found:
            names = [name, *(k for k in data.variables if k == variable.attrs.get("bounds"))]
            own = _decoded({k: data.variables[k].to_base_variable() for k in names})
            found |= own
            if not own:
                changes.append(f"`{name}` has units that xarray cannot decode")
    coordinates = {name: found.pop(name) for name in list(found) if name in data.coords}
    return data.assign(found).assign_coords(coordinates)


def _dated(path: str, data: xr.Dataset, dim: Hashable, changes: list[str]) -> Part | None:
    """Return the file along the first of its coordinates that holds dates, if one does."""
    for stored in find.time_coordinates(data, dim):
        time, own, said = stored.reset_coords(drop=True).compute(), data, []
        if (absent := time.isnull().values | _is_nat(time)).any():
            own, time = data.isel({dim: ~absent}), time[~absent]
            said.append("steps without a date are left out")
        if (middle := centred(own, time)) is not time:
            said.append("means are dated at the middle of their bounds")
        if not time.size or not (dates := readings(middle)):
            continue
        own = _with_times_decoded(own, said)
        stamps = own.variables[time.name].to_base_variable()
        if middle is not time:
            stamps = _decoded({time.name: middle.variable}).get(time.name, middle.variable)
        if time.name != dim or not decode.is_datetime(stamps):
            said.append(f"`{dim}` holds the dates that are read from `{time.name}`")
        changes += said
        known = stamps if decode.is_datetime(stamps) else None
        return Part(path, own.drop_vars([dim], errors="ignore"), dim, dates[0], stamps=known)
    return None


def _with_intervals_as_dates(data: xr.Dataset) -> xr.Dataset:
    """Date means whose start and end are text in two variables, as those of MPAS are."""
    for name, start in find.data_variables(data).items():
        end = data.variables.get(re.sub("start|begin", "end", str(name)))
        if start.ndim != 1 or start.dtype.kind not in "SUO" or end is None or end is start:
            continue
        if not find.time_coordinates(data, start.dims[0]) and find.holds_dates(start):
            first, last = (np.char.strip(each.values.astype(str)) for each in (start, end))
            calendar = data.attrs.get("config_calendar_type", data.attrs.get("calendar"))
            text = np.char.add(np.char.add(first, "/"), last)
            attrs = {"calendar": calendar} if calendar else {}
            data = data.assign_coords({start.dims[0]: (start.dims, text, attrs)})
    return data


def _without_zone_of_days(data: xr.Dataset, overruled: bool) -> tuple[xr.Dataset, float]:
    """Spell the zone in the origin of time so that xarray reads it, and so converts to UTC.

    If the steps are days, or the zone is `overruled`, take it out and return its offset.
    """
    data, taken = data.copy(), 0.0
    for name, variable in data.variables.items():
        if not (stated := decode.since(units := variable.attrs.get("units"))):
            continue
        origin, offset = origin_and_zone(stated[1])
        if offset and variable.ndim == 1 and name in data.coords:
            length = seconds_in(time_unit_named(stated[0]) or "", 365) or 0
            steps = np.abs(np.diff(variable.values)) * length
            if overruled or (len(steps) and np.median(steps) > 0.9 * DAY):
                taken = offset
        if origin_and_zone(str(units))[1] is not None and not re.search("(Z|UTC)$", str(units)):
            zone = f" {written(offset)}" if offset and not taken else ""
            variable.attrs["units"] = f"{stated[0]} since {origin}{zone}"
    return data, taken


def gridded_part(
    file: File,
    data: xr.Dataset,
    group: str | None,
    dim: Hashable | None,
    chunks: Any,
    alone: bool,
    stated: Stated,
    changes: list[str],
) -> Part:
    """Return the `data` of one file as lazy physical values, on their time."""
    changes += [] if group is None else [f"from the group `{group}`"]
    data, offset = _without_zone_of_days(_with_intervals_as_dates(data), stated.zone is not None)
    data = find.with_dates_as_coordinates(by_station(data, file.name, changes))
    data = _lazy_values(file, data, group, dim, chunks, changes)
    if dim in (None, "time") and (forecast := dated_when_valid(data)) is not None:
        data = forecast
        changes.append("fields are dated when they are valid")
    data, dim = _time_dim(data, dim, file.name, alone, changes)
    part = _dated(file.name, data, dim, changes) if dim in data.dims else None
    part = part or Part(file.name, _with_times_decoded(data, changes), dim, None)
    for name in find.series_variables(part.data, dim):
        if flags := stated.missing_in(str(name), 0):
            series = part.data[name]
            part.data[name] = series.where(~series.isin(np.array(flags, series.dtype)))
    if part.dates is not None and (offset or stated.zone is not None):
        local = replace(part.dates, offset=np.full(len(part.dates.day), offset))
        dates = in_zone(local, stated.zone, file.name, changes)
        moved = not np.array_equal(dates.second, local.second)
        part = part._replace(dates=dates, stamps=None if moved else part.stamps)
    return part._replace(changes=tuple(changes))


def _is_nat(time: xr.DataArray) -> Any:
    """Return where integers hold the smallest of their type, which is how xarray stores NaT."""
    return time.dtype.kind == "i" and time.values == np.iinfo(np.int64).min
