"""Remove a cycle or a trend from chunks of time: one read fits it, and a second subtracts it."""

import functools
import itertools
from collections.abc import Sequence

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.graph_manipulation import bind
from dask.task_spec import Task, TaskRef

from ..core._base.tiles import Array
from ..core._engine.two_passes import TwoPasses
from .layout import Graph, TimeChunks, on_top_of
from .tasks import Teller, teller


def _fitted(told: Teller, passes: TwoPasses, sums: Array) -> Array:
    return told(passes.fitted(sums))["coefficients"]


def _coefficients(passes: TwoPasses, array: da.Array) -> da.Array:
    """Add up each column's sums in the order of time, so that few are held."""
    source, name = TimeChunks(array), f"baseline-{tokenize(passes, array)}"
    graph: Graph = {}
    for column in np.ndindex(source.blocks):
        total = None
        for k, start in enumerate(source.edges[:-1]):
            key = (f"sums-{name}", *column, k)
            sums = functools.partial(passes.sums, start)
            graph[key] = Task(key, sums, TaskRef((array.name, *column, k)))
            if total is not None:
                part, key = key, (f"total-{name}", *column, k)
                graph[key] = Task(key, np.add, TaskRef(total), TaskRef(part))
            total = key
        fitted = functools.partial(_fitted, teller(), passes)
        graph[name, *column, 0] = Task((name, *column, 0), fitted, TaskRef(total))
    chunks = (*array.chunks[:-1], (passes.terms,))
    return da.Array(on_top_of([source], name, graph), name, chunks, dtype=float)


def _anomalies(passes: TwoPasses, array: da.Array, coefficients: da.Array) -> da.Array:
    sources = [TimeChunks(array), TimeChunks(coefficients)]
    name = f"anomalies-{tokenize(passes, array)}"
    graph: Graph = {}
    for column, (k, start) in itertools.product(
        np.ndindex(sources[0].blocks), enumerate(sources[0].edges[:-1])
    ):
        inputs = TaskRef((array.name, *column, k)), TaskRef((coefficients.name, *column, 0))
        subtract = functools.partial(passes.anomalies, start)
        graph[name, *column, k] = Task((name, *column, k), subtract, *inputs)
    return da.Array(on_top_of(sources, name, graph), name, array.chunks, dtype=passes.dtype)


def anomalies_by_second_read(passes: TwoPasses, arrays: Sequence[da.Array]) -> list[da.Array]:
    """Return the inputs without their baselines. The second read waits for the end of the first."""
    fits = [_coefficients(passes, array) for array in arrays]
    again = bind(list(arrays), fits)
    return [_anomalies(passes, *pair) for pair in zip(again, fits, strict=True)]
