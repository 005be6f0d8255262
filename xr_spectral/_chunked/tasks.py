"""The end of every route: one task that runs the job on a slab, and tells the user its notes."""

import functools
import sys
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task

from ..core._base.messages import CALLER, Caller, SpectralWarning, called_by, warn
from ..core._base.notes import Outcome
from ..core._base.tiles import Array, Results
from ..core._engine.driver import Job
from .layout import Slabs, TimeChunks, joined

Graph = dict[Hashable, Any]
Teller = Callable[[Outcome], Results]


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
    job: Job, arrays: Sequence[da.Array], slabs: Slabs, sum_over: int, name: str
) -> Graph:
    """Return one task for each slab, which joins it from the chunks of its column."""
    graph: Graph = {}
    inputs = [TimeChunks(array) for array in arrays]
    for block, column, cells in slabs:
        chunks, times = zip(
            *(each.select(column, 0, each.edges[-1]) for each in inputs), strict=True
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
