"""Choose a route through a chunked record, and wrap its tasks as dask arrays."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef

from ..core._base.messages import CALLER
from ..core._base.tiles import Results
from ..core._engine.driver import Job
from ..core._engine.filtering import Filtering
from ..core._engine.stream import Stream
from .layout import Slabs, column_bytes, unified
from .overlap import can_overlap, overlapped
from .stream import streamed
from .tasks import Graph, array_on, whole_series
from .transpose import has_client, to_slabs


def _cell_bytes(arrays: Sequence[da.Array], length: int | None = None) -> int:
    """Return the bytes of input for one cell. An index that all share counts for nothing."""
    lone = Slabs(arrays).cells <= 1
    own = [array for array in arrays if lone or math.prod(array.chunksize[:-1]) > 1]
    return sum(array.dtype.itemsize * (length or array.shape[-1]) for array in own)


def _segments_in_a_stretch(stream: Stream, arrays: Sequence[da.Array], budget: int) -> int:
    """Return how many segments a stretch should own, or 0 if not even one fits the budget."""
    plan, cells = stream.plan, Slabs(arrays).cells
    sums = sum(8 if i == j else 16 for i, j in stream.analysis.pairs) * plan.size * cells
    step = max(1, cells * _cell_bytes(arrays, 1))
    if plan.segment * step + sums > budget:
        return 0
    # A stretch transforms nothing twice, but does prepare what it borrows, so longer is quicker.
    return max(1, (budget // 4 // step - plan.segment) // plan.hop + 1)


def _route(
    job: Job,
    arrays: list[da.Array],
    meta: Results,
    sum_over: int,
    name: str,
    budget: int,
    scratch: Path | None,
) -> tuple[Graph, Slabs, list[da.Array]]:
    """Return the tasks, the slabs of their results, and the arrays whose chunks they use."""
    split = [array for array in arrays if array.numblocks[-1] > 1]
    large = sum(map(column_bytes, split)) > budget / 4
    stream = Stream.of(job) if large else None
    if stream and (segments := _segments_in_a_stretch(stream, arrays, budget)):
        return streamed(stream, arrays, segments, sum_over, name), Slabs(arrays), arrays

    # Whatever follows the job tends to make two temporaries of its result.
    result_bytes = sum(math.prod(value.shape[1:]) * value.itemsize for value in meta.values())
    cell_bytes = _cell_bytes(arrays) + (0 if sum_over else 3 * result_bytes)
    slabs = Slabs(arrays, budget // 4 // max(cell_bytes, 1))
    if large:
        # An index is only joined along time.
        small = min(budget / 8, max(map(column_bytes, split)))
        heavy = [
            i for i, a in enumerate(arrays) if a.numblocks[-1] > 1 and column_bytes(a) >= small
        ]
        moved = to_slabs([arrays[i] for i in heavy], slabs, budget, scratch)
        arrays = [
            moved[heavy.index(i)]
            if i in heavy
            else array.rechunk((*slabs.of(array).chunks, -1), method="tasks")
            for i, array in enumerate(arrays)
        ]
        slabs = Slabs(arrays)
    return whole_series(job, arrays, slabs, sum_over, name), slabs, arrays


def run(
    job: Job, arrays: Sequence[Any], budget: int, scratch: Path | None, sum_over: int = 0
) -> dict[str, da.Array]:
    """Return the results of `job` as dask arrays, holding about `budget` bytes for each thread."""
    # The results for no series at all have the right names, types and lengths.
    empty = [np.empty((0, *[1] * sum_over, array.shape[-1]), array.dtype) for array in arrays]
    meta = job(*empty, sum_over=sum_over).results
    arrays = unified(arrays)
    name = (
        f"tsa-{tokenize(job, sum_over, budget, str(scratch), has_client(), CALLER.get(), *arrays)}"
    )
    if isinstance(job, Filtering) and can_overlap(job, arrays[0], budget):
        return overlapped(job, arrays[0], meta, name, budget)
    tasks, slabs, used = _route(job, arrays, meta, sum_over, name, budget, scratch)
    shared = HighLevelGraph.from_collections(name, tasks, dependencies=used)

    kept = len(slabs.chunks) - sum_over
    summed = tuple(range(kept, len(slabs.chunks)))
    leading = (*slabs.chunks[:kept], *((1,) * len(slabs.chunks[axis]) for axis in summed))
    # Zarr takes only equal chunks, and the last slab of each column may be short.
    given = Slabs(arrays).chunks
    equal = {axis: max(leading[axis]) for axis in range(kept) if leading[axis] != given[axis]}
    blocks, results = [slab.block for slab in slabs], {}
    for key, example in meta.items():
        own, tail = f"{key}-{name}", example.shape[1:]
        layer: Graph = {}
        for block in blocks:
            index = (own, *block, *[0] * len(tail))
            layer[index] = Task(index, _picked, TaskRef((name, *block)), key, summed)
        chunks = (*leading, *((size,) for size in tail))
        array = array_on(shared, name, own, layer, chunks, example.dtype)
        array = array.rechunk(equal, method="tasks") if equal else array
        results[key] = array.sum(summed) if summed else array
    return results


def _picked(results: Results, key: str, summed: tuple[int, ...]) -> Any:
    return np.expand_dims(results[key], summed) if summed else results[key]
