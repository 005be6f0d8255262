"""The route for Welch's sums: add them up over stretches of time, in one pass."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from dask.task_spec import Task, TaskRef

from ..core._base.tiles import Array, Results, even_slices, leading_shape
from ..core._engine.driver import Job
from ..core._engine.stream import Stream, Stretch, Totals
from .files import open_file
from .layout import JOIN_BYTES, Graph, Slabs, Source, joined
from .scratch import ScratchFile, Stored
from .tasks import Teller, cell_bytes, teller, working_bytes
from .through_time import Stretches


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


def _conclude(told: Teller, stream: Stream, sum_over: int, totals: Totals | Stored) -> Results:
    return told(stream.conclude(_loaded(stream, totals), sum_over))


def _loaded(stream: Stream, totals: Totals | Stored) -> Totals:
    if isinstance(totals, Totals):
        return totals
    pairs = stream.analysis.pairs
    return Totals.from_arrays(totals.loaded(), len(pairs), 1 + max(map(max, pairs)))


def _stored_total(
    stream: Stream, offset: int, file: ScratchFile, part: Totals, *before: Stored
) -> Stored:
    total = part.plus(_loaded(stream, before[0])) if before else part
    return Stored.of(total.arrays, file, offset)


@dataclass(frozen=True)
class Sums:
    """Welch's estimate of some inputs, as a job that goes through time."""

    stream: Stream
    arrays: Sequence[da.Array]
    sum_over: int

    @classmethod
    def of(cls, job: Job, arrays: Sequence[da.Array], sum_over: int) -> Sums | None:
        """Return the sums that do `job`, if there are any."""
        stream = Stream.of(job)
        return None if stream is None else cls(stream, arrays, sum_over)

    @functools.cached_property
    def carried(self) -> int:
        """The bytes of one cell's totals, in double precision."""
        first = self.stream.stretches(1)[0]
        none = (np.empty((0, first.stop), array.dtype) for array in self.arrays)
        totals = self.stream.add_up(first, *none).arrays
        return sum(each.shape[-1] * np.result_type(each, float).itemsize for each in totals)

    def _cut(self, segments: int) -> Stretches:
        return Stretches(
            segments, [range(s.start, s.stop) for s in self.stream.stretches(segments)]
        )

    def of_columns(self, budget: int, at_a_pinch: bool = False) -> Stretches | None:
        """Return the stretches of whole columns, unless not even one segment fits."""
        plan, cells = self.stream.plan, Slabs(self.arrays).cells
        step = max(1, cells * cell_bytes(self.arrays, 1))
        if plan.segment * step + self.carried * cells > budget:
            return None
        # A stretch transforms nothing twice, but does prepare what it borrows: longer is quicker.
        return self._cut(max(1, (budget // 4 // step - plan.segment) // plan.hop + 1))

    def of_strips(self) -> list[Stretches]:
        """Return stretches that step on by about four segments, two, one and a half."""
        plan = self.stream.plan
        return [
            self._cut(max(1, halves * plan.segment // 2 // plan.hop)) for halves in (8, 4, 2, 1)
        ]

    def bytes_made(self, stretches: Stretches) -> int:
        """Return the size of a stretch's sums, and of the totals before and after them."""
        return 3 * self.carried

    def working_bytes(self, stretches: Stretches, cells: int) -> int:
        """Return the size of a task's temporaries."""
        return working_bytes(self.stream.pipeline, self.arrays, cells, stretches.longest)

    def tasks(
        self,
        stretches: Stretches,
        sources: Sequence[Source],
        slabs: Slabs,
        name: str,
        folder: Path | None,
    ) -> Graph:
        """Return tasks that sum each column. The totals of all may be too large for memory."""
        graph: Graph = {}
        stream, offset = self.stream, 0
        cut = stream.stretches(stretches.size)
        if folder:
            for opened in ((f"open-{name}", index) for index in range(len(cut))):
                graph[opened] = Task(opened, functools.partial(open_file, folder))
        for slab in slabs:
            block, total = slab.block, list[TaskRef]()
            for index, stretch in enumerate(cut):
                selected = (s.select(slab.column, stretch.start, stretch.stop) for s in sources)
                chunks, times = zip(*selected, strict=True)
                part, key = (f"stretch-{name}", *block, index), (f"total-{name}", *block, index)
                graph[part] = Task(
                    part, functools.partial(_add_up, stream, stretch, times), *chunks
                )
                if folder:
                    add = functools.partial(_stored_total, stream, offset)
                    graph[key] = Task(
                        key, add, TaskRef((f"open-{name}", index)), TaskRef(part), *total
                    )
                elif total:
                    graph[key] = Task(key, Totals.plus, *total, TaskRef(part))
                total = [TaskRef(key if key in graph else part)]
            conclude = functools.partial(_conclude, teller(), stream, self.sum_over)
            graph[name, *block] = Task((name, *block), conclude, *total)
            offset += math.prod(slab.shape) * self.carried
        return graph
