"""Questions asked of a finished result: limits, bands, peaks and false discoveries."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from ..core import _bands, _checks, _limits
from ..core._driver import Array
from ..core._row_job import RowJob
from . import _format, _units
from ._apply import Output, apply
from ._format import Attrs, label


def _attrs_of(data: xr.DataArray, caller: str, kinds: Iterable[str] | None) -> Attrs:
    """Return the attributes of a real function of frequency, which must be one of `kinds`."""
    attrs = _format.recorded(data)
    if "frequency" not in data.coords:
        raise ValueError(
            f"{caller} needs a spectrum, and these data, on {data.dims}, have no frequency "
            "coordinate. Call .tsa.spectrum() first."
        )
    if data.dtype.kind == "c":
        raise TypeError(f"{caller} needs real values, not {data.dtype}. Take .real or abs() first.")
    if kinds is not None and attrs.get("tsa_result", "spectrum") not in kinds:
        raise ValueError(
            f"{caller} needs a spectrum, and this is {attrs.get('long_name', 'not one')}. "
            "Call it on the result of .tsa.spectrum(); cross_analysis has limits of its own."
        )
    return attrs


def _ascending(data: xr.DataArray, caller: str) -> xr.DataArray:
    if data["frequency"].ndim == 1 and "frequency" not in data.dims:
        data = data.swap_dims({data["frequency"].dims[0]: "frequency"})
    if data.sizes.get("frequency", 1) < 2:
        raise ValueError(f"{caller} needs two frequencies or more. Call it before selecting one.")
    return data if data.indexes["frequency"].is_monotonic_increasing else data.sortby("frequency")


def _dtype(data: xr.DataArray) -> Any:
    return _checks.working_dtype("the spectrum", data.dtype)


def limits(spectrum: xr.DataArray, confidence: float | None) -> xr.Dataset:
    """Return the confidence limits of a spectrum, frequency by frequency."""
    attrs = _attrs_of(spectrum, "limits", ["spectrum"])
    if "dof" not in attrs:
        raise ValueError(
            "limits needs the dof attribute, which this spectrum lacks. Call it before arithmetic "
            "or reductions that drop attributes, or give spectrum_from_covariance n_samples=."
        )
    if confidence is None:
        confidence = attrs.get("confidence", 0.95)
    confidence = _checks.probability("confidence", confidence)
    if not spectrum["frequency"].ndim:
        result = limits(spectrum.expand_dims("frequency"), confidence)
        return result.isel(frequency=0).assign_coords(spectrum.coords)

    plan, cycles = _format.recorded_plan(attrs), _format.cycles_per_sample(spectrum)
    overlap = np.zeros(1)
    if plan is not None and cycles is not None:
        index = np.rint(cycles * plan.divisions).astype(int)
        on_grid = np.allclose(cycles * plan.divisions, index, 1e-6, 1e-3)
        if not on_grid or np.any((index < 0) | (index >= plan.size)):
            raise ValueError(
                "frequency is not the coordinate that the spectrum was estimated on: it has been "
                "converted or interpolated. Call limits first, or choose the unit with time_unit=."
            )
        overlap = plan.mirror_overlap()[index]
    own = _format.series_coordinate(spectrum, "dof")
    dof = xr.Variable((), attrs["dof"]) if own is None else own.variable - attrs.get("dof_lost", 0)
    function = functools.partial(
        _limits.spectrum_limits, overlap=overlap, confidence=confidence, log=bool(attrs.get("log"))
    )
    (dim,) = spectrum["frequency"].dims
    shared = {"confidence": confidence}
    outputs = {
        side: Output(
            dim, label("limit", f"{side} {100 * confidence:g}% limit", attrs.get("units"), shared)
        )
        for side in ("lower", "upper")
    }
    axes = {name: c.variable for name, c in spectrum.coords.items() if dim in c.dims}
    result = apply(RowJob(function, _dtype(spectrum)), [spectrum], dim, outputs, axes, [dof])
    return result.assign_attrs(label("limits", "confidence limits", None, shared))


def _band(data: xr.DataArray, period: Any, frequency: Any) -> tuple[float, float, Attrs]:
    """Return a band's edges in the unit of the frequency coordinate, and a record of it."""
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
        turn = 2 * np.pi if _format.is_angular(data) else 1
        low, high = turn / high, turn / low if low else np.inf
    grid = data["frequency"].values
    if high <= grid[0] or low >= grid[-1]:
        raise ValueError(
            f"{name}={band!r} lies outside the spectrum, whose frequencies run from {grid[0]:g} to "
            f"{grid[-1]:g} {data['frequency'].attrs.get('units', '')}. Give the band in that unit "
            "of time."
        )
    return low, high, record


def _require_whole_band(spectrum: xr.DataArray, low: float, high: float) -> None:
    """Refuse a band that reaches into frequencies which were selected away."""
    cycles, divisions = _format.cycles_per_sample(spectrum), spectrum.attrs.get("divisions")
    if cycles is None or divisions is None:
        return
    grid = spectrum["frequency"].values
    short_below = low < grid[0] * (1 - 1e-9)
    short_above = high > grid[-1] * (1 + 1e-9) and cycles[-1] * divisions < divisions // 2 - 0.5
    if short_below or short_above:
        raise ValueError(
            f"the band, {low:g} to {high:g} in frequency, reaches past the {grid[0]:g} to "
            f"{grid[-1]:g} that was selected. Call band_variance on the whole spectrum."
        )


