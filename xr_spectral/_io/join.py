"""Join the files of a record in order of time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled import units as udunits
from .._labelled.time import find
from .._labelled.time.dates import DAY
from ..core._base.messages import Remedy, refusal, warn
from ..core._base.tiles import Array
from .part import Part, quoted
from .stamps import common_stamps

# Files whose steps differ by this factor are of two products. Months differ by less.
_OTHER_STEP = 1.9
# Of a coordinate with more values than this, only three steps are compared.
_MOST_COMPARED = 10**7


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
    a, b = first.data.variables[name], other.data.variables[name]
    shared = set(find.series_variables(first.data, first.dim)) & set(other.data.data_vars)
    is_time = (
        find.holds_dates(a) or a.dtype.kind == "m" or udunits.time_unit_named(a.attrs.get("units"))
    )
    if not shared or is_time:
        return
    fault = f"{name} is {a.values} in one and {b.values} in the other"
    if a.dtype.kind in "fiu":
        raise _refusal(first, other, fault, "Open them apart")
    warn(f"{first.path} and {other.path} are joined, though {fault}.")


def _never_changes(variable: xr.Variable, dim: Hashable) -> bool:
    if variable.size > _MOST_COMPARED:
        variable = variable.isel({dim: [0, variable.sizes[dim] // 2, -1]})
    return variable.load().isel({dim: 0}).broadcast_equals(variable)


def _without_repeated_grid(parts: Sequence[Part], changes: list[str]) -> list[Part]:
    """Return files whose latitudes and longitudes, if WRF repeats them at every step, are once."""
    fixed, dim = [], parts[0].dim
    for name, first in parts[0].data.coords.variables.items():
        if dim not in first.dims or first.ndim < 2 or first.dtype.kind != "f":
            continue
        own = [(part.data.variables.get(name), part.dim) for part in parts]
        if not all(v is not None and d in v.dims and _never_changes(v, d) for v, d in own):
            continue
        steps = [part.data.variables[name].isel({part.dim: 0}) for part in parts]
        lone_steps = any(part.data.sizes[part.dim] == 1 for part in parts)
        if not lone_steps or all(_same_values(steps[0].values, each.values) for each in steps):
            fixed.append(name)
    if fixed:
        changes.append(f"time is dropped from {quoted(fixed)}, which never change")
    return [
        part._replace(
            data=part.data.assign_coords(
                {k: part.data.variables[k].isel({part.dim: 0}) for k in fixed}
            )
        )
        if fixed
        else part
        for part in parts
    ]


def _grid(parts: Sequence[Part], changes: list[str]) -> dict[Hashable, xr.Variable]:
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
            if part.dim in variable.dims:
                continue
            owner, known = grid.setdefault(name, (part, variable))
            if owner is part or _same_values(known.values, variable.values):
                continue
            if variable.ndim:
                fault = f"their grids differ in {name}"
                raise _refusal(owner, part, fault, "Put them on one grid, or open them apart")
            _check_scalar(name, owner, part)
            differing.add(name)
    if differing:
        changes.append(
            f"left out, as the files differ in them: {quoted(sorted(map(str, differing)))}"
        )
    return {name: variable.load() for name, (_, variable) in grid.items() if name not in differing}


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
                f'pass `repeats="mean"`. If a part of the date was missed, name all with `time=`.',
                Remedy(
                    "if they are of several stations, name the column that tells which with {}",
                    {"by": ...},
                ),
            )
        fault = f"they overlap in time, and {name} differs there"
        raise _refusal(
            first, other, fault, "Leave one out, or stack the runs of an ensemble with `members=`"
        )


def _variable(
    name: Hashable,
    parts: Sequence[Part],
    positions: Sequence[Array],
    dim: Hashable,
    n: int,
    is_series: bool,
) -> xr.Variable:
    """Return one variable along the whole record; `positions` place each file's steps in that."""
    having = [i for i, part in enumerate(parts) if name in part.data.variables]
    first = parts[having[0]]
    model = first.data.variables[name]
    dims = [dim if d == first.dim else d for d in model.dims]
    if len(parts) == 1 and np.array_equal(positions[0], np.arange(n)):
        return xr.Variable(dims, model.data, model.attrs)
    owner, source = np.full(n, -1), np.zeros(n, int)
    values, pieces, places = {}, [], []
    for i in having:
        part, own = parts[i], positions[i]
        if is_series:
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
        for j in np.unique(owner[own[again]]) if is_series else ():
            steps = again[owner[own[again]] == j]
            earlier = values[j].isel({dim: source[own[steps]]})
            _check_overlap(name, parts[j], earlier, part, values[i].isel({dim: steps}))
        if len(new):
            whole = np.array_equal(new, np.arange(len(own)))
            pieces.append(values[i] if whole else values[i].isel({dim: new}))
            places.append(own[new])
    result: Any = pieces[0] if len(pieces) == 1 else xr.Variable.concat(pieces, dim)
    if not np.array_equal(place := np.concatenate(places), np.arange(n)):
        fill: Any = {"fill_value": ""} if result.dtype.kind == "U" else {}
        result = xr.DataArray(result, {dim: place}).reindex({dim: np.arange(n)}, **fill).variable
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


