"""Which dimension of a result goes where, as far as the user has not said."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results.labels.collect import Result
from .figures import tides
from .kinds import LAGS, main_variable, with_main
from .options import Options

# Up to so many series that are named by words get a line or a panel each.
_MOST_NAMED = 8
_MOST_MAPS = 24
# Of many tides, only so many of the largest get a chart.
_MOST_CHARTS = 4
# matplotlib has ten colours, so more lines than that are drawn as one bundle.
_MOST_LINES = 10
# Lags of up to so many years are easier to read in months.
_YEARS_IN_MONTHS = 3


def _with_named_dims(result: Result, options: Options) -> tuple[Result, Options]:
    """Check the dimensions that the user named, which may be coordinates along one."""
    named: dict[str, Any] = {}
    for key in ("hue", "col", "row"):
        if (name := getattr(options, key)) is None:
            continue
        data = main_variable(result)
        if name in data.coords and name not in data.dims and data[name].ndim == 1:
            (dim,) = data[name].dims
            if dim in ("frequency", "lag", *named.values()):
                name = dim
            else:
                result = result.swap_dims({dim: name})
        if name not in main_variable(result).dims or name in named.values():
            spare = [dim for dim in data.dims if dim not in ("frequency", "lag")]
            raise ValueError(
                f"{key}={name!r} is not a dimension to spare. Use one of {spare}, once."
            )
        named[key] = name
    return result, replace(options, **named)


def _spare(result: Result, options: Options) -> list[Hashable]:
    taken = (options.hue, options.col, options.row)
    return [dim for dim in main_variable(result).dims if dim not in taken]


def _are_a_few_names(result: Result, dims: list[Hashable]) -> bool:
    if len(dims) != 1 or not 0 < result.sizes[dims[0]] <= _MOST_NAMED:
        return False
    return dims[0] == "group" or isinstance(result[dims[0]].values[0], str)


def _with_default_main(result: xr.Dataset, options: Options) -> Result:
    """Return a slope or a table of peaks as that of one series, or as a map."""
    cells = [dim for dim in _spare(result, options) if dim != "peak" and result.sizes[dim] > 1]
    kind, one_series = result.attrs.get("tsa_result"), not cells or _are_a_few_names(result, cells)
    if kind == "slope" and {"spectrum", "fit", "slope"} <= {*result} and "frequency" in result.dims:
        return with_main(result, "spectrum" if one_series else "slope")
    if kind == "peaks" and "peak" in result.coords:  # p-values that were picked make no fair map
        result = result.drop_vars("p_value", errors="ignore")
    if kind == "peaks" and not cells and "peak" in result.dims:
        return with_main(result, "spectrum" if "spectrum" in result else "amplitude")
    return result


def _panels_of_maps(result: Result, spare: list[Hashable]) -> list[Hashable]:
    """Return the seasons, groups and lags of a result that is otherwise a map, if they are few."""
    panels: list[Hashable] = [
        dim for dim in spare if dim in ("season", "group", "lag", "constituent")
    ]
    rest = {*spare} - {*panels}
    is_map = len(rest) == 2 and "frequency" not in rest
    few = len(panels) <= 2 and math.prod(result.sizes[dim] for dim in panels) <= _MOST_MAPS
    if "lag" in panels:
        few &= result.sizes["lag"] <= _MOST_NAMED + 1
    return panels if is_map and few else []


def _filled_in(result: Result, options: Options) -> Options:
    """Give a line or a panel to each symmetry, harmonic, surrogate or named series."""
    spare, data = _spare(result, options), main_variable(result)
    if options.hue is not None:
        return options
    panels: list[Hashable] = [dim for dim in spare if dim == "symmetry"]
    if len(spare) == 3 and not {"frequency", "lag"} & set(spare):
        panels += [
            d
            for d in spare
            if d in ("harmonic", "peak", "band", "mode", "input") and result.sizes[d] <= _MOST_NAMED
        ]
    if (of_maps := _panels_of_maps(result, spare)) and options.col is options.row is None:
        if len(of_maps) == 2:
            rows, columns = sorted(of_maps, key=lambda dim: -result.sizes[dim])
            return replace(options, row=rows, col=columns)
        count = result.sizes[of_maps[0]]
        wrap = None if count < 4 else 2 if count in (4, 8) else 3
        return replace(options, col=of_maps[0], col_wrap=options.col_wrap or wrap)
    panels += of_maps[:1] if len(of_maps) == 1 else []
    if panels and options.col is None:
        wrap = 3 if options.row is None and result.sizes[panels[0]] > 3 else None
        return replace(options, col=panels[0], col_wrap=options.col_wrap or wrap)
    if panels and options.row is None:
        return replace(options, row=panels[0])
    if {*spare} == {"season", "group", "lag"} and options.col is None:
        return replace(options, col="season", hue="group", col_wrap=options.col_wrap or 4)
    if {*spare} == {"season", "group"}:
        return replace(options, hue="group" if result.sizes["season"] > 8 else "season")
    if len(spare) != 2:
        return options
    along: list[Hashable] = [dim for dim in spare if dim in ("frequency", "lag")]
    along = along or [dim for dim in spare if dim == data.attrs.get("tsa_time")]
    rest = [dim for dim in spare if dim not in along[:1]]
    if waves := {"harmonic", "constituent"} & {*spare}:
        rest = [dim for dim in spare if _are_a_few_names(result, [dim])]
        rest = [dim for dim in rest if dim not in waves] or rest
    if rest == ["window"] and along == ["frequency"]:
        return replace(options, hue="window")
    if rest == ["surrogate"] or _are_a_few_names(result, rest):
        return replace(options, hue=rest[0])
    return options


def arranged(result: Result, options: Options, variable: Hashable | None) -> tuple[Result, Options]:
    """Return a result without its dimensions of length 1, and the options that it implies."""
    if "period" in result.dims and "frequency" in result.coords:
        result = result.swap_dims(period="frequency")
    if variable is not None:
        result = with_main(result, variable)
    result, options = _with_named_dims(result, options)
    if variable is None and isinstance(result, xr.Dataset):
        result = _with_default_main(result, options)
    spare = _spare(result, options)
    if "constituent" in spare and len(spare) == 3 and isinstance(result, xr.Dataset):
        many = result.sizes["constituent"] > _MOST_NAMED
        result = tides.largest(result, _MOST_CHARTS) if many else result
    lone = [dim for dim in spare if result.sizes[dim] == 1]
    if len(lone) == len(spare):  # one point on an axis of its own says more than one without
        lone = [
            dim
            for dim in lone
            if dim not in ("frequency", "lag", "harmonic", "constituent", "peak", "band")
        ]
    if "lag" in result.indexes:
        result = result.sortby("lag")
    result = result.squeeze(lone)
    options = _filled_in(result, options)
    numbered = {options.hue, options.col, options.row} - {None, *result.coords}
    result = result.assign_coords({dim: np.arange(result.sizes[dim]) for dim in numbered})
    many = options.hue is not None and (
        options.hue == "window" or result.sizes[options.hue] > _MOST_LINES
    )
    return result, replace(options, many=many)


def lags_in_months(result: Result) -> Result:
    """Return a result whose main variable, if it is a lag of a few years at most, is in months."""
    data = main_variable(result)
    if data.attrs.get("tsa_result") not in LAGS or data.attrs.get("units") != "year":
        return result
    if (
        data.attrs.get("time_step", 0) >= 1
        or not (abs(data) < _YEARS_IN_MONTHS).sum() > data.count() / 2
    ):
        return result

    def in_months(lag: xr.DataArray) -> xr.DataArray:
        return lag.copy(data=12 * lag.values).assign_attrs(units="month")

    if isinstance(result, xr.DataArray):
        return in_months(result)
    names = [name for name in result.data_vars if str(name).startswith(str(data.name))]
    return result.assign({name: in_months(result[name]) for name in names})
