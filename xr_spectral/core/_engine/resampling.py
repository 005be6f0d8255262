"""The job that puts uneven samples on even steps.

Each new value is the mean, over its step, of the straight lines that join the samples. That neither
aliases dense stretches nor leaves sparse ones empty.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from .._base.notes import Outcome
from .._base.tiles import TILE_BYTES, Array, Results, leading_shape
from .._preparation.gaps import NETCDF_FILL
from .driver import map_tiles

#: A step within a hole of over so many steps is a gap.
LONGEST_BRIDGED = 5


def weights_of_samples(t: Array, edges: Array) -> tuple[Any, Array]:
    """Return the matrix that takes samples at rising times to their means, and the empty steps.

    Between neighbours among the times and the edges the line is straight, so its mean is its value
    half way.
    """
    step, cuts = edges[1] - edges[0], np.union1d(edges, t[(t > edges[0]) & (t < edges[-1])])
    middle, share = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts) / step

    def sample_before(times: Array) -> Array:
        return np.clip(np.searchsorted(t, times, "right") - 1, 0, len(t) - 2)

    row, left = np.searchsorted(edges, cuts[:-1], "right") - 1, sample_before(middle)
    along = (middle - t[left]) / np.maximum(t[left + 1] - t[left], 1e-300)
    entries = np.r_[share * (1 - along), share * along], (np.r_[row, row], np.r_[left, left + 1])
    empty = np.diff(t)[sample_before(edges[:-1] + step / 2)] > LONGEST_BRIDGED * step * (1 + 1e-9)
    empty |= (edges[:-1] < t[0] - 1e-6 * step) | (edges[1:] > t[-1] + 1e-6 * step)
    return scipy.sparse.csr_array(entries, (len(edges) - 1, len(t))), empty


def step_means(values: Array, t: Array, edges: Array) -> Array:
    """Return the means of one series, without its samples that lack a value or a time."""
    used = np.isfinite(t) & np.isfinite(values) & (values != values.dtype.type(NETCDF_FILL))
    if used.sum() < 2:
        return np.full(len(edges) - 1, np.nan)
    order = np.flatnonzero(used)[np.argsort(t[used], kind="stable")]
    weights, empty = weights_of_samples(t[order], edges)
    return np.where(empty, np.nan, weights @ values[order])


@dataclass(frozen=True)
class Resampling:
    """Gives the "values" between some `edges`, from series and their times, or one row of times."""

    edges: Array
    dtype: Any

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Series that share their times and have no gaps take one matrix product."""
        shared, n, t = None, arrays[0].shape[-1], arrays[1].ravel()
        if len(t) == n and (np.diff(t) >= 0).all():
            weights, empty = weights_of_samples(t, self.edges)
            shared = weights.astype(self.dtype)

        def tile(view: Array, times: Array) -> Results:
            shape = (*leading_shape([view, times]), n)
            values = np.broadcast_to(view, shape).reshape(-1, n).astype(self.dtype, copy=False)
            means, rest = (
                np.full((len(values), len(self.edges) - 1), np.nan, self.dtype),
                np.arange(len(values)),
            )
            if shared is not None and len(values):
                means = (shared @ np.ascontiguousarray(values.T)).T
                rest = np.flatnonzero(~(np.abs(means.sum(-1)) < 1e30))
                rest = rest[~np.isnan(values[rest]).all(-1)]
                means[:, empty] = np.nan
            each = np.broadcast_to(times, shape).reshape(-1, n)
            for row in rest:
                means[row] = step_means(values[row], each[row], self.edges)
            return {"values": means}

        return map_tiles(tile, arrays, max(1, TILE_BYTES // (8 * max(n, len(self.edges)))), workers)
