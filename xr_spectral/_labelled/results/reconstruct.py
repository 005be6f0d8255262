"""The way back to a series, from a wavelet transform or from harmonics."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses.in_time.harmonics import POWERS, fitted_waves
from ...core._analyses.spectral.wavelets import reconstruction
from ...core._base import checks
from ...core._base.messages import warn
from ...core._base.tiles import Array
from ...core._engine.row_job import RowJob
from ...core._estimators import Morlet
from ...core._estimators.morlet import fourier_factor, reconstruction_factor
from ..apply import Output, apply
from ..options import Band
from ..time.clock import Clock
from .bands import ascending, band_title, parsed_band
from .labels import attributes
from .labels.attributes import Attrs


def _within_periods(
    band: Attrs, low: float, high: float, grid: Array, voices: int, step: float
) -> Attrs:
    """Return the record of a band, or warn and return that of the part which a transform holds."""
    lowest, highest = grid[0] * 2 ** (-0.5 / voices), grid[-1] * 2 ** (0.5 / voices)
    if not band or (low >= lowest and min(high, 0.5 / step) <= highest):
        return band
    warn(
        f"the band reaches past the wavelet's periods, {1 / grid[-1]:.4g} to {1 / grid[0]:.4g}, "
        "and only those come back: never the mean or the trend. For a low pass, call "
        ".tsa.filter() on the series."
    )
    return {
        "period_min": float(f"{1 / min(high, grid[-1]):.4g}"),
        "period_max": float(f"{1 / max(low, grid[0]):.4g}"),
    }


def _from_wavelet(transform: xr.DataArray, period: Band, frequency: Band) -> xr.DataArray:
    attrs = attributes.recorded(transform)
    if attrs.get("tsa_result") != "wavelet_transform" or transform.dtype.kind != "c":
        raise ValueError(
            f"reconstruct needs harmonics or a complex wavelet transform, and this is "
            f"{attrs.get('long_name', 'not one')} ({transform.dtype}). Call it on the result of "
            ".tsa.harmonics() or .tsa.wavelet_transform(), with its attributes."
        )
    wavelet = attributes.recorded_estimator(attrs["estimator"])
    assert isinstance(wavelet, Morlet)
    transform = ascending(transform, "reconstruct")
    grid = transform["frequency"].values.astype(float)
    voice = wavelet.voices * np.log2(grid)
    if not np.allclose(np.diff(voice), 1, atol=1e-3):
        raise ValueError(
            "the transform lacks some periods between its shortest and its longest. Keep them "
            "all, and choose the band with period=."
        )
    low, high, band = parsed_band(period, frequency)
    with np.errstate(divide="ignore"):
        edges = wavelet.voices * np.log2([low, high])
    share = np.maximum(np.minimum(voice + 0.5, edges[1]) - np.maximum(voice - 0.5, edges[0]), 0)
    if not share.any():
        asked = f"frequency={frequency!r}" if period is None else f"period={period!r}"
        raise ValueError(
            f"{asked} lies outside the transform, whose periods run from {1 / grid[-1]:g} to "
            f"{1 / grid[0]:g}. Give the band in that unit of time, or widen Morlet(period=)."
        )
    band = _within_periods(band, low, high, grid, wavelet.voices, attrs["time_step"])
    if wavelet.voices < wavelet.omega / 2:
        warn(
            f"voices={wavelet.voices} is too few to rebuild a series: the gain ripples from one "
            f"period to the next. Transform with at least {np.ceil(wavelet.omega / 2):.0f}."
        )
    scales = 1 / (grid * attrs["time_step"] * fourier_factor(wavelet.omega))
    weights = share * reconstruction_factor(wavelet.omega, wavelet.voices) / np.sqrt(scales)
    first, last = np.flatnonzero(share)[[0, -1]]
    used = slice(first, last + 1)
    dtype = np.finfo(transform.dtype).dtype
    job = RowJob(functools.partial(reconstruction, weights=weights[used]), dtype, dtype)
    title = band_title(band, attrs, "part") if band else "reconstruction"
    output = Output(
        None,
        attributes.label(
            "reconstruction", title, attrs.get("units"), band, attributes.series_named(attrs)
        ),
    )
    result = apply(
        job, [transform.isel(frequency=used)], "frequency", {"reconstruction": output}, {}
    )
    return result["reconstruction"]


def _from_harmonics(fit: xr.Dataset, time: Any, period: Band, frequency: Band) -> xr.DataArray:
    if time is None:
        raise ValueError(
            "harmonics have no time of their own. Pass time=, such as the series' coordinate."
        )
    attrs = attributes.recorded(fit)
    if not isinstance(time, xr.DataArray):
        time = xr.DataArray(time if np.ndim(time) else [time], dims=attrs["tsa_time"])
    if not time.ndim:
        return _from_harmonics(fit, time.expand_dims(attrs["tsa_time"]), period, frequency).squeeze(
            attrs["tsa_time"]
        )
    if time.ndim > 1 or not time.size:
        raise ValueError(f"time has the shape {time.shape}. Pass one row of stamps.")
    fit = (
        fit
        if "harmonic" in fit.dims
        else fit.assign({k: fit[k].expand_dims("harmonic") for k in ("amplitude", "phase")})
    )
    low, high, band = parsed_band(period, frequency)
    frequencies = np.atleast_1d(fit["frequency"].values)
    inside = (frequencies >= low * (1 - 1e-9)) & (frequencies <= high * (1 + 1e-9))
    if low > 0 and not inside.any():
        raise ValueError(
            f"the band holds none of the fitted periods, {(1 / frequencies).round(4).tolist()}. "
            "Widen it."
        )

    clock = Clock(**{each.name: attrs[each.name] for each in dataclasses.fields(Clock)})
    function = functools.partial(
        fitted_waves, t=clock.of_stamps(time), frequencies=frequencies, middle=attrs["middle"]
    )
    amplitude = fit["amplitude"] * xr.DataArray(inside, dims="harmonic")
    line = [fit[k].variable if k in fit and low == 0 else xr.Variable((), 0.0) for k in POWERS]
    (dim,) = time.dims
    units = fit["mean" if low == 0 else "amplitude"].attrs.get("units")
    described = attributes.label(
        "reconstruction",
        "fitted harmonics",
        None if low == 0 else units,
        {"units": units},
        band,
        attributes.series_named(attrs),
    )
    job = RowJob(function, checks.working_dtype("the fit", fit["amplitude"].dtype))
    outputs = {"reconstruction": Output(dim, described)}
    inputs, axes = [amplitude, fit["phase"]], {dim: time.variable}
    return apply(job, inputs, "harmonic", outputs, axes, line)["reconstruction"]


def reconstruct(
    result: xr.DataArray | xr.Dataset,
    *,
    period: Band = None,
    frequency: Band = None,
    time: Any = None,
) -> xr.DataArray:
    """Turn these harmonics or this wavelet transform back into a series, or its part in a band.

    Of harmonics, the mean and the trend count as the longest period. Of a wavelet transform only
    its own periods come back, never the mean or the trend, so use `filter` for a low pass. Its gain
    is 1 from four steps up, 0.97 at three and 0.5 at two. Adjacent bands add up.

    Parameters
    ----------
    time : DataArray or sequence
        For harmonics: the dates or numbers at which to evaluate them, within the record or beyond.

    Returns
    -------
    DataArray
        Real, on time, in the series' units.

    Examples
    --------
    >>> wind = u.sel(lat=15, lon=150)
    >>> cycle = wind.tsa.harmonics(count=2).tsa.reconstruct(time=wind.time)
    >>> round(float(xr.corr(cycle, wind)), 2)
    0.82
    """
    if isinstance(result, xr.Dataset):
        return _from_harmonics(result, time, period, frequency)
    if time is not None:
        raise ValueError(
            "time= is for the Dataset that .tsa.harmonics() returns, and this is one variable. A "
            "wavelet transform keeps its own time, so leave it out."
        )
    return _from_wavelet(result, period, frequency)
