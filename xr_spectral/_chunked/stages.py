"""How to move a record from chunks of time to chunks of the grid, in pieces that are not small.

With m bytes to a task and a record of T, each stretch sends a piece of m²/T to each slab, so the
pieces grow in number as the square of the record. Two stages, through strips of the grid that cover
a span of time, have pieces of m sqrt(m/T). This is the plan of the package rechunker.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import dask.array as da
import numpy as np

from .layout import Slabs, edges_of, step_bytes

#: Bytes. Smaller pieces cost more in calls, seeks and messages than in their size.
LEAST_PIECE = 256_000
# With fewer slabs to a column, a second stage would not double the pieces.
_FEWEST_SLABS = 4


class Stage(NamedTuple):
    """Each stretch of a column sends a piece to each slab. Times are given by their edges."""

    slabs: Slabs
    stretches: list[int]
    #: The times that each slab has together afterwards. No stretch crosses their edges.
    spans: list[int]

    def pieces(self, itemsize: int) -> Counter[int]:
        """Return how many pieces there are of each number of bytes."""
        sizes: Counter[int] = Counter()
        lengths = Counter(np.diff(self.stretches).tolist())
        for (cells, i), (steps, j) in itertools.product(self.slabs.sizes.items(), lengths.items()):
            sizes[cells * steps * itemsize] += i * j
        return sizes

    @property
    def values_held(self) -> int:
        """The size of the largest stretch."""
        return self.slabs.cells * int(np.diff(self.stretches).max())


def median_size(sizes: Counter[int]) -> int:
    """Return the middle of some sizes, each of which is counted some number of times."""
    ranked = sorted(sizes)
    below = np.cumsum([sizes[size] for size in ranked])
    return ranked[int(np.searchsorted(below, below[-1] / 2))]


def _joined(edges: Sequence[int], most: float, kept: Sequence[int] = ()) -> list[int]:
    """Join consecutive times, up to the `most` steps, but never across edges that are `kept`."""
    joined, walls = [0], set(kept)
    for before, edge in itertools.pairwise(sorted({*edges, *kept})):
        if before > joined[-1] and (before in walls or edge - joined[-1] > most):
            joined.append(before)
    return [*joined, edges[-1]]


def into_spans(array: da.Array, slabs: Slabs, spans: list[int], least: int, most: int) -> Stage:
    """Return the stage whose stretches have `least` bytes, or up to `most` for larger pieces."""
    size = min(max(least, 3 * LEAST_PIECE * slabs.to_a_column), most)
    return Stage(
        slabs, _joined(edges_of(array.chunks[-1]), size / max(1, step_bytes(array)), spans), spans
    )


def into_whole_series(
    array: da.Array, slabs: Slabs, least: int, most: int, once: bool
) -> list[Stage]:
    """Return one stage if its pieces are large enough or it may move only `once`, or else two."""
    whole, itemsize = [0, array.shape[-1]], array.dtype.itemsize
    single = into_spans(array, slabs, whole, least, most)
    large = median_size(single.pieces(itemsize)) >= LEAST_PIECE
    if once or large or slabs.to_a_column < _FEWEST_SLABS:
        return [single]
    # The two stages have equal pieces, if a strip holds the `most` bytes in a span.
    stretches = into_spans(array, slabs, whole, most, most)
    in_a_strip = math.sqrt(slabs.to_a_column * most / (stretches.values_held * itemsize))
    strips, within = slabs.in_strips(max(2, round(in_a_strip)))
    spans = _joined(stretches.stretches, most / (max(strips.sizes) * itemsize))
    return [Stage(strips, stretches.stretches, spans), Stage(within, spans, whole)]


def with_small_chunks_joined(array: da.Array, axis: int, budget: int) -> da.Array:
    """Join the chunks of time of a very large record, before anything adds a task for each."""
    step = math.prod(array.chunksize) // max(array.chunksize[axis], 1) * array.dtype.itemsize
    if step * array.shape[axis] <= 64 * budget:
        return array
    edges = _joined(edges_of(array.chunks[axis]), budget / 4 / step)
    if 4 * len(edges) > array.numblocks[axis]:
        return array
    return array.rechunk({axis: tuple(np.diff(edges).tolist())}, method="tasks")
