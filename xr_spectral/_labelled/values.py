"""Values as files hold them: fill values, valid ranges and packing."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
import xarray as xr

_FILLS = ("_FillValue", "missing_value")


def unpacked(data: xr.DataArray, dtype: Any) -> xr.DataArray:
    """Apply the fill value and packing that a file's reader left in the attributes."""
    attrs = {
        k: data.attrs[k] for k in ("scale_factor", "add_offset", "_Unsigned") if k in data.attrs
    }
    fills = []
    for name in _FILLS:
        # A fill value stated in another precision must be compared in that of the data.
        with contextlib.suppress(KeyError, ValueError, OverflowError), np.errstate(all="ignore"):
            stated = np.ravel(data.attrs[name])
            stated = stated.astype(float) if stated.dtype.kind in "US" else stated
            cast = stated.astype(data.dtype)
            fills += list(cast[np.isfinite(cast) if data.dtype.kind == "f" else cast == stated])
    if not fills and not attrs:
        return data
    raw = xr.Variable(data.dims, data.data, attrs)
    values = xr.decode_cf(xr.Dataset({"values": raw}))["values"].variable.astype(dtype)
    for fill in set(fills):
        values = values.where(raw != fill)
    return data.copy(data=values.data)
