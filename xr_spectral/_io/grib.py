"""What the messages of a GRIB file say of time, and cfgrib leaves out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core._base.messages import Remedy, warn
from .files import File

_OVER_AN_INTERVAL = ("avg", "accum", "max", "min", "rms", "sd")
_KEYS = ("paramId", "stepType", "dataDate", "dataTime", "startStep:i", "endStep:i")


def headers(file: File, keys: Sequence[str]) -> Iterator[list[Any]]:
    """Yield some keys of each message. Steps, whose keys end in ":i", are in seconds."""
    import eccodes

    with file.path.open("rb") as stream:
        while (message := eccodes.codes_grib_new_from_file(stream, headers_only=True)) is not None:
            try:
                eccodes.codes_set(message, "stepUnits", "s")
                yield [
                    eccodes.codes_get(message, key.removesuffix(":i"), int if ":" in key else None)
                    for key in keys
                ]
            finally:
                eccodes.codes_release(message)


def dated_by_messages(data: xr.Dataset, file: File, changes: list[str]) -> xr.Dataset:
    """Return fields whose `valid_time` is the middle of their interval, or NaN if they are absent.

    cfgrib gives the end of a mean, and a field for every step of every start. Running totals,
    whose intervals share their start, stay at their end.
    """
    if not {"time", "valid_time"} <= data.coords.keys():
        return data
    held = pd.DataFrame(headers(file, _KEYS), columns=["id", "kind", "day", "clock", "from", "to"])
    names = {each.attrs.get("GRIB_paramId"): name for name, each in data.data_vars.items()}
    held = held[held["id"].isin(names)].drop_duplicates()
    day = pd.to_datetime(held["day"].astype(str), format="%Y%m%d").to_numpy().astype("M8[s]")
    start = day.astype(np.int64) + held["clock"] // 100 * 3600 + held["clock"] % 100 * 60
    running = held.groupby(["id", "day", "clock", "from"])["to"].transform("nunique") > 1
    is_mean = held["kind"].isin(_OVER_AN_INTERVAL) & ~running.groupby(held["id"]).transform("any")
    half = ((held["to"] - held["from"]) / 2 * is_mean).groupby([start, start + held["to"]])
    shift = half.min()
    if (half.max() > shift).any():
        warn(
            f"in {file}, {sorted({str(names[i]) for i in held['id'][is_mean]})} hold means or "
            f"totals that are dated at their end, as other fields share their times.",
            Remedy("for the middle, open each by itself with {}", {"group": ...}),
        )
    starts, valid = xr.broadcast(data["time"], data["valid_time"])
    pairs = pd.MultiIndex.from_arrays([each.values.ravel().astype(int) for each in (starts, valid)])
    earlier = shift.reindex(pairs).to_numpy().reshape(valid.shape)
    if np.isnan(earlier).all() or not earlier.any():
        return data
    if (earlier > 0).any():
        changes.append("means are dated at the middle of their interval")
    return data.assign_coords(valid_time=(valid.dims, valid.values - earlier, valid.attrs))
