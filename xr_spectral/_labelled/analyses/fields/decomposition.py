"""From the Fourier coefficients of some fields to their modes, in memory or lazily."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ....core._analyses.spectral.modes import Products
from ....core._base.tiles import Array
from ....core._statistics import modes as formulas
from ...apply import Output, Pool, apply

#: The dimension of frequencies, segments or tapers; and that with members side by side too.
SAMPLE, COLUMN = "_sample", "_column"
# Cells that tie for the greatest amplitude may differ by this much from rounding.
_TIE = 1e-4


class Field(NamedTuple):
    """Z with its columns last, the dimensions of its pattern, and the weights of its cells."""

    z: xr.Variable
    over: list[Hashable]
    #: They add up to 1, and land has none.
    weights: xr.Variable
    #: Each cell's variance.
    power: xr.Variable

    @property
    def cells(self) -> int:
        """The size of the pattern."""
        return math.prod(self.z.sizes[dim] for dim in self.over)

    @property
    def total(self) -> xr.Variable:
        """The weighted mean variance."""
        return (self.weights * self.power).sum(self.over)


def each(
    function: Callable[..., Any],
    dtype: Any,
    *inputs: Any,
    core: Any = (),
    new: Any = (),
    sizes: Any = None,
) -> Any:
    """Apply a function of arrays, which turns the `core` dimensions of its inputs into `new` ones.

    A function of several results takes a list of each one's `dtype` and `new` dimensions.
    """
    several = isinstance(dtype, list)
    meta = tuple(np.empty(0, own) for own in dtype) if several else np.empty(0, dtype)
    return xr.apply_ufunc(
        function,
        *inputs,
        input_core_dims=[list(core)] * len(inputs),
        output_core_dims=new if several else [list(new)],
        dask="parallelized",
        dask_gufunc_kwargs={"meta": meta, "output_sizes": sizes or {}},
    )


def _whole(values: xr.Variable, dims: Sequence[Hashable]) -> xr.Variable:
    return values if values.chunks is None else values.chunk(dict.fromkeys(dims, -1))


def _sum_of_squares(z: Array) -> Array:
    parts = (z.real, z.imag) if z.dtype.kind == "c" else (z,)
    return np.asarray(sum(np.einsum("...j,...j", part, part, dtype=float) for part in parts))


def field_of(
    z: xr.Variable, over: list[Hashable], weights: xr.Variable, pool: Sequence[Hashable], real: bool
) -> Field:
    """Set the members of a `pool` side by side, and for `real` patterns the two parts of Z."""
    z = z / math.sqrt(math.prod(z.sizes[dim] for dim in pool)) if pool else z
    z = _whole(z, pool).stack({COLUMN: [*pool, SAMPLE]})
    z = _whole(xr.Variable.concat([z.real, z.imag], COLUMN) if real else z, [COLUMN])
    power = each(_sum_of_squares, float, z, core=[COLUMN])
    weights = power.notnull() * weights
    return Field(z, over, weights / (total := weights.sum(over)).where(total > 0), power)


def _products(field: Field, factors: xr.Variable) -> xr.Variable:
    output, over = {"products": Output("_pair", {})}, field.over or ["_cell"]
    summed = Pool(over, dict, float)
    return apply(Products(), [xr.DataArray(field.z)], COLUMN, output, {}, [factors], summed)[
        "products"
    ].variable


def _of_flat_products(products: Array, count: int) -> Any:
    return formulas.from_products(products.reshape(math.isqrt(len(products)), -1), count)


def _rows(field: Field, factors: xr.Variable) -> xr.Variable:
    y = _whole((field.z * factors).fillna(0), field.over)
    return y.stack(_cell=field.over) if field.over else y.set_dims(["_cell", *y.dims])


def decomposed(fields: Sequence[Field], count: int) -> tuple[xr.Variable, ...]:
    """Return the results of `from_products`. Of several fields, each has a variance of 1."""
    scales = [each.total.where(each.total > 0) if len(fields) > 1 else 1 for each in fields]
    factors = [
        (f.weights / scale).fillna(0) ** 0.5 for f, scale in zip(fields, scales, strict=True)
    ]
    function: Any
    if sum(each.cells for each in fields) < fields[0].z.sizes[COLUMN]:
        function, core = formulas.from_few_cells, ["_cell", COLUMN]
        rows = [each.transpose(..., *core) for each in map(_rows, fields, factors)]
        matrix = _whole(xr.Variable.concat(rows, "_cell"), core)
    else:
        function, core = _of_flat_products, ["_pair"]
        matrix = functools.reduce(operator.add, map(_products, fields, factors))
    dtypes, new = [float, matrix.dtype, float, float], [["mode"], [COLUMN, "mode"], [COLUMN], []]
    of_all = np.vectorize(
        functools.partial(function, count=count),
        dtypes,
        signature=f"({'i,j' if len(core) > 1 else 'p'})->(m),(j,m),(j),()",
    )
    sizes = {"mode": count, COLUMN: fields[0].z.sizes[COLUMN]}
    return tuple(each(of_all, dtypes, matrix, core=core, new=new, sizes=sizes))


def _times(z: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("...j,...j", z, vectors))


def pattern(field: Field, vectors: xr.Variable) -> xr.Variable:
    """Return Z v."""
    return each(_times, vectors.dtype, field.z, vectors, core=[COLUMN])


def phase_of_reference(field: Field, a: xr.Variable) -> xr.Variable:
    """Return exp(i phase) of a pattern in the first cell of the greatest weighted amplitude."""
    size = (field.weights * abs(a) ** 2).fillna(0)
    shape = [field.z.sizes[dim] for dim in field.over]
    place = xr.Variable(field.over, np.arange(field.cells).reshape(shape))
    place = place + field.cells * (size < (1 - _TIE) * size.max(field.over))
    there = a.where(place == place.min(field.over), 0).sum(field.over, skipna=False)
    return there * (1 / abs(there).where(there != 0))
