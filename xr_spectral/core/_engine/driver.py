"""Run a function over the rows of large arrays, a tile at a time and on several threads."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np

from .._base.messages import warn
from .._base.notes import Note, Outcome, Percent
from .._base.progress import WATCHER, watched_by
from .._base.threads import LONG, lend
from .._base.tiles import Array, Results, cut, even_slices, leading_shape, tile_shape


class Job(Protocol):
    """A computation along the last axis of arrays whose leading axes broadcast."""

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Return named arrays on the leading axes, summed over the last `sum_over` of those."""


def reported(outcome: Outcome) -> Results:
    """Return the results of a job, having warned of its notes."""
    for message in outcome.warnings():
        warn(message)
    return outcome.results


@functools.cache
def _keep_heap() -> None:
    # glibc hands freed blocks of a tile's size back to the system, and the page faults of taking
    # them again cost more than the FFT. Freeing one larger block raises its threshold for good.
    np.empty(24 * 2**20, np.uint8)


class _Assembly:
    """The results of all tiles, as they come in."""

    def __init__(self, shape: Sequence[int], summed: tuple[int, ...]) -> None:
        self.shape = tuple(1 if axis in summed else size for axis, size in enumerate(shape))
        self.summed, self.lock = summed, threading.Lock()
        self.results: Results = {}
        self.notes: Counter[Any] = Counter()

    def shaped(self, tile: Sequence[slice], rows: Results) -> Results:
        """Count the notes of a tile, and give its results the tile's axes."""
        extent = tuple(side.stop - side.start for side in tile)
        size, parts = math.prod(extent), {}
        for name, part in rows.items():
            if isinstance(name, Note | Percent):
                with self.lock:
                    self.notes[name] += int(part.sum()) * (size if len(part) != size else 1)
                continue
            part = (part if len(part) == size else part.repeat(size, 0)).reshape(
                extent + part.shape[1:]
            )
            if self.summed:
                part = part.sum(self.summed, np.result_type(part, float), keepdims=True)
            parts[name] = part
        return parts

    def store(self, tile: Sequence[slice], parts: Results) -> None:
        """Put a tile's results in their place, or add them to it."""
        place = tuple(slice(None) if axis in self.summed else s for axis, s in enumerate(tile))
        for name, part in parts.items():
            with self.lock:
                if name not in self.results:
                    allocate: Any = np.zeros if self.summed else np.empty
                    self.results[name] = allocate(self.shape + part.shape[len(tile) :], part.dtype)
                elif part.itemsize > self.results[name].itemsize:
                    # Only the sums of a stretch can widen, and one thread makes those.
                    self.results[name] = self.results[name].astype(part.dtype)
            if self.summed:
                self.results[name][place] += part
            else:
                self.results[name][place] = part


@contextlib.contextmanager
def _mapping(workers: int) -> Iterator[Any]:
    """Yield a `map` on threads. After an error or Ctrl-C it waits for none of them."""
    if workers == 1:
        yield map
        return
    pool = ThreadPoolExecutor(workers, "xr_spectral")
    try:
        yield pool.map
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()


def map_tiles(
    function: Callable[..., Results],
    arrays: Sequence[Array],
    rows: int,
    workers: int = 1,
    sum_over: int = 0,
) -> Outcome:
    """Apply `function` to tiles of about `rows` rows and assemble what it returns.

    The function receives views with all their axes, and returns arrays with one entry for each row
    of the tile, in C order, or a single entry that holds for them all.
    """
    shape = leading_shape(arrays)
    padded = [array[(None,) * (len(shape) + 1 - array.ndim)] for array in arrays]
    # Tiles follow the memory layout of the largest input, whatever the order of its axes.
    strides = max(padded, key=np.size).strides
    order = sorted(range(len(shape)), key=lambda axis: -abs(strides[axis]))
    views = [array.transpose(*order, -1) for array in padded]
    shape = tuple(shape[axis] for axis in order)
    kept = len(shape) - sum_over
    assembly = _Assembly(shape, tuple(i for i, axis in enumerate(order) if axis >= kept))
    tiles = list(itertools.product(*map(even_slices, shape, tile_shape(shape, rows))))
    spare = max(1, workers // len(tiles)) if arrays[0].shape[-1] >= LONG else 1

    def compute(tile: tuple[slice, ...]) -> Results:
        with np.errstate(all="ignore"), lend(spare), watched_by(None):
            return assembly.shaped(tile, function(*(cut(view, tile) for view in views)))

    def finish(tile: tuple[slice, ...]) -> Results:
        """Store a tile, unless it is to be added in a fixed order, for the sake of rounding."""
        if sum_over:
            return compute(tile)
        assembly.store(tile, compute(tile))
        return {}

    _keep_heap()
    if len(tiles) == 1:
        assembly.results = compute(tiles[0])
    else:
        with _mapping(workers) as each:
            for index, parts in enumerate(each(finish, tiles)):
                assembly.store(tiles[index], parts)
                if watcher := WATCHER.get():
                    watcher((index + 1) / len(tiles))
    back = sorted(range(len(order)), key=order.__getitem__)
    results = {
        name: result.transpose((*back, *range(len(back), result.ndim))).squeeze(
            tuple(range(kept, len(back)))
        )
        for name, result in assembly.results.items()
    }
    return Outcome(results, assembly.notes)
