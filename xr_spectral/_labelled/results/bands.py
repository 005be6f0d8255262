"""The variance and the peak in a band of a finished spectrum."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.messages import Remedy, refusal
from ...core._base.tiles import Array
from ...core._engine.row_job import RowJob
from ...core._estimators.base import Ability
from ...core._statistics import bands as band_formulas
from .. import units as udunits
from ..apply import Output, apply
from ..options import Band
from .labels import attributes
from .labels.attributes import Attrs, label
from .limits import as_density


def ascending(data: xr.DataArray, caller: str) -> xr.DataArray:
    """Return a result on the dimension frequency, in rising order."""
    if data["frequency"].ndim == 1 and "frequency" not in data.dims:
        data = data.swap_dims({data["frequency"].dims[0]: "frequency"})
    if data.sizes.get("frequency", 1) < 2:
        raise ValueError(f"{caller} needs two frequencies or more. Call it before selecting one.")
    return data if data.indexes["frequency"].is_monotonic_increasing else data.sortby("frequency")


def parsed_band(period: Any, frequency: Any, turn: float = 1.0) -> tuple[float, float, Attrs]:
    """Return a band's edges as frequencies, of which one cycle is `turn`, and a record of it."""
    if period is not None and frequency is not None:
        raise ValueError(
            f"period={period!r} and frequency={frequency!r} both name a band. Pass one."
        )
    name, band = ("frequency", frequency) if period is None else ("period", period)
    if band is None:
        return 0.0, np.inf, {}
    edges: Any = (band.start, band.stop) if isinstance(band, slice) else band
    edges = [edges] if isinstance(edges, str) else edges
    try:
        first, second = edges
        low, high = sorted(
            [float(0 if first is None else first), float(np.inf if second is None else second)]
        )
    except (TypeError, ValueError):
        raise TypeError(
            f"{name}={band!r} is not a band. Pass two numbers, such as (2, 7)."
        ) from None
    if not 0 <= low < high:
        raise ValueError(f"{name}={band!r} is not a band. Pass two different numbers, from 0 up.")
    record = {f"{name}_min": low, f"{name}_max": high}
    record = {key: value for key, value in record.items() if np.isfinite(value)}
    if name == "period":
        low, high = turn / high, turn / low if low else np.inf
    return low, high, record


def band_as_given(period: Any, frequency: Any) -> str:
    """Return the argument that named a band, for a `refusal`."""
    return (
        f"frequency={frequency!r}"
        if period is None and frequency is not None
        else f"`period={period!r}`"
    )


def band_within(data: xr.DataArray, period: Any, frequency: Any) -> tuple[float, float, Attrs]:
    """Return a band's edges in the unit of the frequency coordinate, and a record of it."""
    low, high, record = parsed_band(period, frequency, attributes.turn(data))
    if period is None and frequency is None:
        return low, high, record
    name, band = ("frequency", frequency) if period is None else ("period", period)
    grid = data["frequency"].values
    if "bin_lower" in data.coords:
        grid = np.r_[data["bin_lower"].values[0], data["bin_upper"].values[-1]]
    if high <= grid[0] or low >= grid[-1]:
        raise ValueError(
            f"{name}={band!r} lies outside the spectrum, whose frequencies run from {grid[0]:g} to "
            f"{grid[-1]:g} {data['frequency'].attrs.get('units', '')}. Give the band in that unit "
            "of time."
        )
    return low, high, record


def _require_whole_band(spectrum: xr.DataArray, low: float, high: float) -> None:
    """Refuse a band that reaches into frequencies which were selected away."""
    cycles, divisions = attributes.cycles_per_sample(spectrum), spectrum.attrs.get("divisions")
    grid = spectrum["frequency"].values
    if not attributes.made_by(spectrum.attrs, Ability.EVEN_GRID, True):
        if 0 < low < grid[0] * (1 - 1e-9) or grid[-1] * (1 + 1e-9) < high < np.inf:
            longest, shortest = attributes.periods(spectrum)[[0, -1]]
            raise ValueError(
                f"the band reaches past the wavelet's periods, {shortest:.6g} to {longest:.6g}. "
                "Narrow it, leave that end open with None, or widen Morlet(period=)."
            )
        return
    if cycles is None or divisions is None:
        return
    short_below = low < grid[0] * (1 - 1e-9)
    short_above = high > grid[-1] * (1 + 1e-9) and cycles[-1] * divisions < divisions // 2 - 0.5
    if short_below or short_above:
        raise ValueError(
            f"the band, {low:g} to {high:g} in frequency, reaches past the {grid[0]:g} to "
            f"{grid[-1]:g} that was selected. Call band_variance on the whole spectrum."
        )


