"""Move a record between the workers of a cluster, by dask's peer-to-peer rechunk."""

import functools
import os
import shutil
import socket
import sys
from collections.abc import Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.task_spec import List, TaskRef

from ..core._base.tiles import Array
from .layout import Block, TimeChunks
from .stages import Stage
from .tasks import on_a_worker


def current_client() -> Any:
    """Return the client of the cluster that a compute now would go to, or else None."""
    try:
        client = sys.modules["distributed"].get_client()
    except (KeyError, AttributeError, ValueError):
        return None
    chosen = dask.config.get("scheduler", None) in (client, "distributed", "dask.distributed")
    return client if chosen else None


def _own_disk(dask_worker: Any) -> tuple[tuple[str, int], int]:
    folder = dask_worker.local_directory
    return (socket.gethostname(), os.stat(folder).st_dev), shutil.disk_usage(folder).free


def free_on_workers(client: Any) -> int | None:
    """Return the room on the workers' disks, each counted once, or None if none answers."""
    if client.asynchronous or on_a_worker():
        return None
    disks = dict(client.run(_own_disk, on_error="ignore").values())
    return sum(disks.values()) if disks else None


def _only_on_a_cluster(chunk: Array) -> Array:
    if not on_a_worker():
        raise RuntimeError(
            "this result was made while a dask Client was running, and needs its workers to move "
            "the data. Compute it under that Client, or call the method again without one."
        )
    return chunk


def between_workers(array: da.Array, stages: Sequence[Stage]) -> da.Array:
    """Return an input in the slabs and spans of the last stage."""
    array = array.rechunk({-1: tuple(np.diff(stages[0].stretches).tolist())}, method="tasks")
    array = array.map_blocks(_only_on_a_cluster, dtype=array.dtype)
    for slabs, _, spans in stages:
        # The limit keeps dask from joining the stretches any further.
        chunks = (*slabs.chunks, tuple(np.diff(spans).tolist()))
        array = array.rechunk(chunks, block_size_limit=1, method="p2p")
    return array


def _last_steps(count: int, chunk: Array) -> Array:
    return chunk[..., -count:].copy()


class WithMargins(TimeChunks):
    """Chunks whose last steps are copied for the next stretch, so that they need not be held."""

    def __init__(self, array: da.Array, margin: int) -> None:
        super().__init__(array)
        self._sizes = [min(size, margin) for size in array.chunks[-1]]
        chunks = (*array.chunks[:-1], tuple(self._sizes))
        last = functools.partial(_last_steps, margin)
        margins = array.map_blocks(last, chunks=chunks, dtype=array.dtype)
        self._margins, self.graph = margins.name, margins.dask
        self.layers |= {*margins.__dask_layers__()}

    def select(self, column: Block, start: int, stop: int) -> tuple[List, list[slice]]:
        """Return the chunks of a stretch, with a margin in place of the first if that will do."""
        k = self._covering(start, stop)[0]
        edge = self.edges[k + 1]
        if edge >= stop or edge - start > self._sizes[k]:
            return super().select(column, start, stop)
        chunks, times = self._chunks(column, edge, stop)
        margin = TaskRef((self._margins, *self._own(column), k))
        return List(margin, *chunks), [slice(start - edge, None), *times]
