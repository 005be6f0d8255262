"""Share the work on a few very long series among the cores that tiles leave idle."""

import contextlib
import contextvars
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

T = TypeVar("T")

#: A series is worth cutting into pieces of time from this many samples.
LONG = 2**18

_THREADS = contextvars.ContextVar("threads", default=1)


def default_workers() -> int:
    """Return the cores this process may use, up to 16; more only queue for the GIL."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 16)


@contextlib.contextmanager
def lend(threads: int) -> Iterator[None]:
    """Let `in_pieces` and the FFTs use `threads` within the block."""
    before = _THREADS.set(threads)
    try:
        yield
    finally:
        _THREADS.reset(before)


def lent() -> int:
    """Return the threads that may be used here."""
    return _THREADS.get()


def in_pieces(function: Callable[[slice], T], length: int, size: int | None = None) -> list[T]:
    """Apply `function` to consecutive slices of `length`, on the threads that were lent."""
    size = size or LONG
    if length <= size:
        return [function(slice(0, length))]
    pieces = [slice(start, min(start + size, length)) for start in range(0, length, size)]
    threads = min(_THREADS.get(), len(pieces))
    if threads == 1:
        return [function(piece) for piece in pieces]

    def run(piece: slice) -> T:
        with np.errstate(all="ignore"):
            return function(piece)

    with ThreadPoolExecutor(threads, "xr_spectral") as pool:
        return list(pool.map(run, pieces))
