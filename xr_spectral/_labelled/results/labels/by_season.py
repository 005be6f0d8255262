"""Results of several seasons along one dimension, and the way back to that of each.

What differs among the seasons' attributes, such as `dof`, is kept as JSON in `tsa_seasons`.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from ...apply import refuse_clashes
from .needs import describes_estimate

Result = TypeVar("Result", xr.DataArray, xr.Dataset)
_OWN = "tsa_seasons"


def _shared(attrs: Mapping[str, Mapping[Any, Any]]) -> dict[Any, Any]:
    """Return the attributes that all seasons share, and those of each one that they do not."""
    first, *rest = attrs.values()
    shared = {k: v for k, v in first.items() if all(np.array_equal(v, a.get(k, ())) for a in rest)}
    own = {name: {k: v for k, v in a.items() if k not in shared} for name, a in attrs.items()}
    if not any(own.values()):
        return shared
    named = {"season": ", ".join(attrs)} if "season" in first else {}
    return shared | named | {_OWN: json.dumps(own, default=lambda value: value.tolist())}


def along_season(results: Sequence[Result], names: Sequence[str]) -> Result:
    """Return the results of some seasons as one, with the dimension `season` first."""
    results = xr.align(*results, join="outer", copy=False)  # one may have more bands than another
    first: Result = results[0]
    refuse_clashes({*first.coords, *first.dims}, list(first.dims), ["season"])

    def joined(parts: Sequence[xr.Variable]) -> xr.Variable:
        whole = xr.Variable.concat(parts, "season", combine_attrs="drop")
        whole.attrs = _shared({name: each.attrs for name, each in zip(names, parts, strict=True)})
        return whole

    def differs(parts: Sequence[xr.Variable]) -> bool:
        if parts[0].chunks is not None:
            return len({each.data.name for each in parts}) > 1
        return not all(each.equals(parts[0]) for each in parts)

    coords: dict[Any, xr.Variable] = {"season": xr.Variable("season", np.array(names, str))}
    for name in first.coords:
        parts = [each.coords[name].variable for each in results]
        coords[name] = joined(parts) if differs(parts) or describes_estimate(name) else parts[0]
    if isinstance(first, xr.DataArray):
        return xr.DataArray(joined([each.variable for each in results]), coords, name=first.name)
    variables = {name: joined([each[name].variable for each in results]) for name in first}
    attrs = _shared({name: each.attrs for name, each in zip(names, results, strict=True)})
    return xr.Dataset(variables, coords, attrs)


def has_seasons(result: Any) -> bool:
    """Whether something is a result that `along_season` made, or a selection from one."""
    return _OWN in getattr(result, "attrs", ())


def with_own_attributes(result: Any) -> Any:
    """Return a result with the attributes of its season, or of the first if it has several."""
    if not has_seasons(result):
        return result
    if "season" not in result.coords:
        if all(own.keys() == {"season"} for own in json.loads(result.attrs[_OWN]).values()):
            return result
        raise ValueError(
            "this result was of several seasons, whose degrees of freedom differ, and no longer "
            "says which it is. Select one without drop=True, or average them with .tsa.mean()."
        )
    name, result = str(np.ravel(result["season"])[0]), result.copy(deep=False)
    variables = result.variables if isinstance(result, xr.Dataset) else result.coords.variables
    for each in (result, *variables.values()):
        if _OWN in each.attrs:
            own = json.loads(each.attrs[_OWN])
            if name not in own:
                raise ValueError(f"season {name!r} is none of {list(own)}. Keep their labels.")
            each.attrs = {k: v for k, v in each.attrs.items() if k != _OWN} | own[name]
    return result


def each_season(result: Any) -> list[Any]:
    """Return the result of each season with its own attributes, or the one that has no seasons."""
    if not has_seasons(result) or "season" not in result.dims:
        return [with_own_attributes(result)]
    return [with_own_attributes(result.isel(season=i)) for i in range(result.sizes["season"])]
