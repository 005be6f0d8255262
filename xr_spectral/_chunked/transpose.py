"""Turn chunks of time into slabs of whole series, with one read of each chunk."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.graph_manipulation import bind
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import List, Task, TaskRef
from dask.utils import format_bytes

from ..core._base.checks import warn
from ..core._base.tiles import Array
from .layout import Slab, Slabs, TimeChunks, time_first
from .scratch import ScratchFile, close_after_failures, sweep
from .tasks import Graph, on_a_worker


def _has_client() -> bool:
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


def scratch_folder(named: Path | None, size: int) -> Path | None:
    """Return the folder for `size` bytes of scratch, or None if the default one has no room."""
    folder = named or Path(dask.config.get("temporary-directory", None) or tempfile.gettempdir())
    free = shutil.disk_usage(folder).free if folder.is_dir() else None
    if free is None or free < size:
        fault = "does not exist" if free is None else f"has {format_bytes(free)} free"
        problem = (
            f"the scratch folder {folder} {fault}, and this analysis needs {format_bytes(size)} "
            "there. Name another in xr_spectral.set_options(scratch=), or use Welch."
        )
        if named:
            raise (FileNotFoundError if free is None else OSError)(problem)
        warn(f"{problem} Meanwhile the input is read again for each slab, and may be held whole.")
        return None
    if _in_memory(folder):
        warn(
            f"the scratch folder {folder} is held in memory (tmpfs), and this analysis puts "
            f"{format_bytes(size)} there. Name one on disk in xr_spectral.set_options(scratch=)."
        )
    return folder.absolute()


def _open(folder: Path) -> ScratchFile:
    return ScratchFile(folder, named=on_a_worker())


def _park(
    places: Sequence[tuple[Slab, int]],
    start: int,
    times: Sequence[slice],
    dtype: np.dtype[Any],
    file: ScratchFile,
    chunks: Sequence[Array],
) -> str:
    """Write a stretch's part of every slab; a place is a slab and its offset in the file."""
    for slab, offset in places:
        part = np.ascontiguousarray(time_first(chunks, slab.cells, times), dtype)
        file.write(offset + start * (part.nbytes // len(part)), part)
    return file.name


def _barrier(file: ScratchFile, names: Sequence[str]) -> ScratchFile:
    if set(names) != {file.name}:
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


def _through_files(array: da.Array, slabs: Slabs, folder: Path, stretch_bytes: int) -> da.Array:
    """Park each column in a file, slab after slab and time first in each, and load the slabs."""
    close_after_failures()
    name = f"slab-{tokenize(array, slabs.chunks, str(folder), stretch_bytes)}"
    source, n, dtype = TimeChunks(array), array.shape[-1], array.dtype
    starts = [0]
    for edge in source.edges[1:-1]:
        if (edge - starts[-1]) * slabs.cells * dtype.itemsize >= stretch_bytes / 2:
            starts.append(edge)
    columns: dict[tuple[int, ...], list[Slab]] = {}
    for slab in slabs:
        columns.setdefault(slab.column, []).append(slab)

    graph: Graph = {}
    for column, own in columns.items():
        opened, barrier = (f"open-{name}", *column), (f"barrier-{name}", *column)
        graph[opened] = Task(opened, functools.partial(_open, folder))
        places, offset = [], 0
        for slab in own:
            shape = (n, *(side.stop - side.start for side in slab.cells))
            key, load = (name, *slab.block, 0), functools.partial(_load, offset, shape, dtype)
            graph[key] = Task(key, load, TaskRef(barrier))
            places.append((slab, offset))
            offset += math.prod(shape) * dtype.itemsize
        parked = []
        for start, stop in itertools.pairwise([*starts, n]):
            chunks, times = source.select(column, start, stop)
            key = (f"park-{name}", *column, start)
            park = functools.partial(_park, places, start, times, dtype)
            graph[key] = Task(key, park, TaskRef(opened), chunks)
            parked.append(TaskRef(key))
        graph[barrier] = Task(barrier, _barrier, TaskRef(opened), List(*parked))
    layers = HighLevelGraph.from_collections(name, graph, dependencies=[array])
    return da.Array(layers, name, (*slabs.chunks, (n,)), meta=np.empty((0,) * array.ndim, dtype))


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


def _by_p2p(array: da.Array, slabs: Slabs) -> da.Array:
    return array.rechunk((*slabs.chunks, -1), method="p2p")


def to_slabs(
    arrays: Sequence[da.Array], slabs: Slabs, budget: int, scratch: Path | None
) -> list[da.Array]:
    """Return unified inputs rechunked to `slabs`."""
    move: Callable[[da.Array, Slabs], da.Array] = _by_p2p
    if not _has_client():
        size = sum({array.name: array.nbytes for array in arrays}.values())
        folder = scratch_folder(scratch, size)
        move = _read_again
        if folder is not None:
            move = functools.partial(_through_files, folder=folder, stretch_bytes=budget // 16)
    return [move(array, slabs.of(array)) for array in arrays]
