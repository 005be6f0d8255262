"""Maps: results that have two dimensions left, and neither frequency nor lag."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.globe import find_axis
from ..._labelled.results.fdr import fdr
from ...core._base.tiles import Array
from ..kinds import Result, main_variable, own_p_value
from ..options import Options
from ..parts import text
from ..parts.axes import current, ink, mark_steps, positions
from ..parts.colours import FADED, colour_bar, colour_scale, coloured, fades
from . import tides


def map_axes(data: xr.DataArray, options: Options, geographic: bool) -> tuple[Hashable, Hashable]:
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
    if options.y is not None:
        across, up = up if options.y == across else across, options.y
    return across, up


def _stipple(
    ax: Any, mesh: Any, data: xr.DataArray, marked: xr.DataArray, axes: Any, **style: Any
) -> None:
    """Put a dot on each marked cell, light on dark colours and dark on light ones."""
    cells = marked.transpose(*data.dims).values
    x, y = (data[name].broadcast_like(data).transpose(*data.dims).values[cells] for name in axes)
    lightness = _lightness(mesh, data.values[cells])
    points = np.sqrt(ax.bbox.width * ax.bbox.height / data.size) * 72 / ax.figure.dpi
    size = np.clip(0.22 * points, 0.4, 2.5) ** 2
    limits = ax.get_xlim(), ax.get_ylim()
    ax.scatter(x, y, size, np.where(lightness > 0.45, "k", "w").tolist(), linewidths=0, **style)
    ax.set_xlim(limits[0], auto=None)
    ax.set_ylim(limits[1], auto=None)


def _drawable(data: xr.DataArray) -> xr.DataArray:
    """Return data whose model dates are decimal years, and whose names are numbers."""
    for dim in data.dims:
        if data[dim].dtype.kind in "OUS":
            at, label = positions(data, dim)
            data = data.assign_coords({dim: (dim, at, {"long_name": label})})
    return data


def _fade(ax: Any, mesh: Any, weak: Any, where: dict[str, Any]) -> None:
    """Make the colours pale in the `weak` cells."""
    from matplotlib.colors import ListedColormap

    if not hasattr(mesh, "levels"):  # cells, and no contours
        order = (where["y"], where["x"]) if {where["y"], where["x"]} == {*weak.dims} else weak.dims
        if weak.transpose(*order).shape == mesh.get_array().shape:
            mesh.set_alpha(np.where(weak.transpose(*order), FADED, 1))
            return
    veil = {"cmap": ListedColormap([ax.get_facecolor()]), "alpha": 1 - FADED, "add_colorbar": False}
    weak.where(weak).plot.pcolormesh(**where, **veil)


def _lightness(mesh: Any, values: Array) -> Array:
    """Return how light the colour of each value is, from 0 to 1."""
    return np.asarray(mesh.to_rgba(values.ravel())[:, :3] @ [0.3, 0.6, 0.1]).reshape(values.shape)


def _hatch(
    ax: Any, mesh: Any, data: xr.DataArray, opposed: xr.DataArray, where: dict[str, Any]
) -> None:
    """Hatch the cells in which a pair is opposed, light on dark colours and dark on light ones."""
    if not opposed.any():
        return
    light = data.copy(data=_lightness(mesh, data.values) > 0.45)
    for colour, cells in (("k", opposed & light), ("w", opposed & ~light)):
        if cells.any() and min(cells.shape) > 1:
            style: Any = {"levels": [0.5, 1.5], "colors": "none", "extend": "neither"}
            lines = cells.astype(float).plot.contourf(
                **where, **style, hatches=["///"], add_colorbar=False
            )
            lines.set(edgecolor=colour, linewidth=0)
            if hasattr(lines, "set_hatchcolor"):  # from matplotlib 3.11
                lines.set_hatchcolor(colour)
    ax.fill_between([], [], facecolor="none", hatch="///", edgecolor=ink(), label="opposed")


def _show_region(ax: Any, x: Array, y: Array, crs: Any) -> None:
    """Fit cartopy's axes to a regional map, unless the user has set their extent."""
    x, y = np.meshgrid(x, y) if x.ndim == 1 else (x, y)
    points = ax.projection.transform_points(crs, x.ravel(), y.ravel())[:, :2]
    points = points[np.isfinite(points).all(-1)]
    if not len(points) or min(x.shape) < 2:
        return
    low, high = points.min(0), points.max(0)
    half_cell = (high - low) / (2 * (np.array(x.shape[::-1]) - 1))
    (left, bottom), (right, top) = low - half_cell, high + half_cell
    (west, east), (south, north) = ax.projection.x_limits, ax.projection.y_limits
    ax.set(xlim=(max(left, west), min(right, east)), ylim=(max(bottom, south), min(top, north)))


