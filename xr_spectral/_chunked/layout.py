"""How the inputs' chunks are cut into slabs of the grid and stretches of time."""

from __future__ import annotations

import bisect
import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.task_spec import List, TaskRef

from ..core._base.tiles import Array, cut, even_slices, leading_shape, tile_shape

#: Chunks are joined this many bytes at a time, so that a stretch is never held twice.
JOIN_BYTES = 8_000_000


def _without_empty_chunks(array: Any) -> Any:
    """Drop the chunks with nothing in them, which slicing with a step can leave."""
    for axis, sizes in enumerate(getattr(array, "chunks", ())):
        if 0 in sizes and any(sizes):
            array = array.blocks[(*[slice(None)] * axis, np.flatnonzero(sizes).tolist())]
    return array


def unified(arrays: Sequence[Any]) -> list[da.Array]:
    """Return the inputs as dask arrays whose leading axes have the same chunks, or length 1."""
    shape = leading_shape(arrays)
    arrays = [_without_empty_chunks(a[(None,) * (len(shape) + 1 - a.ndim)]) for a in arrays]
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


def column_bytes(array: da.Array) -> int:
    """Return the size of an array's largest column."""
    return int(math.prod(array.chunksize[:-1]) * array.shape[-1] * array.dtype.itemsize)


class Slab(NamedTuple):
    """Some series of a column."""

    block: tuple[int, ...]  # among the chunks of the results
    column: tuple[int, ...]
    cells: tuple[slice, ...]  # within the column


class Slabs:
    """The leading axes of unified inputs, with each column cut into slabs of at most `cells`."""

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

    @property
    def chunks(self) -> tuple[tuple[int, ...], ...]:
        """The sizes of the slabs along each axis."""
        return tuple(tuple(s.stop - s.start for _, s in axis) for axis in self._axes)

    def of(self, array: da.Array) -> Slabs:
        """Return the slabs of one input, which may broadcast along some axes."""
        own = copy.copy(self)
        own.cells = math.prod(array.chunksize[:-1])
        own._axes = [
            [(0, slice(0, 1))] if length == 1 else axis
            for axis, length in zip(self._axes, array.shape, strict=False)
        ]
        return own

    def __iter__(self) -> Iterator[Slab]:
        for index in itertools.product(*(range(len(axis)) for axis in self._axes)):
            parts = [axis[i] for axis, i in zip(self._axes, index, strict=True)]
            yield Slab(index, tuple(p[0] for p in parts), tuple(p[1] for p in parts))


class TimeChunks:
    """The chunks of one input along time."""

    def __init__(self, array: da.Array) -> None:
        self.name, self.blocks = array.name, array.numblocks[:-1]
        self.edges = [0, *itertools.accumulate(array.chunks[-1])]

    def select(self, column: Sequence[int], start: int, stop: int) -> tuple[List, list[slice]]:
        """Return the chunks that hold a stretch of a column, and the slice of time in each."""
        own = [block if count > 1 else 0 for block, count in zip(column, self.blocks, strict=True)]
        edges = self.edges
        chunks = range(bisect.bisect_right(edges, start) - 1, bisect.bisect_left(edges, stop))
        return (
            List(*[TaskRef((self.name, *own, k)) for k in chunks]),
            [slice(max(0, start - edges[k]), stop - edges[k]) for k in chunks],
        )


def time_first(chunks: Sequence[Array], cells: Sequence[slice], times: Sequence[slice]) -> Array:
    """Return some cells of consecutive chunks as one array, with time on the first axis."""
    # Chunks are mostly stored with time first, and then this copies whole runs of memory.
    parts = [
        np.moveaxis(cut(np.asarray(chunk), cells)[..., steps], -1, 0)
        for chunk, steps in zip(chunks, times, strict=True)
    ]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def joined(chunks: Sequence[Array], cells: Sequence[slice], times: Sequence[slice]) -> Array:
    """Like `time_first`, with time on the last axis."""
    return np.moveaxis(time_first(chunks, cells, times), 0, -1)
