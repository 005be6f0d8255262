"""Monthly series from an outer join, in which each had its stamps on another day of the month."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr

# Of lazy data, only so many months are read to find the stamps that have values.
_MONTHS_READ = 6


def on_own_stamps(data: xr.DataArray, dim: Hashable) -> xr.DataArray:
    """Return a series without the stamps of the others that it was joined with.

    Those come at the start, the middle or the end of each month, and it has values at only one.
    """
    index = data.indexes.get(dim)
    if not isinstance(index, pd.DatetimeIndex | xr.CFTimeIndex) or len(index) < 12:
        return data
    first, last = (12 * stamp.year + stamp.month for stamp in (index[0], index[-1]))
    if not 1 < len(index) / (abs(last - first) + 1) <= 3:
        return data
    month, part = (
        12 * np.asarray(index.year) + np.asarray(index.month),
        np.digitize(index.day, [8, 23]),
    )
    months, stamps = np.unique(month, return_counts=True)
    if len(np.unique(3 * month + part)) < len(index) or stamps.max() < 2:
        return data
    read = np.ones(len(index), bool)
    if data.chunks is not None:
        full = months[stamps == stamps.max()]
        read = np.isin(month, full[len(full) // 2 :][:_MONTHS_READ])
    has_values = data.variable.isel({dim: read}).notnull().any([d for d in data.dims if d != dim])
    own = np.unique(part[read][has_values.values])
    return data.isel({dim: part == own[0]}) if len(own) == 1 else data
