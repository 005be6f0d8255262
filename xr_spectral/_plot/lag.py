"""Figures of functions of lag."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._labelled.results.attributes import series_coordinate
from .axes import Options, axis_label, ink, quantity, set_title


def stems(data: xr.DataArray, options: Options, error: Any = None) -> Any:
    """Draw a function of lag as stems, over the band in which noise would keep it."""
    ax, axis = options.axes(), data.coords["lag_time" if "lag_time" in data.coords else "lag"]
    lag = axis.values
    size = float(np.clip(250 / len(lag), 1.5, 4))
    style = {"marker": "o", "linestyle": "none", "markersize": size}
    aliases = {"ls": "linestyle", "ms": "markersize"}
    style |= {aliases.get(key, key): value for key, value in options.style.items()}
    lines = ax.plot(lag, data.values, **style)
    color = lines[0].get_color()
    ax.vlines(lag, 0, data.values, color=color, lw=size / 3.5)
    ax.axhline(0, color=ink(), lw=0.6)

    if error is None:
        error = series_coordinate(data, "standard_error")
    if error is None and data.attrs.get("tsa_result") == "pacf" and "n_samples" in data.attrs:
        error = data.attrs["n_samples"] ** -0.5
    if error is not None:
        level = options.confidence or data.attrs.get("confidence", 0.95)
        half = special.ndtri((1 + level) / 2) * np.broadcast_to(error, lag.shape)
        label = f"{100 * level:g}% null band"
        ax.fill_between(lag, -half, half, color=color, alpha=0.2, lw=0, label=label)
        ax.legend(frameon=False)
    ax.set(xscale=options.xscale or "linear", yscale=options.yscale or "linear")
    ax.set_xlabel(axis_label("lag", axis.attrs.get("units")))
    ax.set_ylabel(axis_label(quantity(data), data.attrs.get("units")))
    set_title(ax, data)
    return lines


def linear_system(system: xr.Dataset, options: Options) -> Any:
    """Draw the impulse response."""
    lines = stems(system["impulse_response"], options, float(system["impulse_response_se"]))
    set_title(lines[0].axes, system)
    return lines
