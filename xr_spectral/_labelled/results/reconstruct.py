"""The way back from a wavelet transform to a series."""

from __future__ import annotations

import functools

import numpy as np
import xarray as xr

from ...core._analyses.wavelets import reconstruction
from ...core._base.messages import warn
from ...core._engine.row_job import RowJob
from ...core._estimators import Morlet
from ...core._estimators.morlet import fourier_factor, reconstruction_factor
from ..apply import Output, apply
from ..keywords import Band
from . import attributes
from .bands import ascending, band_title, parsed_band


def reconstruct(
    transform: xr.DataArray, *, period: Band = None, frequency: Band = None
) -> xr.DataArray:
    """Turn this wavelet transform back into a series, or into its part in a band.

    Only the transform's own periods come back: not the mean, trend or cycle, nor what is longer
    than its longest. The gain is 1 from four steps up, 0.97 at three and 0.5 at two. Adjacent
    bands add up.

    Parameters
    ----------
    {band}

    Returns
    -------
    DataArray
        Real, on time, in the series' units.

    Examples
    --------
    >>> slow = soi.tsa.wavelet_transform().tsa.reconstruct(period=(2, 7))
    >>> bool(0.6 < xr.corr(slow, soi) < 0.9)
    True
    """
    attrs = attributes.recorded(transform)
    if attrs.get("tsa_result") != "wavelet_transform" or transform.dtype.kind != "c":
        raise ValueError(
            f"reconstruct needs a complex wavelet transform, and this is "
            f"{attrs.get('long_name', 'not one')} ({transform.dtype}). Call it on the result of "
            ".tsa.wavelet_transform(), with its attributes."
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
