"""Figures of functions of lag."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
import xarray as xr

from ..._labelled.results.labels.attributes import series_coordinate
from ...core._statistics.distributions.coherency import normal_point
from ...core._statistics.distributions.correlation import bartlett_widening
from ..kinds import main_variable
from ..options import Options
from ..parts import text
from ..parts.axes import current, ink
from ..parts.lines import band_style, each_series

#: The half-width of the band in which noise would keep a series, at a level, if it is known.
NullBand = Callable[[Any, float], Any]

_MARKERS = "os^Dv"


def lag_axis(data: xr.DataArray) -> tuple[xr.DataArray, str]:
    """Return the lags, in time if that is known, and their label."""
    lag = data.coords["lag_time" if "lag_time" in data.coords else "lag"]
    monthly = lag.attrs.get("units") == "year" and data.attrs.get("time_step", 1) < 1
    if monthly and "season" in data.attrs and abs(lag).max() <= 3:
        return 12 * lag, text.axis_label("lag", "month")
    return lag, text.axis_label("lag", lag.attrs.get("units"))


def _finish(ax: Any, data: xr.DataArray, options: Options) -> None:
    ax.set(xscale=options.xscale or "linear", yscale=options.yscale or "linear")
    ax.set_xlabel(lag_axis(data)[1])
    text.set_ylabel(ax, text.label_of(data))


def _stems(
    result: Any, name: str | None, options: Options, null_band: NullBand, noise: str = "null band"
) -> Any:
    """Draw stems, or with `hue` lines, over the band in which noise would keep them."""
    data = result if name is None else result[name]
    ax, lag, lines = current(options), lag_axis(data)[0], []
    size, levels = float(np.clip(250 / lag.size, 1.5, 4)), options.drawn_levels(data)
    alone = {"linestyle": "none"} if options.hue is None else {"linewidth": 1}
    ax.axhline(0, color=ink(), lw=0.6)
    for index, (series, style) in enumerate(each_series(result, options, markersize=size, **alone)):
        values = (series if name is None else series[name]).values
        lines += ax.plot(lag.values, values, **({"marker": _MARKERS[index % 5]} | style))
        if options.hue is None:
            ax.vlines(lag.values, 0, values, color=lines[-1].get_color(), lw=size / 3.5)
        for level in levels if index == 0 or not options.many else ():
            if (half := null_band(series, level)) is not None:
                half = np.broadcast_to(half, lag.shape)
                named = f"{', '.join(map(text.percent, levels))} {noise}"
                bands = len(levels) if options.hue is None else 2
                ax.fill_between(
                    lag.values, -half, half, label=named, **band_style(lines[-1], bands)
                )
    _finish(ax, data, options)
    return lines


def _white_noise_band(data: xr.DataArray, level: float) -> Any:
    error: Any = series_coordinate(data, "standard_error")
    if error is None:
        error = data.attrs.get("standard_error")
    complete = data.attrs.get("missing") != "skip" and "n_samples" in data.attrs
    if error is None and data.attrs.get("tsa_result") == "pacf" and complete:
        error = data.attrs["n_samples"] ** -0.5
    return None if error is None else normal_point(level) * error


def _bartlett_band(acf: xr.DataArray, level: float) -> Any:
    """Return the band of a series whose memory ends before each lag."""
    return _white_noise_band(acf, level) * bartlett_widening(acf.values)


def _band_of_unrelated(ccf: xr.DataArray, level: float) -> Any:
    """Return the band of two unrelated series with the memory of these."""
    return _white_noise_band(ccf, level) * ccf.attrs["tsa_widening"]


def stems(data: xr.DataArray, options: Options) -> Any:
    """Draw any function of lag. A band that holds only for white noise says so."""
    kind, lags = data.attrs.get("tsa_result"), data["lag"].values
    if _white_noise_band(data, 0.95) is None or kind not in ("acf", "ccf", "pacf"):
        return _stems(data, None, options, _white_noise_band)
    if kind == "acf" and np.array_equal(lags, np.arange(len(lags))):
        return _stems(data, None, options, _bartlett_band, "band, if memory ends before the lag")
    if "tsa_widening" in data.attrs:
        return _stems(data, None, options, _band_of_unrelated, "band for unrelated series")
    return _stems(data, None, options, _white_noise_band, "band for white noise")


def ar_fit(fit: xr.Dataset, options: Options) -> Any:
    """Draw the partial autocorrelation."""
    return stems(fit.set_coords({"standard_error"} & set(fit.data_vars))["pacf"], options)


def linear_system(system: xr.Dataset, options: Options) -> Any:
    """Draw the impulse response."""
    error = system["impulse_response_se"].variable
    return stems(system["impulse_response"].assign_coords(standard_error=error), options)


def ccf_test(test: xr.Dataset, options: Options) -> Any:
    """Draw the cross correlation, over a band that allows for autocorrelation."""

    def band(series: xr.Dataset, level: float) -> Any:
        # Results of releases before 0.5 have no dof of their own.
        dof = series.get("dof", series["effective_sample_size"] - 2).values
        wanted, own = (
            scipy.special.stdtrit(dof, (1 + each) / 2) for each in (level, test.attrs["confidence"])
        )
        r = series["threshold"].values
        return r / np.sqrt(r**2 + (1 - r**2) * (own / wanted) ** 2)

    return _stems(test, "correlation", options, band)


def with_limits(fits: xr.Dataset, options: Options) -> Any:
    """Draw a slope, a correlation or a composite at each lag, with its limits."""
    options.require_own_level(fits)
    data = main_variable(fits)
    ax, lag, lines = current(options), lag_axis(data)[0].values, []
    ax.axhline(0, color=ink(), lw=0.6)
    for fit, style in each_series(fits, options, marker="." if len(lag) < 60 else ""):
        lines += ax.plot(lag, fit[data.name].values, **style)
        lower, upper = (fit[f"{data.name}_{side}"].values for side in ("lower", "upper"))
        if options.bands and len(lag) > 1:
            ax.fill_between(lag, lower, upper, **band_style(lines[-1]))
        elif options.bands:
            ax.vlines(lag, lower, upper, color=lines[-1].get_color(), lw=4, alpha=0.35)
    _finish(ax, data, options)
    return lines
