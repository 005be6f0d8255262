"""The answer to one analysis, and what all kinds of answer share."""

from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._labelled.globe import area_weights, dims_holding
from .._labelled.results.fdr import fdr
from .._labelled.results.labels.collect import Result
from .._labelled.results.labels.needs import describes_estimate
from .._plot.kinds import main_variable

#: The level of the tests that the command reports.
LEVEL = 0.05


class Answer(NamedTuple):
    """A few sentences on a result, and the figure that bears them out."""

    lines: list[str]
    shown: Result
    #: The keywords of ``plot``.
    options: Mapping[str, Any] = MappingProxyType({})
    #: A last line for the title.
    remark: str = ""
    #: Whether it gives a mean over the series.
    averages: bool = False


def cells(result: Result) -> list[Hashable]:
    """Return the dimensions along which a result has several series."""
    data = main_variable(result)
    own = (
        "frequency",
        "harmonic",
        "wavenumber",
        "symmetry",
        "lag",
        "group",
        "season",
        "window",
        "mode",
        "constituent",
    )
    return [dim for dim in data.dims if dim not in (*own, data.attrs.get("tsa_time"))]


def first_steps(result: Any, dims: Sequence[Hashable]) -> Any:
    """Return a result in memory at the start of some dimensions, which stay as labels."""
    numbers = {dim: np.arange(result.sizes[dim]) for dim in dims if dim not in result.coords}
    return result.assign_coords(numbers).isel(dict.fromkeys(dims, 0)).compute()


def first_map(result: Any, dims: Sequence[Hashable]) -> Any:
    """Return a result on latitude and longitude, or else its last two `dims`, for a figure."""
    if len(dims) == 1 and result[dims[0]].dtype.kind in "iu":  # the numbers of stations or members
        result = result.assign_coords({dims[0]: result[dims[0]].astype(str)})
    globe = dims_holding("lat", result, dims) + dims_holding("lon", result, dims)
    return first_steps(result, sorted(dims, key=globe.__contains__)[:-2])


def mean_remark(result: Result) -> str:
    """Return what a figure of `mean_of` shows."""
    return (
        "mean of all series"
        if area_weights(result, cells(result)) is None
        else "area-weighted mean"
    )


def at_greatest(result: xr.Dataset, measure: xr.DataArray) -> xr.Dataset:
    """Return the one point of a result at which a `measure` is greatest."""
    values = measure.fillna(-np.inf).values
    index = np.unravel_index(values.argmax(), values.shape)
    return result.isel(dict(zip(measure.dims, index, strict=True))).compute()


def greatest(data: xr.DataArray) -> xr.DataArray:
    """Return the greatest of some values, with its coordinates."""
    return at_greatest(data.to_dataset(name="value"), data)["value"]


def mean_of(data: xr.DataArray, dims: Sequence[Hashable]) -> xr.DataArray:
    """Return a mean over some dimensions, by area on a globe, without the limits of one series."""
    lost = ("dof", "tsa_needs", "critical_value", "ci_lower", "ci_upper")
    coords = {
        k: c.variable
        for k, c in data.coords.items()
        if not ({*c.dims} & {*dims} or describes_estimate(k))
    }
    attrs = {key: value for key, value in data.attrs.items() if key not in lost}
    bare, weights = xr.DataArray(data.variable), area_weights(data, dims)
    mean = (bare if weights is None else bare.weighted(weights)).mean(dims)
    return xr.DataArray(mean.variable.compute(), coords, attrs=attrs)


def how_many_pass(p_value: xr.DataArray, what: str) -> str:
    """Return how many series pass a test, beside how many would by chance."""
    p_value = p_value.compute()
    tested, passed = int(p_value.count()), int((p_value < LEVEL).sum())
    return (
        f"{passed} of {tested} {what} at {LEVEL:.0%}, where chance would give "
        f"{LEVEL * tested:.0f}; "
        f"{int(fdr(p_value, LEVEL).sum())} pass the false-discovery rule"
    )
