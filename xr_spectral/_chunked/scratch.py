"""A scratch file that lasts as long as dask holds it, and no longer."""

import collections
import contextlib
import errno
import functools
import itertools
import os
import sys
import tempfile
import threading
import uuid
import weakref
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from dask.callbacks import Callback

from ..core._base.tiles import Array

if sys.platform != "win32":
    import fcntl

_PREFIX = "xr_spectral-"
_POSITIONAL = hasattr(os, "pwritev")
# The system takes no more in one call.
_MOST_RUNS = 1024

#: An offset, and the contiguous arrays that lie one after another from there.
Piece = tuple[int, Sequence[Array]]


def _open_shared(path: Path, create: bool) -> IO[bytes]:
    """Open a named file, so that it goes when the last process that holds it lets go."""
    flags = os.O_RDWR | (os.O_CREAT if create else 0)
    if sys.platform == "win32":
        return open(os.open(path, flags | os.O_TEMPORARY | os.O_BINARY, 0o600), "r+b", buffering=0)
    while True:
        file = open(os.open(path, flags, 0o600), "r+b", buffering=0)  # noqa: SIM115
        fcntl.flock(file, fcntl.LOCK_SH)
        if os.fstat(file.fileno()).st_nlink:
            return file
        file.close()  # another process swept it away before we held it


def _remove_if_unheld(path: Path) -> None:
    if sys.platform != "win32":
        with contextlib.suppress(OSError), open(path, "r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            path.unlink()


def _release(file: IO[bytes], path: Path | None) -> None:
    file.close()
    if path is not None:
        _remove_if_unheld(path)


def sweep(folder: Path) -> None:
    """Remove the scratch files that only killed processes held."""
    for path in folder.glob(f"{_PREFIX}*.scratch"):
        _remove_if_unheld(path)


class ScratchFile:
    """Raw bytes in `folder`, written and read at stated offsets.

    Among threads the file has no name, so even a killed process leaves nothing. One that passes
    between processes has a name, and a lock from each of them.
    """

    def __init__(self, folder: Path, named: bool) -> None:
        self.folder, self.name = folder, f"{_PREFIX}{uuid.uuid4().hex}.scratch"
        self._start(named, create=True)

    def _start(self, named: bool, create: bool) -> None:
        self._lock, self._closed, self._named = threading.RLock(), False, named
        self._file: IO[bytes] | None = None
        if named:
            with self._errors():
                path = self.folder / self.name
                self._hold(_open_shared(path, create), path)
            if create:
                sweep(self.folder)

    def _hold(self, file: IO[bytes], path: Path | None) -> None:
        self._file, self._release = file, weakref.finalize(self, _release, file, path)

    def __getstate__(self) -> tuple[Path, str, bool]:
        return self.folder, self.name, self._file is not None

    def __setstate__(self, state: tuple[Path, str, bool]) -> None:
        self.folder, self.name, exists = state
        # The first task to use it fails instead, which dask passes on to the user.
        with contextlib.suppress(OSError):
            self._start(named=True, create=not exists)

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            fault = "is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "cannot be used"
            message = (
                f"the scratch folder {self.folder} {fault} ({error.strerror or error}). "
                "Name one with room for the record in xr_spectral.set_options(scratch=)."
            )
            if self._named:
                message += " On a cluster that does not share it, make the Client before the call."
            raise OSError(message) from error

    def _opened(self) -> IO[bytes]:
        if self._closed:
            raise OSError("its file was closed after an error")
        if self._file is None:
            if self._named:
                raise OSError("its file has gone, or is not shared with this worker")
            self._hold(tempfile.TemporaryFile(buffering=0, prefix=_PREFIX, dir=self.folder), None)  # noqa: SIM115
        assert self._file is not None
        return self._file

    def _transfer(self, writes: bool, pieces: Iterable[Piece]) -> None:
        with self._errors(), contextlib.ExitStack() as stack:
            with self._lock:  # a handle of its own outlives a `close` by another thread
                stack.callback(os.close, handle := os.dup(self._opened().fileno()))
            for offset, arrays in pieces:
                self._move(handle, writes, offset, arrays)

    def _move(self, handle: int, writes: bool, offset: int, arrays: Sequence[Array]) -> None:
        """Move one piece, in as many calls as it takes. Threads wait only on Windows."""
        left = collections.deque(each.reshape(-1).view("u1").data for each in arrays if each.size)
        while left:
            if _POSITIONAL:
                move = os.pwritev if writes else os.preadv
                count = move(handle, list(itertools.islice(left, _MOST_RUNS)), offset)
            else:
                with self._lock, open(handle, "r+b", buffering=0, closefd=False) as file:
                    file.seek(offset)
                    count = (file.write if writes else file.readinto)(left[0])
            if not count:
                raise OSError("its file ended early")
            offset += count
            while left and count >= len(left[0]):
                count -= len(left.popleft())
            if count:
                left[0] = left[0][count:]

    def write(self, pieces: Iterable[Piece]) -> None:
        """Write some pieces."""
        self._transfer(True, pieces)

    def read(self, offset: int, *arrays: Array) -> None:
        """Fill the arrays of one piece."""
        self._transfer(False, [(offset, arrays)])

    def close(self) -> None:
        """Give up the file for good."""
        with self._lock:
            self._closed = True
            if self._file is not None:
                self._release()


class Stored(NamedTuple):
    """Arrays that wait in a file, which they keep open."""

    file: ScratchFile
    offset: int
    kinds: list[tuple[tuple[int, ...], np.dtype[Any]]]

    @classmethod
    def of(cls, arrays: Sequence[Array], file: ScratchFile, offset: int) -> "Stored":
        """Write the arrays."""
        file.write([(offset, list(map(np.ascontiguousarray, arrays)))])
        return cls(file, offset, [(array.shape, array.dtype) for array in arrays])

    def loaded(self) -> list[Array]:
        """Read the arrays."""
        arrays = [np.empty(*kind) for kind in self.kinds]
        self.file.read(self.offset, *arrays)
        return arrays


def _close_after_failure(graph: Any, state: dict[str, Any], failed: bool) -> None:
    # A notebook keeps the last traceback, and with it all that dask was holding.
    if failed:
        for value in list(state.get("cache", {}).values()):
            file = value.file if isinstance(value, Stored) else value
            if isinstance(file, ScratchFile):
                file.close()


@functools.cache
def _callback() -> Callback:
    return Callback(finish=_close_after_failure)


def close_after_failures() -> None:
    """Have dask's local schedulers close every scratch file of a compute that fails."""
    _callback().register()
