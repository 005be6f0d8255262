"""Figures of values along time or one other dimension, or of a single value."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.labels.collect import Result
from ..kinds import main_variable, own_p_value
from ..options import Options
from ..parts import text
from ..parts.axes import current, ink, mark_steps, positions
from ..parts.colours import fades
from ..parts.lines import band_style, each_series, hollow, limits_of
from ..parts.ranges import start_at_zero


def _is_named(data: xr.DataArray) -> bool:
    """Whether its one dimension holds names, between which a line would mean nothing."""
    along = data[data.dims[0]]
    return along.dtype.kind in "OUS" and not isinstance(along.to_index(), xr.CFTimeIndex)


def _with_limits(ax: Any, series: Result, options: Options, style: dict[str, Any]) -> Any:
    data = main_variable(series)
    at, named = positions(data, data.dims[0])[0], _is_named(data)
    points = {"marker": "o", "linestyle": "none"}
    if named:
        style = points | style | (points if options.hue is not None else {})
    elif "tsa_cycle" in data.attrs or fades(series):  # a line would cross the figure at each jump
        style = style | {"marker": ".", "linestyle": "none"}
    (line,) = ax.plot(at, data.values, **style)
    if options.limits and fades(series):
        level = 1 - options.confidences(series)[0]
        weak = np.asarray(own_p_value(series)) >= level
        hollow(ax, at[weak], data.values[weak], line, level)
    if options.bands and (limits := limits_of(series)):
        lower, upper = (each.values for each in limits)
        if named:
            ax.vlines(at, lower, upper, color=line.get_color())
        else:
            ax.fill_between(at, lower, upper, **band_style(line))
    return line


def _add_context(ax: Any, series: xr.Dataset, options: Options, line: Any) -> None:
    """Draw the wave within an envelope, or the threshold of a band's variance."""
    data, kind = main_variable(series), series.attrs.get("tsa_result")
    if (
        kind == "envelope"
        and data.name == "amplitude"
        and options.hue is None
        and "phase" in series
    ):
        wave = (data * np.cos(series["phase"])).values
        ax.plot(line.get_xdata(), wave, color="0.5", lw=0.6, zorder=1, label="filtered series")
    if kind == "wavelet_band_power" and data.name == "variance" and options.limits:
        if series["threshold"].ndim == 0 and not options.many:
            label = f"{text.percent(series.attrs['confidence'])} red-noise threshold"
            colour = ink() if options.hue is None else line.get_color()
            ax.axhline(float(series["threshold"]), color=colour, lw=1, ls="--", label=label)
        start_at_zero(line)


def _shade_ends(ax: Any, data: xr.DataArray) -> None:
    """Shade the times that lie within a filter's reach of an end."""
    if "near_end" in data.coords and data["near_end"].dims == data.dims:
        style = {"color": "0.5", "alpha": 0.15, "lw": 0, "zorder": 0}
        at, near = positions(data, data.dims[0])[0], data["near_end"].values.astype(bool)
        ax.fill_between(
            at, 0, 1, near, transform=ax.get_xaxis_transform(), label="near an end", **style
        )


def profile(result: Result, options: Options) -> Any:
    """Draw values along one dimension, or a single one, with their limits."""
    ax, lines = current(options), []
    long = max(main_variable(result).shape, default=1) > 500
    for series, style in each_series(result, options, **({"linewidth": 0.9} if long else {})):
        if not main_variable(series).ndim:
            series = series.expand_dims({" ": [""]})
        lines.append(_with_limits(ax, series, options, style))
        if isinstance(series, xr.Dataset):
            _add_context(ax, series, options, lines[-1])
    data = main_variable(series)
    _shade_ends(ax, data)
    if lines[0].get_linestyle() != "None":
        ax.margins(x=0)
    ax.set(**options.scales)
    mark_steps(ax.xaxis, data, data.dims[0])
    text.set_ylabel(ax, text.label_of(data), text.sign_of(data))
    return lines
