"""Run a kernel over the rows of large arrays, one cache-sized tile at a time."""

from __future__ import annotations

import functools
import itertools
import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Results = dict[Any, Array]

#: Bytes of series in one tile. With its temporaries it stays in a core's share of the last-level
#: cache; much smaller tiles leave the threads waiting on each other for the GIL.
TILE_BYTES = 4_400_000

#: Values in one batch of results: enough to hide Python's overhead.
BATCH_VALUES = 2**18

#: OpenBLAS starts threads of its own, which fight ours, above this many multiplications.
SERIAL_PRODUCT = 2**18


#: Longer dot products lose digits in single precision, and start BLAS's threads in double.
DOT_LENGTH = 4096


class Job(Protocol):
    """A computation along the last axis of arrays whose leading axes broadcast."""

    def __call__(self, *arrays: Array, workers: int = 1) -> Results:
        """Return named arrays, each with the leading axes and at most one more."""


def default_workers() -> int:
    """Return the cores this process may use, up to 16; more only queue for the GIL."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 16)


def tile_shape(shape: Sequence[int], rows: int) -> list[int]:
    """Return the extents of a tile of at most `rows` rows, filled from the last axis."""
    extents = []
    for length in reversed(shape):
        extents.append(max(1, min(length, rows)))
        rows //= extents[-1]
    return extents[::-1]


def even_slices(length: int, most: int) -> list[slice]:
    """Cut `length` into the fewest slices of at most `most`, all equal but the last."""
    size = -(-length // -(-length // most)) if length else 1
    return [slice(start, min(start + size, length)) for start in range(0, max(length, 1), size)]


def leading_shape(arrays: Sequence[Any]) -> tuple[int, ...]:
    """Return the broadcast shape of all axes but the last."""
    return np.broadcast_shapes(*(array.shape[:-1] for array in arrays))


def cut(array: Array, tile: Sequence[slice]) -> Array:
    """Return a tile of the leading axes, leaving whole those that broadcast."""
    return array[tuple(s if array.shape[i] != 1 else slice(None) for i, s in enumerate(tile))]


def gather(view: Array, shape: tuple[int, ...], dtype: Any) -> Array:
    """Copy a tile to contiguous rows. A lone series stays one row, whatever `shape` is."""
    if math.prod(view.shape[:-1]) == 1:
        shape = view.shape[:-1]
    rows = np.empty((*shape, view.shape[-1]), dtype)
    # With time first, each sample lies on a memory page of its own, and the processor keeps track
    # of only so many.
    across = view.strides[-1] >= 1024 and math.prod(shape) > 1
    run = 384 if across else max(view.shape[-1], 1)
    for start in range(0, view.shape[-1], run):
        rows[..., start : start + run] = view[..., start : start + run]
    return rows.reshape(math.prod(shape), view.shape[-1])


def matmul(a: Array, b: Array) -> Array:
    """Return ``a @ b`` for two matrices, in groups of rows that BLAS keeps on one thread."""
    group = max(1, SERIAL_PRODUCT // max(b.size, 1))
    if len(a) <= group:
        return a @ b
    out = np.empty((len(a), b.shape[1]), np.result_type(a, b))
    split = len(a) - len(a) % group
    np.matmul(
        a[:split].reshape(-1, group, a.shape[1]), b, out=out[:split].reshape(-1, group, b.shape[1])
    )
    np.matmul(a[split:], b, out=out[split:])
    return out


@functools.cache
def _keep_heap() -> None:
    # glibc hands freed blocks of a tile's size back to the system, and the page faults of taking
    # them again cost more than the FFT. Freeing one larger block raises its threshold for good.
    np.empty(24 * 2**20, np.uint8)


def map_rows(
    kernel: Callable[..., Results], arrays: Sequence[Array], rows: int, workers: int = 1
) -> Results:
    """Apply `kernel` to tiles of about `rows` rows and assemble what it returns.

    The kernel receives views with all their axes, and returns arrays with one entry for each row
    of the tile, in C order, or a single entry that holds for them all.
    """
    shape = leading_shape(arrays)
    padded = [array[(None,) * (len(shape) + 1 - array.ndim)] for array in arrays]
    # Tiles follow the memory layout of the largest input, whatever the order of its axes.
    strides = max(padded, key=np.size).strides
    order = sorted(range(len(shape)), key=lambda axis: -abs(strides[axis]))
    views = [array.transpose(*order, -1) for array in padded]
    shape = tuple(shape[axis] for axis in order)

    def run(tile: tuple[slice, ...]) -> Results:
        with np.errstate(all="ignore"):
            parts = kernel(*(cut(view, tile) for view in views))
        extent = tuple(s.stop - s.start for s in tile)
        size = math.prod(extent)
        return {
            name: (part if len(part) == size else part.repeat(size, 0)).reshape(
                extent + part.shape[1:]
            )
            for name, part in parts.items()
        }

    results: Results = {}
    lock = threading.Lock()

    def store(tile: tuple[slice, ...]) -> None:
        for name, part in run(tile).items():
            with lock:
                if name not in results:
                    results[name] = np.empty(shape + part.shape[len(shape) :], part.dtype)
            results[name][tile] = part

    tiles = list(itertools.product(*map(even_slices, shape, tile_shape(shape, rows))))
    if len(tiles) == 1:
        results = run(tiles[0])
    elif workers == 1:
        _keep_heap()
        for tile in tiles:
            store(tile)
    else:
        _keep_heap()
        with ThreadPoolExecutor(workers, "xr_spectral") as pool:
            list(pool.map(store, tiles))
    back = sorted(range(len(order)), key=order.__getitem__)
    return {
        name: result.transpose((*back, *range(len(back), result.ndim)))
        for name, result in results.items()
    }


def narrowed(results: Results, dtype: Any) -> Results:
    """Cast the real and complex results to the precision of `dtype`."""
    targets = {"f": dtype, "c": np.result_type(dtype, np.complex64)}
    return {
        name: value.astype(targets.get(value.dtype.kind, value.dtype), copy=False)
        for name, value in results.items()
    }
