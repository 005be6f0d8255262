"""The route for a filter of finite reach: each stretch of time also reads a margin around it."""

from __future__ import annotations

import functools
import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import dask.array as da
import numpy as np
from dask.task_spec import Task, TaskRef

from ..core._base.notes import Outcome
from ..core._base.tiles import Array, Results, even_slices, tile_shape
from ..core._engine.driver import Job
from ..core._engine.filtering import Filtering
from .layout import JOIN_BYTES, Graph, Slabs, Source, joined, step_bytes
from .tasks import Teller, teller, working_bytes
from .through_time import Stretches

# The bytes under the weights that are held beyond the budget, if strips would not help or not fit.
_MOST_HELD = 2_000_000_000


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


@dataclass(frozen=True)
class Overlaps:
    """A filter of one input, as a job that goes through time."""

    job: Filtering
    array: da.Array
    carried: int = 0

    @classmethod
    def of(cls, job: Job, arrays: Sequence[da.Array]) -> Overlaps | None:
        """Return the overlaps that do `job`, if it has a finite reach and chunks of time."""
        if isinstance(job, Filtering) and job.streams and arrays[0].numblocks[-1] > 1:
            return cls(job, arrays[0])
        return None

    def _own(self, size: int) -> list[range]:
        """Return the times of the result in equal chunks, which Zarr needs."""
        times = self.job.times
        return [times[first : first + size] for first in range(0, len(times), size)]

    def _cut(self, size: int) -> Stretches:
        n, m, own = self.array.shape[-1], self.job.reach, self._own(size)
        times = [
            range(max(0, min(t.start - m, n - 2 * m - 1)), min(n, max(t.stop + m, 2 * m + 1)))
            for t in own
        ]
        return Stretches(size, times, tuple(map(len, own)))

    def of_columns(self, budget: int, at_a_pinch: bool = False) -> Stretches | None:
        """Return the stretches of whole columns, unless the samples under the weights overflow."""
        step, width = max(1, step_bytes(self.array)), 2 * self.job.reach
        if width * step > (_MOST_HELD if at_a_pinch else budget):
            return None
        return self._cut(max(self.array.chunksize[-1], min(width, budget // 8 // step)))

    def of_strips(self) -> list[Stretches]:
        """Return stretches that step on by four, two and one times the width of the weights."""
        return [self._cut(widths * 2 * self.job.reach) for widths in (4, 2, 1)]

    def bytes_made(self, stretches: Stretches) -> int:
        """Return the size of one cell's results."""
        return stretches.size * np.dtype(self.job.dtype).itemsize * (1 + self.job.envelope)

    def working_bytes(self, stretches: Stretches, cells: int) -> int:
        """Return the size of a task's temporaries."""
        return working_bytes(self.job, [self.array], cells, stretches.longest)

    def tasks(
        self,
        stretches: Stretches,
        sources: Sequence[Source],
        slabs: Slabs,
        name: str,
        folder: Path | None,
    ) -> Graph:
        """Return one task for each chunk of the results."""
        graph: Graph = {}
        cut = list(enumerate(zip(self._own(stretches.size), stretches.times, strict=True)))
        for slab, (index, (own, read)) in itertools.product(slabs, cut):
            chunks, steps = sources[0].select(slab.column, read.start, read.stop)
            key = (name, *slab.block, index)
            # Left to itself, dask would jump about in time, and hold the margins of every jump.
            turn = (f"turn-{name}", *slab.block, index)
            earlier = [(turn[0], *slab.block, index - 1)] if index else []
            graph[turn] = Task(turn, _wait, *map(TaskRef, [*sorted(chunks.dependencies), *earlier]))
            run = functools.partial(_filtered, teller(), self.job, read.start, own, steps)
            graph[key] = Task(key, run, chunks, TaskRef(turn))
        return graph
