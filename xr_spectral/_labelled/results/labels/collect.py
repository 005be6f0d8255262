"""Put the results of several variables in one Dataset, and take one out again.

Some coordinates, such as `dof`, belong to one result. In a Dataset each gets its variable's name
as a prefix, which the attribute `tsa_prefix` records.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import xarray as xr

from . import needs

Result = xr.DataArray | xr.Dataset


def _own_coordinates(result: Result) -> list[Hashable]:
    """Return the coordinates that another result on the same grid would not share."""
    skipped = result.attrs.get("missing") == "skip"
    return [
        name
        for name in result.coords
        if needs.prefix_of(name) in ("", "x_", "y_")
        and name not in result.dims
        and (skipped or name != "standard_error")
    ]


def names_in_collection(name: Hashable, result: Result) -> dict[Hashable, Hashable]:
    """Return the names in a collection of all that belongs to one result."""
    own = [*_own_coordinates(result), *(result.data_vars if isinstance(result, xr.Dataset) else ())]
    return {key: f"{name}_{key}" for key in own}


def _relabelled(variable: xr.Variable, prefix: str, names: Mapping[Any, Any]) -> xr.Variable:
    """Return a variable whose attributes lead to its coordinates under their new `names`."""
    variable = variable.copy(deep=False)
    attrs = variable.attrs
    attrs["tsa_prefix"] = prefix + attrs.get("tsa_prefix", "")
    if "tsa_needs" in attrs:
        attrs["tsa_needs"] = " ".join(names.get(key, key) for key in attrs["tsa_needs"].split())
    return variable


def collected(results: Mapping[Hashable, Result]) -> xr.Dataset:
    """Return results as one Dataset. The variables of one that is a Dataset get its prefix too."""
    variables: dict[Hashable, xr.Variable] = {}
    own: dict[Hashable, xr.Variable] = {}
    shared, first = xr.Dataset(), next(iter(results), None)
    for name, result in results.items():
        names, coordinates = names_in_collection(name, result), _own_coordinates(result)
        own |= {names[key]: result.coords.variables[key] for key in coordinates}
        if isinstance(result, xr.DataArray):
            parts = {name: result.variable}
        else:
            parts = {names[key]: result.variables[key] for key in result.data_vars}
        for key, variable in parts.items():
            variables[key] = _relabelled(variable, f"{name}_", names) if coordinates else variable
        rest = result.coords.to_dataset().drop_vars(coordinates)
        for key in {"frequency", "lag_time"} & rest.variables.keys() & shared.variables.keys():
            if not rest.variables[key].identical(shared.variables[key]):
                raise ValueError(
                    f"{first} and {name} have different steps or lengths, so their results differ "
                    f"in {key}. Analyse them one at a time."
                )
        if rest.variables.keys() - shared.variables.keys():
            shared = shared.assign_coords(rest.coords)
    return shared.assign_coords(own).assign(variables)


def each_variable(data: xr.Dataset) -> Iterator[xr.DataArray]:
    """Yield each variable of a collection, without the coordinates that belong to the others."""
    prefixes = {data.variables[name].attrs.get("tsa_prefix") for name in data.data_vars}
    own: dict[Any, dict[Hashable, xr.Variable]] = {prefix: {} for prefix in prefixes}
    for name in data.coords:
        if (prefix := needs.prefix_of(name)) and prefix in own:
            own[prefix][name] = data.variables[name]
    bare = data.drop_vars([name for coordinates in own.values() for name in coordinates])
    grid = bare.drop_vars(list(data.data_vars))
    for name in data.data_vars:
        variable = data.variables[name]
        yield grid.assign({name: variable})[name].assign_coords(
            own[variable.attrs.get("tsa_prefix")]
        )


def variable_of(data: xr.Dataset, name: Hashable) -> xr.DataArray:
    """Return one variable of a collection, as `each_variable` yields it."""
    return next(each for each in each_variable(data) if each.name == name)
