"""How the inputs' chunks are cut into pieces of the grid and stretches of time."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from ..core._driver import Array, cut, even_slices, leading_shape, tile_shape


def unified(arrays: Sequence[Any]) -> list[da.Array]:
    """Return the inputs as dask arrays whose leading axes have the same chunks, or length 1."""
    shape = leading_shape(arrays)
    arrays = [array[(None,) * (len(shape) + 1 - array.ndim)] for array in arrays]
    lazy = sorted((a for a in arrays if isinstance(a, da.Array)), key=lambda a: -a.size)
    chunks = [
        next((a.chunks[axis] for a in lazy if a.shape[axis] == length), (length,))
        for axis, length in enumerate(shape)
    ]

    def matched(array: Any) -> da.Array:
        own = [c if array.shape[i] == shape[i] else (1,) for i, c in enumerate(chunks)]
        if isinstance(array, da.Array):
            return array.rechunk((*own, array.chunks[-1]), method="tasks")
        return da.from_array(array, chunks=(*own, -1))

    return [matched(array) for array in arrays]


class Piece(NamedTuple):
    """Some cells of a column, which is one chunk of the grid through all of time."""

    block: tuple[int, ...]  # among the chunks of the results
    column: tuple[int, ...]
    tile: tuple[slice, ...]  # within the column


class Grid:
    """The leading axes of unified inputs, with each column cut into pieces of at most `cells`."""

    def __init__(self, arrays: Sequence[da.Array], cells: int | None = None) -> None:
        shape = leading_shape(arrays)
        columns = [
            next(array.chunks[axis] for array in arrays if array.shape[axis] == length)
            for axis, length in enumerate(shape)
        ]
        largest = [max(sizes) for sizes in columns]
        #: Cells in the largest column.
        self.cells = math.prod(largest)
        extents = tile_shape(largest, self.cells if cells is None else max(1, cells))
        self._axes = [
            [(block, part) for block, size in enumerate(sizes) for part in even_slices(size, most)]
            for sizes, most in zip(columns, extents, strict=True)
        ]
        #: Pieces in the largest column.
        self.cuts = math.prod(-(-size // most) for size, most in zip(largest, extents, strict=True))
        self.chunks = tuple(tuple(s.stop - s.start for _, s in axis) for axis in self._axes)

    def __iter__(self) -> Iterator[Piece]:
        for index in itertools.product(*(range(len(axis)) for axis in self._axes)):
            parts = [axis[i] for axis, i in zip(self._axes, index, strict=True)]
            yield Piece(index, tuple(p[0] for p in parts), tuple(p[1] for p in parts))


class Timeline:
    """The chunks of one input along time."""

    def __init__(self, array: da.Array) -> None:
        self.name, self.blocks = array.name, array.numblocks[:-1]
        self.edges = [0, *itertools.accumulate(array.chunks[-1])]

    def covering(self, start: int, stop: int) -> range:
        """Return the chunks that hold the samples from `start` to `stop`."""
        return range(
            bisect.bisect_right(self.edges, start) - 1, bisect.bisect_left(self.edges, stop)
        )

    def select(
        self, column: Sequence[int], start: int, stop: int
    ) -> tuple[list[Hashable], list[slice]]:
        """Return the keys that hold a stretch of a column, and the slice of time in each."""
        own = [block if count > 1 else 0 for block, count in zip(column, self.blocks, strict=True)]
        chunks = self.covering(start, stop)
        return (
            [(self.name, *own, k) for k in chunks],
            [slice(max(0, start - self.edges[k]), stop - self.edges[k]) for k in chunks],
        )


def joined(chunks: Sequence[Array], tile: Sequence[slice], times: Sequence[slice]) -> Array:
    """Return a piece of some consecutive chunks as one array."""
    parts = [cut(np.asarray(c), tile)[..., t] for c, t in zip(chunks, times, strict=True)]
    if len(parts) == 1:
        return parts[0]
    # Chunks are mostly stored with time first, and then this copies whole runs of memory.
    return np.moveaxis(np.concatenate([np.moveaxis(part, -1, 0) for part in parts]), 0, -1)
