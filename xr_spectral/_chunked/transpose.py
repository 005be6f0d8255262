"""Turn chunks of time into slabs of whole series, with one read of each chunk."""

import contextlib
import functools
import itertools
import math
import shutil
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.graph_manipulation import bind
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef
from dask.utils import format_bytes

from ..core._base.messages import Message, warn
from ..core._base.tiles import Array
from .layout import Slab, Slabs, TimeChunks, time_first
from .scratch import ScratchFile, close_after_failures, sweep
from .tasks import Graph, array_on, on_a_worker

# Shorter runs of bytes are quicker to copy than to write one by one.
_LEAST_RUN = 2048


def has_client() -> bool:
    """Whether a compute now would go to a cluster."""
    try:
        client = sys.modules["distributed"].get_client()
    except (KeyError, AttributeError, ValueError):
        return False
    return dask.config.get("scheduler", None) in (client, "distributed", "dask.distributed")


def _in_memory(folder: Path) -> bool:
    """Whether Linux holds a folder's files in memory."""
    with contextlib.suppress(OSError, StopIteration):
        mounts = [line.split()[1:3] for line in Path("/proc/mounts").read_text().splitlines()]
        kinds = {Path(place): kind for place, kind in mounts}
        folder = folder.resolve()
        return next(kinds[p] for p in (folder, *folder.parents) if p in kinds) == "tmpfs"
    return False


def _with_remedy(problem: str) -> Message:
    return Message(
        f"{problem} Name a folder on a disk with room in xr_spectral.set_options(scratch=).",
        for_command=f"{problem} Name a folder on a disk with room in `scratch`.",
    )


def scratch_folder(named: Path | None, size: int) -> Path | None:
    """Return the folder for `size` bytes of scratch, or None if the default one has no room."""
    folder = named or Path(dask.config.get("temporary-directory", None) or tempfile.gettempdir())
    free = shutil.disk_usage(folder).free if folder.is_dir() else None
    if free is None or free < size:
        fault = "does not exist" if free is None else f"has {format_bytes(free)} free"
        problem = (
            f"the scratch folder {folder} {fault}, and this analysis needs {format_bytes(size)}."
        )
        if named:
            raise (FileNotFoundError if free is None else OSError)(_with_remedy(problem))
        warn(
            _with_remedy(
                f"{problem} So the input is read again for each slab, and may be held whole."
            )
        )
        return None
    if _in_memory(folder):
        warn(
            _with_remedy(
                f"the scratch folder {folder} is held in memory (tmpfs), and this analysis puts "
                f"{format_bytes(size)} there."
            )
        )
    return folder.absolute()


def _open(folder: Path) -> ScratchFile:
    return ScratchFile(folder, named=on_a_worker())


class _Parking(NamedTuple):
    """What one input adds to the file in one stretch."""

    places: Sequence[tuple[Slab, int]]  # each slab, and its offset in the file
    times: Sequence[slice]
    dtype: np.dtype[Any]


def _runs_of_memory(part: Array, dtype: np.dtype[Any]) -> Iterable[Array]:
    """Return the steps of a part as they lie, if each is a long run of memory, or else a copy."""
    step = part[:1]
    if part.dtype == dtype and step.flags.c_contiguous and step.nbytes >= _LEAST_RUN:
        return [part] if part.flags.c_contiguous else part
    return [np.ascontiguousarray(part, dtype)]


def _park(
    inputs: Sequence[_Parking], start: int, file: ScratchFile, *chunks: Sequence[Array]
) -> str:
    """Write a stretch's part of every slab."""
    for (places, times, dtype), own in zip(inputs, chunks, strict=True):
        for slab, offset in places:
            parts = [time_first([c], slab.cells, [t]) for c, t in zip(own, times, strict=True)]
            pieces = [piece for part in parts for piece in _runs_of_memory(part, dtype)]
            file.write(offset + start * parts[0][0].size * dtype.itemsize, *pieces)
    return file.name


def _after(file: ScratchFile, written: str) -> ScratchFile:
    """Return the file, once one more stretch is in it."""
    if written != file.name:
        sweep(file.folder)
        raise OSError(
            "a worker was lost with its scratch file. Compute again, or make the Client before "
            "the call, so that dask moves the data itself."
        )
    return file


def _load(offset: int, shape: tuple[int, ...], dtype: np.dtype[Any], file: ScratchFile) -> Array:
    slab = np.empty(shape, dtype)
    file.read(offset, slab)
    return np.moveaxis(slab, 0, -1)


