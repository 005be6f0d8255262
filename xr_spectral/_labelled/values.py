"""Values as files hold them: fill values, valid ranges and packing."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
import xarray as xr

_FILLS = ("_FillValue", "missing_value")
_PACKING = ("scale_factor", "add_offset", "_Unsigned")
_RANGE = ("valid_range", "valid_min", "valid_max")

# What netCDF stores in an integer that was never written. Bytes have no such value.
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_DEFAULT_FILLS |= {"i8": -9223372036854775806, "u8": 18446744073709551614}

# Flags for "no data" that are unmistakable wherever a valid range rules them out.
_FLAGS = (-999, -9999, -99999, -999.9, -9999.9, -99.99, 9999, 99999, 1e20, 1e30, -1e30, 1e36, -1e34)


def _stated_fills(data: xr.DataArray) -> list[Any]:
    fills = []
    for name in _FILLS:
        # A fill value stated in another precision must be compared in that of the data.
        with contextlib.suppress(KeyError, ValueError, OverflowError), np.errstate(all="ignore"):
            stated = np.ravel(data.attrs[name])
            stated = stated.astype(float) if stated.dtype.kind in "US" else stated
            cast = stated.astype(data.dtype)
            fills += list(cast[np.isfinite(cast) if data.dtype.kind == "f" else cast == stated])
    return fills


def _packing(data: xr.DataArray) -> dict[str, Any]:
    """Return the packing in the attributes, unless it has been applied already."""
    packing = {key: data.attrs[key] for key in _PACKING if key in data.attrs}
    if data.dtype.kind != "f" or not packing.keys() - {"_Unsigned"}:
        return packing if data.dtype.kind != "f" else {}
    unchanged = np.all(packing.get("scale_factor", 1) == 1) and not np.any(
        packing.get("add_offset")
    )
    if unchanged or {"scale_factor", "add_offset"} & data.encoding.keys():
        return {}
    if "dtype" in data.encoding:  # straight from a file, so as it was stored
        return packing
    if data.chunks is None:
        whole = np.array_equal(data.values, np.round(data.values), equal_nan=True)
        return packing if whole else {}
    raise ValueError(
        f"{data.name or 'the data'} holds floats and has the attributes {packing}, so it may or "
        "may not be packed still. Apply them with xarray.decode_cf, or delete scale_factor and "
        "add_offset."
    )


def _valid_range(data: xr.DataArray) -> tuple[float, float] | None:
    """Return the stated range, in terms of the values that `data` now holds."""
    try:
        stated = {key: np.ravel(data.attrs[key]) for key in _RANGE if key in data.attrs}
        ends = stated.get("valid_range")
        if ends is None:
            ends = np.r_[stated.get("valid_min", -np.inf), stated.get("valid_max", np.inf)]
        low, high = ends.astype(float)
    except (TypeError, ValueError):
        return None
    if not stated or not low < high:
        return None
    scale, offset = data.encoding.get("scale_factor", 1), data.encoding.get("add_offset", 0)
    in_integers = all(each.dtype.kind in "iu" for each in stated.values())
    if in_integers and (scale, offset) != (1, 0):  # the range of the packed values
        low, high = sorted([(low - 0.5) * scale + offset, (high + 0.5) * scale + offset])
    elif not in_integers and "scale_factor" in data.attrs and data.dtype.kind in "iu":
        scale, offset = data.attrs["scale_factor"], data.attrs.get("add_offset", 0)
        low, high = sorted([(low - offset) / scale - 0.5, (high - offset) / scale + 0.5])
    return float(low - 1e-6 * abs(low)), float(high + 1e-6 * abs(high))


def _invalid(data: xr.DataArray) -> xr.Variable | None:
    """Return where values lie outside their valid range.

    Anomalies inherit the attribute and leave the range with every right. So the whole range is
    held only against values that xarray says are a file's; for others it only exposes flags.
    """
    if (ends := _valid_range(data)) is None:
        return None
    values = data.variable
    outside = (values < ends[0]) | (values > ends[1])
    if "dtype" in data.encoding and (data.chunks or (~outside & values.notnull()).any()):
        return outside
    flags = np.array(_FLAGS, data.dtype if data.dtype in ("f4", "f8") else float)
    return outside & data.isin(flags).variable


def _unwritten(data: xr.DataArray) -> xr.Variable | None:
    """Return where a file's integers have netCDF's default fill."""
    stored = data.encoding.get("dtype")
    fill = None if stored is None else _DEFAULT_FILLS.get(np.dtype(stored).str[1:])
    if fill is None or data.encoding.get("_FillValue") is not None or "_FillValue" in data.attrs:
        return None
    if data.dtype.kind != "f":
        return data.variable == fill
    scale, offset = data.encoding.get("scale_factor", 1), data.encoding.get("add_offset", 0)
    return abs(data.variable - (fill * float(scale) + float(offset))) < abs(scale) / 2


def unpacked(data: xr.DataArray, dtype: Any) -> xr.DataArray:
    """Return the physical values as plain numbers, with NaN for each kind of missing one."""
    packing = _packing(data)
    gaps = [data.variable == fill for fill in set(_stated_fills(data))]
    gaps += [mask for mask in (_invalid(data), _unwritten(data)) if mask is not None]
    if not gaps and not packing:
        return data
    raw = xr.Dataset({"values": xr.Variable(data.dims, data.data, packing)})
    values = xr.decode_cf(raw)["values"].variable.astype(dtype)
    for gap in gaps:
        values = values.where(~gap)
    result = data.copy(deep=False, data=values.data)
    result.attrs = {k: v for k, v in data.attrs.items() if k not in _FILLS + _PACKING + _RANGE}
    result.encoding = {}
    return result
