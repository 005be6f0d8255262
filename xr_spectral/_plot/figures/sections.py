"""Figures in colour of frequency or lag against time or another dimension."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.globe import looks_like
from ...core._base.tiles import Array
from ..kinds import Result, main_variable, own_p_value
from ..options import Options
from ..parts import text
from ..parts.axes import current, halo, mark_steps, positions
from ..parts.colours import FADED, colour_bar, colour_scale, coloured, fades
from ..parts.frequency import FrequencyAxis
from .lag import lag_axis
from .pairs import critical_value


def cell_edges(centres: Array, log: bool) -> Array:
    """Return the edges of the cells around some points."""
    if centres.dtype.kind == "M":
        milliseconds = (centres - centres[0]) / np.timedelta64(1, "ms")
        return np.asarray(centres[0] + cell_edges(milliseconds, False).astype("m8[ms]"))
    at = np.log(centres) if log else centres.astype(float)
    half = np.diff(at) / 2 if len(at) > 1 else np.array([0.5])
    edges = np.r_[at[0] - half[0], at[:-1] + half[: len(at) - 1], at[-1] + half[-1]]
    return np.exp(edges) if log else edges


def _excess(result: Result, level: float) -> xr.DataArray | None:
    """Return what is above zero where a result is significant, if it has a test."""
    data = main_variable(result)
    if (p_value := own_p_value(result)) is not None:
        with np.errstate(divide="ignore"):
            return np.log((1 - level) / p_value.clip(min=1e-30))  # type: ignore[return-value]
    if data.attrs.get("tsa_result") == "squared_coherency":
        return data - critical_value(data, level)
    return None


class Plane:
    """A mesh of colour on two dimensions, and what is drawn over it."""

    def __init__(
        self, result: Result, options: Options, across: Hashable, up: Hashable, x: Array, y: Array
    ) -> None:
        self.result, self.options, self.ax = result, options, current(options)
        self.dims, self.x, self.y = (up, across), x, y

    def values(self, data: xr.DataArray) -> Array:
        return data.transpose(*self.dims).values

    def _colours(self, style: dict[str, Any], log_x: bool, log_y: bool) -> Any:
        values = self.values(coloured(self.result, self.options))
        if "levels" in style:
            return self.ax.contourf(self.x, self.y, values, **style)
        style = {key: value for key, value in style.items() if key != "extend"}
        edges = cell_edges(self.x, log_x), cell_edges(self.y, log_y)
        return self.ax.pcolormesh(*edges, values, **({"rasterized": True} | style))

    def _fade(self, excess: xr.DataArray) -> None:
        if excess.min() < 0:
            veil = {"colors": [self.ax.get_facecolor()], "alpha": 1 - FADED}
            self.ax.contourf(self.x, self.y, self.values(excess), [float(excess.min()), 0], **veil)

    def mesh(self, log_x: bool = False, log_y: bool = False) -> Any:
        """Draw the colours, with a contour round what is significant. A phase fades outside it."""
        options, ax = self.options, self.ax
        style = colour_scale(self.result, options)
        with_bar = style.pop("add_colorbar", True)
        style.pop("cbar_kwargs", None)
        mesh = self._colours(style, log_x, log_y)
        for rank, level in enumerate(options.drawn_levels(self.result)):
            excess = _excess(self.result, level)
            if excess is None or min(excess.shape) < 2:
                continue
            if rank == 0 and fades(self.result):
                self._fade(excess)
            if excess.min() < 0 < excess.max():
                width = 0.8 + 0.6 * rank
                line = ax.contour(
                    self.x, self.y, self.values(excess), [0], colors="k", linewidths=width
                )
                line.set_path_effects(halo(width + 0.9, "w"))
        if with_bar:
            colour_bar(mesh, ax, self.result, options)
        return mesh

    def arrows(self) -> None:
        """Draw the phase of a pair where its coherency is significant."""
        result = self.result
        if not isinstance(result, xr.Dataset) or "phase" not in result or fades(result):
            return
        excess = _excess(result, self.options.confidences(result)[0])
        phase = self.values(result["phase"].where(True if excess is None else excess > 0))
        inches = np.array([self.ax.bbox.height, self.ax.bbox.width]) / self.ax.figure.dpi
        steps = np.ceil(np.array(phase.shape) / (6 * inches)).astype(int)
        rows, columns = (slice(step // 2, None, step) for step in steps)
        phase = np.ma.masked_invalid(phase[rows, columns])
        size = {"units": "inches", "scale": 9, "width": 0.011, "headwidth": 4, "pivot": "middle"}
        x, y = np.meshgrid(self.x[columns], self.y[rows])
        self.ax.quiver(x, y, np.cos(phase), np.sin(phase), color="k", **size)
        label = f"→ in phase, ↑ {text.leader(result)}"
        self.ax.set_xlabel("\n".join(filter(None, [self.ax.get_xlabel(), label])))


def section(result: Result, options: Options) -> Any:
    """Draw frequency or lag against one more dimension."""
    data = main_variable(result)
    along = "frequency" if "frequency" in data.dims else "lag"
    (other,) = set(data.dims) - {along}
    if data[other].dtype.kind in "fiuM":
        result = result.sortby(other) if other in data.coords else result
    steps, axis = positions(main_variable(result), other)[0], None
    if along == "lag":
        at, label = lag_axis(data)
        of_longitudes = looks_like("lon", other, data[other].attrs) and options.x == "frequency"
        vertical = options.y in ("lag", "lag_time") or (of_longitudes and options.y is None)
        places, log = at.values, False
    else:
        spectral = data.attrs.get("tsa_result") in ("spectrum", "comparison")
        axis = FrequencyAxis.asked_for(data, options, spectral)
        vertical, places, log = axis.vertical, axis.values, axis.scale == "log"
        result, label = result.isel(frequency=axis.keep), axis.label
    if vertical:
        plane = Plane(result, options, other, along, steps, places)
    else:
        plane = Plane(result, options, along, other, places, steps)
    ax, mesh = plane.ax, plane.mesh(log and not vertical, log and vertical)
    ax.set(**options.scales)
    (ax.yaxis if vertical else ax.xaxis).set_label_text(label)
    if axis is not None:
        axis.finish(ax)
    mark_steps(ax.xaxis if vertical else ax.yaxis, main_variable(result), other)
    return mesh


def through_time(result: Result, options: Options) -> Any:
    """Draw power or coherency against time and period, with the cone of influence hatched."""
    (time,) = set(main_variable(result).dims) - {"frequency"}
    result = result.sortby(time) if time in result.coords else result
    data = main_variable(result)
    y = FrequencyAxis(data, options.y or "period", options, vertical=True, log=True)
    plane = Plane(
        result.isel(frequency=y.keep),
        options,
        time,
        "frequency",
        positions(data, time)[0],
        y.values,
    )
    ax, mesh = plane.ax, plane.mesh(log_y=True)
    y.finish(ax)
    ends = (
        cell_edges(y.values, True)[[0, -1]]
        if options.style.get("levels") is None
        else y.values[[0, -1]]
    )
    longest, shortest = ends if y.frequency[0] < y.frequency[-1] else ends[::-1]
    if "cone_of_influence" in data.coords:
        with np.errstate(divide="ignore"):
            cone = y.place(y.turn / data["cone_of_influence"].values).clip(*sorted(ends))
        ax.fill_between(
            plane.x, cone, longest, facecolor=(1, 1, 1, 0.4), edgecolor="0.3", hatch="xx", lw=0.5
        )
    ax.set_ylim(longest, shortest)
    ax.set_xlim(cell_edges(plane.x, False)[[0, -1]])
    mark_steps(ax.xaxis, data, time)
    plane.arrows()
    return mesh
