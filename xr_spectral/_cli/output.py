"""Where results go, and how they are written."""

import contextlib
import errno
import importlib.util
import itertools
import os
import re
import unicodedata
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results.labels.collect import Result, collected, names_in_collection
from .._labelled.results.labels.needs import describes_estimate

# A netCDF file under one of these names would mislead whoever opens it.
_OTHER_FORMATS = (
    "csv tsv txt md tex json xml html xls xlsx ods parquet feather zarr npy npz mat pkl grib grb "
    "grib2 png jpg jpeg gif tif tiff svg pdf eps zip gz bz2 xz"
)


@contextlib.contextmanager
def naming_a_full_disk(unfinished: Path, target: Path) -> Iterator[None]:
    """Say so if an error came of having no room. netCDF would only say "HDF error"."""
    try:
        yield
    except Exception as error:
        try:
            if "scratch" not in str(error):
                with unfinished.open("ab") as file:
                    file.write(bytes(2**22))
                    os.fsync(file.fileno())
        except OSError as refusal:
            if refusal.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise OSError(
                    f"the disk of {target} is full ({refusal.strerror}). Free some space, or pass "
                    "-o with a folder on another disk."
                ) from error
        raise


def targets(inputs: Sequence[Path], output: str | None, analysis: str | None) -> tuple[Path, Path]:
    """Return the paths of the netCDF file and the figure, neither of which is an input."""
    name = f"{inputs[0].resolve().stem if inputs else 'sample'}_{analysis or 'spectrum'}.nc"
    target = Path(output or name)
    if target.is_dir() or (output or "").endswith(("/", os.sep)):
        target = target / name
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"the folder {target.parent} does not exist. Make it, or change -o."
        )
    if target.suffix.lower()[1:] in _OTHER_FORMATS.split():
        raise ValueError(f"-o {target} is for the netCDF file. End it in .nc.")
    paths = target, target.with_suffix(".png")
    for path in paths:
        for source in inputs:
            if (
                path.exists() and source.exists() and path.samefile(source)
            ) or source.resolve() in path.resolve().parents:
                raise ValueError(f"{path} would overwrite the input {source}. Pass another -o.")
    return paths


def _legal(name: Hashable) -> str:
    """Return a name that netCDF accepts."""
    text = re.sub(r"[/\x00-\x1f\x7f]", "_", unicodedata.normalize("NFC", str(name))).strip()[:200]
    return text if re.match(r"\w", text) else f"_{text}"


def _storable(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Return attributes with whatever netCDF cannot hold turned to text."""

    def stored(value: Any) -> Any:
        try:
            array = np.asarray(value)
        except ValueError:
            return str(value)
        if array.dtype.kind == "b" and array.ndim < 2:
            return array.astype("i1")
        return value if array.dtype.kind in "fiu" and array.ndim < 2 and array.size else str(value)

    reserved = (
        "coordinates",
        "bounds",
        "_FillValue",
        "_NCProperties",
        "_ARRAY_DIMENSIONS",
        "CLASS",
        "NAME",
    )
    return {_legal(key): stored(value) for key, value in attrs.items() if key not in reserved}


def _spellings(name: Hashable) -> Iterator[str]:
    """Yield a name as netCDF accepts it, and then with numbers after it."""
    yield _legal(name)
    yield from (f"{_legal(name)}_{number}" for number in itertools.count(2))


def _names_for(results: Mapping[Hashable, Result]) -> dict[Hashable, str]:
    """Return a prefix for each result, under which none of its names is another's."""
    taken = {
        _legal(k) for result in results.values() for k in result.coords if not describes_estimate(k)
    }
    names = {}

    def used(prefix: str, name: Hashable) -> set[str]:
        return {prefix, *map(str, names_in_collection(prefix, results[name]).values())}

    for name in sorted(results, key=lambda name: _legal(name) != name):  # legal ones stay
        names[name] = next(each for each in _spellings(name) if not used(each, name) & taken)
        taken |= used(names[name], name)
    return names


class Flattened:
    """The results of several variables as one Dataset, whose names keep them apart."""

    def __init__(self, results: Mapping[Hashable, Result], attrs: Mapping[Any, Any]) -> None:
        self._results, self._prefixes = results, _names_for(results)
        first, *rest = results.values()
        # A lone Dataset keeps its names, so that it can be plotted when it is opened again.
        self._lone = isinstance(first, xr.Dataset) and not rest
        data: Any = (
            first if self._lone else collected({self._prefixes[k]: v for k, v in results.items()})
        )
        names: dict[Hashable, str] = {k: k for k in (*data.variables, *data.dims) if _legal(k) == k}
        for name in [k for k in (*data.variables, *data.dims) if k not in names]:
            names.setdefault(name, next(k for k in _spellings(name) if k not in names.values()))
        variables = {
            names[name]: xr.Variable(
                [names[dim] for dim in each.dims], each.data, _storable(each.attrs)
            )
            for name, each in data.variables.items()
        }
        self._names = names
        self.data = xr.Dataset(variables, attrs=_storable({**attrs, **data.attrs}))
        self.data = self.data.set_coords([names[name] for name in data.coords])

    def write(self, path: Path) -> None:
        """Compute the results into a file, in the chunks in which they come."""
        encoding = {
            name: {"chunksizes": tuple(max(sizes) for sizes in variable.chunks)}
            for name, variable in self.data.variables.items()
            if variable.chunks and variable.size and importlib.util.find_spec("netCDF4")
        }
        self.data.to_netcdf(path.absolute(), encoding=encoding)

    def read_from(self, written: xr.Dataset) -> dict[Hashable, Result]:
        """Return the results as they were given, with the values that were `written`."""
        results: dict[Hashable, Result] = {}
        for name, result in self._results.items():
            data = (
                result.to_dataset(name=name) if isinstance(result, xr.DataArray) else result
            ).copy()
            prefix = self._prefixes[name]
            names = {} if self._lone else {name: prefix} | names_in_collection(prefix, result)
            for key, variable in data.variables.items():
                if variable.chunks is not None:
                    variable.data = written[self._names[names.get(key, key)]].data
            results[name] = data[name] if isinstance(result, xr.DataArray) else data
        return results
