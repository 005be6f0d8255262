"""The route for Welch's sums: add them up over stretches of time, in one pass."""

import functools
from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.task_spec import Task, TaskRef

from ..core._base.tiles import Array, Results, even_slices, leading_shape
from ..core._engine.stream import Stream, Stretch, Totals
from .layout import JOIN_BYTES, Slabs, TimeChunks, joined
from .tasks import Graph, Teller, teller


def _add_up(
    stream: Stream, stretch: Stretch, times: Sequence[Any], *chunks: Sequence[Array]
) -> Totals:
    shape = leading_shape([own[0] for own in chunks])
    size = sum(chunk.nbytes for own in chunks for chunk in own)
    if max(shape, default=1) < 3 or size <= JOIN_BYTES:
        return stream.add_up(
            stretch, *(joined(c, (), t) for c, t in zip(chunks, times, strict=True))
        )
    axis = next((axis for axis, length in enumerate(shape) if length > 1), 0)
    # Two rows at least, so that a length of 1 in the first part can only mean an index.
    slices = even_slices(shape[axis], max(2, shape[axis] * JOIN_BYTES // size))
    whole: list[Array] = []
    for rows in slices:
        cells = (*[slice(None)] * axis, rows)
        arrays = (joined(c, cells, t) for c, t in zip(chunks, times, strict=True))
        part = stream.add_up(stretch, *arrays)
        whole = whole or [
            sums if sums.shape[axis] == 1 else np.empty((*shape, sums.shape[-1]), sums.dtype)
            for sums in part.arrays
        ]
        for position, sums in enumerate(part.arrays):
            if whole[position].shape[axis] > 1:
                dtype = np.result_type(whole[position], sums)
                whole[position] = whole[position].astype(dtype, copy=False)
                whole[position][cells] = sums
    return Totals.from_arrays(whole, len(part.products), len(chunks))


def _conclude(told: Teller, stream: Stream, sum_over: int, totals: Totals) -> Results:
    return told(stream.conclude(totals, sum_over))


def streamed(
    stream: Stream, arrays: Sequence[da.Array], segments: int, sum_over: int, name: str
) -> Graph:
    """Return tasks that sum each column, a number of `segments` at a time."""
    graph: Graph = {}
    inputs = [TimeChunks(array) for array in arrays]
    for block, column, _ in Slabs(arrays):
        total = None
        for index, stretch in enumerate(stream.stretches(segments)):
            selected = (each.select(column, stretch.start, stretch.stop) for each in inputs)
            chunks, times = zip(*selected, strict=True)
            key = (f"stretch-{name}", *block, index)
            graph[key] = Task(key, functools.partial(_add_up, stream, stretch, times), *chunks)
            if total is not None:
                part, key = key, (f"total-{name}", *block, index)
                graph[key] = Task(key, Totals.plus, TaskRef(total), TaskRef(part))
            total = key
        conclude = functools.partial(_conclude, teller(), stream, sum_over)
        graph[name, *block] = Task((name, *block), conclude, TaskRef(total))
    return graph
