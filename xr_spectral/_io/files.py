"""From paths, globs and URLs to local files, fetched and unpacked by other libraries."""

from __future__ import annotations

import atexit
import contextlib
import functools
import glob
import lzma
import os
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import xarray as xr

from .._options import SETTINGS

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

#: The most bytes in a table, once it is unpacked.
MAX_BYTES = 2**31

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh9": "bz2", b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_COMPRESSIONS |= {b"BZh%d" % level: "bz2" for level in range(1, 9)}
_NETCDF = (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")
_NOT_DATA = re.compile(
    r"(^|/)(\.(?!\.?/)|__MACOSX|readme|licen[cs]e|provenance)|\.(pdf|png|jpg|json|xml|html?|md)$|/$",
    re.I,
)


@dataclass(frozen=True)
class File:
    """A file or a Zarr store on this machine, or a store or a server's dataset at a URL."""

    #: As the user knows it.
    name: str
    path: Path
    url: str | None = None
    #: Whether it is a copy that was fetched or unpacked.
    temporary: bool = False
    #: The path or URL that it came from, the first of the files that this gave, and its own place.
    origin: tuple[str, Path, int] | None = None

    def __str__(self) -> str:
        return self.name

    def head(self, count: int) -> bytes:
        """Return the first bytes."""
        if self.url or self.path.is_dir():
            return b""
        with self.path.open("rb") as stream:
            return stream.read(count)

    @property
    def is_gridded(self) -> bool:
        """Whether it is netCDF, GRIB or Zarr, by its first bytes or else by its name."""
        named = self.path.suffix.lower() in (
            ".nc",
            ".nc4",
            ".cdf",
            ".h5",
            ".zarr",
            ".grib",
            ".grb",
            ".grib2",
        )
        return bool(self.url) or self.path.is_dir() or named or self.head(4) in (*_NETCDF, b"GRIB")

    @property
    def is_workbook(self) -> bool:
        """Whether it is an Excel file."""
        if self.head(4) != b"PK\3\4":
            return self.head(4) == b"\xd0\xcf\x11\xe0"
        with zipfile.ZipFile(self.path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                return False  # it is unpacked like any zip file, until the limit stops that
            return "xl/workbook.xml" in archive.namelist()


def _is_url(path: str) -> bool:
    return bool(re.match(r"\w[\w+]+(://|::)", path))


def expanded(paths: Paths, storage_options: Mapping[str, Any] | None = None) -> list[str]:
    """Return the files and URLs that some paths and globs name, each once."""
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    if not isinstance(paths, Iterable) or isinstance(paths, xr.Dataset | xr.DataArray):
        raise TypeError(
            f"paths is a {type(paths).__name__}. Pass a path, a glob, or a list of them."
        )
    files: dict[str, str] = {}
    for pattern in (os.path.expanduser(path) for path in paths):
        if pattern.startswith("file://"):
            from urllib.request import url2pathname

            pattern = url2pathname(pattern.removeprefix("file://"))
        if not _is_url(pattern):
            found = (
                [pattern] if os.path.exists(pattern) else sorted(glob.glob(pattern, recursive=True))
            )
        elif "*" in pattern:
            system, path = _file_system(pattern, storage_options)
            found = [system.unstrip_protocol(each) for each in sorted(system.glob(path))]
        else:
            found = [pattern]
        if not found:
            raise FileNotFoundError(f"{pattern} does not exist. Check the path.")
        files |= {name if _is_url(name) else os.path.realpath(name): name for name in found}
    if not files:
        raise ValueError("paths is empty. Pass at least one file.")
    return list(files.values())


def _file_system(url: str, storage_options: Mapping[str, Any] | None) -> tuple[Any, str]:
    import fsspec

    try:
        return fsspec.url_to_fs(url, **(storage_options or {}))  # type: ignore[no-any-return]
    except (ImportError, ValueError) as error:
        raise type(error)(f"{url} cannot be opened: {error}") from error


@functools.cache
def _folder() -> Path:
    """Return the place for copies. It lasts until exit, as lazy arrays outlive their Dataset."""
    parent = SETTINGS.scratch
    with contextlib.suppress(KeyError, AttributeError, ValueError):  # dask clears a worker's own
        parent = sys.modules["distributed"].get_worker().local_directory
    folder = tempfile.mkdtemp(prefix="xr_spectral-", dir=parent)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _copy(stream: IO[bytes], name: str) -> File:
    """Write a stream to a temporary file, within the limit for a table or the disk's room."""
    head = stream.read(2**20)
    is_table = head[:4] not in (*_NETCDF, b"GRIB", b"PK\3\4") and not head.startswith(
        tuple(_COMPRESSIONS)
    )
    room = shutil.disk_usage(_folder()).free // 2
    limit = min(MAX_BYTES, room) if is_table else room
    handle, path = tempfile.mkstemp(dir=_folder())
    with open(handle, "wb") as copy:
        while head and copy.tell() + len(head) <= limit:
            copy.write(head)
            head = stream.read(2**22)
    if head:
        os.unlink(path)
        raise ValueError(
            f"{name} unpacks to more than the limit of {limit:,} bytes. Unpack it yourself, and "
            "convert a table to netCDF or Zarr."
        )
    return File(name, Path(path), temporary=True)


def _fetched(url: str, storage_options: Mapping[str, Any] | None) -> File:
    if re.search(r"\.zarr/?$|^https?://.*/(dodsC|opendap)/", url):
        return File(url, Path(url), url)
    system, path = _file_system(url, storage_options)
    try:
        if not url.startswith("http") and system.isdir(path):
            return File(url, Path(url), url)
        with system.open(
            path, "rb", **({"block_size": 0} if url.startswith("http") else {})
        ) as stream:
            return _copy(stream, url)
    except FileNotFoundError as error:
        raise FileNotFoundError(
            f"{url} does not exist, or cannot be reached. Check the URL."
        ) from error


def _unpacked(file: File, layers: int = 2) -> list[File]:
    """Return what a compressed or zip file holds, whatever its suffix, or else the file itself."""
    import fsspec

    head = file.head(4)
    if file.head(262)[257:] == b"ustar":
        raise ValueError(f"{file} is a tar archive. Unpack it, and pass the files in it.")
    compression = next(
        (kind for mark, kind in _COMPRESSIONS.items() if head.startswith(mark)), None
    )
    try:
        if compression and layers:
            with fsspec.open(str(file.path), compression=compression, expand=False) as stream:
                return _unpacked(_copy(stream, file.name), layers - 1)
        if head != b"PK\3\4" or not layers or file.is_workbook:
            return [file]
        with zipfile.ZipFile(file.path) as archive:
            names = [name for name in sorted(archive.namelist()) if not _NOT_DATA.search(name)]
            if not names or any(
                name.endswith(("zarr.json", ".zgroup")) for name in archive.namelist()
            ):
                raise ValueError(
                    f"{file} is a zip file with no table or netCDF file in it. Unpack it."
                )
            members = [
                _copy(archive.open(name), f"{name} in the zip file {file}") for name in names
            ]
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise ValueError(
            f"{file} is a damaged {compression or 'zip'} file. Fetch it again."
        ) from error
    return [each for member in members for each in _unpacked(member, 0 if layers < 2 else 1)]


def files_of(names: Iterable[str], storage_options: Mapping[str, Any] | None) -> Iterator[File]:
    """Yield each file that some `expanded` paths name or hold."""
    for name in names:
        whole = _fetched(name, storage_options) if _is_url(name) else File(name, Path(name))
        origin = name if _is_url(name) else os.path.abspath(name)
        for place, file in enumerate(held := _unpacked(whole)):
            yield replace(file, origin=(origin, held[0].path, place))
