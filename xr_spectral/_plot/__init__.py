"""Figures of results. matplotlib is imported only when one is drawn."""

from __future__ import annotations

from typing import Any

import xarray as xr

from .._labelled.results.attributes import recorded
from . import frequency, lag
from .axes import Options

__all__ = ["Options", "plot"]

_DATASETS = {
    "red_noise_test": frequency.red_noise_test,
    "cross_analysis": frequency.cross_analysis,
    "linear_system": lag.linear_system,
    "ar_fit": lambda fit, options: lag.stems(fit["pacf"], options),
    "fourier_coefficients": lambda fit, options: frequency.spectrum(fit["periodogram"], options),
}


def _one_series(result: Any, along: set[str]) -> Any:
    """Return the result in memory, if it is that of a single series."""
    others = [dim for dim in result.dims if dim not in along]
    if many := [dim for dim in others if result.sizes[dim] != 1]:
        reduce = ".tsa.band_variance(period=(2, 7)) or " * ("frequency" in along)
        raise ValueError(
            f"plot draws one series, and this result also has {tuple(many)}. Select one, as in "
            f".isel({', '.join(f'{dim}=0' for dim in many)}), or reduce it, as in {reduce}"
            f".mean({many}, keep_attrs=True)."
        )
    return result.squeeze(others).compute()


def plot(result: xr.DataArray | xr.Dataset, options: Options) -> Any:
    """Draw the figure that suits `result`."""
    kind = recorded(result).get("tsa_result")
    if "period" in result.dims and "frequency" in result.coords:
        result = result.swap_dims(period="frequency")
    along = {"frequency", "lag"} & set(map(str, result.dims))
    if isinstance(result, xr.Dataset):
        if kind not in _DATASETS or not along:
            raise ValueError(
                f"there is no one figure for a Dataset of {list(result.data_vars)}. "
                "Plot one variable: result[name].tsa.plot()."
            )
        return _DATASETS[kind](_one_series(result, along), options)
    if not along:
        if kind is None:
            raise ValueError(
                f"plot needs a result of .tsa, and these data are on {result.dims}. "
                "Call .tsa.spectrum() first, or use .plot() for the series itself."
            )
        scales = {k: v for k in ("xscale", "yscale") if (v := getattr(options, k))}
        return result.plot(ax=options.ax, **scales, **options.style)
    series = _one_series(result, along)
    if "lag" in along:
        return lag.stems(series, options)
    if kind == "squared_coherency":
        return frequency.coherency(series, options)
    if kind in ("spectrum", "periodogram", None) and series.dtype.kind != "c":
        return frequency.spectrum(series, options)
    return frequency.curve(series, options)
