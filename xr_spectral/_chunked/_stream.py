"""The route for sums that add up over time: one pass to fit the baseline, and one to sum."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import dask.array as da
import dask.core

from ..core._driver import Results
from ..core._pipeline import Pipeline
from ..core._prepare import Window, merge_surveys
from ._layout import Grid, Piece, Timeline, joined
from ._source import Graph, Source, nothing


def stretches(edges: Sequence[int], length: int) -> list[tuple[int, int]]:
    """Group chunks into stretches of at least `length` samples; the last may be short."""
    starts = [0]
    for edge in edges:
        if edge - starts[-1] >= length and edge < edges[-1]:
            starts.append(edge)
    return list(zip(starts, [*starts[1:], edges[-1]], strict=True))


def _add(a: Results, b: Results) -> Results:
    return {key: a[key] + b[key] for key in a}


def stream(
    pipeline: Pipeline,
    arrays: Sequence[da.Array],
    sources: dict[int, Source],
    grid: Grid,
    spans: Sequence[tuple[int, int]],
    name: str,
) -> Graph:
    """Return tasks that read the inputs in `sources` twice, a stretch at a time."""
    graph: Graph = {}
    timelines = [Timeline(array) for array in arrays]
    n, margin = pipeline.preparation.n, pipeline.preparation.margin or 0

    def inputs(piece: Piece, low: int, high: int, label: str) -> list[Any]:
        tasks = []
        for index, timeline in enumerate(timelines):
            keys, times = timeline.select(piece.column, low, high)
            if index in sources:
                keys = [sources[index].key(key, label) for key in keys]
            tasks.append((functools.partial(joined, tile=piece.tile, times=times), keys))
        return tasks

    def fold(
        piece: Piece,
        label: str,
        reach: int,
        work: Callable[..., Results],
        merge: Callable[..., Results],
        *given: Hashable,
    ) -> Hashable:
        """Add one pass over a piece, as a running total, and return the key of its end."""
        total: Hashable = None
        for step, (start, stop) in enumerate(spans):
            end = min(n, stop + reach)
            low, high = max(0, start - margin), min(n, end + margin)
            window = Window(start, stop - start, end - start, start - low)
            part = (f"{label}-{name}", *piece.block, step)
            graph[part] = (
                functools.partial(work, window),
                *given,
                *inputs(piece, low, high, label),
            )
            if step:
                graph[f"total-{label}-{name}", *part[1:]] = (merge, total, part)
                part = (f"total-{label}-{name}", *part[1:])
            total = part
        return total

    fits: list[Hashable] = []
    for piece in grid:
        fits.append((f"fit-{name}", *piece.block))
        graph[fits[-1]] = (pipeline.fit, fold(piece, "survey", 0, pipeline.survey, merge_surveys))
        sums = fold(piece, "measure", pipeline.reach or 0, pipeline.measure, _add, fits[-1])
        graph[name, *piece.block] = (pipeline.conclude, fits[-1], sums)

    # Nothing is read before all else that its pass needs is ready, or chunks would pile up.
    ready = [key for source in sources.values() for key in source.add_anchors(graph)]
    for index, array in enumerate(arrays):
        if index not in sources:
            ready += dask.core.flatten(array.__dask_keys__())
    for label, needs in (("survey", ready), ("measure", fits)):
        gate = f"start-{label}-{name}"
        graph[gate] = (nothing, needs)
        for source in sources.values():
            source.add_pass(graph, label, gate)
    return graph