def _through_files(
    arrays: Sequence[da.Array], slabs: Slabs, folder: Path, stretch_bytes: int
) -> list[da.Array]:
    """Park each column in a file, slab after slab and time first in each, and load the slabs.

    One task parks a stretch of all the inputs. If they come from one source, dask would otherwise
    be free to finish the first, and hold the whole source for the second.
    """
    close_after_failures()
    name = f"slab-{tokenize(*arrays, slabs.chunks, str(folder), stretch_bytes)}"
    sources, n = [TimeChunks(array) for array in arrays], arrays[0].shape[-1]
    starts, step_bytes = [0], slabs.cells * sum(array.dtype.itemsize for array in arrays)
    for edge in sources[0].edges[1:-1]:
        if (edge - starts[-1]) * step_bytes >= stretch_bytes / 2:
            starts.append(edge)
    columns: dict[tuple[int, ...], list[Slab]] = {}
    for slab in slabs:
        columns.setdefault(slab.column, []).append(slab)

    graph: Graph = {}
    loads: list[Graph] = [{} for _ in arrays]
    for column, own in columns.items():
        opened, barrier = (f"open-{name}", *column), (f"barrier-{name}", *column)
        graph[opened] = Task(opened, functools.partial(_open, folder))
        places: list[list[tuple[Slab, int]]] = [[] for _ in arrays]
        offset = 0
        for slab, (index, array) in itertools.product(own, enumerate(arrays)):
            shape = (n, *(side.stop - side.start for side in slab.cells))
            key = (f"{name}-{index}", *slab.block, 0)
            load = functools.partial(_load, offset, shape, array.dtype)
            loads[index][key] = Task(key, load, TaskRef(barrier))
            places[index].append((slab, offset))
            offset += math.prod(shape) * array.dtype.itemsize
        # A chain of these, unlike one task that waits for all, makes dask go through time in order.
        done = opened
        for start, stop in itertools.pairwise([*starts, n]):
            chunks, times = zip(
                *(each.select(column, start, stop) for each in sources), strict=True
            )
            inputs = list(map(_Parking, places, times, (array.dtype for array in arrays)))
            key = (f"park-{name}", *column, start)
            graph[key] = Task(
                key, functools.partial(_park, inputs, start), TaskRef(opened), *chunks
            )
            before, done = done, barrier if stop == n else (f"parked-{name}", *column, start)
            graph[done] = Task(done, _after, TaskRef(before), TaskRef(key))
    shared = HighLevelGraph.from_collections(name, graph, dependencies=arrays)
    return [
        array_on(shared, name, f"{name}-{index}", layer, (*slabs.chunks, (n,)), array.dtype)
        for index, (array, layer) in enumerate(zip(arrays, loads, strict=True))
    ]


def _read_again(array: da.Array, slabs: Slabs) -> da.Array:
    """Make each slab from a read of its own, which waits for the slab before."""
    edges = [[0, *itertools.accumulate(sizes)] for sizes in slabs.chunks]
    blocks = np.empty([*map(len, slabs.chunks), 1], object)
    before = None
    for slab in slabs:
        cells = tuple(slice(own[i], own[i + 1]) for own, i in zip(edges, slab.block, strict=True))
        read = array if before is None else bind(array, before)
        blocks[*slab.block, 0] = before = read[cells].rechunk(-1, method="tasks")
    return da.block(blocks.tolist())


def _only_on_a_cluster(chunk: Array) -> Array:
    if not on_a_worker():
        raise RuntimeError(
            "this result was made while a dask Client was running, and needs its workers to move "
            "the data. Compute it under that Client, or call the method again without one."
        )
    return chunk


def to_slabs(
    arrays: Sequence[da.Array], slabs: Slabs, budget: int, scratch: Path | None
) -> list[da.Array]:
    """Return unified inputs rechunked to `slabs`."""
    if has_client():
        checked = (array.map_blocks(_only_on_a_cluster, dtype=array.dtype) for array in arrays)
        return [array.rechunk((*slabs.of(array).chunks, -1), method="p2p") for array in checked]
    distinct = {array.name: array for array in arrays}
    folder = scratch_folder(scratch, sum(array.nbytes for array in distinct.values()))
    if folder is None:
        return [_read_again(array, slabs.of(array)) for array in arrays]
    moved: dict[str, da.Array] = {}
    for shape in {array.shape for array in arrays}:
        alike = [array for array in distinct.values() if array.shape == shape]
        loaded = _through_files(alike, slabs.of(alike[0]), folder, budget // 16)
        moved |= {array.name: each for array, each in zip(alike, loaded, strict=True)}
    return [moved[array.name] for array in arrays]
