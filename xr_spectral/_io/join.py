"""Join the files of a record in order of time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled import units as udunits
from .._labelled.time import find
from .._labelled.time.dates import DAY
from ..core._base.messages import refusal, warn
from ..core._base.tiles import Array
from .part import Part
from .stamps import common_stamps

# Files whose steps differ by this factor are of two products. Months differ by less.
_OTHER_STEP = 1.9


def _refusal(first: Part, second: Part, fault: str, remedy: str) -> ValueError:
    return refusal(f"{first.path} and {second.path} cannot be joined: {fault}. {remedy}.")


def _same_values(a: Array, b: Array) -> bool:
    """Whether two coordinates are equal to within the rounding of float32."""
    if a.shape != b.shape or a.dtype.kind not in "fiu" or b.dtype.kind not in "fiu":
        return bool(np.array_equal(a, b))
    scale = np.nanmax(np.abs(a), initial=0) if "f" in (a.dtype.kind, b.dtype.kind) else 0
    return bool(np.allclose(a, b, 0, 5e-7 * scale, equal_nan=True))


def _check_scalar(name: Hashable, first: Part, other: Part) -> None:
    """Refuse one variable at two levels, heights or places. A run's start or label may change."""
    a, b = (
        part.data.variables[name].isel({part.dim: 0}, missing_dims="ignore")
        for part in (first, other)
    )
    shared = set(find.series_variables(first.data, first.dim)) & set(other.data.data_vars)
    is_time = find.holds_dates(a) or udunits.time_unit_named(a.attrs.get("units"))
    if not shared or is_time:
        return
    fault = f"{name} is {a.values} in one and {b.values} in the other"
    if a.dtype.kind in "fiu":
        raise _refusal(first, other, fault, "Open them apart")
    warn(f"{first.path} and {other.path} are joined, though {fault}.")


def _grid(parts: Sequence[Part]) -> dict[Hashable, xr.Variable]:
    """Return the coordinates away from time, on which all files must agree."""
    grid: dict[Hashable, tuple[Part, xr.Variable]] = {}
    sizes: dict[Hashable, tuple[Part, int]] = {}
    differing = set()
    for part in parts:
        variables = find.data_variables(part.data).values()
        for dim in {d for v in variables if part.dim in v.dims for d in v.dims}:
            owner, size = sizes.setdefault(dim, (part, part.data.sizes[dim]))
            if dim != part.dim and size != part.data.sizes[dim]:
                fault = f"{dim} has {size} points in one and {part.data.sizes[dim]} in the other"
                raise _refusal(owner, part, fault, "Put them on one grid, or open them apart")
        for name, variable in part.data.coords.variables.items():
            if variable.dims == (part.dim,):
                continue
            # WRF repeats its latitudes and longitudes at every step.
            variable = variable.isel({part.dim: 0}, missing_dims="ignore")
            owner, known = grid.setdefault(name, (part, variable))
            if owner is part or _same_values(known.values, variable.values):
                continue
            if variable.ndim:
                fault = f"their grids differ in {name}"
                raise _refusal(owner, part, fault, "Put them on one grid, or open them apart")
            _check_scalar(name, owner, part)
            differing.add(name)
    return {name: variable for name, (_, variable) in grid.items() if name not in differing}


def check_alike(name: Hashable, first: Part, other: Part) -> None:
    """Refuse a variable whose units or dimensions differ between two files."""
    a, b = first.data.variables[name], other.data.variables[name]
    units = [each.attrs.get("units") for each in (a, b)]
    if not udunits.are_same(*units):
        fault = f"{name} is in {units[0]!r} in one and in {units[1]!r} in the other"
        raise _refusal(first, other, fault, "Convert one of them")
    if set(a.dims) - {first.dim} != set(b.dims) - {other.dim}:
        raise _refusal(first, other, f"{name} is on {a.dims} and on {b.dims}", "Open them apart")


def _check_overlap(
    name: Hashable, first: Part, a: xr.Variable, other: Part, b: xr.Variable
) -> None:
    """Refuse two versions of the same steps that differ by more than their packing."""
    grain = max(abs(p.data.variables[name].encoding.get("scale_factor", 0)) for p in (first, other))
    agree = (abs(a - b) <= grain + 1e-6 * abs(a)) | (a.isnull() & b.isnull())
    if not bool(agree.all()):
        if first is other:
            raise refusal(
                f"{first.path} has different values of {name} at one time. If they are replicates, "
                'pass `repeats="mean"`. If a part of the date was missed, name all with `time=`. '
                "If they are of several stations, give each a column or a file of its own."
            )
        fault = f"they overlap in time, and {name} differs there"
        raise _refusal(
            first, other, fault, "Leave one out, or stack the runs of an ensemble with `members=`"
        )


