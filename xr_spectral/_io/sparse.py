"""Lay the samples of stations out on a grid of stations by times, which may be nearly empty."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..core._base.tiles import Array

#: A grid is lazy if it has more bytes than this, and values in under a tenth of its cells.
MOST_BYTES = 20_000_000


def _grid(shape: tuple[int, ...], cells: Array, values: Array, fill: Any) -> Array:
    grid = np.full((math.prod(shape), *values.shape[1:]), fill, values.dtype)
    grid[cells] = values
    return grid.reshape(shape + values.shape[1:])


def laid_out(shape: tuple[int, ...], cells: Array, values: Array, fill: Any = np.nan) -> Any:
    """Return a grid with each row of `values` in its cell, as `numpy.ravel` counts them."""
    size, row = math.prod(shape), math.prod(shape[1:])
    cell_bytes = values[:1].nbytes
    if size * cell_bytes <= MOST_BYTES or size <= 10 * len(cells):
        return _grid(shape, cells, values, fill)
    import dask
    import dask.array as da

    order = np.argsort(cells)
    cells, values = cells[order], values[order]
    rows, blocks = max(1, MOST_BYTES // (row * cell_bytes)), []
    for first in range(0, shape[0], rows):
        part = (min(rows, shape[0] - first), *shape[1:])
        own = slice(*np.searchsorted(cells, [first * row, (first + rows) * row]))
        block = dask.delayed(_grid, pure=True)(part, cells[own] - first * row, values[own], fill)
        blocks.append(da.from_delayed(block, part + values.shape[1:], values.dtype))
    return da.concatenate(blocks)