def band_variance(spectrum: xr.DataArray, period: Any, frequency: Any) -> xr.DataArray:
    """Return the integral of a spectrum over a band."""
    attrs = _attrs_of(spectrum, "band_variance", (*_format.DENSITIES, "cross_spectrum"))
    if "normalize=False" in attrs.get("estimator", ""):
        raise ValueError(
            "band_variance needs a density, and this spectrum was smoothed with normalize=False. "
            "Estimate it again with normalize=True."
        )
    spectrum = _ascending(spectrum, "band_variance")
    low, high, band = _band(spectrum, period, frequency)
    if band:
        _require_whole_band(spectrum, low, high)
    weights = _bands.band_weights(spectrum["frequency"].values.astype(float), low, high)
    first, last = np.flatnonzero(weights)[[0, -1]]
    used = slice(first, last + 1)
    log, units = bool(attrs.get("log")), attrs.get("units")
    if units is not None:
        units = _format.unlogged_units(units) if log else units
        units = _units.multiply((units, 1), (spectrum["frequency"].attrs.get("units"), 1))
    # NAG's scaling is two-sided, so as much variance again lies at negative frequencies.
    sides = 2 if _format.is_angular(spectrum) else 1
    function = functools.partial(_bands.integral, weights=sides * weights[used], log=log)
    output = Output(None, label("band_variance", _band_title(band, attrs), units, band))
    job = RowJob(function, _dtype(spectrum))
    result = apply(job, [spectrum.isel(frequency=used)], "frequency", {"band_variance": output}, {})
    return result["band_variance"]


def _band_title(band: Attrs, attrs: Attrs) -> str:
    if {"period_min", "period_max", "time_unit"} <= {*band, *attrs}:
        unit = "" if attrs["time_unit"] == _units.UNKNOWN else f" {attrs['time_unit']}"
        return f"{band['period_min']:g}-{band['period_max']:g}{unit} variance"
    return "band variance" if band else "variance"


def peak_period(spectrum: xr.DataArray, period: Any, frequency: Any) -> xr.DataArray:
    """Return the period of the highest local maximum within a band."""
    attrs = _attrs_of(spectrum, "peak_period", None)
    spectrum = _ascending(spectrum, "peak_period")
    low, high, band = _band(spectrum, period, frequency)
    grid = spectrum["frequency"].values.astype(float)
    inside = (grid > 0) & (grid >= low * (1 - 1e-12)) & (grid <= high * (1 + 1e-12))
    if not inside.any():
        raise ValueError(
            f"the band, {low:g} to {high:g} in frequency, holds none of the spectrum's "
            "frequencies. Widen it, or estimate the spectrum with more divisions."
        )
    function = functools.partial(_bands.peak, period=periods(spectrum), inside=inside)
    output = Output(None, label("peak_period", "peak period", attrs.get("time_unit"), band))
    job = RowJob(function, _dtype(spectrum))
    return apply(job, [spectrum], "frequency", {"peak_period": output}, {})["peak_period"]


def periods(result: xr.DataArray) -> Array:
    """Return the period at each frequency. The coordinate may be absent, or lazy."""
    with np.errstate(divide="ignore"):
        turn = 2 * np.pi if _format.is_angular(result) else 1.0
        return np.asarray(turn / result["frequency"].values)


def fdr(
    p_value: xr.DataArray, alpha: float = 0.05, *, dim: Hashable | Iterable[Hashable] | None = None
) -> xr.DataArray:
    """Mark the p-values that stay significant when the false discovery rate is held to `alpha`.

    This is the rule of Benjamini and Hochberg: of m sorted p-values, reject up to the last for
    which ``p[i] <= alpha * i / m``. NaN is not counted as a test, and is never significant.

    Parameters
    ----------
    p_value : DataArray
        Probabilities, such as a map of ``red_noise_test().p_value`` at one frequency.
    alpha : float
        The expected share of false alarms among the marked values.
    dim : str or sequence of str, optional
        The dimensions that make up one family of tests. By default all of them.

    Returns
    -------
    DataArray
        Boolean, with the dimensions of `p_value`.

    Examples
    --------
    >>> xrs.fdr(xr.DataArray([0.001, 0.02, 0.04, 0.5, np.nan])).values
    array([ True,  True, False, False, False])
    """
    alpha = _checks.probability("alpha", alpha)
    if isinstance(p_value, xr.Dataset):
        raise TypeError("p_value is a Dataset. Pass its p_value variable.")
    p_value = p_value if isinstance(p_value, xr.DataArray) else xr.DataArray(p_value)
    dtype = _checks.working_dtype("p_value", p_value.dtype)
    many = isinstance(dim, Iterable) and not isinstance(dim, str)
    dims: list[Any] = list(p_value.dims if dim is None else dim if many else [dim])  # type: ignore[arg-type]
    if unknown := [d for d in dims if d not in p_value.dims]:
        raise ValueError(f"dim={unknown[0]!r} is not a dimension of p_value. Use {p_value.dims}.")
    attrs = label(
        "fdr", f"significant at a false discovery rate of {alpha:g}", "1", {"alpha": alpha}
    )
    mask = xr.zeros_like(p_value.variable, bool)
    if p_value.size:
        variable = p_value.variable
        if variable.chunks is not None:
            variable = variable.chunk(dict.fromkeys(dims, -1))
        tests = xr.DataArray(
            variable.stack(_test=dims) if dims else variable.set_dims(("_test", *variable.dims))
        )
        job = RowJob(functools.partial(_limits.false_discovery_mask, alpha=alpha), dtype)
        result = apply(job, [tests], "_test", {"significant": Output("_test", {})}, {})
        mask = result["significant"].variable.unstack(_test={d: p_value.sizes[d] for d in dims})
    return xr.DataArray(
        mask.transpose(*p_value.dims), p_value.coords, name="significant", attrs=attrs
    )