def _variable(
    name: Hashable, parts: Sequence[Part], positions: Sequence[Array], dim: Hashable, n: int
) -> xr.Variable:
    """Return one variable along the whole record; `positions` place each file's steps in that."""
    having = [i for i, part in enumerate(parts) if name in part.data.data_vars]
    first = parts[having[0]]
    model = first.data.variables[name]
    dims = [dim if d == first.dim else d for d in model.dims]
    if len(parts) == 1 and np.array_equal(positions[0], np.arange(n)):
        return xr.Variable(dims, model.data, model.attrs)
    owner, source = np.full(n, -1), np.zeros(n, int)
    values, pieces, places = {}, [], []
    for i in having:
        part, own = parts[i], positions[i]
        check_alike(name, first, part)
        raw = part.data.variables[name]
        renamed = xr.Variable([dim if d == part.dim else d for d in raw.dims], raw.data)
        values[i] = renamed.transpose(*dims)
        if np.all(np.diff(own) > 0) and np.all(owner[own] < 0):
            new = np.arange(len(own))
        else:
            distinct, new = np.unique(own, return_index=True)
            new = new[owner[distinct] < 0]
        owner[own[new]], source[own[new]] = i, new
        again = np.flatnonzero((owner[own] != i) | (source[own] != np.arange(len(own))))
        for j in np.unique(owner[own[again]]):
            steps = again[owner[own[again]] == j]
            earlier = values[j].isel({dim: source[own[steps]]})
            _check_overlap(name, parts[j], earlier, part, values[i].isel({dim: steps}))
        if len(new):
            whole = np.array_equal(new, np.arange(len(own)))
            pieces.append(values[i] if whole else values[i].isel({dim: new}))
            places.append(own[new])
    result: Any = pieces[0] if len(pieces) == 1 else xr.Variable.concat(pieces, dim)
    if not np.array_equal(place := np.concatenate(places), np.arange(n)):
        result = xr.DataArray(result, {dim: place}).reindex({dim: np.arange(n)}).variable
    return xr.Variable(dims, result.data, model.attrs)


def _check_times(parts: Sequence[Part]) -> None:
    """Refuse files whose times cannot be put on one axis."""
    first = parts[0]
    for part in parts[1:]:
        kinds = [
            f"dates on the {p.dates.calendar} calendar"
            if p.dates is not None
            else f"numbers in {p.data[p.dim].attrs.get('units', 'no units')!r}"
            if p.dim in p.data.coords
            else "no times"
            for p in (first, part)
        ]
        if kinds[0] != kinds[1] or kinds[0] == "no times":
            fault = f"one has {kinds[0]} and the other {kinds[1]}"
            raise _refusal(first, part, fault, "Give them times of one kind")
    steps = [
        (float(np.median(np.abs(np.diff(part.dates.elapsed)))) / DAY, index)
        for index, part in enumerate(parts)
        if len(parts) > 1 and part.dates is not None and len(part.dates.day) > 3
    ]
    if steps and max(steps)[0] > _OTHER_STEP * min(steps)[0] > 0:
        fault = f"their steps are {min(steps)[0]:.3g} and {max(steps)[0]:.3g} days"
        raise _refusal(parts[min(steps)[1]], parts[max(steps)[1]], fault, "Open them apart")


def joined(parts: Sequence[Part]) -> xr.Dataset:
    """Return the files as one Dataset."""
    parts = [part for part in parts if part.data.sizes.get(part.dim)] or parts[:1]
    if len(parts) == 1 and parts[0].dates is None:
        return parts[0].data
    _check_times(parts)
    dim = parts[0].dim
    time, positions = common_stamps(parts, dim)
    order = np.argsort([own.min() for own in positions], kind="stable")
    parts, positions = [parts[i] for i in order], [positions[i] for i in order]
    reached = np.maximum.accumulate([own.max() for own in positions])
    for i in np.flatnonzero([own.min() for own in positions[1:]] > reached[:-1] + 1):
        warn(f"no file covers the time between {parts[i].path} and {parts[i + 1].path}: it is NaN.")

    variables: dict[Hashable, xr.Variable] = {}
    for part in parts:
        series = set(part.data if part.reading else find.series_variables(part.data, part.dim))
        for name, variable in find.data_variables(part.data).items():
            if name in variables:
                continue
            if name in series:
                variables[name] = _variable(name, parts, positions, dim, time.size)
            elif part.dim not in variable.dims:
                variables[name] = variable
            elif len(parts) == 1 and variable.dtype.kind not in "fiu":
                placed = xr.DataArray(variable, {dim: positions[0]}).drop_duplicates(dim)
                variables[name] = placed.reindex({dim: np.arange(time.size)}).variable
    return xr.Dataset(variables, {**_grid(parts), dim: time}, parts[0].data.attrs)
