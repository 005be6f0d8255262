"""``open_series``: any number of files as one Dataset."""

from __future__ import annotations

import contextlib
import glob
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from .gridded import is_gridded, open_gridded
from .join import joined
from .tables import read_table

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def expanded(paths: Paths) -> list[Path]:
    """Return the files that some paths and globs name, each once."""
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    if not isinstance(paths, Iterable) or isinstance(paths, xr.Dataset | xr.DataArray):
        raise TypeError(
            f"paths is a {type(paths).__name__}. Pass a path, a glob, or a list of them."
        )
    files: dict[Path, Path] = {}
    for pattern in (os.path.expanduser(path) for path in paths):
        found = [pattern] if os.path.exists(pattern) else sorted(glob.glob(pattern, recursive=True))
        if not found:
            raise FileNotFoundError(f"{pattern} does not exist. Check the path.")
        files |= {Path(name).resolve(): Path(name) for name in found}
    if not files:
        raise ValueError("paths is empty. Pass at least one file.")
    return list(files.values())


def open_series(paths: Paths, *, dim: str | None = None, chunks: Any = None) -> xr.Dataset:
    r"""Open netCDF files, Zarr stores or text tables as one record in order of time.

    Each file's time is decoded by itself, so names, origins, packing and types of date may differ.
    A mean is stamped at the middle of its bounds. Steps that are absent from a regular axis, and
    variables that some files lack, become NaN. Values keep the units of the files.

    Parameters
    ----------
    paths : path, glob, or list of them
        The files, in any order.
    dim : str, optional
        The time dimension, or a table's time column. By default it is found.
    chunks : dict, int or str, optional
        As for `xarray.Dataset.chunk`, in each file. By default gridded files get chunks that suit
        their own and the memory budget, and tables are read into memory.

    Returns
    -------
    Dataset
        Lazy if the files are gridded. Closing it closes them.

    Raises
    ------
    ValueError
        With the files' names, if they differ in units, grid or calendar, or disagree where they
        overlap; with the line, if a table has a word among its numbers.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "rain.csv"
    >>> _ = path.write_text("year;month;rain [mm]\n1990;1;3,5\n1990;2;\n1990;3;7,25\n")
    >>> rain = xrs.open_series(path).rain
    >>> rain.values.tolist(), rain.units
    ([3.5, nan, 7.25], 'mm')
    """
    with contextlib.ExitStack() as stack:
        parts = [
            open_gridded(path, dim, chunks, stack)
            if is_gridded(path)
            else read_table(path, dim, chunks)
            for path in expanded(paths)
        ]
        data = joined(parts)
        data.set_close(stack.pop_all().close)
    return data
