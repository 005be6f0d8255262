"""Fitted harmonics and tides, at any times."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses.in_time.harmonics import POWERS, cosines_and_sines, fitted_waves
from ...core._base import checks
from ...core._base.messages import Remedy, passing, refusal
from ...core._engine.row_job import RowJob
from ...core._statistics.equilibrium_tide import equilibrium_waves
from ..apply import Output, apply
from ..options import Band
from ..time.clock import Clock
from .bands import parsed_band
from .labels import attributes


def _components(ellipses: xr.Dataset) -> dict[str, xr.Dataset]:
    """Return the tides of the eastward and of the northward component."""
    major, minor = ellipses["semi_major"], ellipses["semi_minor"]
    direction = np.radians(ellipses["inclination"].fillna(0))  # which a still cell lacks
    cos, sin, parts = np.cos(direction), np.sin(direction), {}
    for name, (along, across) in {
        "u": (major * cos, minor * sin),
        "v": (major * sin, -minor * cos),
    }.items():
        own = {key: ellipses[f"{name}_{key}"] for key in POWERS if f"{name}_{key}" in ellipses}
        own["amplitude"] = ((along**2 + across**2) ** 0.5).assign_attrs(major.attrs)
        own["greenwich_phase"] = ellipses["greenwich_phase"] - np.degrees(np.arctan2(across, along))
        parts[name] = xr.Dataset(own, attrs=ellipses.attrs | {"tsa_result": "tides"})
    return parts


def _at_times(fit: xr.Dataset, time: xr.DataArray, period: Band, frequency: Band) -> xr.DataArray:
    attrs = attributes.recorded(fit)
    clock = Clock(**{each.name: attrs[each.name] for each in dataclasses.fields(Clock)})
    frequencies = np.atleast_1d(fit["frequency"].values)
    waves: Any
    if attrs["tsa_result"] == "tides":
        along, phase = "constituent", fit["greenwich_phase"].astype(float) * (-np.pi / 180)
        names = np.atleast_1d(fit[along].values).tolist()
        waves = functools.partial(equilibrium_waves, names=names, day=clock.time_scale)
    else:
        along, phase = "harmonic", fit["phase"]
        waves = functools.partial(cosines_and_sines, frequencies=frequencies)
    low, high, band = parsed_band(period, frequency)
    inside = (frequencies >= low * (1 - 1e-9)) & (frequencies <= high * (1 + 1e-9))
    if low > 0 and not inside.any():
        raise ValueError(
            f"the band holds none of the fitted periods, {(1 / frequencies).round(4).tolist()}. "
            "Widen it."
        )
    inputs: Any = [
        x if along in x.dims else x.expand_dims(along) for x in (fit["amplitude"], phase)
    ]
    inputs[0] = inputs[0] * xr.DataArray(inside, dims=along)
    line = [fit[k].variable if k in fit and low == 0 else xr.Variable((), 0.0) for k in POWERS]
    units = fit["mean" if low == 0 else "amplitude"].attrs.get("units")
    described = attributes.label(
        "reconstruction",
        "fitted harmonics" if along == "harmonic" else "predicted tide",
        None if low == 0 else units,
        {"units": units},
        band,
        attributes.series_named(attrs),
    )
    t = clock.of_stamps(time)
    function = functools.partial(fitted_waves, t=t, waves=waves, middle=attrs["middle"])
    job = RowJob(function, checks.working_dtype("the fit", fit["amplitude"].dtype))
    outputs, axes = (
        {"reconstruction": Output(time.dims[0], described)},
        {time.dims[0]: time.variable},
    )
    return apply(job, inputs, along, outputs, axes, line)["reconstruction"]


def trend_line(fit: xr.Dataset, time: Any) -> xr.DataArray:
    """Return the line of a trend at some stamps, by default at those of its record."""
    attrs = attributes.recorded(fit)
    if time is None and "elapsed" not in fit.coords:
        raise refusal("this trend has no time of its own.", passing(time=...))
    if time is None:
        elapsed = fit["elapsed"].reset_coords(drop=True)
    else:
        stamps = (
            time if isinstance(time, xr.DataArray) else xr.DataArray(time, dims=attrs["tsa_time"])
        )
        clock = Clock(**{each.name: attrs[each.name] for each in dataclasses.fields(Clock)})
        elapsed = xr.DataArray(
            clock.of_stamps(stamps) - attrs["middle"], {stamps.dims[0]: stamps.variable}
        )
    line = elapsed.astype(fit["slope"].dtype) * fit["slope"] + fit["middle_value"]
    units, named = fit["middle_value"].attrs.get("units"), attributes.series_named(attrs)
    line.attrs = attributes.label("reconstruction", "trend line", None, {"units": units}, named)
    return line.rename("reconstruction")


def predicted(fit: xr.Dataset, time: Any, period: Band, frequency: Band) -> Any:
    """Return the series of a fit at some stamps, or for a current the Dataset of two."""
    if time is None:
        raise refusal(
            "a fit has no time of its own.",
            Remedy("pass {}, such as the series' coordinate", {"time": ...}),
        )
    dim = attributes.recorded(fit)["tsa_time"]
    if not isinstance(time, xr.DataArray):
        time = xr.DataArray(time if np.ndim(time) else [time], dims=dim)
    if not time.ndim:
        return predicted(fit, time.expand_dims(dim), period, frequency).squeeze(dim)
    if time.ndim > 1 or not time.size:
        raise ValueError(f"time has the shape {time.shape}. Pass one row of stamps.")
    if fit.attrs["tsa_result"] != "tidal_ellipses":
        return _at_times(fit, time, period, frequency)
    parts = _components(fit).items()
    return xr.Dataset({name: _at_times(part, time, period, frequency) for name, part in parts})
