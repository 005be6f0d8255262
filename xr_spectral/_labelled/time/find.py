"""Find the time dimension, and the variables that are series along it."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from .decode import is_datetime

Labelled = xr.DataArray | xr.Dataset


def time_coordinate(data: Labelled, dim: Hashable) -> xr.DataArray | None:
    """Return the dimension's own coordinate, or else its only datetime coordinate."""
    if dim in data.coords:
        return data.coords[dim]
    others = [
        name
        for name, variable in data.coords.variables.items()
        if variable.dims == (dim,) and is_datetime(variable)
    ]
    return data.coords[others[0]] if len(others) == 1 else None


def time_dims(data: Labelled) -> list[Hashable]:
    """Return the dimensions with the best claim to be time."""
    dims = list(data.sizes)
    if len(dims) == 1:
        return dims
    claims: dict[int, list[Hashable]] = {}
    for dim in dims:
        name, coordinate = str(dim).lower(), time_coordinate(data, dim)
        attrs = {} if coordinate is None else coordinate.attrs
        marked = (
            str(attrs.get("axis")).upper() == "T"
            or str(attrs.get("standard_name")) == "time"
            or " since " in str(attrs.get("units"))
        )
        if (
            name == "time"
            or marked
            or (coordinate is not None and is_datetime(coordinate.variable))
        ):
            claims.setdefault(0, []).append(dim)
        elif coordinate is not None and coordinate.dtype.kind == "m":
            claims.setdefault(1, []).append(dim)
        elif name in ("t", "valid_time"):
            claims.setdefault(2, []).append(dim)
    return claims[min(claims)] if claims else []


def find_dim(data: Labelled, dim: Hashable | None, name: str = "the data") -> Hashable:
    """Return the time dimension."""
    dims = tuple(data.sizes)
    if dim is not None:
        if not isinstance(dim, Hashable) or dim not in dims:
            raise ValueError(f"dim={dim!r} is not a dimension of {name}. Pass one of {dims}.")
        return dim
    found = time_dims(data)
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(f"any of {tuple(found)} could be time in {name}. Choose one with dim=.")
    if not dims:
        raise ValueError(f"there is no dimension in {name}. Pass a series along time.")
    raise ValueError(f"none of {dims} looks like time in {name}. Name the dimension with dim=.")


def series_variables(data: xr.Dataset, dim: Hashable) -> list[Hashable]:
    """Return the numeric variables on `dim`, without those that only describe time itself."""
    bounds = {
        notes[key]
        for variable in data.variables.values()
        for notes in (variable.attrs, variable.encoding)
        for key in ("bounds", "climatology")
        if isinstance(notes.get(key), str)
    }
    return [
        name
        for name, variable in data.data_vars.items()
        if dim in variable.dims
        and getattr(variable.dtype, "kind", "O") in "fiubc"
        and name not in bounds
        and not str(name).lower().endswith(("_bnds", "_bounds"))
        and not any(
            code in str(variable.attrs.get("units")).lower() for code in (" since ", "yyyy")
        )
    ]
