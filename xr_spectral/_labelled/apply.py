"""The one route from labelled inputs, through a core job, to labelled results."""

from __future__ import annotations

import contextlib
import functools
import math
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._options import SETTINGS
from .._progress import progress_shown
from ..core._base.tiles import Results
from ..core._engine.driver import Job, reported
from ..core._engine.row_job import RowJob, of_named_rows
from .grid import shared_grid


class Output(NamedTuple):
    """One result of a job."""

    #: What takes the place of the input's dimension: nothing, a name, or a list of names.
    dim: Hashable | list[Hashable] | None
    attrs: Mapping[str, Any]
    is_coordinate: bool = False

    @property
    def dims(self) -> list[Hashable]:
        """`dim` as a list."""
        return [] if self.dim is None else self.dim if isinstance(self.dim, list) else [self.dim]


class Pool(NamedTuple):
    """Dimensions over which a job's results are summed, and what is concluded from the totals."""

    dims: Sequence[Hashable]
    conclude: Callable[[Results], Results]
    dtype: Any


def _execute(job: Job, arrays: Sequence[Any], sum_over: int = 0) -> dict[str, Any]:
    """Run a job on numpy arrays, or add it to the graph of dask arrays."""
    lazy = [hasattr(array, "__dask_graph__") for array in arrays]
    arrays = [array if own else np.asarray(array) for array, own in zip(arrays, lazy, strict=True)]
    if not any(lazy):
        with progress_shown():
            outcome = job(*arrays, workers=SETTINGS.threads, sum_over=sum_over)
        return reported(outcome)
    from .. import _chunked  # work in memory is spared the import of dask

    return _chunked.run(job, arrays, sum_over, SETTINGS.budget, SETTINGS.scratch, SETTINGS.reads)


def _in_fewer_chunks(variable: xr.Variable, dim: Hashable) -> xr.Variable:
    """Join small chunks of time here, as `apply_ufunc` adds a task to transpose each."""
    if variable.chunks is None or dim not in variable.dims:
        return variable
    from .. import _chunked

    axis = variable.dims.index(dim)
    data = _chunked.with_small_chunks_joined(variable.data, axis, SETTINGS.budget)
    return variable.copy(deep=False, data=data)


def refuse_clashes(taken: set[Hashable], dims: Sequence[Hashable], needed: Sequence[Any]) -> None:
    """Refuse data in which a name that the result needs is `taken`."""
    for name in needed:
        if name in taken:
            raise ValueError(
                f"the data already have a {'dimension' if name in dims else 'coordinate'} named "
                f"{name!r}, which the result needs. Rename it with .rename({name}=...)."
            )


def _refuse_if_too_large(values: int) -> None:
    """Refuse a result that would not fit in this machine's memory, even as float32."""
    with contextlib.suppress(AttributeError, OSError):  # Windows does not say
        if 4 * values > os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"):
            raise ValueError(
                f"the result would hold {values:.2g} values, more than this machine's memory. Ask "
                "for less, or call .chunk() on the data first, so that the result is lazy."
            )


def apply(
    job: Job,
    inputs: Sequence[xr.DataArray],
    dim: Hashable,
    outputs: Mapping[str, Output],
    axes: Mapping[Hashable, xr.Variable],
    columns: Sequence[xr.Variable] = (),
    pool: Pool | None = None,
) -> xr.Dataset:
    """Run `job` along `dim` of the inputs, in memory or lazily.

    `axes` are the coordinates of the new dimensions. `columns` are passed to the job after the
    inputs; one that is not on `dim` has a last axis of length 1.
    """
    used = [*(pool.dims if pool else ()), dim]
    ranked = sorted(inputs, key=lambda array: -array.ndim)
    grid = shared_grid(
        [array.coords.to_dataset().drop_dims([dim], errors="ignore") for array in ranked],
        [{d: size for d, size in array.sizes.items() if d != dim} for array in ranked],
    ).drop_dims(used, errors="ignore")
    variables = [*(_in_fewer_chunks(array.variable, dim) for array in inputs), *columns]
    order = list(
        dict.fromkeys(d for each in (*(x.variable for x in ranked), *columns) for d in each.dims)
    )
    fresh: list[Hashable] = [
        name for name, out in outputs.items() if name in order or not out.is_coordinate
    ]
    fresh += [d for out in outputs.values() for d in out.dims]
    refuse_clashes({*grid.variables, *order} - {*used}, order, [*axes, *fresh])

    sizes = {d: n for each in (*variables, *axes.values()) for d, n in each.sizes.items()}
    if not any(each.chunks for each in variables):
        cells = math.prod(sizes[d] for d in order if d not in used)
        _refuse_if_too_large(
            cells * sum(math.prod(sizes.get(d, 1) for d in out.dims) for out in outputs.values())
        )

    def run(*arrays: Any) -> Any:
        results = _execute(job, arrays, len(used) - 1)
        if pool is not None:
            function = functools.partial(of_named_rows, pool.conclude, list(results))
            results = _execute(RowJob(function, pool.dtype), list(results.values()))
        values = tuple(results[name] for name in outputs)
        return values if len(values) > 1 else values[0]

    found = xr.apply_ufunc(
        run,
        *(
            v.set_dims([*(d for d in used if d not in v.dims), *v.dims])
            if {*used} - {*v.dims}
            else v
            for v in variables
        ),
        input_core_dims=[used] * len(variables),
        output_core_dims=[output.dims for output in outputs.values()],
        exclude_dims=set(used),
        dask="allowed",
        keep_attrs=False,
    )
    data: dict[Hashable, xr.Variable] = {}
    coordinates = dict(axes)
    for (name, output), variable in zip(
        outputs.items(), found if len(outputs) > 1 else [found], strict=True
    ):
        kept = (d for d in order if d == dim or d not in used)
        dims = [own for d in kept for own in (output.dims if d == dim else [d])]
        variable = variable.transpose(*dims)
        variable.attrs = dict(output.attrs)
        (coordinates if output.is_coordinate else data)[name] = variable
    return grid.assign_coords(coordinates).assign(data)
