"""The figure of one series' trend."""

from __future__ import annotations

from typing import Any

import xarray as xr

from ..options import Options
from ..parts import text
from ..parts.axes import current, mark_steps, positions
from ..parts.lines import band_style


def line_through_series(fit: xr.Dataset, options: Options) -> Any:
    """Draw the series if the result holds it, and its line between those of the slope's limits."""
    ax, elapsed = current(options), fit["elapsed"]
    at, middle = positions(elapsed, elapsed.dims[0])[0], fit["middle_value"]
    if "series" in fit.coords:
        ax.plot(at, fit["series"].values, color="0.6", lw=0.7)
    slope, lower, upper = (float(fit[f"slope{end}"]) for end in ("", "_lower", "_upper"))
    said = f"{text.rounded(slope)} ({text.rounded(lower)} to {text.rounded(upper)})"
    label = text.axis_label(said, fit["slope"].attrs.get("units"))
    style = {"label": f"{label}, {text.probability(float(fit['p_value']))}"} | options.style
    lines = ax.plot(at, float(middle) + slope * elapsed.values, **style)
    if options.limits:
        ends = (float(middle) + each * elapsed.values for each in (lower, upper))
        named = f"{text.percent(fit.attrs['confidence'])} limits of the slope"
        ax.fill_between(at, *ends, label=named, zorder=2, **band_style(lines[0]))
    ax.margins(x=0)
    mark_steps(ax.xaxis, elapsed, elapsed.dims[0])
    text.set_ylabel(ax, text.label_of(fit["series"] if "series" in fit.coords else middle))
    return lines
