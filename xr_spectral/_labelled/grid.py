"""Combine the coordinates that several inputs have away from time."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import xarray as xr


def shared_grid(grids: list[xr.Dataset], sizes: list[dict[Hashable, int]]) -> xr.Dataset:
    """Return the coordinates of several inputs as one set, or refuse grids that differ.

    The first grid takes precedence. Lazy coordinates are not compared, as that would read them.
    """
    merged, known = grids[0], dict(sizes[0])
    for grid, own in zip(grids[1:], sizes[1:], strict=True):
        for dim, size in own.items():
            if known.setdefault(dim, size) != size:
                raise _misaligned(
                    dim, f"has {known[dim]} points in one input and {size} in another"
                )
        for name in set(grid.variables) & set(merged.variables):
            mine, theirs = merged.variables[name], grid.variables[name]
            lazy = mine.chunks is not None or theirs.chunks is not None
            if mine.ndim and set(mine.dims) == set(theirs.dims):
                if not lazy and not mine.equals(theirs.transpose(*mine.dims)):
                    raise _misaligned(name, "has different values, or another order, in the inputs")
            elif not mine.ndim and (theirs.ndim or lazy or not mine.equals(theirs)):
                merged = merged.drop_vars([name])  # where an index was taken no longer applies
                if not theirs.ndim:
                    grid = grid.drop_vars([name])
        new = grid.drop_vars([name for name in grid.variables if name in merged.variables])
        merged = merged.assign_coords(new.coords)
    for name in [name for name, v in merged.variables.items() if "bounds" in v.attrs | v.encoding]:
        merged = merged.copy()  # the bounds themselves are not carried over
        merged.variables[name].attrs.pop("bounds", None)
        merged.variables[name].encoding.pop("bounds", None)
    # A scalar coordinate cannot outlive the arrival of a dimension with its name.
    return merged.drop_vars([d for d in known if d in merged.variables and not merged[d].ndim])


def _misaligned(name: Hashable, how: str) -> ValueError:
    return ValueError(
        f"the grids do not align: {name} {how}. Put them on one grid with xarray.align or "
        f".interp_like(), or rename {name} in one to pair every point with every other."
    )


def checked_dims(argument: str, dims: Any, sizes: Mapping[Hashable, int]) -> list[Hashable]:
    """Return the one or more dimensions that an argument names, which must be among `sizes`."""
    names = [dims] if isinstance(dims, str) or not isinstance(dims, Iterable) else list(dims)
    if not names or any(not isinstance(n, Hashable) or not sizes.get(n) for n in names):
        raise Unsuited(
            f"{argument}={dims!r} does not name dimensions to average over. "
            f"Pass one or more of {tuple(name for name, size in sizes.items() if size)}."
        )
    return list(dict.fromkeys(names))


def checked_weights(weights: Any, data: xr.DataArray, along: Hashable) -> xr.Variable:
    """Return weights for the series of `data`, which lie `along` another dimension."""
    if weights is None:
        return xr.Variable((), 1.0)
    if not isinstance(weights, xr.DataArray):
        raise TypeError(f"weights is a {type(weights).__name__}. Pass a DataArray.")
    if along in weights.dims or not set(weights.dims) <= set(data.dims):
        others = tuple(dim for dim in data.dims if dim != along)
        raise ValueError(f"weights is on {weights.dims}. Pass weights on some of {others}.")
    shared_grid(
        [xr.Dataset(coords=each.coords) for each in (data, weights)],
        [dict(data.sizes), dict(weights.sizes)],
    )
    if weights.chunks is None and not bool((weights >= 0).all()):
        raise ValueError(
            f"weights has negative or missing values, the least being {float(weights.min()):g}. "
            "Pass weights from 0 up, for instance with .fillna(0).clip(min=0)."
        )
    return weights.variable.astype(float)


class Unsuited(ValueError):
    """The data lack what a method works on. A Dataset or a tree then leaves them out."""


def named_variable(data: xr.Dataset, argument: str, name: Any) -> xr.DataArray:
    """Return the variable that an argument names."""
    if not isinstance(name, Hashable) or name not in data.variables:
        shown = repr(name) if isinstance(name, Hashable) else type(name).__name__
        raise Unsuited(
            f"{argument}={shown} does not name a variable of the Dataset. "
            f"Pass one of {list(data.data_vars)}."
        )
    return data[name]
