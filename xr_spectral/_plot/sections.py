"""Figures in colour of frequency or lag against time, wavenumber or another dimension."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.units import seconds_in
from ..core._base.tiles import Array
from ..core._statistics.equatorial_waves import wave_frequency, wave_named
from . import text
from .axes import FrequencyAxis, current, ink, mark_steps, plain_log_ticks, positions
from .colours import colour_bar, colour_scale, coloured
from .kinds import Result, main_variable
from .lag import lag_axis
from .options import Options
from .pairs import critical_value

#: The waves of each symmetry, by name in the legend, with the short name and mode of each branch.
_CURVES = {
    "symmetric": {
        "Kelvin": [("kelvin", -1)],
        "ER": [("er", 1)],
        "IG, n = 1": [("eig", 1), ("wig", 1)],
    },
    "antisymmetric": {
        "MRG": [("mrg", 0)],
        "EIG": [("eig", 0)],
        "IG, n = 2": [("eig", 2), ("wig", 2)],
    },
}
_DEPTHS = (12, 25, 50)


def _edges(centres: Array, log: bool) -> Array:
    """Return the edges of the cells around some points."""
    if centres.dtype.kind == "M":
        milliseconds = (centres - centres[0]) / np.timedelta64(1, "ms")
        return np.asarray(centres[0] + _edges(milliseconds, False).astype("m8[ms]"))
    at = np.log(centres) if log else centres.astype(float)
    half = np.diff(at) / 2 if len(at) > 1 else np.array([0.5])
    edges = np.r_[at[0] - half[0], at[:-1] + half[: len(at) - 1], at[-1] + half[-1]]
    return np.exp(edges) if log else edges


def _excess(result: Result, level: float) -> xr.DataArray | None:
    """Return what is above zero where a result is significant, if it has a test."""
    data = main_variable(result)
    if isinstance(result, xr.Dataset) and "p_value" in result and data.name != "rotary_coefficient":
        with np.errstate(divide="ignore"):
            return np.log((1 - level) / result["p_value"].clip(min=1e-30))  # type: ignore[return-value]
    if data.attrs.get("tsa_result") == "squared_coherency":
        return data - critical_value(data, level)
    return None


class _Plane:
    """A mesh of colour on two dimensions, and what is drawn over it."""

    def __init__(
        self, result: Result, options: Options, across: Hashable, up: Hashable, x: Array, y: Array
    ) -> None:
        self.result, self.options, self.ax = result, options, current(options)
        self.dims, self.x, self.y = (up, across), x, y

    def values(self, data: xr.DataArray) -> Array:
        return data.transpose(*self.dims).values

    def mesh(self, log_x: bool = False, log_y: bool = False) -> Any:
        """Draw the colours, with a contour round what is significant."""
        from matplotlib.patheffects import withStroke

        options, ax = self.options, self.ax
        style = {"rasterized": True} | colour_scale(self.result, options)
        with_bar = style.pop("add_colorbar", True)
        style.pop("cbar_kwargs", None)
        edges = _edges(self.x, log_x), _edges(self.y, log_y)
        mesh = ax.pcolormesh(*edges, self.values(coloured(self.result, options)), **style)
        for rank, level in enumerate(options.drawn_levels(self.result)):
            excess = _excess(self.result, level)
            if excess is not None and min(excess.shape) > 1 and excess.min() < 0 < excess.max():
                width = 0.8 + 0.6 * rank
                line = ax.contour(
                    self.x, self.y, self.values(excess), [0], colors="k", linewidths=width
                )
                line.set_path_effects(
                    [withStroke(linewidth=width + 0.9, foreground="w", alpha=0.6)]
                )
        if with_bar:
            colour_bar(mesh, ax, self.result, options)
        return mesh

    def arrows(self) -> None:
        """Draw the phase of a pair where its coherency is significant."""
        result = self.result
        if not isinstance(result, xr.Dataset) or "phase" not in result:
            return
        excess = _excess(result, self.options.levels(result)[0])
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
    y = positions(main_variable(result), other)[0]
    if along == "lag":
        lag, label = lag_axis(data)
        plane = _Plane(result, options, along, other, lag.values, y)
        mesh = plane.mesh()
        plane.ax.set_xlabel(label)
    else:
        x = FrequencyAxis.horizontal(data, options, data.attrs.get("tsa_result") == "spectrum")
        plane = _Plane(result.isel(frequency=x.keep), options, along, other, x.values, y)
        mesh = plane.mesh(log_x=x.scale == "log")
        x.finish(plane.ax)
    if options.yscale:
        plane.ax.set_yscale(options.yscale)
    mark_steps(plane.ax.yaxis, main_variable(result), other)
    return mesh


def through_time(result: Result, options: Options) -> Any:
    """Draw power or coherency against time and period, with the cone of influence hatched."""
    (time,) = set(main_variable(result).dims) - {"frequency"}
    result = result.sortby(time) if time in result.coords else result
    data = main_variable(result)
    y = FrequencyAxis(data, "period", options.yscale, True)
    plane = _Plane(
        result.isel(frequency=y.keep),
        options,
        time,
        "frequency",
        positions(data, time)[0],
        y.values,
    )
    ax, mesh = plane.ax, plane.mesh(log_y=True)
    ax.set_yscale(y.scale)
    shortest, longest = np.sort(_edges(y.values, True)[[0, -1]])
    if "cone_of_influence" in data.coords:
        cone = data["cone_of_influence"].values.clip(shortest, longest)
        ax.fill_between(
            plane.x, cone, longest, facecolor=(1, 1, 1, 0.4), edgecolor="0.3", hatch="xx", lw=0.5
        )
    ax.set_ylim(longest, shortest)
    ax.set_xlim(_edges(plane.x, False)[[0, -1]])
    if y.scale == "log":
        plain_log_ticks(ax.yaxis, y.values)
    ax.set_ylabel(y.label)
    mark_steps(ax.xaxis, data, time)
    plane.arrows()
    return mesh


def _dispersion_curves(ax: Any, data: xr.DataArray) -> None:
    seconds = seconds_in(data.attrs.get("time_unit", ""), 365.25)
    if seconds is None or "symmetry" not in data.coords:
        return
    curves = _CURVES[data["symmetry"].item()]
    for (label, branches), dashes in zip(curves.items(), ("-", "--", ":"), strict=True):
        for name, mode in branches:
            wave = wave_named(name)
            k = wave.direction * np.linspace(0, abs(data["wavenumber"].values).max() + 1, 65)
            per_day = wave_frequency(k[:, None], np.array(_DEPTHS), wave, mode)
            lines = ax.plot(k, per_day * seconds / 86400, color="0.35", lw=0.7, ls=dashes)
        lines[0].set_label(label)


def by_wavenumber(result: Result, options: Options) -> Any:
    """Draw frequency against wavenumber, with dispersion curves for depths of 12, 25 and 50 m."""
    result = result.isel(wavenumber=abs(result["wavenumber"].values) <= options.wavenumbers)
    result = result.isel(frequency=result["frequency"].values > 0)
    data = main_variable(result)
    k, frequency = data["wavenumber"].values, data["frequency"].values
    plane = _Plane(result, options, "wavenumber", "frequency", k, frequency)
    ax, mesh = plane.ax, plane.mesh()
    ax.axvline(0, color=ink(), lw=0.5)
    _dispersion_curves(ax, data)
    ax.set_yscale(options.yscale or "linear")
    # The curves leave the plane near 0.8 cycles a day, above which there is little to see.
    top = 0.8 * (seconds_in(data.attrs.get("time_unit", ""), 365.25) or np.inf) / 86400
    top = min(frequency.max(), top) if top > frequency.min() else frequency.max()
    ax.set(xlim=_edges(k, False)[[0, -1]], ylim=(frequency.min() / 2, top))
    ax.set_xlabel(text.fitted("zonal wavenumber [east > 0]", text.letters(ax, "width")))
    ax.set_ylabel(text.label_of(data["frequency"]))
    plane.arrows()
    return mesh
