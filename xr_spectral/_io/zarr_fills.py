"""A Zarr store's own fill value, which is not a flag that its author chose."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time.find import holds_dates
from ..core._base.messages import Remedy, warn
from .files import File
from .part import quoted


def _with_absent_chunks(raw: xr.Dataset, file: File, group: str | None) -> list[str]:
    """Return the variables of a local store that lack chunks, which would read as a number."""
    import zarr

    found = []
    for name, variable in raw.data_vars.items():
        stored: Any = zarr.open_array(str(file.path / (group or "") / str(name)), mode="r")
        fill = stored.fill_value or 0
        if variable.dtype.kind not in "fiu" or not variable.ndim or getattr(stored, "shards", None):
            continue
        is_missing = np.isnan(fill) or fill == variable.attrs.get("_FillValue")
        if not is_missing and stored.nchunks_initialized < stored.nchunks:
            found.append(str(name))
    return found


def with_honest_fills(
    raw: xr.Dataset, file: File, group: str | None, stated: bool, changes: list[str]
) -> xr.Dataset:
    """Return a store that is not decoded yet, in which a fill of 0 masks no time or coordinate.

    If the flags are `stated`, it masks nothing.
    """
    masked = []
    for name, variable in raw.variables.items():
        if variable.dtype.kind in "fiu" and variable.attrs.get("_FillValue") == 0:
            if stated or name in raw.coords or holds_dates(variable):
                del variable.attrs["_FillValue"]
                changes.append(f"the store's fill of 0 is a value of `{name}`")
            elif "scale_factor" not in variable.attrs:
                masked.append(name)
    if masked:
        warn(
            f"in {file}, zeros of {quoted(masked)} become NaN, because the store's fill_value is "
            f"0.",
            Remedy("pass {} if they are values, such as dry days", {"na_values": []}),
            Remedy("{} if not", {"na_values": [0]}),
        )
    if not stated and not file.url and (absent := _with_absent_chunks(raw, file, group)):
        warn(
            f"in {file}, chunks of {quoted(absent)} are absent, and read as the store's fill, "
            "which is a number. That is right if they held nothing else. Then pass `na_values=[]`. "
            "Otherwise the store is incomplete, so write it again."
        )
    return raw
