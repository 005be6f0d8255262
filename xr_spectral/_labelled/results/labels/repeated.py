"""Results of several seasons or windows along a dimension, and the way back to that of each.

What differs among their attributes, such as `dof`, is kept as JSON in `tsa_seasons` or
`tsa_windows`.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from ...apply import refuse_clashes
from .needs import describes_estimate

Result = TypeVar("Result", xr.DataArray, xr.Dataset)
#: For each dimension: the attribute that holds the JSON, and the coordinate that has its keys.
_KEPT = {"window": ("tsa_windows", "window_number"), "season": ("tsa_seasons", "season")}


def _shared(dim: str, attrs: Mapping[str, Mapping[Any, Any]]) -> dict[Any, Any]:
    """Return the attributes that all results share, and those of each one that they do not."""
    first, *rest = attrs.values()
    shared = {k: v for k, v in first.items() if all(_are_equal(v, a.get(k, ())) for a in rest)}
    own = {name: {k: v for k, v in a.items() if k not in shared} for name, a in attrs.items()}
    if not any(own.values()):
        return shared
    named = {dim: ", ".join(attrs)} if dim in first else {}
    return shared | named | {_KEPT[dim][0]: json.dumps(own, default=lambda value: value.tolist())}


def _are_equal(a: Any, b: Any) -> bool:
    return bool(a == b if type(a) is type(b) and np.isscalar(a) else np.array_equal(a, b))


def along(results: Sequence[Result], labels: xr.Variable) -> Result:
    """Return the results of some seasons or windows as one, along the dimension of `labels`."""
    dim = str(labels.dims[0])
    names = list(map(str, labels.values if dim == "season" else range(labels.size)))
    results = xr.align(*results, join="outer", copy=False)  # one may have more bands than another
    first: Result = results[0]
    refuse_clashes({*first.coords, *first.dims}, list(first.dims), [dim])

    def shared(parts: Sequence[Any]) -> dict[Any, Any]:
        return _shared(dim, {name: each.attrs for name, each in zip(names, parts, strict=True)})

    def joined(parts: Sequence[xr.Variable]) -> xr.Variable:
        whole = xr.Variable.concat(parts, dim, combine_attrs="drop")
        whole.attrs = shared(parts)
        return whole

    def differs(parts: Sequence[xr.Variable]) -> bool:
        if parts[0].chunks is not None:
            return len({each.data.name for each in parts}) > 1
        return not all(each.equals(parts[0]) for each in parts)

    coords: dict[Any, xr.Variable] = {dim: labels}
    if dim == "window" and _KEPT[dim][0] in shared(results):
        coords[_KEPT[dim][1]] = xr.Variable(dim, np.arange(labels.size))
    for name in first.coords:
        parts = [each.coords.variables[name] for each in results]
        coords[name] = joined(parts) if differs(parts) or describes_estimate(name) else parts[0]
    if isinstance(first, xr.DataArray):
        return xr.DataArray(joined([each.variable for each in results]), coords, name=first.name)
    variables = {name: joined([each.variables[name] for each in results]) for name in first}
    return xr.Dataset(variables, coords, shared(results))


def unlike_along(result: Any) -> list[str]:
    """Return the dimensions of a result along which its attributes differ."""
    attrs, dims = getattr(result, "attrs", ()), getattr(result, "dims", ())
    return [dim for dim, (key, _) in _KEPT.items() if key in attrs and dim in dims]


def _with_those_of(dim: str, result: Any) -> Any:
    key, coordinate = _KEPT[dim]
    if key not in getattr(result, "attrs", ()):
        return result
    if coordinate not in result.coords:
        differing = {name for own in json.loads(result.attrs[key]).values() for name in own}
        if differing <= {"season", "origin", "middle", "tsa_widening"}:
            return result
        raise ValueError(
            f"this result was of several {dim}s, whose degrees of freedom differ, and no longer "
            "says which it is. Select one without drop=True, or average them with .tsa.mean()."
        )
    name, result = str(np.ravel(result[coordinate])[0]), result.copy(deep=False)
    variables = result.variables if isinstance(result, xr.Dataset) else result.coords.variables
    for each in (result, *variables.values()):
        if key in each.attrs:
            own = json.loads(each.attrs[key])
            if name not in own:
                raise ValueError(f"{dim} {name!r} is none of {list(own)}. Keep their labels.")
            each.attrs = {k: v for k, v in each.attrs.items() if k != key} | own[name]
    return result


def with_own_attributes(result: Any) -> Any:
    """Return a result with the attributes of its window and season, or of the first of several."""
    return _with_those_of("season", _with_those_of("window", result))


def each_season(result: Any) -> list[Any]:
    """Return the result of each season with its own attributes, or the one that has no seasons."""
    if "season" not in unlike_along(_with_those_of("window", result)):
        return [with_own_attributes(result)]
    return [with_own_attributes(result.isel(season=i)) for i in range(result.sizes["season"])]