def _can_be_joined(name: Hashable, parts: Sequence[Part]) -> bool:
    """Whether what is no series, such as bounds or a position, is of one kind in all the files."""
    kinds = {
        (
            len(each.dims),
            part.dim in each.dims,
            each.dtype.kind in "fiu" or each.dtype.kind,
            str(each.attrs.get("units")),
        )
        for part in parts
        if (each := part.data.variables.get(name)) is not None
    }
    return len(kinds) == 1


def _how_time_changed(
    parts: Sequence[Part], positions: Sequence[Array], time: xr.Variable
) -> list[str]:
    """Say how the steps of the files were put on one axis."""
    present = np.zeros(n := time.size, bool)
    present[np.concatenate(positions)] = True
    absent, again = n - present.sum(), sum(map(len, positions)) - present.sum()
    said = {
        f"{len(parts)} files are joined in order of time": len(parts) > 1,
        "the steps are put in order of time": any((np.diff(own) < 0).any() for own in positions),
        f"steps that repeat others exactly are left out ({again})": again,
        "some stamps are rounded to an even step, or to another file's": any(
            not np.array_equal(time.values[own], part.stamps.values)
            for part, own in zip(parts, positions, strict=True)
            if part.stamps is not None and part.stamps.dtype.kind == time.dtype.kind
        ),
        f"steps that are absent are NaN ({absent})": absent,
    }
    return [text for text, applies in said.items() if applies]


def joined(parts: Sequence[Part], changes: list[str]) -> xr.Dataset:
    """Return the files as one Dataset, and add to `changes` how it differs from them."""
    parts = [part for part in parts if part.data.sizes.get(part.dim)] or parts[:1]
    if len(parts) == 1 and parts[0].dates is None:
        changes += parts[0].changes
        return parts[0].data.assign_coords(_grid(parts, changes))
    _check_times(parts)
    dim = parts[0].dim
    time, positions = common_stamps(parts, dim)
    order = np.argsort([own.min() for own in positions], kind="stable")
    parts = _without_repeated_grid([parts[i] for i in order], changes)
    positions = [positions[i] for i in order]
    changes += [each for part in parts for each in part.changes]
    changes += _how_time_changed(parts, positions, time)
    reached = np.maximum.accumulate([own.max() for own in positions])
    for i in np.flatnonzero([own.min() for own in positions[1:]] > reached[:-1] + 1):
        warn(f"no file covers the time between {parts[i].path} and {parts[i + 1].path}: it is NaN.")
    coordinates = {**_grid(parts, changes), dim: time}
    variables: dict[Hashable, xr.Variable] = {}
    seen, unlike, of_first = {dim, *coordinates}, [], []
    for part in parts:
        series = set(part.data if part.reading else find.series_variables(part.data, part.dim))
        for name, variable in part.data.variables.items():
            is_coordinate = name in part.data.coords
            if (
                name in seen
                or name == part.dim
                or (is_coordinate and part.dim not in variable.dims)
            ):
                continue
            seen.add(name)
            if part.dim not in variable.dims:
                variables[name] = variable
                of_first += [name] * (len(parts) > 1)
            elif name in series or _can_be_joined(name, parts):
                whole = _variable(name, parts, positions, dim, time.size, name in series)
                (coordinates if is_coordinate else variables)[name] = whole
            else:
                unlike.append(name)
    if unlike:
        changes.append(f"left out, as the files differ in them: {quoted(unlike)}")
    if of_first:
        changes.append(f"from the first file that has them: {quoted(of_first)}")
    return xr.Dataset(variables, coordinates, parts[0].data.attrs)
