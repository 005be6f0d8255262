"""The part of the input that ``--select`` names."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.globe import looks_like
from ..core._base.tiles import Array


def _between_dates(along: xr.DataArray, value: str) -> Array:
    """Return the positions of a date such as 2000-03, or from one to another with both ends."""
    ends = [each or None for each in re.split(r":(?=\d{4}|$)", value)]
    positions = along.copy(data=np.arange(along.size)).sortby(along)
    return np.sort(positions.sel({along.dims[0]: slice(ends[0], ends[-1])}).values)


def _between_numbers(along: xr.DataArray, low: str, high: str) -> Array:
    """Return the positions in a range. Longitudes run east from `low`, in any convention."""
    values, ends = along.values, np.array([float(low or "-inf"), float(high or "inf")])
    if looks_like("lon", along.name, along.attrs) and np.ptp(ends) < 360:
        east = (values - ends[0] + 1e-4) % 360
        order = np.argsort(east)
        return order[east[order] <= (ends[1] - ends[0]) % 360 + 2e-4]
    ends = np.sort(ends).astype(values.dtype if values.dtype.kind == "f" else float)
    return np.flatnonzero((values >= ends[0]) & (values <= ends[1]))


def _nearest(along: xr.DataArray, value: float) -> Any:
    """Return the position of the nearest value, or none if that is over a step away."""
    apart = along.values - value
    if looks_like("lon", along.name, along.attrs):
        apart = (apart + 180) % 360 - 180
    best, step = np.nanargmin(abs(apart)), np.diff(np.sort(along.values)).max(initial=0)
    return best if abs(apart[best]) <= step / 2 + 1e-6 * abs(value) else []


def _positions(along: xr.DataArray, value: str) -> Any:
    if along.dtype.kind in "fiu":
        low, is_range, high = value.partition(":")
        return _between_numbers(along, low, high) if is_range else _nearest(along, float(value))
    if along.dtype.kind == "M" or isinstance(along.to_index(), xr.CFTimeIndex):
        return _between_dates(along, value)
    return next(iter(np.flatnonzero(along.values.astype(str) == value)), [])


def _with_one(data: xr.Dataset, name: str, value: str) -> xr.Dataset:
    along = data[name].compute()
    if along.ndim != 1:
        raise ValueError(f"--select {name} is on {along.dims}. Name one of {list(data.dims)}.")
    holds = f"{name} runs from {along.values[0]} to {along.values[-1]}."
    try:
        at = _positions(along, value)
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"--select {name}={value} is no VALUE or LOW:HIGH. {holds}") from None
    if not np.size(at):
        raise ValueError(f"--select {name}={value} leaves nothing. {holds}")
    if np.ndim(at) and (np.diff(at) == 1).all():
        at = slice(at[0], at[-1] + 1)
    elif np.ndim(at) and looks_like("lon", name, along.attrs):  # keep them rising across the seam
        turned = along.values[at[0]] + (along.values - along.values[at[0]]) % 360
        turned -= 360 * (turned[at[-1]] > 360)
        data = data.assign_coords({name: (along.dims, turned, along.attrs)})
    return data.isel({along.dims[0]: at})


def selected(inputs: Sequence[xr.Dataset], choices: Sequence[str]) -> list[xr.Dataset]:
    """Apply each NAME=VALUE or NAME=LOW:HIGH to those of the inputs that have that name."""
    inputs = list(inputs)
    for choice in choices:
        name, _, value = choice.partition("=")
        known = [{*data.dims, *(k for k, v in data.coords.items() if v.ndim)} for data in inputs]
        if not value or not any(name in each for each in known):
            raise ValueError(
                f"--select {choice} names no part of the input. Pass NAME=VALUE or NAME=LOW:HIGH, "
                f"with one of {sorted(map(str, set().union(*known)))}."
            )
        inputs = [
            _with_one(data, name, value) if name in own else data
            for data, own in zip(inputs, known, strict=True)
        ]
    return inputs
