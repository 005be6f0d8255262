"""The route for a filter of finite reach: each stretch of time also reads a margin around it."""

import functools
import itertools
import math
import operator
from collections import Counter
from collections.abc import Sequence

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef

from ..core._base.notes import Outcome
from ..core._base.tiles import Array, Results, even_slices, tile_shape
from ..core._engine.filtering import Filtering
from .layout import JOIN_BYTES, TimeChunks, column_bytes, joined
from .tasks import Graph, Teller, array_on, teller

# Beyond this, the samples under the weights are too many to hold, and scratch space is used.
_MOST_HELD = 2_000_000_000


def _step_bytes(array: da.Array) -> int:
    return max(1, column_bytes(array) // array.shape[-1])


def can_overlap(job: Filtering, array: da.Array, budget: int) -> bool:
    """Whether a filter can go through a record that is chunked along time, as it is read."""
    held = 2 * job.reach * _step_bytes(array)
    return job.streams and array.numblocks[-1] > 1 and held <= max(budget, _MOST_HELD)


def _wait(*inputs: object) -> None:
    """Do nothing, once a stretch has been read and the one before it has had its turn."""


def _filtered(
    told: Teller,
    job: Filtering,
    start: int,
    times: range,
    steps: Sequence[slice],
    chunks: Sequence[Array],
    turn: None,
) -> Results:
    """Filter a few cells at a time, so that the chunks are never held twice."""
    shape, size = chunks[0].shape[:-1], sum(chunk.nbytes for chunk in chunks)
    extents = tile_shape(shape, max(1, math.prod(shape) * JOIN_BYTES // max(size, 1)))
    whole = Outcome({}, Counter())
    for cells in itertools.product(*map(even_slices, shape, extents)):
        part = job.stretch(joined(chunks, cells, steps), start, times)
        whole.notes.update(part.notes)
        for name, values in part.results.items():
            if name not in whole.results:  # with time first, as it is likely to be written
                whole.results[name] = np.moveaxis(
                    np.empty((len(times), *shape), values.dtype), 0, -1
                )
            whole.results[name][cells] = values
    return told(whole)


def overlapped(
    job: Filtering, array: da.Array, meta: Results, name: str, budget: int
) -> dict[str, da.Array]:
    """Return the results in equal chunks of time, which Zarr needs."""
    source, n, m = TimeChunks(array), array.shape[-1], job.reach
    size = max(array.chunksize[-1], min(2 * m, budget // 8 // _step_bytes(array)))
    stretches = [job.times[first : first + size] for first in range(0, len(job.times), size)]
    graph: Graph = {}
    for column, (index, times) in itertools.product(
        np.ndindex(source.blocks), enumerate(stretches)
    ):
        start = max(0, min(times.start - m, n - 2 * m - 1))
        stop = min(n, max(times.stop + m, 2 * m + 1))
        chunks, steps = source.select(column, start, stop)
        key = (name, *column, index)
        # Left to itself, dask would jump about in time, and hold the margins of every jump.
        turn = (f"turn-{name}", *column, index)
        earlier = [TaskRef((turn[0], *column, index - 1))] if index else []
        graph[turn] = Task(turn, _wait, chunks, *earlier)
        run = functools.partial(_filtered, teller(), job, start, times, steps)
        graph[key] = Task(key, run, chunks, TaskRef(turn))

    shared = HighLevelGraph.from_collections(name, graph, dependencies=[array])
    sizes, results = (*array.chunks[:-1], tuple(map(len, stretches))), {}
    for each, example in meta.items():
        own = f"{each}-{name}"
        layer: Graph = {}
        for block in np.ndindex(*map(len, sizes)):
            layer[own, *block] = Task(
                (own, *block), operator.getitem, TaskRef((name, *block)), each
            )
        results[each] = array_on(shared, name, own, layer, sizes, example.dtype)
    return results
