"""Read a file on a machine that lacks our copy of it, by fetching or unpacking it there."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from .files import File, files_of

#: Opens a file, and leaves its closing to the stack.
Opener = Callable[[File, contextlib.ExitStack], xr.Dataset]

# What this process has fetched or unpacked, and what it has opened, by the paths of the first
# copies. Those are new for each call of `open_series`, so nothing stale is read.
_COPIES: dict[Path, list[File]] = {}
_OPENED: dict[Path, xr.Dataset] = {}
_LOCK, _UNTIL_EXIT = threading.Lock(), contextlib.ExitStack()


class _Copy:
    """A temporary file, and how to make it again."""

    def __init__(self, file: File, storage_options: Any, opener: Opener) -> None:
        self.file, self._storage_options, self._opener = file, storage_options, opener
        self._size = file.path.stat().st_size

    def _made_here(self) -> File:
        assert self.file.origin is not None
        origin, key, place = self.file.origin
        if key not in _COPIES:
            try:
                _COPIES[key] = list(files_of([origin], self._storage_options))
            except FileNotFoundError as error:
                raise FileNotFoundError(not_on_this_machine(origin)) from error
        found = _COPIES[key][place : place + 1]
        if not found or found[0].path.stat().st_size != self._size:
            raise OSError(f"{self.file} has changed since it was opened. Open it again.")
        return found[0]

    def opened_here(self) -> xr.Dataset:
        with _LOCK:
            if self.file.path not in _OPENED:
                _OPENED[self.file.path] = self._opener(self._made_here(), _UNTIL_EXIT)
            return _OPENED[self.file.path]


def not_on_this_machine(path: str) -> str:
    """Return what to say when a file that was opened cannot be found."""
    return (
        f"{path} cannot be found where it is to be read. On a cluster, keep the files on a disk "
        "that the workers share, under the same path, or at a URL that they can reach."
    )


class _OfACopy(BackendArray):
    """One variable of a temporary file."""

    def __init__(self, copy: _Copy, name: Hashable, variable: xr.Variable) -> None:
        self.shape, self.dtype = variable.shape, variable.dtype
        self._copy, self._name, self._variable = copy, name, variable

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> Any:
        if self._copy.file.path.exists():
            return self._variable[key].values
        return self._copy.opened_here().variables[self._name][key].values


def readable_anywhere(
    data: xr.Dataset, file: File, storage_options: Any, opener: Opener
) -> xr.Dataset:
    """Return what an `opener` gave for a file, with numbers that any worker can read."""
    if not file.temporary:
        return data
    copy, own = _Copy(file, storage_options, opener), {}
    for name, variable in data.data_vars.variables.items():
        if variable.dtype.kind in "fiu":
            lazy: Any = indexing.LazilyIndexedArray(_OfACopy(copy, name, variable))
            own[name] = xr.Variable(variable.dims, lazy, variable.attrs, variable.encoding)
    return data.assign(own)
