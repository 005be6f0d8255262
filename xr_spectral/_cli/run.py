"""The batch runner: files in, spectra out."""

from __future__ import annotations

import argparse
import contextlib
import glob
import importlib.metadata
import importlib.util
import os
import sys
import tempfile
import warnings
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import dask
import xarray as xr
from dask.diagnostics import ProgressBar

from .._io.samples import load_sample
from .._labelled.time.find import find_dim, series_variables, time_dims
from ..core._base.checks import SpectralWarning

_MOST_PANELS = 6


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m xr_spectral",
        description="Write the spectrum of every series in a dataset to netCDF, and a figure of "
        "their mean to PNG.",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="netCDF files or a Zarr store (default: a sample)")
    add("--var", metavar="NAME", action="append", help="a variable to analyse (default: all)")
    add("--dim", metavar="NAME", help="the time dimension (default: found from the file)")
    add("-o", "--output", metavar="OUT", help="file or folder (default: ./FILE_spectrum.nc)")
    add("--version", action="version", version=importlib.metadata.version("xr_spectral"))
    return parser


def _paths(patterns: Sequence[str]) -> list[Path]:
    paths: list[Path] = []
    for pattern in patterns:
        found = [pattern] if os.path.exists(pattern) else sorted(glob.glob(pattern))
        if not found:
            raise FileNotFoundError(f"{pattern} does not exist. Check the path.")
        paths += map(Path, found)
    return paths


def _open_one(path: Path, **keywords: Any) -> xr.Dataset:
    engine = "zarr" if path.is_dir() else None
    try:
        return xr.open_dataset(path, engine=engine, chunks="auto", **keywords)
    except NotImplementedError:  # dask cannot size chunks of dates or text
        return xr.open_dataset(path, engine=engine, chunks={}, **keywords)


def _open(path: Path) -> xr.Dataset:
    try:
        return _open_one(path)
    except (ValueError, OverflowError, OSError, ImportError):
        pass
    try:  # xarray refuses some times, such as "months since", that .tsa reads as they are
        return _open_one(path, decode_times=False)
    except (ValueError, OSError, ImportError) as error:
        raise ValueError(
            f"{path} cannot be read as netCDF or Zarr ({str(error).split('. ')[0]}). "
            "netCDF-4 needs the netCDF4 package, and Zarr the zarr package."
        ) from error


def _time_dim(data: xr.Dataset, dim: str | None) -> Hashable:
    candidates = time_dims(data)
    if dim is None and not candidates:
        raise ValueError(f"none of {tuple(data.sizes)} looks like time. Name it with --dim.")
    return find_dim(data, dim or max(candidates, key=data.sizes.__getitem__), "the input")


def _selected(data: xr.Dataset, names: Sequence[str] | None) -> xr.Dataset:
    for name in names or ():
        if name not in data.data_vars:
            raise ValueError(
                f"--var {name} is not in the input. Use one of {list(data.data_vars)}."
            )
    return data[list(names)] if names else data


def _combined(parts: list[xr.Dataset]) -> xr.Dataset:
    if len(parts) == 1:
        return parts[0]
    loose: dict[str, Any] = {"data_vars": "minimal", "coords": "minimal", "compat": "override"}
    combined = xr.combine_by_coords(parts, join="exact", combine_attrs="override", **loose)
    assert isinstance(combined, xr.Dataset)
    return combined


def _targets(inputs: Sequence[Path], output: str | None) -> tuple[Path, Path]:
    name = f"{inputs[0].resolve().stem if inputs else 'sample'}_spectrum.nc"
    target = Path(output or name)
    if target.is_dir() or (output or "").endswith(("/", os.sep)):
        target = target / name
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"the folder {target.parent} does not exist. Make it, or change -o."
        )
    if target.suffix.lower() in (".png", ".zarr"):
        raise ValueError(f"-o {target} is for the netCDF file. End it in .nc.")
    targets = target, target.with_suffix(".png")
    for path in targets:
        for source in inputs:
            if (
                path.exists() and path.samefile(source)
            ) or source.resolve() in path.resolve().parents:
                raise ValueError(f"{path} would overwrite the input {source}. Pass another -o.")
    return targets


