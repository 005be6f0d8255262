"""Open a netCDF, GRIB or Zarr file with xarray, and find the group that holds its series."""

from __future__ import annotations

import contextlib
import importlib.util
import itertools
import re
import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

from .._extras import require
from .._labelled.time.find import data_variables, series_variables, with_dates_as_coordinates
from ..core._base.messages import refusal
from .files import File
from .inflate import inflating

_CACHE_BYTES = 2**20
_UNDECODED: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}


def _with_small_cache(path: str, mode: str) -> Any:
    """Open a netCDF file. Its variables would each cache 64 MB, though no chunk is read twice."""
    import netCDF4

    file = netCDF4.Dataset(path, "r")
    groups = [file] if file.data_model.startswith("NETCDF4") else []
    for group in groups:
        groups += group.groups.values()
        for variable in group.variables.values():
            variable.set_var_chunk_cache(min(variable.get_var_chunk_cache()[0], _CACHE_BYTES))
    return file


def _engine(file: File, storage_options: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return how xarray opens a file."""
    if file.path.is_dir() or (file.url and not re.search("/(dodsC|opendap)/", file.url)):
        require("zarr", "io", "Zarr stores")
        return {"engine": "zarr"} | (
            {"storage_options": storage_options} if file.url and storage_options else {}
        )
    if file.head(4) == b"GRIB":
        require("cfgrib", "grib", "GRIB files")
        return {"engine": "cfgrib", "indexpath": ""}
    if file.head(4) == b"\x89HDF" and not importlib.util.find_spec("h5netcdf"):
        require("netCDF4", "io", "netCDF-4 files")
    return {}


def _group(file: File, group: str | None, options: dict[str, Any]) -> xr.Dataset:
    if file.head(4) != b"\x89HDF" or not importlib.util.find_spec("netCDF4"):
        where: dict[str, Any] = {"group": group} if group else {}
        return xr.open_dataset(file.url or file.path, **options, **where, **_UNDECODED)
    # xarray closes files when many are open, and opens them again through this.
    files = xr.backends.CachingFileManager(_with_small_cache, str(file.path.absolute()), mode="r")
    store = xr.backends.NetCDF4DataStore(files, group, "r")
    raw = xr.open_dataset(store, decode_cf=False, cache=False)
    data = xr.decode_cf(inflating(raw, file, group), **_UNDECODED)
    data.set_close(raw.close)
    return data


def _has_series(data: xr.Dataset) -> bool:
    data = with_dates_as_coordinates(data)
    return any(series_variables(data, dim) for dim in data.dims)


def _chosen_group(file: File, group: str | None, options: dict[str, Any]) -> str | None:
    """Return the group that is stated, or else the only one with series in it."""
    groups = xr.open_groups(file.url or file.path, **options, **_UNDECODED)
    names = [name.strip("/") for name, data in groups.items() if _has_series(data)]
    for data in groups.values():
        data.close()
    if group is None and len(names) <= 1:
        return names[0] if names else None
    if group is None or group.strip("/") not in names:
        fault = "several groups" if group is None else f"no series in `group={group!r}`"
        raise refusal(f"{file} has {fault}. Choose one of {names} with `group=`.")
    return group.strip("/")


def opened(
    file: File, group: str | None, storage_options: Any, stack: contextlib.ExitStack
) -> tuple[xr.Dataset, str | None]:
    """Return the series of a file, with the coordinates of the groups above, and their group."""
    options = _engine(file, storage_options)
    with warnings.catch_warnings():
        # The advice in it is for arguments of xarray's that our caller cannot pass.
        warnings.filterwarnings("ignore", "Failed to open Zarr store with consolidated")
        try:
            data = stack.enter_context(_group(file, None, options))
        except (ValueError, OSError, KeyError, TypeError, IndexError, EOFError) as error:
            raise ValueError(
                f"{file} cannot be read as netCDF, GRIB or Zarr ({str(error).split('. ')[0]}). "
                "Check that it is whole. For the files in a folder, pass a pattern such as "
                "folder/*.nc."
            ) from error
        can_nest = file.head(4) == b"\x89HDF" or options.get("engine") == "zarr"
        if group is not None and not can_nest:
            raise refusal(
                f"`group={group!r}` cannot be used, as {file} has no groups. Leave it out."
            )
        if can_nest and (group is not None or not _has_series(data)):
            group = _chosen_group(file, group, options)
        for below in itertools.accumulate(group.split("/") if group else (), "{}/{}".format):
            above, data = (
                with_dates_as_coordinates(data),
                stack.enter_context(_group(file, below, options)),
            )
            inherited = {
                name: each
                for name, each in above.coords.variables.items()
                if name not in data.variables
                and all(data.sizes.get(d, n) == n for d, n in each.sizes.items())
            }
            data = data.assign_coords(inherited).assign_attrs(above.attrs | data.attrs)
    used = {dim for variable in data_variables(data).values() for dim in variable.dims}
    return (data.drop_dims(set(data.dims) - used) if group else data), group
