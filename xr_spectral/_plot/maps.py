"""Figures of results that have no frequency or lag left: maps, profiles and single values."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.globe import find_axis
from .._labelled.results.fdr import fdr
from . import text
from .axes import current, ink, mark_steps, positions
from .kinds import Result, main_variable
from .lines import each_series, shade
from .options import Options


def _map_axes(data: xr.DataArray, options: Options, geographic: bool) -> tuple[Hashable, Hashable]:
    """Return the coordinates that go across and up: longitude and latitude, if there are any."""
    up, across = data.dims
    with contextlib.suppress(ValueError):
        across = find_axis(data, "lon", None)
        (up,) = set(data.dims) - {across}
    names = {
        str(name).lower().removeprefix("nav_")[:3]: name
        for name, c in data.coords.items()
        if c.ndim == 2
    }
    if geographic and {"lon", "lat"} <= names.keys():
        across, up = names["lon"], names["lat"]
    if options.x not in ("frequency", "period"):
        across, up = options.x, across if options.x == up else up
    if (given := options.style.get("y", up)) == across:
        across = up
    return across, given


def _stipple(
    ax: Any, mesh: Any, data: xr.DataArray, marked: xr.DataArray, axes: Any, **style: Any
) -> None:
    """Put a dot on each marked cell, light on dark colours and dark on light ones."""
    cells = marked.transpose(*data.dims).values
    x, y = (data[name].broadcast_like(data).transpose(*data.dims).values[cells] for name in axes)
    lightness = mesh.to_rgba(data.values[cells])[:, :3] @ [0.3, 0.6, 0.1]
    points = np.sqrt(ax.bbox.width * ax.bbox.height / data.size) * 72 / ax.figure.dpi
    size = np.clip(0.22 * points, 0.4, 2.5) ** 2
    limits = ax.get_xlim(), ax.get_ylim()
    ax.scatter(x, y, size, np.where(lightness > 0.45, "k", "w").tolist(), linewidths=0, **style)
    ax.set(xlim=limits[0], ylim=limits[1])


def stippled_map(result: Result, options: Options) -> Any:
    """Draw a map, stippled where `p_value` passes the false-discovery rule."""
    ax, data, style = current(options), main_variable(result), dict(options.style)
    for dim, index in data.indexes.items():
        if isinstance(index, xr.CFTimeIndex):
            data = data.assign_coords({dim: (dim, positions(data, dim)[0], {"long_name": "year"})})
    geographic = hasattr(ax, "projection") and hasattr(ax, "coastlines")
    if geographic:
        import cartopy.crs

        style.setdefault("transform", cartopy.crs.PlateCarree())
    across, up = _map_axes(data, options, geographic)
    style |= {key: value for key in ("xscale", "yscale") if (value := getattr(options, key))}
    if style.get("add_colorbar", True):
        label = text.fitted(text.label_of(data), text.letters(ax, "height"))
        style["cbar_kwargs"] = {"label": label} | style.get("cbar_kwargs", {})
    style |= {"ax": ax, "x": across, "y": up}
    mesh = data.plot.pcolormesh(**style)
    if not geographic:
        ax.set(xlabel=text.label_of(data[across]), ylabel=text.label_of(data[up]))
    if options.limits and isinstance(result, xr.Dataset) and "p_value" in result:
        alpha = 1 - options.levels(result)[0]
        rate = f"false discovery rate {text.percent(round(alpha, 9))}"
        ax.plot([], [], ".", color=ink(), markersize=4, label=rate)
        own = {"transform": style["transform"]} if "transform" in style else {}
        _stipple(ax, mesh, data, fdr(result["p_value"], alpha), (across, up), **own)
    return mesh


def profile(result: Result, options: Options) -> Any:
    """Draw values along one dimension, or a single one, with their limits."""
    name, ax, lines = main_variable(result).name, current(options), []
    for series, style in each_series(result, options):
        if not main_variable(series).ndim:
            series = series.expand_dims({" ": [""]})
        data = main_variable(series)
        at, apart = positions(data, data.dims[0])[0], data[data.dims[0]].dtype.kind in "OUS"
        apart = apart and not isinstance(data[data.dims[0]].to_index(), xr.CFTimeIndex)
        points = {"marker": "o", "linestyle": "none"} if apart else {}
        lines += ax.plot(at, data.values, **(points | style))
        if options.limits and isinstance(series, xr.Dataset) and f"{name}_lower" in series:
            limits = series[f"{name}_lower"].values, series[f"{name}_upper"].values
            if apart:
                ax.vlines(at, *limits, color=lines[-1].get_color())
            else:
                shade(ax, at, *limits, lines[-1])
    ax.set(**{key: value for key in ("xscale", "yscale") if (value := getattr(options, key))})
    mark_steps(ax.xaxis, data, data.dims[0])
    text.set_ylabel(ax, text.label_of(data))
    return lines


def histogram(result: Result, options: Options) -> Any:
    """Draw xarray's histogram, for want of anything better."""
    return main_variable(result).plot.hist(ax=current(options), **options.style)
