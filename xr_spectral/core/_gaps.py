"""Find missing values, and fill short gaps."""

from __future__ import annotations

import numpy as np

from ._driver import Array

#: What netCDF stores in a float that was never written. No attribute announces it.
NETCDF_FILL = 9.969209968386869e36


def absent(values: Array) -> Array:
    """Return where `values` are NaN, infinite or netCDF's default fill."""
    return np.asarray(~np.isfinite(values) | (values == values.dtype.type(NETCDF_FILL)))


def interpolate(values: Array, gaps: Array, max_gap: int | None) -> None:
    """Fill gaps linearly, in place, and clear them in `gaps`.

    A gap longer than `max_gap` is left. A gap at either end has one neighbour, so it is filled,
    with that neighbour's value, only under a stated `max_gap`.
    """
    length = values.shape[-1]
    row, at = np.nonzero(gaps)
    if not len(row):
        return
    opens = np.r_[True, (np.diff(at) != 1) | (np.diff(row) != 0)]
    run = np.cumsum(opens) - 1
    before = at[opens][run] - 1
    after = at[np.r_[opens[1:], True]][run] + 1
    if max_gap is None:
        fill = (before >= 0) & (after < length)
    else:
        fill = (after - before - 1 <= max_gap) & ((before >= 0) | (after < length))
    row, at, before, after = row[fill], at[fill], before[fill], after[fill]
    left = values[row, np.where(before >= 0, before, after)]
    right = values[row, np.where(after < length, after, before)]
    values[row, at] = left + (right - left) * ((at - before) / (after - before))
    gaps[row, at] = False
