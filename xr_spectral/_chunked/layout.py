"""How the inputs' chunks are cut into slabs of the grid and stretches of time."""

from __future__ import annotations

import bisect
import copy
import itertools
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import List, TaskRef

from ..core._base.tiles import Array, cut, even_slices, leading_shape, tile_shape

#: Chunks are joined this many bytes at a time, so that a stretch is never held twice.
JOIN_BYTES = 8_000_000

Graph = dict[Hashable, Any]
Block = tuple[int, ...]


def edges_of(sizes: Iterable[int]) -> list[int]:
    """Return where each of some chunks starts, and where the last ends."""
    return [0, *itertools.accumulate(sizes)]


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


def chunk_bytes(array: da.Array) -> int:
    """Return the size of an array's largest chunk."""
    return int(math.prod(array.chunksize) * array.dtype.itemsize)


def step_bytes(array: da.Array) -> int:
    """Return the size of one step of an array's largest column."""
    return int(math.prod(array.chunksize[:-1]) * array.dtype.itemsize)


def column_bytes(array: da.Array) -> int:
    """Return the size of an array's largest column."""
    return step_bytes(array) * int(array.shape[-1])


class Slab(NamedTuple):
    """Some series of a column."""

    block: Block  # among the chunks of the results
    column: Block
    cells: tuple[slice, ...]  # within the column
    origin: Block  # the column of the input, if its own is a strip of that

    @property
    def shape(self) -> tuple[int, ...]:
        """The extent of its cells."""
        return tuple(side.stop - side.start for side in self.cells)


class _Side(NamedTuple):
    """A `Slab` along one axis."""

    column: int
    cells: slice
    origin: int

    @property
    def size(self) -> int:
        return int(self.cells.stop - self.cells.start)


class Slabs:
    """The leading axes of unified inputs, with each column cut into slabs of at most `cells`."""

    def __init__(self, arrays: Sequence[da.Array], cells: int | None = None) -> None:
        shape = leading_shape(arrays)
        columns = [
            next(array.chunks[axis] for array in arrays if array.shape[axis] == length)
            for axis, length in enumerate(shape)
        ]
        largest = [max(sizes) for sizes in columns]
        extents = tile_shape(largest, math.prod(largest) if cells is None else max(1, cells))
        self._axes = [
            [_Side(i, part, i) for i, size in enumerate(sizes) for part in even_slices(size, most)]
            for sizes, most in zip(columns, extents, strict=True)
        ]

    def _along(self, axes: list[list[_Side]]) -> Slabs:
        own = copy.copy(self)
        own._axes = axes
        return own

    @property
    def cells(self) -> int:
        """The cells in the largest column."""
        return math.prod(max(side.cells.stop for side in axis) for axis in self._axes)

    @property
    def chunks(self) -> tuple[tuple[int, ...], ...]:
        """The sizes of the slabs along each axis."""
        return tuple(tuple(side.size for side in axis) for axis in self._axes)

    @property
    def sizes(self) -> Counter[int]:
        """How many slabs there are of each number of cells."""
        return Counter(map(math.prod, itertools.product(*self.chunks)))

    @property
    def _counts(self) -> list[int]:
        return [max(Counter(side.column for side in axis).values()) for axis in self._axes]

    @property
    def to_a_column(self) -> int:
        """The most slabs in one column."""
        return math.prod(self._counts)

    def of(self, array: da.Array) -> Slabs:
        """Return the slabs of one input, which may broadcast along some axes."""
        both = zip(self._axes, array.shape, strict=False)
        return self._along([[_Side(0, slice(0, 1), 0)] if n == 1 else axis for axis, n in both])

    def as_columns(self) -> Slabs:
        """Return the same slabs, of inputs that have been moved to them."""
        return self._along(
            [[_Side(i, slice(0, n), i) for i, n in enumerate(sizes)] for sizes in self.chunks]
        )

    def in_strips(self, count: int) -> tuple[Slabs, Slabs]:
        """Return strips of at most `count` slabs, and the slabs with the strips as columns."""
        strips: list[list[_Side]] = [[] for _ in self._axes]
        within: list[list[_Side]] = [[] for _ in self._axes]
        for axis, most in enumerate(tile_shape(self._counts, count)):
            for column, sides in itertools.groupby(self._axes[axis], lambda side: side.column):
                parts = [side.cells for side in sides]
                for own in (parts[group] for group in even_slices(len(parts), most)):
                    start, strip = own[0].start, len(strips[axis])
                    strips[axis].append(_Side(column, slice(start, own[-1].stop), column))
                    within[axis] += [
                        _Side(strip, slice(part.start - start, part.stop - start), column)
                        for part in own
                    ]
        return self._along(strips), self._along(within)

    def __iter__(self) -> Iterator[Slab]:
        for block in itertools.product(*(range(len(axis)) for axis in self._axes)):
            sides = [axis[i] for axis, i in zip(self._axes, block, strict=True)]
            column, cells, origin = zip(*sides, strict=True) if sides else ((), (), ())
            yield Slab(block, column, cells, origin)


class Source(ABC):
    """One input, of which a task can ask for any stretch of a column."""

    #: Its graph, and the layers of that which the stretches come from.
    graph: HighLevelGraph
    layers: set[str]
    #: The number of columns along each axis, and the edges of the parts in which it holds time.
    blocks: Block
    edges: list[int]

    def _own(self, column: Block) -> Block:
        return tuple(i if count > 1 else 0 for i, count in zip(column, self.blocks, strict=True))

    def _covering(self, start: int, stop: int) -> range:
        first = bisect.bisect_right(self.edges, start) - 1
        return range(first, bisect.bisect_left(self.edges, stop))

    def steps_read(self, start: int, stop: int) -> int:
        """Return the length of the whole parts that hold a stretch."""
        parts = self._covering(start, stop)
        return self.edges[parts.stop] - self.edges[parts.start]

    @abstractmethod
    def select(self, column: Block, start: int, stop: int) -> tuple[List, list[slice]]:
        """Return the arrays that hold a stretch of a column, and the slice of time in each."""


class TimeChunks(Source):
    """A dask array."""

    def __init__(self, array: da.Array) -> None:
        self.name, self.graph, self.layers = array.name, array.dask, {*array.__dask_layers__()}
        self.blocks, self.edges = array.numblocks[:-1], edges_of(array.chunks[-1])

    def _chunks(self, column: Block, start: int, stop: int) -> tuple[list[TaskRef], list[slice]]:
        own, edges, chunks = self._own(column), self.edges, self._covering(start, stop)
        return (
            [TaskRef((self.name, *own, k)) for k in chunks],
            [slice(max(0, start - edges[k]), stop - edges[k]) for k in chunks],
        )

    def select(self, column: Block, start: int, stop: int) -> tuple[List, list[slice]]:
        """Return the chunks that hold a stretch of a column, and the slice of time in each."""
        chunks, times = self._chunks(column, start, stop)
        return List(*chunks), times


def on_top_of(sources: Sequence[Source], name: str, tasks: Graph) -> HighLevelGraph:
    """Return the graph of some sources, with a layer of `tasks` that use them."""
    below = HighLevelGraph.merge(*(source.graph for source in sources))
    used = {layer for source in sources for layer in source.layers}
    return HighLevelGraph({**below.layers, name: tasks}, {**below.dependencies, name: used})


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
