"""Choose a route through a chunked record, and wrap its tasks as dask arrays."""

import functools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.task_spec import DataNode, Task, TaskRef

from ..core._base.messages import CALLER, Message, warn
from ..core._base.tiles import TILE_BYTES, Results
from ..core._engine.driver import Job
from ..core._engine.two_passes import TwoPasses
from .cluster import current_client
from .costs import Move, Step, in_bytes, plan_key
from .layout import Graph, Slabs, Source, TimeChunks, chunk_bytes, column_bytes, on_top_of, unified
from .moves import Moving, read_again
from .overlap import Overlaps
from .room import Room, with_remedy
from .second_read import anomalies_by_second_read
from .stages import Stage, into_whole_series
from .stream import Sums
from .tasks import Route, array_on, cell_bytes, whole_series, working_bytes
from .through_time import ThroughTime, through_time

# Bytes. No chunk of this size strains a machine, whatever the budget.
_HARMLESS = 100_000


def _is_large(arrays: Sequence[da.Array], room: Room) -> bool:
    return sum(column_bytes(a) for a in arrays if a.numblocks[-1] > 1) > room.budget / 4


def _streaming(job: Job, arrays: list[da.Array], sum_over: int, room: Room) -> ThroughTime | None:
    """Return the job as one that goes through time, if it can."""
    return Overlaps.of(job, arrays) or (
        Sums.of(job, arrays, sum_over) if _is_large(arrays, room) else None
    )


def _by_second_read(
    job: Job, arrays: list[da.Array], sum_over: int, name: str, room: Room
) -> Route | None:
    """Return the route that streams the anomalies, if only a cycle or a trend prevents that."""
    passes = TwoPasses.of(job)
    if passes is None or _streaming(passes.rest, arrays, sum_over, room) is None:
        return None
    anomalies = anomalies_by_second_read(passes, arrays)
    streaming = _streaming(passes.rest, anomalies, sum_over, room)
    if streaming is None or not (route := through_time(streaming, anomalies, name, room)):
        return None
    sums = 3 * 8 * (passes.terms + 2) * Slabs(arrays).cells
    chunk = max(map(chunk_bytes, arrays))
    held = 2 * chunk + sums + 5 * min(2 * chunk, TILE_BYTES)  # it works in double precision
    move = Move(anomalies[0].name, task_bytes=held, reads=2)
    return route._replace(step=route.step._replace(moves=(move, *route.step.moves)))


