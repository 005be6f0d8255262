"""Figures of functions of frequency."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results import attributes
from .._labelled.results import limits as result_limits
from ..core._base.tiles import Array
from .axes import Options, axis_label, ink, plain_log_ticks, pyplot, quantity, set_title


class _Abscissa:
    """The horizontal axis, without the zero frequency where it has no place."""

    def __init__(self, data: xr.DataArray, options: Options, log: bool) -> None:
        frequency = data["frequency"]
        self.scale = options.xscale or ("log" if log or options.x == "period" else "linear")
        self.keep = (frequency.values > 0) | (self.scale != "log" and options.x == "frequency")
        self.frequency = frequency.values[self.keep]
        if options.x == "period":
            self.values = attributes.periods(data)[self.keep]
            self.label = axis_label("period", data.attrs.get("time_unit"))
        else:
            self.values = self.frequency
            self.label = axis_label(quantity(frequency), frequency.attrs.get("units"))

    def take(self, data: xr.DataArray) -> Array:
        return np.asarray(data.values[self.keep])

    def finish(self, ax: Any, label: bool = True) -> None:
        ax.set_xscale(self.scale)
        ax.margins(x=0)
        if self.scale == "log":
            plain_log_ticks(ax.xaxis, self.values)
        if label:
            ax.set_xlabel(self.label)


class _Density:
    """Axes for densities, plain or times frequency."""

    def __init__(self, data: xr.DataArray, options: Options) -> None:
        self.data, self.options, self.ax = data, options, options.axes()
        self.x = _Abscissa(data, options, log=bool(data.notnull().any()))
        self.logged = bool(data.attrs.get("log"))

    def height(self, density: xr.DataArray) -> Array:
        values = self.x.take(density)
        if not self.options.variance_preserving:
            return values
        sides = attributes.sides(self.data)
        return np.asarray((np.exp(values) if self.logged else values) * self.x.frequency * sides)

    def line(self, density: xr.DataArray, **style: Any) -> Any:
        return self.ax.plot(self.x.values, self.height(density), **style)

    def finish(self, titled: xr.DataArray | xr.Dataset) -> None:
        name, units = quantity(self.data), self.data.attrs.get("units")
        linear = self.logged or self.options.variance_preserving or not (self.data > 0).any()
        self.ax.set_yscale(self.options.yscale or ("linear" if linear else "log"))
        if self.options.variance_preserving:
            name = r"frequency $\times$ density"
            units = attributes.variance_units(self.data)
            if self.ax.get_yscale() == "linear":
                self.ax.set_ylim(bottom=0, auto=None)
        self.ax.set_ylabel(axis_label(name, units))
        self.x.finish(self.ax)
        set_title(self.ax, titled)


def spectrum(data: xr.DataArray, options: Options) -> Any:
    """Draw a spectrum with its confidence band."""
    axes = _Density(data, options)
    lines = axes.line(data, **options.style)
    if result_limits.has_limits(data):
        limits = result_limits.limits(data, options.confidence)
        bounds = (axes.height(limits[side]) for side in ("lower", "upper"))
        axes.ax.fill_between(axes.x.values, *bounds, color=lines[0].get_color(), alpha=0.2, lw=0)
    axes.finish(data)
    return lines


def _fixed_level(result: xr.DataArray | xr.Dataset, options: Options) -> str:
    level = result.attrs.get("confidence", 0.95)
    if options.confidence not in (None, level):
        raise ValueError(
            f"confidence={options.confidence} differs from the {level} that this result was made "
            "with. Pass it to the method that makes the result."
        )
    return f"{100 * level:g}%"


def red_noise_test(test: xr.Dataset, options: Options) -> Any:
    """Draw a spectrum over its red-noise background and threshold."""
    level = _fixed_level(test, options)
    axes = _Density(test["spectrum"], options)
    lines = axes.line(test["spectrum"], **({"label": "spectrum", "zorder": 3} | options.style))
    background = f"red noise ($r_1$ = {float(test['lag1']):.2f})"
    axes.line(test["background"], color=ink(), lw=1, label=background)
    axes.line(test["threshold"], color=ink(), lw=1, ls="--", label=f"{level} threshold")
    value, threshold = axes.height(test["spectrum"]), axes.height(test["threshold"])
    shade = {"color": lines[0].get_color(), "alpha": 0.3, "lw": 0, "interpolate": True}
    axes.ax.fill_between(axes.x.values, threshold, value, where=value > threshold, **shade)
    axes.finish(test)
    axes.ax.legend(frameon=False)
    return lines


def _critical(result: xr.DataArray | xr.Dataset) -> float:
    return float(result.coords.get("critical_value", result.attrs.get("critical_value", np.nan)))


def _mark_critical(ax: Any, result: xr.DataArray | xr.Dataset, level: str) -> None:
    ax.axhline(_critical(result), color=ink(), lw=1, ls="--", label=f"{level} critical value")
    ax.set_ylim(0, 1)
    ax.set_ylabel("squared coherency")
    ax.legend(frameon=False)
    set_title(ax, result)


def coherency(data: xr.DataArray, options: Options) -> Any:
    """Draw squared coherency with its critical value."""
    level = _fixed_level(data, options)
    ax, x = options.axes(), _Abscissa(data, options, log=False)
    lines = ax.plot(x.values, x.take(data), **options.style)
    _mark_critical(ax, data, level)
    x.finish(ax)
    return lines


def curve(data: xr.DataArray, options: Options) -> Any:
    """Draw any other function of frequency; a complex one as its two parts."""
    ax, x = options.axes(), _Abscissa(data, options, log=False)
    values = x.take(data)
    if values.dtype.kind == "c":
        lines = ax.plot(x.values, values.real, **({"label": "cospectrum"} | options.style))
        lines += ax.plot(
            x.values, values.imag, **(options.style | {"label": "quadrature", "ls": "--"})
        )
        ax.legend(frameon=False)
    else:
        lines = ax.plot(x.values, values, **options.style)
    ax.set_yscale(options.yscale or "linear")
    ax.set_ylabel(axis_label(quantity(data), data.attrs.get("units")))
    x.finish(ax)
    set_title(ax, data)
    return lines


def _panels(options: Options) -> Any:
    if options.ax is None:
        plt = pyplot()
        width, height = plt.rcParams["figure.figsize"]
        size = (width, 1.4 * height)
        return plt.subplots(3, sharex=True, figsize=size, **options.figure_settings())[1]
    if np.size(options.ax) != 3:
        raise ValueError(
            f"ax holds {np.size(options.ax)} axes, and a cross analysis has three panels. Pass "
            "three, or plot one variable: result.squared_coherency.tsa.plot(ax=ax)."
        )
    return np.ravel(options.ax)


def cross_analysis(result: xr.Dataset, options: Options) -> Any:
    """Draw coherency, gain and phase with limits, faded where coherency is not significant."""
    level = _fixed_level(result, options)
    panels, x = _panels(options), _Abscissa(result["phase"], options, log=False)
    strong = x.take(result["squared_coherency"]) > _critical(result)
    lines: list[Any] = []
    for ax, name in zip(panels, ("squared_coherency", "gain", "phase"), strict=True):
        table = np.array([x.values, *(x.take(result[name + s]) for s in ("", "_lower", "_upper"))])
        solid = strong
        if name == "phase":  # lift the pen where the phase wraps
            wraps = np.flatnonzero(np.abs(np.diff(table[1])) > np.pi) + 1
            table, solid = np.insert(table, wraps, np.nan, 1), np.insert(strong, wraps, False)
        at, value, lower, upper = table
        alone = solid & ~np.r_[False, solid[:-1]] & ~np.r_[solid[1:], False]
        style = {"marker": ".", "markevery": list(alone)} | options.style
        lines += ax.plot(at, np.where(solid, value, np.nan), **style)
        color = lines[-1].get_color()
        ax.plot(at, value, color=color, alpha=0.3, lw=lines[-1].get_linewidth())
        ax.fill_between(at, lower, upper, color=color, alpha=0.07, lw=0)
        ax.fill_between(at, lower, upper, where=solid, color=color, alpha=0.2, lw=0)
        ax.set_ylabel(axis_label(quantity(result[name]), result[name].attrs.get("units")))
        x.finish(ax, label=name == "phase")

    _mark_critical(panels[0], result, level)
    # The limits run away where coherency is low, so they do not set the range there.
    shown = np.where(strong, x.take(result["gain_upper"]), x.take(result["gain"]))
    panels[1].set_yscale(options.yscale or "linear")
    if np.isfinite(shown).any():
        bottom = 0 if panels[1].get_yscale() == "linear" else np.nanmin(result["gain"]) / 2
        panels[1].set_ylim(bottom, 1.1 * np.nanmax(shown))
    signed = result.attrs.get("phase_range") != "positive"
    ticks = np.pi * (np.arange(3) - signed)
    panels[2].set_yticks(ticks, [r"$-\pi$", "0", r"$\pi$", r"$2\pi$"][1 - signed :][:3])
    panels[2].set_ylim(ticks[0] - 0.5, ticks[-1] + 0.5)
    return lines
