"""Move a record through scratch files, on one machine."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from dask.task_spec import List, Task, TaskRef

from ..core._base.tiles import Array
from .layout import Block, Graph, Slab, Source, on_top_of, time_first
from .scratch import Piece, ScratchFile, close_after_failures, sweep
from .stages import Stage
from .tasks import on_a_worker

# Shorter runs of bytes are quicker to copy than to write one by one.
_LEAST_RUN = 2048


def open_file(folder: Path) -> ScratchFile:
    """Return a new file, with a name only if other processes may need it."""
    return ScratchFile(folder, named=on_a_worker())


class _Place(NamedTuple):
    """Where a slab of one input lies in a file, which holds them in turn and time first in each."""

    slab: Slab
    dtype: np.dtype[Any]
    #: The bytes that one step takes of the slabs before it, and of this one.
    before: int
    step_bytes: int

    def offset(self, span: range, time: int) -> int:
        return self.before * len(span) + self.step_bytes * (time - span.start)


def _runs_of_memory(part: Array, dtype: np.dtype[Any]) -> Iterable[Array]:
    """Return the steps of a part as they lie, if each is a long run of memory, or else a copy."""
    step = part[:1]
    if part.dtype == dtype and step.flags.c_contiguous and step.nbytes >= _LEAST_RUN:
        return [part] if part.flags.c_contiguous else part
    return [np.ascontiguousarray(part, dtype)]


def _piece(parts: Sequence[Array], place: _Place, span: range, start: int) -> Piece:
    cut = (part[:, *place.slab.cells] for part in parts)
    runs = [run for part in cut for run in _runs_of_memory(part, place.dtype)]
    return place.offset(span, start), runs


def _park(
    places: Sequence[Sequence[_Place]],
    span: range,
    start: int,
    times: Sequence[Sequence[slice]],
    file: ScratchFile,
    *chunks: Sequence[Array],
) -> str:
    """Write a stretch's piece of every slab, for each input."""
    for own_places, own_times, own in zip(places, times, chunks, strict=True):
        parts = [time_first([c], (), [t]) for c, t in zip(own, own_times, strict=True)]
        file.write(_piece(parts, place, span, start) for place in own_places)
    return file.name


def _after(file: ScratchFile, written: str, *earlier: object) -> ScratchFile:
    """Return the file, once one more stretch is in it."""
    if written != file.name:
        sweep(file.folder)
        raise OSError(
            "a worker was lost with its scratch file. Compute again, or make the Client before "
            "the call, so that dask moves the data itself."
        )
    return file


def _load(place: _Place, span: range, times: range, file: ScratchFile) -> Array:
    values = np.empty((len(times), *place.slab.shape), place.dtype)
    file.read(place.offset(span, times.start), values)
    return np.moveaxis(values, 0, -1)


class _Parked(Source):
    """One input in scratch files. Its slabs are now its columns, which each task loads itself."""

    def __init__(self, name: str, graph: Any, stage: Stage, places: Iterable[_Place]) -> None:
        self.name, self.graph, self.layers, self.edges = name, graph, {name}, stage.spans
        self.blocks = tuple(map(len, stage.slabs.chunks))
        self._places = {place.slab.block: place for place in places}

    def select(self, column: Block, start: int, stop: int) -> tuple[List, list[slice]]:
        """Return the loads of a stretch, one from each file that has some of it."""
        place, loads = self._places[self._own(column)], []
        for k in self._covering(start, stop):
            span = range(*self.edges[k : k + 2])
            times = range(max(start, span.start), min(stop, span.stop))
            filled = TaskRef((self.name, *place.slab.origin, k))
            loads.append(Task(None, functools.partial(_load, place, span, times), filled))
        return List(*loads), [slice(None)] * len(loads)


def through_files(
    sources: Sequence[Source], dtypes: Sequence[Any], stage: Stage, folder: Path, name: str
) -> list[Source]:
    """Park inputs of one shape, in a file for each span of each of their original columns.

    One task parks a stretch of all the inputs. If they come from one source, dask would otherwise
    be free to finish the first, and hold the whole source for the second.
    """
    close_after_failures()
    files: dict[Block, dict[Block, list[list[_Place]]]] = {}
    places: list[list[_Place]] = [[] for _ in sources]
    taken: dict[Block, int] = {}
    for slab in stage.slabs:
        own = files.setdefault(slab.origin, {}).setdefault(slab.column, [[] for _ in sources])
        for index, dtype in enumerate(dtypes):
            step_bytes = math.prod(slab.shape) * dtype.itemsize
            place = _Place(slab, dtype, taken.get(slab.origin, 0), step_bytes)
            taken[slab.origin] = place.before + place.step_bytes
            own[index].append(place)
            places[index].append(place)

    graph: Graph = {}
    for (origin, columns), k in itertools.product(files.items(), range(len(stage.spans) - 1)):
        span = range(*stage.spans[k : k + 2])
        first, last = (bisect.bisect_left(stage.stretches, t) for t in (span.start, span.stop))
        stretches = itertools.pairwise(stage.stretches[first : last + 1])
        parks = list(itertools.product(stretches, columns))
        done = opened = (f"open-{name}", *origin, k)
        graph[opened] = Task(opened, functools.partial(open_file, folder))
        # A chain of these, unlike one task that waits for all, makes dask go through time in order.
        earlier = [TaskRef((name, *origin, k - 1))] if k else []
        for count, ((start, stop), column) in enumerate(parks, 1):
            chunks, times = zip(*(s.select(column, start, stop) for s in sources), strict=True)
            key = (f"park-{name}", *column, start)
            park = functools.partial(_park, columns[column], span, start, times)
            graph[key] = Task(key, park, TaskRef(opened), *chunks)
            link = (name, *origin, k) if count == len(parks) else (f"parked-{name}", *column, start)
            graph[link] = Task(link, _after, TaskRef(done), TaskRef(key), *earlier)
            done, earlier = link, []
    shared = on_top_of(sources, name, graph)
    return [_Parked(name, shared, stage, own) for own in places]
