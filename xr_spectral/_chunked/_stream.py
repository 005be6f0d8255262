"""The route for sums that add up over time: one pass to fit the baseline, and one to sum."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import dask.array as da
import dask.core

from ..core._driver import Results
from ..core._pipeline import Pipeline
from ..core._prepare import Window, merge_surveys
from ._layout import Grid, Piece, Timeline, joined
from ._source import Graph, Source, nothing


class Schedule(NamedTuple):
    """How a stream cuts the record."""

    grid: Grid
    stretches: list[tuple[int, int]]
    ahead: int  # stretches of one column that may be under way at once


def stretches(edges: Sequence[int], length: int) -> list[tuple[int, int]]:
    """Group chunks into stretches of at least `length` samples; the last may be short."""
    starts = [0]
    for edge in edges:
        if edge - starts[-1] >= length and edge < edges[-1]:
            starts.append(edge)
    return list(zip(starts, [*starts[1:], edges[-1]], strict=True))


def _add(a: Results, b: Results) -> Results:
    return {key: a[key] + b[key] for key in a}


class _Stream:
    def __init__(
        self,
        pipeline: Pipeline,
        arrays: Sequence[da.Array],
        sources: dict[int, Source],
        schedule: Schedule,
        name: str,
    ) -> None:
        self.sources, self.schedule, self.name = sources, schedule, name
        self.n, self.margin = pipeline.preparation.n, pipeline.preparation.margin or 0
        self.timelines = [Timeline(array) for array in arrays]
        self.graph: Graph = {}

    def _inputs(
        self, column: Sequence[int], low: int, high: int, label: str, gate: Hashable
    ) -> list[tuple[list[Hashable], list[slice]]]:
        """Return each input's chunks for a stretch; any not yet read wait for `gate`."""
        inputs = []
        for index, timeline in enumerate(self.timelines):
            keys, times = timeline.select(column, low, high)
            if index in self.sources:
                keys = self.sources[index].add_reads(self.graph, keys, label, gate)
            inputs.append((keys, times))
        return inputs

    def add_pass(
        self,
        label: str,
        after: Sequence[Hashable],
        reach: int,
        work: Callable[..., Results],
        merge: Callable[..., Results],
        given: dict[tuple[int, ...], Hashable],
    ) -> dict[tuple[int, ...], Hashable]:
        """Add one pass over the record, and return the key of each piece's total.

        Dask would run reads as far ahead as it can. So none starts before `after` is done, nor
        before the work on an earlier stretch has let go of its chunks.
        """
        graph, name, ahead = self.graph, f"{label}-{self.name}", self.schedule.ahead
        graph[f"start-{name}"] = (nothing, list(after))
        columns: dict[tuple[int, ...], list[Piece]] = {}
        for piece in self.schedule.grid:
            columns.setdefault(piece.column, []).append(piece)

        totals: dict[tuple[int, ...], Hashable] = {}
        for column, pieces in columns.items():
            for step, (start, stop) in enumerate(self.schedule.stretches):
                gate: Hashable = f"start-{name}"
                if step >= ahead:
                    gate = (f"gate-{name}", *column, step)
                    graph[gate] = (
                        nothing,
                        [(f"done-{name}", *p.block, step - ahead) for p in pieces],
                    )
                end = min(self.n, stop + reach)
                low, high = max(0, start - self.margin), min(self.n, end + self.margin)
                inputs = self._inputs(column, low, high, label, gate)
                task = functools.partial(
                    work, Window(start, stop - start, end - start, start - low)
                )
                for block, _, tile in pieces:
                    key = (name, *block, step)
                    arrays = [(functools.partial(joined, tile=tile, times=t), k) for k, t in inputs]
                    graph[key] = (task, *([given[block]] if given else []), *arrays)
                    if step:
                        graph[f"total-{name}", *block, step] = (merge, totals[block], key)
                    totals[block] = (f"total-{name}", *block, step) if step else key
                    if step + ahead < len(self.schedule.stretches):
                        graph[f"done-{name}", *block, step] = (nothing, totals[block])
        return totals


def stream(
    pipeline: Pipeline,
    arrays: Sequence[da.Array],
    sources: dict[int, Source],
    schedule: Schedule,
    name: str,
) -> Graph:
    """Return tasks that read the inputs in `sources` twice, a stretch at a time."""
    builder = _Stream(pipeline, arrays, sources, schedule, name)
    graph = builder.graph
    ready: list[Any] = [key for source in sources.values() for key in source.add_anchors(graph)]
    for index, array in enumerate(arrays):
        if index not in sources:
            ready += dask.core.flatten(array.__dask_keys__())

    fits: dict[tuple[int, ...], Hashable] = {}
    for block, survey in builder.add_pass(
        "survey", ready, 0, pipeline.survey, merge_surveys, {}
    ).items():
        fits[block] = (f"fit-{name}", *block)
        graph[fits[block]] = (pipeline.fit, survey)
    reach = pipeline.reach or 0
    totals = builder.add_pass("measure", list(fits.values()), reach, pipeline.measure, _add, fits)
    for block, total in totals.items():
        graph[name, *block] = (pipeline.conclude, fits[block], total)
    return graph