def band_weights_of(spectrum: xr.DataArray, period: Any, frequency: Any) -> tuple[Array, Attrs]:
    """Return the weights that integrate a spectrum over a user's band, and a record of the band."""
    low, high, band = band_within(spectrum, period, frequency)
    if "bin_lower" in spectrum.coords:
        lower, upper = spectrum["bin_lower"].values, spectrum["bin_upper"].values
        return np.maximum(np.minimum(upper, high) - np.maximum(lower, low), 0), band
    if band:
        _require_whole_band(spectrum, low, high)
    return band_formulas.band_weights(spectrum["frequency"].values.astype(float), low, high), band


def band_variance(
    spectrum: xr.DataArray, *, period: Band = None, frequency: Band = None
) -> xr.DataArray:
    """Return the variance that this spectrum has in a band, or in all.

    The spectrum is taken as linear between its frequencies, so the edges may lie anywhere, and
    adjacent bands add up. Either scaling, logged or not, gives the same answer.

    Returns
    -------
    DataArray
        In the series' units squared. A cospectrum gives the covariance in the band.

    Examples
    --------
    >>> enso = u.tsa.spectrum(deseason=True).tsa.band_variance(period=(2, 7))
    >>> enso.dims, enso.attrs["units"]
    (('lat', 'lon'), 'm^2 s^-2')
    """
    attrs = attributes.spectral_attrs(
        spectrum, "band_variance", (*attributes.DENSITIES, "cross_spectrum")
    )
    if not attributes.made_by(attrs, Ability.DENSITY, True):
        raise refusal(
            "band_variance needs a density, and this spectrum was smoothed with normalize=False.",
            Remedy("estimate it again with {}", {"normalize": True}, of="spectrum"),
        )
    spectrum = ascending(as_density(spectrum, "band_variance"), "band_variance")
    weights, band = band_weights_of(spectrum, period, frequency)
    first, last = np.flatnonzero(weights)[[0, -1]]
    used = slice(first, last + 1)
    units = None if attrs.get("units") is None else attributes.variance_units(spectrum)
    function = functools.partial(
        band_formulas.integral,
        weights=attributes.sides(spectrum) * weights[used],
        log=bool(attrs.get("log")),
    )
    title, named = band_title(band, attrs, "variance"), attributes.series_named(attrs)
    output = Output(None, label("band_variance", title, units, band, named))
    job = RowJob(function, checks.working_dtype("the spectrum", spectrum.dtype))
    result = apply(job, [spectrum.isel(frequency=used)], "frequency", {"band_variance": output}, {})
    return result["band_variance"]


def band_title(band: Attrs, attrs: Attrs, quantity: str) -> str:
    """Return a name such as "2-7 year variance"."""
    if {"period_min", "period_max", "time_unit"} <= {*band, *attrs}:
        unit = "" if attrs["time_unit"] == udunits.UNKNOWN else f" {attrs['time_unit']}"
        return f"{band['period_min']:g}-{band['period_max']:g}{unit} {quantity}"
    return f"band {quantity}" if band else quantity


def peak_period(
    spectrum: xr.DataArray, *, period: Band = None, frequency: Band = None, refine: bool = False
) -> xr.DataArray:
    """Return the period of this spectrum's highest peak, within a band if one is given.

    A peak is a local maximum above zero frequency. A spectrum that only slopes through the
    band has none, and gives NaN. A peak within a bandwidth of zero gives a warning: the estimator
    cannot say where it lies.

    Parameters
    ----------
    refine : bool
        Whether to place the peak between frequencies, by a parabola through its logarithm.
        It does not help `Multitaper`, whose peaks are flat.

    Returns
    -------
    DataArray
        One of the spectrum's own periods unless refined, in its unit of time.

    Examples
    --------
    >>> float(u.sel(lat=15, lon=150).tsa.spectrum().tsa.peak_period())
    1.0
    """
    attrs = attributes.spectral_attrs(spectrum, "peak_period", None)
    spectrum = ascending(spectrum, "peak_period")
    low, high, band = band_within(spectrum, period, frequency)
    grid = spectrum["frequency"].values.astype(float)
    inside = (grid > 0) & (grid >= low * (1 - 1e-12)) & (grid <= high * (1 + 1e-12))
    if not inside.any():
        raise ValueError(
            f"the band, {low:g} to {high:g} in frequency, holds none of the spectrum's "
            "frequencies. Widen it, or estimate the spectrum with more divisions."
        )
    function = functools.partial(
        band_formulas.peak,
        frequency=grid / attributes.turn(spectrum),
        inside=inside,
        refine=checks.flag("refine", refine),
        bandwidth=attrs.get("bandwidth", 0) / attributes.turn(spectrum),
        log=bool(attrs.get("log")),
    )
    output = Output(
        None,
        label(
            "peak_period",
            "peak period",
            attrs.get("time_unit"),
            band,
            attributes.series_named(attrs),
        ),
    )
    job = RowJob(function, checks.working_dtype("the spectrum", spectrum.dtype))
    return apply(job, [spectrum], "frequency", {"peak_period": output}, {})["peak_period"]
