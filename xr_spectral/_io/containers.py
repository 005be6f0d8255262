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
from ..core._base.messages import Remedy, refusal
from .files import File
from .grib import dated_by_messages, headers
from .inflate import inflating
from .sizes import refuse_if_cut_short
from .zarr_fills import with_honest_fills

_CACHE_BYTES = 2**20
_GRIB_GROUPS = ("typeOfLevel", "shortName")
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
        # By default cfgrib leaves out, with no error, each message that does not fit the first.
        return {"engine": "cfgrib", "indexpath": "", "errors": "raise"}
    if file.head(4) == b"\x89HDF" and not importlib.util.find_spec("h5netcdf"):
        require("netCDF4", "io", "netCDF-4 files")
    return {}


def _store(
    file: File, group: str | None, options: dict[str, Any], stated: bool, changes: list[str]
) -> xr.Dataset:
    raw = xr.open_dataset(file.url or file.path, **options, group=group, decode_cf=False)
    data = xr.decode_cf(with_honest_fills(raw, file, group, stated, changes), **_UNDECODED)
    data.set_close(raw.close)
    return data


def _group(file: File, group: str | None, options: dict[str, Any]) -> xr.Dataset:
    source: Any = file.url or file.path
    where: dict[str, Any] = {"group": group} if group else {}
    if options or file.url:
        return xr.open_dataset(source, **options, **where, **_UNDECODED)
    if file.head(4) == b"\x89HDF" and importlib.util.find_spec("netCDF4"):
        # xarray closes files when many are open, and opens them again through this.
        files = xr.backends.CachingFileManager(_with_small_cache, str(source.absolute()), mode="r")
        source, where = xr.backends.NetCDF4DataStore(files, group, "r"), {}
    raw = xr.open_dataset(source, decode_cf=False, cache=False, **where)
    data = xr.decode_cf(inflating(raw, file, group), **_UNDECODED)
    data.set_close(raw.close)
    return data


def _grib(file: File, group: str | None, options: dict[str, Any]) -> xr.Dataset:
    """Open a GRIB file. Its `group` is a kind of level, or the short name of one variable."""
    import cfgrib
    import eccodes

    try:
        if group is None:
            return _group(file, None, options)
        for key in _GRIB_GROUPS:
            data = _group(file, None, options | {"filter_by_keys": {key: group}})
            if data.data_vars:
                return data
        fault = f"no fields in `group={group!r}`"
    except cfgrib.DatasetBuildError:
        fault = (
            "fields that make no one grid, as they differ in their levels, steps or kind of level"
        )
    except (eccodes.CodesInternalError, EOFError) as error:
        raise ValueError(f"{file} is a truncated or damaged GRIB file. Fetch it again.") from error
    found = set(map(tuple, headers(file, _GRIB_GROUPS)))
    levels, names = (sorted(set(each)) for each in zip(*found, strict=True))
    raise refusal(
        f"{file} has {fault}.",
        Remedy(
            f"with {{}}, choose a kind of level, of {levels}, or a variable, of {names}",
            {"group": ...},
        ),
    )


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
        raise refusal(
            f"{file} has {fault}.", Remedy(f"choose one of {names} with {{}}", {"group": ...})
        )
    return group.strip("/")


def opened(
    file: File,
    group: str | None,
    storage_options: Any,
    flags_stated: bool,
    stack: contextlib.ExitStack,
    changes: list[str],
) -> tuple[xr.Dataset, str | None]:
    """Return the series of a file, with the coordinates of the groups above, and their group."""
    options = _engine(file, storage_options)
    refuse_if_cut_short(file)
    if options.get("engine") == "cfgrib":
        data = stack.enter_context(_grib(file, group, options))
        return dated_by_messages(data, file, changes), group

    def read(name: str | None) -> xr.Dataset:
        if options.get("engine") == "zarr":
            return stack.enter_context(_store(file, name, options, flags_stated, changes))
        return stack.enter_context(_group(file, name, options))

    with warnings.catch_warnings():
        # The advice in it is for arguments of xarray's that our caller cannot pass.
        warnings.filterwarnings("ignore", "Failed to open Zarr store with consolidated")
        try:
            data = read(None)
        except (ValueError, OSError, KeyError, TypeError, IndexError, EOFError) as error:
            if re.search("codec|filter", f"{type(error).__name__} {error}", re.I):
                raise ValueError(
                    f"{file} needs a codec that is not installed ({error}). Install the package "
                    "that has it, such as numcodecs or hdf5plugin."
                ) from error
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
                read(below),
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
