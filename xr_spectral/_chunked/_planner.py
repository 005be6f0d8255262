"""Choose a route through a chunked record, and wrap its tasks as dask arrays."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.utils import format_bytes

from ..core._checks import warn
from ..core._driver import Job, Results
from ..core._pipeline import Pipeline
from ..core._prepare import Window
from ._layout import Grid, Timeline, unified
from ._source import Graph, Source
from ._stream import Schedule, stream, stretches
from ._whole import whole_series

# The fewest bytes of input for one task: enough to hide dask's overhead.
_TASK_BYTES = 16_000_000

# Reading a record more often than this is worse than overrunning the budget.
_MOST_PASSES = 64


def _row_bytes(results: Results) -> int:
    return sum(math.prod(value.shape[1:]) * value.itemsize for value in results.values())


def _on_a_cluster(array: da.Array) -> bool:
    distributed = sys.modules.get("distributed")
    return bool(distributed and distributed.futures_of(array))


def _column_bytes(array: da.Array) -> int:
    return int(math.prod(array.chunksize[:-1]) * array.shape[-1] * array.dtype.itemsize)


class _Planner:
    def __init__(self, job: Job, arrays: Sequence[Any], budget: int) -> None:
        self.job, self.budget = job, budget
        # A large budget means a large record, whose graph would otherwise run to millions of tasks.
        self.task_bytes = min(max(_TASK_BYTES, budget // 25), 16 * _TASK_BYTES)
        self.arrays = unified(arrays)
        self.name = f"tsa-{tokenize(job, budget, *self.arrays)}"
        self.empty = [np.empty((0, array.shape[-1]), array.dtype) for array in arrays]
        #: The results for no series at all, which have the right names, types and lengths.
        self.meta = job(*self.empty)

    def route(self) -> tuple[Graph, Grid, list[da.Array]]:
        """Return the tasks, their pieces, and the inputs whose own chunks they use."""
        heavy = self._heavy()
        if heavy and any(_on_a_cluster(self.arrays[index]) for index in heavy):
            # What is already in the workers' memory cannot be read again, only moved.
            target = dict.fromkeys(range(self.arrays[0].ndim - 1), "auto") | {-1: -1}
            self.arrays = unified([array.rechunk(target) for array in self.arrays])
            heavy = []
        self.arrays = [
            array.rechunk({-1: -1}, method="tasks") if heavy and index not in heavy else array
            for index, array in enumerate(self.arrays)
        ]
        if not heavy:
            split = any(array.numblocks[-1] > 1 and self._wide(array) for array in self.arrays)
            grid = Grid(self.arrays, self.task_bytes // self._series_bytes() if split else None)
            return whole_series(self.job, self.arrays, {}, grid, self.name), grid, self.arrays

        sources = {index: Source(self.arrays[index], f"{index}{self.name}") for index in heavy}
        held = [array for index, array in enumerate(self.arrays) if index not in heavy]
        # Whatever follows the job tends to make two temporaries of its result.
        cell_bytes = self._series_bytes() + 3 * _row_bytes(self.meta)
        grid = Grid(self.arrays, self.budget // cell_bytes)
        if isinstance(self.job, Pipeline) and self.job.reach is not None:
            schedule, working = self._schedule(self.job, heavy)
            # All threads share the stream's working set, whereas each holds a slab of its own.
            fits = working <= max(1.5 * self.budget, 2 * _TASK_BYTES)
            if fits or (grid.cuts > _MOST_PASSES and 2 * working < grid.cells * cell_bytes):
                if not fits:
                    self._warn(f"needs about {format_bytes(working)}")
                tasks = stream(self.job, self.arrays, sources, schedule, self.name)
                return tasks, schedule.grid, held
        if grid.cuts > _MOST_PASSES and grid.cells * cell_bytes > _MOST_PASSES * _TASK_BYTES:
            self._warn(f"reads every chunk {grid.cuts} times")
        return whole_series(self.job, self.arrays, sources, grid, self.name), grid, held

    def _wide(self, array: da.Array) -> bool:
        return array.size == max(other.size for other in self.arrays)

    def _heavy(self) -> list[int]:
        """Return the inputs that are too large to be held while their series are joined."""
        split = {i: array for i, array in enumerate(self.arrays) if array.numblocks[-1] > 1}
        if sum(array.nbytes for array in split.values()) <= self.budget:
            return []
        if sum(map(_column_bytes, split.values())) <= self.budget / 4:
            return []
        largest = max(array.nbytes for array in split.values())
        return [i for i, array in split.items() if array.nbytes > min(largest / 2, self.budget / 8)]

    def _series_bytes(self, per_step: bool = False) -> int:
        """Return the bytes of input for one cell. An index that is shared counts for nothing."""
        cells = Grid(self.arrays).cells
        own = [a for a in self.arrays if math.prod(a.chunksize[:-1]) > 1 or cells <= 1]
        return sum(a.dtype.itemsize * (1 if per_step else a.shape[-1]) for a in own)

    def _schedule(self, pipeline: Pipeline, heavy: Sequence[int]) -> tuple[Schedule, int]:
        """Return how to stream the record, and the bytes that it holds at once."""
        n, reach = pipeline.preparation.n, pipeline.reach or 0
        margin = pipeline.preparation.margin or 0
        probe = min(n, 2)
        window, empty = Window(0, probe, probe), [array[:, :probe] for array in self.empty]
        fits = pipeline.fit(pipeline.survey(window, *empty))
        sums = _row_bytes(pipeline.measure(window, fits, *empty) | dict(enumerate(fits)))
        cells, step_bytes = Grid(self.arrays).cells, self._series_bytes(per_step=True)

        # Long stretches waste less on their overhang, so take what half the budget allows.
        wanted = max(4 * reach, 256, self.task_bytes // (cells * step_bytes))
        affordable = (self.budget // (2 * cells) - sums) // step_bytes - reach
        timeline = Timeline(max((self.arrays[index] for index in heavy), key=lambda a: a.size))
        spans = stretches(timeline.edges, max(min(wanted, affordable), reach, 1))
        held = 0
        for start, stop in spans:
            chunks = timeline.covering(max(0, start - margin), min(n, stop + reach + margin))
            held = max(held, timeline.edges[chunks.stop] - timeline.edges[chunks.start])
        length = max(stop - start for start, stop in spans) + reach
        pieces = Grid(self.arrays, self.task_bytes // (length * step_bytes + sums))
        ahead = max(2, self.budget // (cells * (length * step_bytes + sums)))
        return Schedule(pieces, spans, ahead), cells * (held * step_bytes + sums)

    def _warn(self, cost: str) -> None:
        warn(
            f"with memory={format_bytes(self.budget)} and these chunks, this analysis {cost}. "
            "Open the data with chunks that are smaller in space, or raise "
            "xr_spectral.set_options(memory=)."
        )


def run(job: Job, arrays: Sequence[Any], budget: int) -> dict[str, da.Array]:
    """Return the results of `job` as dask arrays, holding about `budget` bytes for each thread."""
    planner = _Planner(job, arrays, budget)
    tasks, grid, held = planner.route()
    shared = HighLevelGraph.from_collections(planner.name, tasks, dependencies=held)
    pieces = [piece.block for piece in grid]
    equal = {axis: max(sizes) for axis, sizes in enumerate(grid.chunks)}
    results = {}
    for key, empty in planner.meta.items():
        name, tail = f"{key}-{planner.name}", empty.shape[1:]
        pick = operator.itemgetter(key)
        layer = {
            (name, *index, *[0] * len(tail)): (pick, (planner.name, *index)) for index in pieces
        }
        graph = HighLevelGraph(
            {**shared.layers, name: layer}, {**shared.dependencies, name: {planner.name}}
        )
        chunks = (*grid.chunks, *((size,) for size in tail))
        array = da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), empty.dtype))
        # Zarr takes only equal chunks, and the last piece of each column may be short.
        results[key] = array.rechunk(equal, method="tasks") if grid.cuts > 1 else array
    return results
