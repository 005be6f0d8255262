"""The way back to a series, from a wavelet transform or from a fit."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses.spectral.wavelets import reconstruction
from ...core._base.messages import Remedy, refusal, warn
from ...core._base.tiles import Array
from ...core._engine.row_job import RowJob
from ...core._estimators import Morlet
from ...core._estimators.morlet import fourier_factor, reconstruction_factor
from ..apply import Output, apply
from ..options import Band
from .bands import ascending, band_title, parsed_band
from .labels import attributes
from .labels.attributes import Attrs
from .prediction import predicted, trend_line


def _from_modes(modes: xr.Dataset, time: Any) -> xr.DataArray:
    """Return the sum of the fields of some modes."""
    if "series_phase" not in modes:
        raise refusal(
            "modes at each frequency have no series.",
            Remedy("find those of a band, with {}", {"period": ...}, of="modes"),
        )
    attrs = attributes.recorded(modes)
    modes = modes if time is None else modes.sel({attrs["tsa_time"]: time})
    modes = modes if "mode" in modes.dims else modes.expand_dims("mode")
    size, angle = modes["amplitude"], modes["phase"]
    of_cosine, of_sine = size * np.cos(angle), size * np.sin(angle)
    sine = modes["envelope"] * np.sin(modes["series_phase"])
    field = xr.dot(modes["series"], of_cosine, dim="mode") + xr.dot(sine, of_sine, dim="mode")
    field.attrs = attributes.label(
        "reconstruction",
        band_title(attrs, attrs, "modes"),
        size.attrs.get("units"),
        attributes.series_named(attrs),
    )
    return field.rename("reconstruction")


_OF_THEIR_OWN_TIME = {"trend": trend_line, "modes": _from_modes}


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
        raise refusal(
            "the transform lacks some periods between its shortest and its longest.",
            Remedy("keep them all, and choose the band with {}", {"period": ...}),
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


def reconstruct(
    result: xr.DataArray | xr.Dataset,
    *,
    period: Band = None,
    frequency: Band = None,
    time: Any = None,
) -> Any:
    """Turn harmonics, tides, a trend, modes or a wavelet transform back into a series.

    Of a fit, the mean and the trend count as the longest period. Of a wavelet transform only
    its own periods come back, never the mean or the trend, so use `filter` for a low pass. Its gain
    is 1 from four steps up, 0.97 at three and 0.5 at two. Adjacent bands add up.

    Parameters
    ----------
    time : DataArray or sequence
        For a fit: the dates or numbers at which to evaluate it, within the record or beyond.

    Returns
    -------
    DataArray
        Real, on time, in the series' units. Tidal ellipses give a Dataset of `u` and `v`.

    Examples
    --------
    >>> wind = u.sel(lat=15, lon=150)
    >>> cycle = wind.tsa.harmonics(count=2).tsa.reconstruct(time=wind.time)
    >>> round(float(xr.corr(cycle, wind)), 2)
    0.82
    """
    if isinstance(result, xr.Dataset) and result.attrs["tsa_result"] in _OF_THEIR_OWN_TIME:
        if period is not None or frequency is not None:
            raise refusal(f"a band has no use for the {result.attrs['long_name']}. Leave it out.")
        return _OF_THEIR_OWN_TIME[result.attrs["tsa_result"]](result, time)
    if isinstance(result, xr.Dataset):
        return predicted(result, time, period, frequency)
    if time is not None:
        raise ValueError(
            "time= is for the Dataset of .tsa.harmonics() or .tsa.tides(), not for one variable. "
            "A wavelet transform keeps its own time, so leave it out."
        )
    return _from_wavelet(result, period, frequency)
