"""Numbers, periods and places, as the command says them."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results.labels.collect import Result
from .._plot.parts.text import duration, percent, place, rounded


def quantity(data: xr.DataArray) -> str:
    """Return what a variable is, without the series that it is of."""
    return str(data.attrs["long_name"]).partition(" of ")[0]


def period(value: Any, result: Result) -> str:
    """Return a period in the unit of a result, such as "43 days"."""
    return duration(float(value), result.attrs["time_unit"], 3)


def units_of(data: xr.DataArray) -> str:
    """Return units with a space before them, or nothing."""
    return "" if data.attrs.get("units", "1") == "1" else f" {data.attrs['units']}"


def with_limits(result: xr.Dataset, name: str) -> str:
    """Return one value of a result with its units and its confidence limits."""
    value, lower, upper = (rounded(result[name + end]) for end in ("", "_lower", "_upper"))
    limits = f" ({percent(result.attrs['confidence'])} limits {lower} to {upper})"
    return f"{value}{units_of(result[name])}{'' if lower == 'nan' else limits}"


def lead(result: xr.Dataset, lags: Sequence[Any]) -> str:
    """Return who leads by how much, from the nearest lag and its limits."""
    (lag, lower, upper), unit = map(float, lags), result.attrs["time_unit"]
    if unit == "year" and result.attrs["time_step"] < 1 and abs(lag) < 2:
        lag, lower, upper, unit = 12 * lag, 12 * lower, 12 * upper, "month"
    verb = "leads"
    if lag < 0:
        verb, lag, lower, upper = "lags", -lag, -upper, -lower
    lag = round(lag, 1 - int(np.floor(np.log10(upper - lower)))) if upper > lower else lag
    name = result.attrs.get("tsa_input", "the first")
    said = f"{name} {verb} by {duration(lag, unit, 2)} ({lower:.2g} to {upper:.2g})"
    return f"they are opposed, and {said}" if abs(float(result["phase"])) > np.pi / 2 else said


def stamp(value: Any, result: Result) -> str:
    """Return a date, to the month if the steps are that long, or another time."""
    if isinstance(value, numbers.Real):
        return f"{value:g}"
    return str(value)[: 7 if result.attrs.get("time_unit") in ("year", "decade", "century") else 10]


def where(cell: Result, dims: Sequence[Hashable]) -> str:
    """Return the place of one cell of a grid, as in " at lat = 5, lon = 180"."""
    named = [place(dim, cell) for dim in dims if dim in cell.coords]
    return f" at {', '.join(named)}" if named else ""
