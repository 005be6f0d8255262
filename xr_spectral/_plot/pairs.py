"""Figures of coherency, gain and phase against frequency."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..core._analyses.multiple import critical_multiple_coherency
from ..core._statistics.coherency import critical_coherency
from . import text
from .axes import LEVEL_DASHES, FrequencyAxis, current, ink, layout, pyplot
from .lines import broken_at_wraps, each_series, mark_phase, shade
from .options import Options


def critical_value(result: xr.DataArray | xr.Dataset, level: float) -> xr.DataArray:
    """Return the critical squared coherency at any level, from that at the result's own."""
    critical, dof = (
        xr.DataArray(
            result.coords[key].variable if key in result.coords else result.attrs.get(key, np.nan)
        )
        for key in ("critical_value", "dof")
    )
    own = result.attrs.get("confidence", 0.95)
    if level == own:
        return critical
    return critical * critical_coherency(dof, level) / critical_coherency(dof, own)  # type: ignore[no-any-return]


def _mark_critical(ax: Any, x: FrequencyAxis, result: Any, options: Options, line: Any) -> None:
    levels = options.drawn_levels(result)
    own = options.hue is not None and "critical_value" in result.coords
    for level, dashes in zip(levels, LEVEL_DASHES * len(levels), strict=False):
        critical, label = critical_value(result, level), f"{text.percent(level)} critical value"
        style = {"color": line.get_color() if own else ink(), "lw": 1, "ls": dashes, "label": label}
        if critical.ndim:
            ax.plot(x.values, x.take(critical), **style)
        elif np.isfinite(critical):
            ax.axhline(float(critical), **style)
    ax.set_ylim(0, 1)
    text.set_ylabel(ax, "squared coherency")


def coherency(data: xr.DataArray, options: Options) -> Any:
    """Draw squared coherency with its critical value."""
    ax, x, lines = current(options), FrequencyAxis.horizontal(data, options), []
    for series, style in each_series(data, options):
        lines += ax.plot(x.values, x.take(series), **style)
        _mark_critical(ax, x, series, options, lines[-1])
    x.finish(ax)
    return lines


def multiple_coherency(result: xr.Dataset, options: Options) -> Any:
    """Draw the coherency with all the inputs, and with each while the others are held fixed."""
    together = result["multiple_coherency"]
    ax, x, lines = current(options), FrequencyAxis.horizontal(together, options), []
    for series, style in each_series(together, options, label="all inputs", linewidth=2):
        lines += ax.plot(x.values, x.take(series), **style)
    count = result.sizes.get("input", 1)
    dof = float(result.coords["dof"].min() if "dof" in result.coords else result.attrs["dof"])
    critical = {"": lambda level: critical_multiple_coherency(count, dof, level)}
    if options.hue is None and count > 1:
        for series, style in each_series(result["partial_coherency"], Options(hue="input")):
            own = {"label": f"partial: {style['label']}", "linewidth": 1}
            lines += ax.plot(x.values, x.take(series), **(style | own))
        critical["partial "] = lambda level: critical_coherency(dof - 2 * count + 2, level)
    for level in options.drawn_levels(result):
        for (kind, value), dashes in zip(critical.items(), LEVEL_DASHES, strict=False):
            label = f"{text.percent(level)} {kind}critical value"
            ax.axhline(value(level), color=ink(), lw=1, ls=dashes, label=label)
    ax.set_ylim(0, 1)
    text.set_ylabel(ax, "squared coherency")
    x.finish(ax)
    return lines


def _panels(options: Options) -> Any:
    if options.ax is None:
        plt = pyplot()
        width, height = plt.rcParams["figure.figsize"]
        return plt.subplots(3, sharex=True, figsize=(width, max(1.4 * height, 5)), **layout())[1]
    if np.size(options.ax) != 3:
        raise ValueError(
            f"ax holds {np.size(options.ax)} axes, and a cross analysis has three panels. Pass "
            "three, or plot one variable: result.squared_coherency.tsa.plot(ax=ax)."
        )
    return np.ravel(options.ax)


def _faded_unless_strong(ax: Any, table: Any, style: dict[str, Any], limits: bool) -> Any:
    """Draw rows of positions, values, their two limits, and where coherency is significant."""
    (at, value, lower, upper), solid = table[:4], table[4] > 0
    alone = solid & ~np.r_[False, solid[:-1]] & ~np.r_[solid[1:], False]
    style = {"marker": ".", "markevery": alone.tolist()} | style
    (line,) = ax.plot(at, np.where(solid, value, np.nan), **style)
    ax.plot(
        at,
        value,
        color=line.get_color(),
        alpha=0.3,
        lw=line.get_linewidth(),
        ls=style.get("linestyle", "-"),
    )
    if limits:
        shade(ax, at, lower, upper, line, alpha=0.07)
        shade(ax, at, lower, upper, line, where=solid)
    return line


def cross_analysis(results: xr.Dataset, options: Options) -> Any:
    """Draw coherency, gain and phase with limits, faded where coherency is not significant."""
    level = results.attrs.get("confidence", 0.95)
    if options.limits and level not in options.levels(results):
        raise ValueError(
            f"confidence={options.confidence} lacks the {level} of this result's limits. Pass it "
            "to the method that makes the result, or add that level."
        )
    panels, x = _panels(options), FrequencyAxis.horizontal(results["phase"], options)
    lines, gains = [], []
    for result, style in each_series(results, options):
        strong = x.take(result["squared_coherency"] > critical_value(result, level))
        for ax, name in zip(panels, ("squared_coherency", "gain", "phase"), strict=True):
            columns = (x.take(result[name + side]) for side in ("", "_lower", "_upper"))
            table = np.array([x.values, *columns, strong])
            table = broken_at_wraps(table) if name == "phase" else table
            lines.append(_faded_unless_strong(ax, table, style, options.limits))
        _mark_critical(panels[0], x, result, options, lines[-1])
        # The limits run away where coherency is low, so they do not set the range there.
        gains.append(np.where(strong, x.take(result["gain_upper"]), x.take(result["gain"])))
    for ax in panels:
        x.finish(ax, label=ax is panels[2])
    text.set_ylabel(panels[1], text.label_of(results["gain"]))
    panels[1].set_yscale(options.yscale or "linear")
    if (shown := np.array(gains)[np.isfinite(gains)]).size:
        bottom = 0 if panels[1].get_yscale() == "linear" else float(results["gain"].min()) / 2
        panels[1].set_ylim(bottom, 1.1 * shown.max())
    mark_phase(panels[2], results)
    return lines