def shape_on(projection: Any, data: xr.DataArray, options: Options) -> float:
    """Return a map's width over its height on a cartopy projection, within sensible bounds."""
    import cartopy.crs

    x, y = (each.values for each in xr.broadcast(*(data[k] for k in map_axes(data, options, True))))
    points = projection.transform_points(
        options.style.get("transform") or cartopy.crs.PlateCarree(), x, y
    )
    width, height = (
        np.ptp(each[np.isfinite(each)]) for each in np.moveaxis(points[..., :2], -1, 0)
    )
    return float(np.clip(width / height, 0.5, 4)) if height else 1.1


def stippled_map(result: Result, options: Options) -> Any:
    """Draw a map, stippled where `p_value` passes `fdr`. Elsewhere a phase or a lag fades."""
    ax, given = current(options), coloured(result, options)
    data, style = _drawable(given), colour_scale(result, options, is_map=True)
    geographic = hasattr(ax, "projection") and hasattr(ax, "coastlines")
    across, up = map_axes(data, options, geographic)
    fits = ax.get_autoscale_on()
    where = {"ax": ax, "x": across, "y": up}
    if geographic:
        import cartopy.crs

        style.setdefault("transform", cartopy.crs.PlateCarree())
    placed = {"transform": style["transform"]} if "transform" in style else {}
    style |= options.scales
    with_bar = style.pop("add_colorbar", True)
    style = {key: value for key, value in style.items() if key not in ("cbar_kwargs", "cbar_ax")}
    draw = data.plot.contourf if "levels" in style else data.plot.pcolormesh
    mesh = draw(**where, **style, add_colorbar=False)
    if with_bar:
        colour_bar(mesh, ax, result, options)
    if draw_over := tides.overlay(result):
        draw_over(ax, result, (across, up), **placed)
    elif options.limits and (p_value := own_p_value(result)) is not None:
        alpha = 1 - options.confidences(result)[0]
        passed = data.copy(data=fdr(p_value, alpha).transpose(*data.dims).values)
        if fades(result):
            _fade(ax, mesh, ~passed & data.notnull(), where | placed)
        if isinstance(result, xr.Dataset) and "opposed" in result and data.name != "opposed":
            _hatch(ax, mesh, data, passed & (_drawable(result["opposed"]) == 1), where | placed)
        rate = f"significant at a false discovery rate of {text.percent(round(alpha, 9))}"
        ax.plot([], [], ".", color=ink(), markersize=4, label=rate)
        _stipple(ax, mesh, data, passed, (across, up), **placed)
    if geographic and fits:
        _show_region(ax, data[across].values, data[up].values, style["transform"])
    elif not geographic:
        for axis, name in ((ax.xaxis, across), (ax.yaxis, up)):
            if name in given.dims:
                mark_steps(axis, given, name)
            else:
                axis.set_label_text(text.label_of(data[name]))
    return mesh


def histogram(result: Result, options: Options) -> Any:
    """Draw xarray's histogram, for want of anything better."""
    return main_variable(result).plot.hist(ax=current(options), **options.style)
