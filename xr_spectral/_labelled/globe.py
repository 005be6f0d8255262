"""Longitudes that go round the globe, and latitudes that pair across the equator."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..core._base import checks
from ..core._base.tiles import Array
from .grid import Unsuited

_KINDS = {"lon": ("longitude", "e(ast)?"), "lat": ("latitude", "n(orth)?")}


def looks_like(kind: str, name: Hashable, attrs: Mapping[Any, Any]) -> bool:
    """Whether a coordinate is a "lon" or a "lat", by its name or its CF attributes."""
    word, direction = _KINDS[kind]
    by_units = re.fullmatch(f"degrees?[_ ]?{direction}", str(attrs.get("units")), re.I)
    return bool(by_units or str(name).lower() in (kind, word) or attrs.get("standard_name") == word)


def find_axis(data: xr.DataArray | xr.Dataset, argument: str, given: Hashable | None) -> Hashable:
    """Return the dimension that the argument "lon" or "lat" names, or that looks like it."""
    word = _KINDS[argument][0]
    if given is None:
        found = [dim for dim in data.dims if looks_like(argument, dim, data[dim].attrs)]
    else:
        found = [given] if given in data.dims else []
    if len(found) != 1:
        fault = f"{argument}={given!r} is not" if given is not None else f"no one {word} is"
        raise (ValueError if found else Unsuited)(
            f"{fault} among the dimensions {tuple(data.dims)}. Name it with {argument}=."
        )
    (dim,) = found
    if dim not in data.coords or data[dim].dtype.kind not in "fiu" or data[dim].isnull().any():
        raise ValueError(f"{dim} does not hold a {word} at each point. Assign them, in degrees.")
    return dim


def _indexer(positions: Array) -> Any:
    """Return positions as a slice if they are in a row, which spares a copy."""
    steps = np.unique(np.diff(positions))
    if len(steps) > 1 or not len(positions) or np.any(np.abs(steps) != 1):
        return positions
    step = int(steps[0]) if len(steps) else 1
    stop = int(positions[-1]) + step
    return slice(int(positions[0]), None if stop < 0 else stop, step)


class Circle(NamedTuple):
    """Evenly spaced longitudes, all the way round."""

    dim: Hashable
    size: int
    #: The indexer that puts them in order from west to east, each once, and the one back.
    eastward: Any
    as_given: Any


def circle(data: xr.DataArray, lon: Hashable | None) -> Circle:
    """Return the longitudes of a field, or refuse those that are regional or uneven."""
    dim = find_axis(data, "lon", lon)
    degrees = data[dim].values.astype(float)
    offset = (degrees - degrees.min(initial=np.inf)) % 360
    # A file may repeat a column or two, 360 degrees on.
    for size in range(len(degrees), max(len(degrees) - 3, 2), -1):
        position = np.rint(offset * size / 360).astype(int)
        even = np.abs(offset * size / 360 - position).max() <= 0.01
        distinct, first = np.unique(position % size, return_index=True)
        if even and len(distinct) == size and len(np.unique(degrees)) == len(degrees):
            return Circle(dim, size, _indexer(first), _indexer(position % size))
    steps = np.diff(np.sort(offset), append=360)
    raise ValueError(
        f"{dim} does not go evenly round the globe: its {len(degrees)} longitudes have steps from "
        f"{steps.min(initial=360):g} to {steps.max(initial=0):g} degrees, the way back included. "
        "Pass whole latitude circles, interpolated to three or more even longitudes."
    )


class Band(NamedTuple):
    """Latitudes from the equator northward, each with its mirror image."""

    dim: Hashable
    north: Any
    south: Any
    #: The share of each in the mean over all rows: the equator counts once, and a pair twice.
    weights: Array


def band(data: xr.DataArray, lat: Hashable | None, max_latitude: float, equator: bool) -> Band:
    """Pair the latitudes within `max_latitude`, with the `equator` as its own image or left out."""
    dim, limit = find_axis(data, "lat", lat), checks.positive("max_latitude", max_latitude)
    degrees = data[dim].values.astype(float)
    (inside,) = np.nonzero(np.abs(degrees) <= limit + 1e-3)
    rows = inside[np.argsort(degrees[inside])]
    for row in rows:
        if np.count_nonzero(np.abs(degrees[rows] + degrees[row]) <= 1e-3) != 1:
            raise ValueError(
                f"{dim} has {degrees[row]:g} within max_latitude={limit:g}, but not exactly one "
                f"{-degrees[row]:g} to pair it with. Interpolate to latitudes that mirror each "
                f"other."
            )
    pairs = len(rows) // 2
    if not pairs:
        raise ValueError(
            f"{dim} has no pair of latitudes within max_latitude={limit:g}. Raise it, or use "
            "space_time_spectrum on one latitude."
        )
    counts = np.full(pairs, 2)
    if equator and len(rows) % 2:
        counts = np.r_[1, counts]
    north, south = rows[-len(counts) :], rows[: len(counts)][::-1]
    return Band(dim, _indexer(north), _indexer(south), counts / counts.sum())


def dims_holding(
    kind: str, data: xr.DataArray | xr.Dataset, dims: Sequence[Hashable]
) -> list[Hashable]:
    """Return those of some dimensions that hold a "lat" or a "lon"."""
    numeric = (dim for dim in dims if dim in data.coords and data[dim].dtype.kind in "fiu")
    return [dim for dim in numeric if looks_like(kind, dim, data[dim].attrs)]


def area_weights(data: xr.DataArray | xr.Dataset, dims: Sequence[Hashable]) -> xr.DataArray | None:
    """Return the area of the zone round each latitude, if that is one of some dimensions."""
    if not (found := dims_holding("lat", data, dims)) or data.sizes[found[0]] < 2:
        return None
    latitude = np.sort(data[found[0]].values.astype(float))
    half = np.diff(latitude) / 2
    edges = np.r_[latitude[0] - half[0], latitude[1:] - half, latitude[-1] + half[-1]]
    zones = np.diff(np.sin(np.deg2rad(edges.clip(-90, 90))))
    return xr.DataArray(zones[data[found[0]].values.argsort().argsort()], dims=found[:1])
