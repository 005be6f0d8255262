"""Find missing values, and fill short gaps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.tiles import Array, dot, row_counts

#: What netCDF stores in a float that was never written. No attribute announces it.
NETCDF_FILL = 9.969209968386869e36


# Products of single-precision transforms are safe for magnitudes within these bounds.
_SMALL, _LARGE = 1e-10, 1e10


@dataclass(frozen=True)
class Raw:
    """Rows as they came, but for zero in place of what is missing."""

    values: Array
    #: Samples present in each row.
    count: Array
    #: None if no row is partly missing.
    present: Array | None

    def take(self, rows: Array) -> Raw:
        """Return a copy of some rows."""
        present = None if self.present is None else self.present[rows]
        return Raw(self.values[rows], self.count[rows], present)

    def count_within(self, piece: slice) -> Array:
        """Return the samples present in a piece of each row, as a column."""
        if self.present is not None:
            return self.present[:, piece].sum(-1, keepdims=True)
        return (self.count[:, None] > 0) * self.values[:, piece].shape[-1]

    def mask(self) -> Array:
        """Return where samples are present."""
        if self.present is not None:
            return self.present
        return np.broadcast_to(self.count[:, None] > 0, self.values.shape)


def screen(values: Array) -> Raw:
    """Zero in place what is NaN, infinite or netCDF's default fill.

    Rows of extreme magnitude turn the tile to double precision.
    """
    n = values.shape[-1]
    count = np.full(len(values), n)
    # One cheap pass finds the rows that need a closer look: gaps fail both comparisons.
    square = dot(values, values) / n
    (odd,) = np.nonzero(~((square > _SMALL**2) & (square < _LARGE**2)))
    if not len(odd):
        return Raw(values, count, None)
    rows = values[odd]
    gaps = ~np.isfinite(rows) | (rows == values.dtype.type(NETCDF_FILL))
    count[odd] -= row_counts(gaps)
    values[count == 0] = 0
    some = count[odd] > 0
    odd, gaps = odd[some], gaps[some]
    values[odd] = rows = np.where(gaps, 0, rows[some])
    peak = np.abs(rows).max(-1)
    if np.any((peak > 0) & ((peak < _SMALL) | (peak > _LARGE))):
        values = values.astype(float, copy=False)
    if not gaps.any():
        return Raw(values, count, None)
    present = np.repeat(count[:, None] > 0, n, 1)
    present[odd] = ~gaps
    return Raw(values, count, present)


def shared_gaps(inputs: list[Raw]) -> list[Raw]:
    """Keep only the times at which every input is present, or coherency could pass 1."""
    if len(inputs) == 1 or all((raw.count == raw.values.shape[-1]).all() for raw in inputs):
        return inputs
    present = np.logical_and.reduce([raw.mask() for raw in inputs])
    return [Raw(raw.values * present, present.sum(-1), present) for raw in inputs]


class Runs(NamedTuple):
    """Runs of consecutive gaps: the row of each, its first sample, and its length."""

    row: Array
    start: Array
    length: Array


def runs_of(gaps: Array) -> Runs:
    """Return the runs of True in each row."""
    padded = np.zeros((len(gaps), gaps.shape[-1] + 1), bool)
    padded[:, 1:] = gaps
    flat = np.append(padded, False)
    edges = np.flatnonzero(flat[1:] != flat[:-1])
    row, start = np.divmod(edges[::2], padded.shape[-1])
    return Runs(row, start, edges[1::2] - edges[::2])


def interpolate(values: Array, gaps: Array, max_gap: int | None) -> None:
    """Fill gaps linearly, in place, and clear them in `gaps`.

    A gap longer than `max_gap` is left. A gap at either end has one neighbour, so it is filled,
    with that neighbour's value, only under a stated `max_gap`.
    """
    n, (row, start, length) = values.shape[-1], runs_of(gaps)
    before, after = start - 1, start + length
    if max_gap is None:
        fill = (before >= 0) & (after < n)
    else:
        fill = (length <= max_gap) & ((before >= 0) | (after < n))
    row, before, after, length = row[fill], before[fill], after[fill], length[fill]
    left = values[row, np.where(before >= 0, before, after)]
    right = values[row, np.where(after < n, after, before)]
    run = np.repeat(np.arange(len(row)), length)
    into = np.arange(1, len(run) + 1) - (np.cumsum(length) - length)[run]
    at = (row * n + before)[run] + into
    values.put(at, left[run] + (right - left)[run] * (into / (length + 1)[run]))
    gaps.put(at, False)
