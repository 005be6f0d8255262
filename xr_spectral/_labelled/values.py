"""Values as files hold them: fill values, valid ranges and packing."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
import xarray as xr

from ..core._base.messages import warn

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
    return fills + _fills_that_xarray_missed(data)


def _fills_that_xarray_missed(data: xr.DataArray) -> list[Any]:
    """Return the fills of floats that were stated in the other precision, as the data hold them."""
    if data.dtype not in ("f4", "f8") or data.encoding.get("scale_factor", 1) != 1:
        return []
    stated = [fill for name in _FILLS for fill in np.ravel(data.encoding.get(name, []))]
    floats = [fill for fill in stated if isinstance(fill, np.floating) and abs(fill) < 3e38]
    stored = np.dtype(data.encoding.get("dtype", data.dtype))
    same_digits = [(stored.type(str(fill)), fill) for fill in floats if stored.kind == "f"]
    return [own for own, fill in same_digits if float(own) != float(fill)]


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
        if str(data.encoding.get("_Unsigned")).lower() == "true":  # the range is stored alike
            bits = 8 * np.dtype(data.encoding.get("dtype", int)).itemsize
            is_whole = all(each.dtype.kind == "i" for each in stated.values())
            ends = np.where(is_whole & (ends < 0) & np.isfinite(ends), ends + 2.0**bits, ends)
        low, high = ends.astype(float)
    except (TypeError, ValueError):
        return None
    if not stated or not low < high:
        return None
    scale, offset = data.encoding.get("scale_factor", 1), data.encoding.get("add_offset", 0)
    in_integers = all(each.dtype.kind in "iu" for each in stated.values())
    stored_as_floats = np.dtype(data.encoding.get("dtype", int)).kind == "f"
    if (in_integers or stored_as_floats) and (scale, offset) != (1, 0):  # of the packed values
        half = 0 if stored_as_floats else 0.5
        low, high = sorted([(low - half) * scale + offset, (high + half) * scale + offset])
    elif not in_integers and "scale_factor" in data.attrs and data.dtype.kind in "iu":
        scale, offset = data.attrs["scale_factor"], data.attrs.get("add_offset", 0)
        low, high = sorted([(low - offset) / scale - 0.5, (high - offset) / scale + 0.5])
    if in_integers or (
        all(v.dtype == data.dtype for v in stated.values()) and (scale, offset) == (1, 0)
    ):
        return float(low), float(high)
    return float(low - 1e-6 * abs(low)), float(high + 1e-6 * abs(high))


def _outside(values: Any, ends: tuple[float, float], all_of_them: bool, doubt: str | None) -> Any:
    """Return which values lie outside a range: all of them, or only those that are flags."""
    outside = (values < ends[0]) | (values > ends[1])
    if not outside.any() or (all_of_them and doubt is None):
        return outside
    flags = np.array(_FLAGS, values.dtype if values.dtype in ("f4", "f8") else float)
    flagged = outside & (np.isin(values, flags) | (np.abs(values) >= 1e20))
    if all_of_them and doubt and (outside & ~flagged).any():
        warn(doubt)
    return outside if all_of_them else flagged


def _invalid(data: xr.DataArray, just_read: bool) -> xr.Variable | None:
    """Return where values lie outside their valid range.

    Anomalies inherit the attribute and leave the range with every right. So the whole range is
    held only against values that xarray says are a file's; for others it only exposes flags.
    Arithmetic in place leaves no trace, so unless the values were `just_read`, that warns.
    """
    if (ends := _valid_range(data)) is None:
        return None
    values = data.variable
    some_inside = data.chunks or ((values >= ends[0]) & (values <= ends[1])).any()
    doubt = (
        f"{data.name or 'the data'} has values outside its valid_range, valid_min or valid_max, "
        "which count as missing. If you have changed the values since they were read, as for "
        "anomalies, delete those attributes."
    )
    options: dict[str, Any] = {"ends": ends, "doubt": None if just_read else doubt}
    options["all_of_them"] = "dtype" in data.encoding and bool(some_inside)
    return xr.apply_ufunc(
        _outside, values, kwargs=options, dask="parallelized", output_dtypes=[bool]
    )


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


def unpacked(data: xr.DataArray, dtype: Any, just_read: bool = False) -> xr.DataArray:
    """Return the physical values as plain numbers, with NaN for each kind of missing one."""
    packing = _packing(data)
    gaps = [data.variable == fill for fill in set(_stated_fills(data))]
    gaps += [mask for mask in (_invalid(data, just_read), _unwritten(data)) if mask is not None]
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
