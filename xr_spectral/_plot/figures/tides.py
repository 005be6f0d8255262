"""Figures of tides: a gauge's constituents, cotidal charts, and the ellipses of currents."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..kinds import main_variable
from ..options import Options
from ..parts import text
from ..parts.axes import current, halo, ink
from ..parts.lines import each_series, hollow, limits_of
from ..parts.ranges import start_at_zero

# A gauge's figure has the ellipses of so many constituents, and a map so many to a side.
_MOST_ELLIPSES, _ELLIPSES_ACROSS = 6, 14


def largest(fit: xr.Dataset, count: int) -> xr.Dataset:
    """Return the constituents that are largest on the whole, from the largest down."""
    size = fit["amplitude" if "amplitude" in fit else "semi_major"]
    size = size.mean([dim for dim in size.dims if dim != "constituent"]).fillna(0)
    return fit.isel(constituent=np.argsort(-size.values, kind="stable")[:count])


def by_constituent(fits: Any, options: Options) -> Any:
    """Draw a stem for each tide, from the slowest on, with its limits. A doubtful one is hollow."""
    fits, ax, lines = fits.sortby("frequency"), current(options), []
    at = np.arange(fits.sizes["constituent"])
    for fit, style in each_series(fits, options, marker="o", markersize=4):
        values = main_variable(fit).values
        lines += ax.plot(at, values, **(style | {"linestyle": "none", "marker": style["marker"]}))
        if options.hue is None and "tsa_cycle" not in main_variable(fit).attrs:
            ax.vlines(at, 0, values, color=lines[-1].get_color(), lw=0.6)
        if options.bands and (limits := limits_of(fit)):
            ax.vlines(at, *limits, color=lines[-1].get_color(), lw=5, alpha=0.35)
            level = 1 - options.confidences(fit)[0]
            weak = fit["p_value"].values >= level if "p_value" in fit else at < 0
            hollow(ax, at[weak], values[weak], lines[-1], level)
    ax.set(**options.scales)
    if ax.get_yscale() == "linear" and not (main_variable(fits) < 0).any():
        start_at_zero(lines[0])
    ax.set_xticks(at, fits["constituent"].values, rotation=90 * (len(at) > 10), fontsize="small")
    text.set_ylabel(ax, text.label_of(main_variable(fits)))
    return lines


def ellipses(fit: xr.Dataset, options: Options) -> Any:
    """Draw the largest tides of a current, each with a line to its flow when V + u is 0."""
    ax, lines = current(options), []
    fit = largest(
        fit if "constituent" in fit.dims else fit.expand_dims("constituent"), _MOST_ELLIPSES
    )
    for name in fit["constituent"].values:
        tide = fit.sel(constituent=name)
        angle = np.radians(np.arange(0, 361, 3) - float(tide["greenwich_phase"]))
        path = float(tide["semi_major"]) * np.cos(angle) + 1j * float(tide["semi_minor"]) * np.sin(
            angle
        )
        path *= np.exp(1j * np.radians(float(tide["inclination"])))
        lines += ax.plot(
            np.r_[0, path.real], np.r_[0, path.imag], **({"label": name} | options.style)
        )
        arrow = {"arrowstyle": "-|>", "color": lines[-1].get_color(), "shrinkA": 0, "shrinkB": 0}
        if tide["semi_major"] > 0.15 * fit["semi_major"].max():
            ax.annotate("", *((z.real, z.imag) for z in path[[12, 10]]), arrowprops=arrow)
    ax.set_aspect("equal", "datalim")
    units = fit["semi_major"].attrs.get("units")
    ax.set(xlabel=text.axis_label("eastward", units), ylabel=text.axis_label("northward", units))
    return lines


def _on_grid(values: xr.DataArray, axes: tuple[Hashable, Hashable]) -> list[Any]:
    """Return the two coordinates of a map at every cell."""
    return [values[name].broadcast_like(values).transpose(*values.dims).values for name in axes]


def _phase_lines(ax: Any, fit: xr.Dataset, axes: tuple[Hashable, Hashable], **placed: Any) -> None:
    """Draw a line for each 30 degrees: where A sin(g - level) is zero, on the side of the crest."""
    amplitude, (x, y) = fit["amplitude"].values, _on_grid(fit["amplitude"], axes)
    phase = fit["greenwich_phase"].transpose(*fit["amplitude"].dims).values
    if "p_value" in fit:  # the phase of noise would cover the chart
        noise = fit["p_value"].transpose(*fit["amplitude"].dims) > 1 - fit.attrs["confidence"]
        phase = np.where(noise, np.nan, phase)
    for level in range(0, 360, 30):
        turned = np.radians(phase - level)
        height = np.ma.masked_where(~(np.cos(turned) > 0), amplitude * np.sin(turned))
        if min(height.shape) > 1 and height.count() and height.min() < 0 < height.max():
            line = ax.contour(x, y, height, [0], colors="k", linewidths=0.7, **placed)
            line.set_path_effects(halo(1.5, "w"))
            for label in ax.clabel(line, fmt={0: f"{level}°"}, fontsize="x-small"):
                label.set_path_effects(halo(2, "w"))
    ax.plot([], [], color=ink(), lw=0.7, label="Greenwich phase")


def _small_ellipses(
    ax: Any, fit: xr.Dataset, axes: tuple[Hashable, Hashable], **placed: Any
) -> None:
    """Draw the ellipses of some cells, with north up. The largest fills the room between them."""
    from matplotlib.collections import EllipseCollection

    steps = {dim: -(-size // _ELLIPSES_ACROSS) for dim, size in fit["semi_major"].sizes.items()}
    fit = fit.isel({dim: slice(step // 2, None, step) for dim, step in steps.items()})
    major, names = fit["semi_major"], ("semi_major", "semi_minor", "inclination")
    a, b, angle = (fit[name].transpose(*major.dims).values.ravel() for name in names)
    if not (a > 0).any():
        return
    room = min(ax.bbox.size) / ax.figure.dpi / max(major.shape) / np.nanmax(a)
    crs = placed.get("transform")
    points = np.column_stack([each.ravel() for each in _on_grid(major, axes)]).astype(float)
    points = points if crs is None else ax.projection.transform_points(crs, *points.T)[:, :2]
    for label, own, colour in (("anticlockwise", b >= 0, "w"), ("clockwise", b < 0, "tab:red")):
        if own.any():
            where: Any = {
                "units": "inches",
                "offsets": points[own],
                "offset_transform": ax.transData,
            }
            style: Any = {
                "facecolors": "none",
                "edgecolors": colour,
                "path_effects": halo(1.8, "k"),
            }
            shapes = EllipseCollection(
                room * a[own], room * abs(b[own]), angle[own], **where, **style
            )
            ax.add_collection(shapes, autolim=False)
            ax.plot([], [], "o", color=colour, mfc="none", path_effects=halo(2.2, "k"), label=label)


def overlay(result: Any) -> Any:
    """Return what a map of tides has in place of stipples, or None for any other map."""
    if isinstance(result, xr.DataArray) or "greenwich_phase" not in result:
        return None
    return {"amplitude": _phase_lines, "semi_major": _small_ellipses}.get(
        str(main_variable(result).name)
    )
