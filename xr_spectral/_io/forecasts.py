"""Date the fields of a forecast when they are valid, and not when it started."""

from __future__ import annotations

import numpy as np
import xarray as xr

_START = "forecast_reference_time"


def _by_lead(data: xr.Dataset, valid: xr.Variable) -> xr.Dataset:
    """Return forecasts that overlap as a series for each lead."""
    (step,) = set(valid.dims) - {"time"}
    data = data.drop_vars(["time", "valid_time"])
    fields = [name for name, each in data.data_vars.items() if {*valid.dims} <= {*each.dims}]
    leads = [
        data[fields].isel({step: [i]}).assign_coords(time=valid.isel({step: i}).values)
        for i in range(valid.sizes[step])
    ]
    leads = [lead.isel(time=lead["time"].notnull().values) for lead in leads]
    dated = xr.concat(leads, step, "minimal", "minimal", "override", join="outer")
    dated = data.drop_dims("time").assign(dated.data_vars)
    return dated.assign_coords(time=("time", dated["time"].values, valid.attrs))


def dated_when_valid(data: xr.Dataset) -> xr.Dataset | None:
    """Return a file that has a start and a `valid_time`, as cfgrib gives, along the latter."""
    start, valid = data.variables.get("time"), data.variables.get("valid_time")
    if valid is None or "valid_time" in data.dims:
        return None
    if start is not None and start.ndim and start.attrs.get("standard_name") != _START:
        return None
    if start is not None and {*start.dims} - {*valid.dims}:
        return None
    if not valid.ndim and (start is None or start.attrs.get("standard_name") != _START):
        return None
    valid = valid.to_base_variable().compute()
    held = valid.values[valid.notnull().values]
    if valid.ndim == 2 and "time" in valid.dims and len(np.unique(held)) < held.size:
        return _by_lead(data, valid)
    if valid.ndim > 2 or (valid.ndim == 2 and "time" not in valid.dims):
        return None
    variables = {
        _START if k == "time" else k: v.to_base_variable() for k, v in data.variables.items()
    }
    variables["time"] = variables.pop("valid_time")
    for name, variable in variables.items():
        if {*variable.dims} & {*valid.dims}:  # each start and step become one time
            others = {dim: n for dim, n in variable.sizes.items() if dim not in valid.dims}
            stacked = variable.set_dims({**valid.sizes, **others}).stack(_valid=valid.dims)
            stacked = stacked.transpose("_valid", ...)
            variables[name] = xr.Variable(["time", *others], stacked.data, variable.attrs)
    coordinates = {_START, "time", *data.coords} & variables.keys()
    return xr.Dataset(variables, attrs=data.attrs).set_coords(coordinates)