def _route(
    job: Job, arrays: list[da.Array], meta: Results, sum_over: int, name: str, room: Room
) -> Route:
    """Return the first route that the job allows and that fits."""
    streaming = _streaming(job, arrays, sum_over, room)
    if streaming and (route := through_time(streaming, arrays, name, room)):
        return route

    # Whatever follows the job tends to make two temporaries of its result.
    result_bytes = sum(math.prod(value.shape[1:]) * value.itemsize for value in meta.values())
    each = max(1, cell_bytes(arrays) + (0 if sum_over else 3 * result_bytes))
    slabs = Slabs(arrays, room.budget // 4 // each)

    def of_whole_series(
        word: str, sources: Sequence[Source], cut: Slabs, inputs: int, moves: Sequence[Move] = ()
    ) -> Route:
        cells = max(slabs.sizes)
        results = result_bytes * (1 if sum_over else cells)
        held = inputs + results + working_bytes(job, arrays, cells)
        tasks = whole_series(job, sources, cut, sum_over, name)
        return Route(tasks, sources, cut, Step(word, held, tuple(moves)))

    slab_bytes = max(slabs.sizes) * cell_bytes(arrays)
    if not _is_large(arrays, room):
        joins = any(array.numblocks[-1] > 1 for array in arrays)
        inputs = sum(map(column_bytes, arrays)) + joins * slab_bytes
        return of_whole_series("join", list(map(TimeChunks, arrays)), slabs, inputs)
    if room.reads > 1 and (route := _by_second_read(job, arrays, sum_over, name, room)):
        return route

    def stages(array: da.Array, own: Slabs, once: bool = False) -> list[Stage]:
        return into_whole_series(array, own, room.least_stretch, room.budget // 4, once)

    moving = Moving(arrays, slabs, stages, room)
    if not room.holds(moving.scratch_bytes) and room.holds(moving.record_bytes):
        moving = Moving(arrays, slabs, functools.partial(stages, once=True), room)
    if not (lack := room.lack(moving.scratch_bytes)):
        sources = moving.sources()
        return of_whole_series("rearrange", sources, slabs.as_columns(), slab_bytes, moving.moves)
    if route := _by_second_read(job, arrays, sum_over, name, room):
        warn(with_remedy(f"{lack} So the input is read twice: first to fit its cycle or trend."))
        return route
    # A strip fills the memory that the job leaves, which joins one slab of it at a time.
    strips, within = slabs.in_strips(max(1, 3 * room.budget // 4 // slab_bytes))
    sources, move = read_again(arrays, strips, room.budget, lack)
    inputs = max(strips.sizes) * cell_bytes(arrays) + slab_bytes
    return of_whole_series("reread", sources, within, inputs, [move])


def _warn_of_large_chunks(arrays: Sequence[Any], budget: int) -> None:
    sizes = [chunk_bytes(array) for array in arrays if isinstance(array, da.Array)]
    if max(sizes) > max(budget, _HARMLESS):
        problem = (
            f"one chunk of the input has {in_bytes(max(sizes))}, and a thread should hold no "
            f"more than {in_bytes(budget)}. Each thread will hold such a chunk even so. Open "
            "the data in smaller chunks, or allow more with "
        )
        warn(Message(f"{problem}xr_spectral.set_options(memory=).", (), f"{problem}`memory`."))


def run(
    job: Job, arrays: Sequence[Any], sum_over: int, budget: int, scratch: Path | None, reads: int
) -> dict[str, da.Array]:
    """Return the results of `job` as dask arrays, holding about `budget` bytes for each thread."""
    room = Room(budget, scratch, reads, current_client())
    # The results for no series at all have the right names, types and lengths.
    empty = [np.empty((0, *[1] * sum_over, array.shape[-1]), array.dtype) for array in arrays]
    meta = job(*empty, sum_over=sum_over).results
    _warn_of_large_chunks(arrays, room.budget)
    arrays = unified(arrays)
    limits = str(room._replace(client=room.client is None))
    name = f"tsa-{tokenize(job, sum_over, limits, CALLER.get(), *arrays)}"
    tasks, sources, slabs, step, stretches = _route(job, arrays, meta, sum_over, name, room)
    tasks[plan_key(name)] = DataNode(plan_key(name), step)
    shared = on_top_of(sources, name, tasks)

    kept = len(slabs.chunks) - sum_over
    summed = tuple(range(kept, len(slabs.chunks)))
    leading = (*slabs.chunks[:kept], *((1,) * len(slabs.chunks[axis]) for axis in summed))
    # Zarr takes only equal chunks, and the last slab of each column may be short.
    given = Slabs(arrays).chunks
    equal = {axis: max(leading[axis]) for axis in range(kept) if leading[axis] != given[axis]}
    results = {}
    for key, example in meta.items():
        own = f"{key}-{name}"
        tail = [stretches] if stretches else [(size,) for size in example.shape[1:]]
        layer: Graph = {}
        for block in np.ndindex(*map(len, (*leading, *tail))):
            whole = TaskRef((name, *(block if stretches else block[: len(leading)])))
            layer[own, *block] = Task((own, *block), _picked, whole, key, summed)
        array = array_on(shared, name, own, layer, (*leading, *tail), example.dtype)
        array = array.rechunk(equal, method="tasks") if equal else array
        results[key] = array.sum(summed) if summed else array
    return results


def _picked(results: Results, key: str, summed: tuple[int, ...]) -> Any:
    return np.expand_dims(results[key], summed) if summed else results[key]
