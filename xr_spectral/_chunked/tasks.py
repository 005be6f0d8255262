"""The end of every route: one task that runs the job on a slab, and tells the user its notes."""

import functools
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task

from ..core._base.messages import CALLER, Caller, SpectralWarning, called_by, warn
from ..core._base.notes import Outcome
from ..core._base.tiles import TILE_BYTES, Array, Results
from ..core._engine.driver import Job
from ..core._engine.pipeline import Pipeline
from .costs import Step
from .layout import Graph, Slabs, Source, joined

Teller = Callable[[Outcome], Results]


# A job's temporaries, in tiles of its input. The tests hold this against traced memory.
_TEMPORARIES = 6


class Route(NamedTuple):
    """The tasks that give the results of each slab, what they read, and what they cost."""

    tasks: Graph
    sources: Sequence[Source]
    slabs: Slabs
    step: Step
    #: The sizes of the results' chunks of time, if a task gives only one of those.
    chunks: tuple[int, ...] | None = None


def cell_bytes(arrays: Sequence[da.Array], length: int | None = None) -> int:
    """Return the bytes of input for one cell. An index that all share counts for nothing."""
    lone = Slabs(arrays).cells <= 1
    own = [array for array in arrays if lone or math.prod(array.chunksize[:-1]) > 1]
    return sum(array.dtype.itemsize * (length or array.shape[-1]) for array in own)


def working_bytes(
    job: Job, arrays: Sequence[da.Array], cells: int, length: int | None = None
) -> int:
    """Estimate the temporaries of a job on some cells, which it takes a tile at a time."""
    series = max(1, cell_bytes(arrays, length))
    rows = max(1, TILE_BYTES // series)
    if isinstance(job, Pipeline):
        series, rows = int(series * max(1, job.analysis.redundancy)), job.tile_rows()
    return _TEMPORARIES * min(cells, rows) * series


def on_a_worker() -> bool:
    """Whether this runs in a task on a cluster."""
    try:
        return sys.modules["distributed"].get_worker() is not None
    except (KeyError, AttributeError, ValueError):
        return False


def _told(caller: Caller, outcome: Outcome) -> Results:
    with called_by(caller):
        messages = outcome.warnings()
    for message in messages:
        if on_a_worker():
            sys.modules["distributed"].warn(SpectralWarning(message), SpectralWarning)
        else:
            warn(message)
    return outcome.results


def teller() -> Teller:
    """Return what gives a task's results, having sent its warnings to the method now in use."""
    return functools.partial(_told, CALLER.get())


def _run(
    told: Teller,
    job: Job,
    sum_over: int,
    cells: Sequence[slice],
    times: Sequence[Any],
    *chunks: Sequence[Array],
) -> Results:
    arrays = [joined(own, cells, steps) for own, steps in zip(chunks, times, strict=True)]
    return told(job(*arrays, sum_over=sum_over))


def whole_series(
    job: Job, sources: Sequence[Source], slabs: Slabs, sum_over: int, name: str
) -> Graph:
    """Return one task for each slab, which joins it from the chunks of its column."""
    graph: Graph = {}
    for block, column, cells, _ in slabs:
        chunks, times = zip(
            *(each.select(column, 0, each.edges[-1]) for each in sources), strict=True
        )
        run = functools.partial(_run, teller(), job, sum_over, cells, times)
        graph[name, *block] = Task((name, *block), run, *chunks)
    return graph


def array_on(
    shared: HighLevelGraph, below: str, name: str, layer: Graph, chunks: Any, dtype: Any
) -> da.Array:
    """Return the array whose tasks are `layer`, which use the layer `below` of a `shared` graph."""
    graph = HighLevelGraph({**shared.layers, name: layer}, {**shared.dependencies, name: {below}})
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), dtype))
