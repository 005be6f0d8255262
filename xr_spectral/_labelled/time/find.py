"""Find the time dimension, and the variables that are series along it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr

from ...core._base.messages import Remedy, passing, refusal
from .formats.ages import age_of
from .formats.decode import first_value, is_datetime, since
from .formats.text import is_date_text

Labelled = xr.DataArray | xr.Dataset

_TIME_NAMES = re.compile(
    r"t|valid_time|x?times?|time_(counter|centered|instant)|date(_?time)?s?|time_?stamp\w*|years?|ages?",
    re.I,
)

# Variables that only say when: the columns of tables, and what CESM, GFDL and WRF write.
_BOOKKEEPING = re.compile(
    r"(decimal_?)?(date|year|yr|month|day|hour|minute|second|time)|date_?time|doy|day_?of_?year"
    r"|yyyy(mm)?(dd)?|time_?stamp\w*|xtime|itimestep|datesec|(nb|mc)(date|sec)|n[ds](cur|base)|mdcur|mscur"
    r"|nsteph?|average_(t1|t2|dt)",
    re.I,
)


def holds_dates(variable: xr.Variable) -> bool:
    """Whether a variable is plainly dates: decoded, counted from an origin, or written out."""
    if is_datetime(variable) or since(variable.attrs.get("units")):
        return True
    return (
        variable.dtype.kind in "SUOT" and variable.size > 0 and is_date_text(first_value(variable))
    )


def _is_marked(variable: xr.Variable) -> bool:
    attrs = variable.attrs
    return str(attrs.get("axis")).upper() == "T" or str(attrs.get("standard_name")) == "time"


def dated_variables(
    variables: Mapping[Hashable, xr.Variable], dims: tuple[Hashable, ...]
) -> list[Hashable]:
    """Return the variables on `dims` that hold dates, the likeliest to be time first."""
    names = [k for k, v in variables.items() if v.dims == dims and k not in dims and holds_dates(v)]
    return sorted(
        names, key=lambda k: (not _is_marked(variables[k]), not _TIME_NAMES.fullmatch(str(k)))
    )


def time_coordinates(data: Labelled, dim: Hashable) -> list[xr.DataArray]:
    """Return the coordinates that may give the times along `dim`, in the order to try them.

    The dimension's own comes first, unless it merely counts the records.
    """
    own = [data.coords[dim]] if dim in data.coords else []
    if own:
        plain = own[0].dtype.kind in "iuf" and own[0].attrs.get("units") in (None, "", "1")
        if not plain or own[0].size == 0 or np.abs(own[0].values).max() > own[0].size:
            return own
    names = dated_variables(data.coords.variables, (dim,)) or ([] if own else ages_along(data, dim))
    return [data.coords[name] for name in names[:1]] + own


def _is_plainly_time(coordinate: xr.DataArray) -> bool:
    if coordinate.dtype.kind not in "fiu":
        return holds_dates(coordinate.variable)
    named = re.fullmatch("time|ages?|years?", str(coordinate.name), re.I)
    return bool(named or holds_dates(coordinate.variable) or age_of(coordinate))


def ages_along(data: Labelled, dim: Hashable) -> list[Hashable]:
    """Return the other coordinates along a dimension that are plainly its times or ages.

    Years that repeat, beside months, are none.
    """
    others = (k for k, v in data.coords.variables.items() if v.dims == (dim,) and k != dim)
    times = (data.coords[k] for k in others if _is_plainly_time(data.coords[k]))
    return [each.name for each in times if len(np.unique(each)) > 0.9 * each.size]


def own_times(data: Labelled, dim: Hashable) -> list[xr.DataArray]:
    """Return the coordinates that give each series its own times, if the dimension has none."""
    if any(map(_is_plainly_time, time_coordinates(data, dim))):
        return []
    wide = (
        data.coords[k] for k, v in data.coords.variables.items() if v.ndim > 1 and dim in v.dims
    )
    return list(filter(_is_plainly_time, wide))


def _along(coordinate: xr.DataArray) -> Hashable:
    """Return the dimension along which a coordinate of times changes most."""

    def change(dim: Hashable) -> float:
        steps = np.diff(coordinate.values, axis=coordinate.dims.index(dim))
        steps = (
            steps.astype("m8[s]") / np.timedelta64(1, "s") if steps.dtype.kind in "mO" else steps
        )
        return float(abs(np.nansum(steps)) / coordinate.size * coordinate.sizes[dim])

    return coordinate.dims[0] if coordinate.ndim == 1 else max(coordinate.dims, key=change)


def along_coordinate(data: xr.DataArray, dim: Hashable | None) -> xr.DataArray:
    """Return a series whose dimension is the coordinate that `dim` names, if it names one."""
    if (
        not isinstance(dim, Hashable)
        or dim in data.dims
        or dim not in data.coords
        or not data[dim].ndim
    ):
        return data
    if data[dim].ndim > 1:
        raise refusal(
            f"{dim} differs from series to series, on {data[dim].dims}.",
            passing("to put them on one axis", resample=True),
        )
    return data.swap_dims({data[dim].dims[0]: dim})


def data_variables(data: xr.Dataset) -> dict[Hashable, xr.Variable]:
    """Return the bare variables. To make a DataArray of each takes time that grows as a square."""
    variables = data.variables
    return {name: variables[name] for name in data.data_vars}


def with_dates_as_coordinates(data: xr.Dataset) -> xr.Dataset:
    """Make a coordinate of each variable that holds the dates of a dimension which has none."""
    variables = data_variables(data)
    for dim in data.sizes:
        if not any(holds_dates(each.variable) for each in time_coordinates(data, dim)):
            named = [
                name
                for name in dated_variables(variables, (dim,))
                if _TIME_NAMES.fullmatch(str(name))
            ]
            data = data.set_coords(named[:1])
    return data


def time_dims(data: Labelled, only_claims: bool = False) -> list[Hashable]:
    """Return the dimensions with the best claim to be time. An only one needs no claim."""
    dims = list(data.sizes)
    if len(dims) == 1 and not only_claims:
        return dims
    claims: dict[int, list[Hashable]] = {}
    for dim in dims:
        name, coordinates = str(dim).lower(), time_coordinates(data, dim)
        if name == "time" or any(
            _is_marked(c.variable) or holds_dates(c.variable) for c in coordinates
        ):
            claims.setdefault(0, []).append(dim)
        elif any(c.dtype.kind == "m" for c in coordinates):
            claims.setdefault(1, []).append(dim)
        elif name in ("t", "valid_time"):
            claims.setdefault(2, []).append(dim)
        elif _TIME_NAMES.fullmatch(name) or any(age_of(c) for c in coordinates):
            claims.setdefault(3, []).append(dim)
    return claims[min(claims)] if claims else []


def find_dim(data: Labelled, dim: Hashable | None, name: str = "the data") -> Hashable:
    """Return the time dimension."""
    dims = tuple(data.sizes)
    if dim is not None:
        if isinstance(dim, Hashable) and dim not in dims and dim in data.coords and data[dim].ndim:
            return _along(data[dim])
        if not isinstance(dim, Hashable) or dim not in dims:
            raise refusal(f"`dim={dim!r}` is not a dimension of {name}. Pass one of {dims}.")
        return dim
    found = time_dims(data)
    if len(found) == 1:
        return found[0]
    if found:
        raise refusal(
            f"any of {tuple(found)} could be time in {name}.",
            Remedy("choose one with {}", {"dim": ...}),
        )
    if not dims:
        raise ValueError(f"there is no dimension in {name}. Pass a series along time.")
    if wide := [each for dim in dims for each in own_times(data, dim)]:
        return _along(wide[0])
    raise refusal(
        f"none of {dims} looks like time in {name}.",
        Remedy("name the dimension with {}", {"dim": ...}),
    )


def is_bounds(name: Hashable) -> bool:
    """Whether a variable is named as the bounds of a coordinate are."""
    return str(name).lower().endswith(("_bnds", "_bounds", "_bnd", "_bound"))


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
        for name, variable in data_variables(data).items()
        if dim in variable.dims
        and getattr(variable.dtype, "kind", "O") in "fiubc"
        and name not in bounds
        and not is_bounds(name)
        and not describes_time(name, variable)
    ]


def describes_time(name: Hashable, variable: xr.Variable) -> bool:
    """Whether a numeric variable is a date or a part of one, rather than something measured."""
    text = f"{variable.attrs.get('units')} {variable.attrs.get('long_name')}".lower()
    dated = since(variable.attrs.get("units")) or "yyyy" in text or "%y%m" in text
    return bool(dated or (variable.ndim == 1 and _BOOKKEEPING.fullmatch(str(name))))
