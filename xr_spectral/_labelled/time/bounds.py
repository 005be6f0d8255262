"""Means belong at the middle of their bounds (CF conventions, sections 7.1, 7.3 and 7.4)."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ...core._base.messages import warn
from ...core._base.tiles import Array
from ..units import seconds_in, time_unit_named
from .dates import DAY
from .find import data_variables
from .formats.decode import is_datetime, since

#: Marks, in its encoding, a time whose means are known to be at the middle of their bounds.
CENTRED = "tsa_centred"


def method_along(variable: Any, dim: Hashable) -> str | None:
    """Return what `cell_methods` says of time, such as "mean", "point" or "mean within years".

    Its grammar is "name: method [where type [over type]] [within|over years|days] [(comment)]".
    """
    text = re.sub(r"\(.*?\)", "", str(variable.attrs.get("cell_methods", "")))
    for names, method in re.findall(r"((?:\w+: *)+)((?:\w+\b(?!:) *)+)", text):
        if {"time", str(dim)} & set(re.findall(r"\w+", names)):
            return re.sub(r" +where +\w+( +over +(?!years|days)\w+)?", "", method.strip().lower())
    return None


def bounds_of(data: xr.Dataset, time: xr.DataArray) -> Hashable | None:
    """Return the name of the variable that holds the bounds of a time coordinate."""
    stated = time.attrs.get("bounds", time.encoding.get("bounds"))
    names = stated, f"{time.name}_bnds", f"{time.name}_bounds"
    return next((name for name in names if isinstance(name, str) and name in data.variables), None)


def _is_climatology(starts: Array, ends: Array) -> bool:
    """Whether cells, in days, each reach over years, and are not one after the other."""
    width = float(np.min(ends - starts))
    if len(starts) == 1:
        return width > 366 and 10 < width % 365.25 < 355 and width % 360 > 0 and width % 365 > 0
    return bool(width > max(366, 1.5 * np.ptp(ends)))


def _in_days(edges: Array, units: Any) -> Array:
    if edges.dtype.kind in "fiu":
        unit = time_unit_named((since(units) or [""])[0])
        return edges.astype(float) * (seconds_in(unit or "", 365.25) or DAY) / DAY
    return np.asarray((edges - edges.flat[0]).astype("m8[us]") / np.timedelta64(1, "D"))


def centred(data: xr.Dataset, time: xr.DataArray) -> xr.DataArray:
    """Return times at the middle of their bounds, or `time` itself if it stays where it is.

    Instants stay, and so do a running total and a climatology, whose bounds span many years.
    """
    name, (dim,) = bounds_of(data, time), time.dims
    methods = {k: method_along(v, dim) for k, v in data_variables(data).items() if dim in v.dims}
    stated = [method for method in methods.values() if method]
    points = [key for key, method in methods.items() if method == "point"]
    over_years = "climatology" in time.attrs or any("within years" in each for each in stated)
    if name is None or (stated and len(points) == len(stated)) or over_years:
        return time
    bounds, decoded = data[name].transpose(dim, ...).compute(), is_datetime(time.variable)
    readable = is_datetime(bounds.variable) if decoded else bounds.dtype.kind in "fiu"
    if not (decoded or since(time.attrs.get("units"))) or not readable:
        return time
    if bounds.shape != (time.size, 2) or bounds.isnull().any():
        return time
    units = bounds.attrs["units"] if since(bounds.attrs.get("units")) else time.attrs.get("units")
    starts, ends = np.sort(_in_days(bounds.values, units)).T
    if (
        np.all(starts == ends)
        or len(np.unique(starts)) < time.size
        or _is_climatology(starts, ends)
    ):
        return time
    first, second = (bounds.values if decoded else bounds.values.astype(float)).T
    middle = first + (second - first) / 2
    if np.array_equal(middle, time.values) and units == time.attrs.get("units"):
        return time
    if points:
        warn(
            "the file holds means, which are stamped at the middle of their bounds, and so are "
            f"the instant values {points}. For their own times, open them with xarray."
        )
    attrs = time.attrs if decoded else time.attrs | {"units": units}
    return xr.DataArray(middle, dims=time.dims, name=time.name, attrs=attrs)


def with_means_centred(data: xr.Dataset, dim: Hashable) -> xr.Dataset:
    """Return a Dataset whose time is `centred`, and which no longer points to its bounds."""
    if dim not in data.coords or bounds_of(data, data[dim]) is None:
        return data
    time = centred(data, data[dim])
    attrs = {key: value for key, value in time.attrs.items() if key != "bounds"}
    return data.drop_vars([bounds_of(data, data[dim])]).assign_coords(
        {dim: (dim, time.values, attrs)}
    )