def _mean(spectrum: xr.DataArray) -> xr.DataArray:
    """Return the unweighted mean over all series; the limits of one do not apply to it."""
    others = [dim for dim in spectrum.dims if dim != "frequency"]
    mean = spectrum.mean(others, keep_attrs=True)
    if others:
        del mean.attrs["dof"]
    return mean


def _summary(spectrum: xr.DataArray, mean: xr.DataArray, valid: int) -> str:
    attrs = spectrum.attrs
    unit = "" if attrs["time_unit"] == "1" else f" {attrs['time_unit']}"
    peak = float(mean.tsa.peak_period())
    if not peak > 0:
        shape = "has no peak"
    elif mean.sel(frequency=1 / peak, method="nearest") < mean.max() / 2:
        shape = "is highest at the longest periods"  # and the peak is only a ripple on the slope
    else:
        shape = f"peaks at a period of {peak:.3g}{unit}"
    return (
        f"{spectrum.name}: {valid} of {spectrum.size // mean.size} series, "
        f"{attrs['n_samples']} samples every {attrs['time_step']:.4g}{unit}\n"
        f"  {attrs['estimator']}: {attrs['dof']:g} degrees of freedom, 95% limits "
        f"x{attrs['ci_lower']:.2f} to x{attrs['ci_upper']:.2f}\n"
        f"  the mean spectrum {shape}"
    )


def _draw(means: Sequence[xr.DataArray], counts: Sequence[int], path: Path) -> None:
    from matplotlib.figure import Figure

    means = means[:_MOST_PANELS]
    figure = Figure(figsize=(7, 3.4 * len(means)), layout="constrained")
    panels = figure.subplots(len(means), squeeze=False)[:, 0]
    for ax, mean, count in zip(panels, means, counts, strict=False):
        mean.tsa.plot(ax=ax, x="period", variance_preserving=True)
        if count > 1:
            ax.set_title(f"{ax.get_title()}\nmean of {count} series", fontsize="medium")
    figure.savefig(path, dpi=130)


def _run(arguments: argparse.Namespace, stack: contextlib.ExitStack) -> None:
    inputs = _paths(arguments.files)
    netcdf, picture = _targets(inputs, arguments.output)
    parts = [stack.enter_context(_open(path)) for path in inputs] or [load_sample().chunk()]
    data = _selected(_combined(parts), arguments.var)
    dim = _time_dim(data, arguments.dim)
    if arguments.var:
        names = series_variables(data, dim)
        for name in set(arguments.var) - set(names):
            data[name].tsa.spectrum(dim=dim)  # raises, and says why
    spectra = data.tsa.spectrum(dim=dim)
    spectra.attrs.pop("coordinates", None)
    for coordinate in spectra.coords.values():
        coordinate.attrs.pop("bounds", None)
    spectra = spectra.drop_encoding()

    # Files appear under their real names only once they are whole.
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(".part", ".", netcdf.parent)))
    write = spectra.to_netcdf(folder / "spectra.nc", compute=False)
    variables = list(spectra.data_vars.values())
    counts = [spectrum.isel(frequency=0).count() for spectrum in variables]
    with ProgressBar(dt=0.1 if sys.stdout.isatty() else 0.5):
        _, means, counts = dask.compute(write, [_mean(s) for s in variables], counts)
    counts = [int(count) for count in counts]
    lines = [_summary(*each) for each in zip(variables, means, counts, strict=True)]
    written = {folder / "spectra.nc": netcdf}
    if importlib.util.find_spec("matplotlib"):
        _draw(means, counts, folder / "figure.png")
        written[folder / "figure.png"] = picture
    for temporary, path in reversed(written.items()):
        os.replace(temporary, path)
    print(*lines, f"wrote {' and '.join(map(str, written.values()))}", sep="\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = _parser().parse_args(argv)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SpectralWarning)
        try:
            with contextlib.ExitStack() as stack:
                _run(arguments, stack)
        except KeyboardInterrupt:
            return 130
        except Exception as error:
            print("error:", *(str(error) or type(error).__name__).split(), file=sys.stderr)
            return 1
    for message in dict.fromkeys(str(w.message) for w in caught if w.category is SpectralWarning):
        print(f"warning: {message}", file=sys.stderr)
    return 0
