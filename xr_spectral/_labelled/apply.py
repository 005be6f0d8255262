"""The one route from labelled inputs, through a core job, to labelled results."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._options import SETTINGS
from ..core._engine.driver import Job, reported
from .grid import shared_grid


class Output(NamedTuple):
    """One result of a job."""

    dim: Hashable | None  # what takes the place of the input's dimension
    attrs: Mapping[str, Any]
    is_coordinate: bool = False


def _execute(job: Job, arrays: Sequence[Any]) -> dict[str, Any]:
    """Run a job on numpy arrays, or add it to the graph of dask arrays."""
    lazy = [hasattr(array, "__dask_graph__") for array in arrays]
    arrays = [array if own else np.asarray(array) for array, own in zip(arrays, lazy, strict=True)]
    if not any(lazy):
        return reported(job(*arrays, workers=SETTINGS.threads))
    from .. import _chunked  # work in memory is spared the import of dask

    return _chunked.run(job, arrays, SETTINGS.budget, SETTINGS.scratch)


def apply(
    job: Job,
    inputs: Sequence[xr.DataArray],
    dim: Hashable,
    outputs: Mapping[str, Output],
    axes: Mapping[Hashable, xr.Variable],
    columns: Sequence[xr.Variable] = (),
) -> xr.Dataset:
    """Run `job` along `dim` of the inputs, in memory or lazily.

    `axes` are the coordinates of the new dimensions. `columns` hold one value for each series, and
    are passed to the job after the inputs, with a last axis of length 1.
    """
    ranked = sorted(inputs, key=lambda array: -array.ndim)
    grid = shared_grid(
        [array.coords.to_dataset().drop_dims([dim], errors="ignore") for array in ranked],
        [{d: size for d, size in array.sizes.items() if d != dim} for array in ranked],
    )
    order = list(dict.fromkeys(d for array in ranked for d in array.dims))
    stale = [name for name, output in outputs.items() if output.is_coordinate]
    taken = {*grid.variables, *order} - {dim}
    for name in (*axes, *outputs):
        if name in taken and (name in order or name not in stale):
            raise ValueError(
                f"the data already have a {'dimension' if name in order else 'coordinate'} named "
                f"{name!r}, which the result needs. Rename it with .rename({name}=...)."
            )

    def run(*arrays: Any) -> Any:
        given = [*arrays[: len(inputs)], *(a[..., None] for a in arrays[len(inputs) :])]
        results = _execute(job, given)
        values = tuple(results[name] for name in outputs)
        return values if len(values) > 1 else values[0]

    variables = xr.apply_ufunc(
        run,
        *(array.variable for array in inputs),
        *columns,
        input_core_dims=[[dim]] * len(inputs) + [[]] * len(columns),
        output_core_dims=[[] if out.dim is None else [out.dim] for out in outputs.values()],
        exclude_dims={dim},
        dask="allowed",
        keep_attrs=False,
    )
    data: dict[Hashable, xr.Variable] = {}
    coordinates = dict(axes)
    for (name, output), variable in zip(
        outputs.items(), variables if len(outputs) > 1 else [variables], strict=True
    ):
        dims = [output.dim if d == dim else d for d in order]
        variable = variable.transpose(*(d for d in dims if d is not None))
        variable.attrs = dict(output.attrs)
        (coordinates if output.is_coordinate else data)[name] = variable
    return grid.assign_coords(coordinates).assign(data)
