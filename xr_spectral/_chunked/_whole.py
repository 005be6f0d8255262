"""Routes on which one task sees whole series: straight from the chunks, or slab by slab."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import Any

import dask.array as da
import numpy as np

from ..core._driver import Array, Job, cut
from ._layout import Grid, Timeline, joined
from ._source import Graph, Recipe, Source


def _direct(array: da.Array, timeline: Timeline, column: Sequence[int], tile: Any) -> Any:
    """Return a task that joins a piece of an input from its chunks."""
    keys, times = timeline.select(column, 0, array.shape[-1])
    return (functools.partial(joined, tile=tile, times=times), keys)


class _Reader:
    """Reads a column one chunk at a time, and keeps only a slab of each."""

    def __init__(self, recipe: Recipe, keys: Sequence[Hashable], edges: Sequence[int]) -> None:
        self.recipe, self.keys, self.edges = recipe, keys, edges

    def read(self, anchors: Sequence[Any], tile: Sequence[slice]) -> Array:
        slab: list[Array] = []

        def keep(start: int, chunk: Array) -> None:
            part = np.moveaxis(cut(np.asarray(chunk), tile), -1, 0)
            if not slab:
                slab.append(np.empty((self.edges[-1], *part.shape[1:]), part.dtype))
            slab[0][start : start + len(part)] = part

        sinks: Graph = {
            ("keep", *key[1:]): (functools.partial(keep, self.edges[key[-1]]), key)  # type: ignore[index]
            for key in self.keys
        }
        self.recipe.run(anchors, sinks)
        return np.moveaxis(slab.pop(), 0, -1)


def whole_series(
    job: Job, arrays: Sequence[da.Array], sources: dict[int, Source], grid: Grid, name: str
) -> Graph:
    """Return one task for each piece.

    A task reads the inputs in `sources` for itself and keeps one slab of them. It takes the
    others from chunks that dask holds meanwhile.
    """
    graph: Graph = {}
    timelines = [Timeline(array) for array in arrays]
    for source in sources.values():
        source.add_anchors(graph)

    @functools.cache
    def reader(index: int, column: tuple[int, ...]) -> tuple[Hashable, list[Hashable]]:
        timeline = timelines[index]
        keys, _ = timeline.select(column, 0, timeline.edges[-1])
        recipe, anchors = sources[index].recipe(keys)
        key = (f"reader-{name}", index, *column)
        graph[key] = _Reader(recipe, keys, timeline.edges)
        return key, anchors

    for piece in grid:
        inputs = [
            (functools.partial(_Reader.read, tile=piece.tile), *reader(index, piece.column))
            if index in sources
            else _direct(array, timelines[index], piece.column, piece.tile)
            for index, array in enumerate(arrays)
        ]
        graph[name, *piece.block] = (job, *inputs)
    return graph
