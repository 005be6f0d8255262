"""Maps: results that have two dimensions left, and neither frequency nor lag."""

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
from .colours import FADED, colour_bar, colour_scale, coloured, fades
from .kinds import Result, main_variable, own_p_value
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
    if options.y is not None:
        across, up = up if options.y == across else across, options.y
    return across, up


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


def stippled_map(result: Result, options: Options) -> Any:
    """Draw a map, stippled where `p_value` passes `fdr`. Elsewhere a phase or a lag fades."""
    ax, given = current(options), coloured(result, options)
    data, style = _drawable(given), colour_scale(result, options, is_map=True)
    geographic = hasattr(ax, "projection") and hasattr(ax, "coastlines")
    across, up = _map_axes(data, options, geographic)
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
    if options.limits and (p_value := own_p_value(result)) is not None:
        alpha = 1 - options.confidences(result)[0]
        passed = data.copy(data=fdr(p_value, alpha).transpose(*data.dims).values)
        if fades(result):
            _fade(ax, mesh, ~passed & data.notnull(), where | placed)
        rate = f"significant at a false discovery rate of {text.percent(round(alpha, 9))}"
        ax.plot([], [], ".", color=ink(), markersize=4, label=rate)
        _stipple(ax, mesh, data, passed, (across, up), **placed)
    if not geographic:
        for axis, name in ((ax.xaxis, across), (ax.yaxis, up)):
            if name in given.dims:
                mark_steps(axis, given, name)
            else:
                axis.set_label_text(text.label_of(data[name]))
    return mesh


def histogram(result: Result, options: Options) -> Any:
    """Draw xarray's histogram, for want of anything better."""
    return main_variable(result).plot.hist(ax=current(options), **options.style)
