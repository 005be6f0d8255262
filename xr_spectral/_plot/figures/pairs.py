"""Figures of coherency, gain and phase against frequency."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses.spectral.multiple import critical_multiple_coherency
from ...core._statistics.distributions.coherency import critical_coherency
from ..options import Options
from ..parts import text
from ..parts.axes import LEVEL_DASHES, ink
from ..parts.frequency import Panel
from ..parts.lines import each_series
from .curves import broken_at_wraps, finish_phase

#: The panels of a cross analysis.
PARTS = ("squared_coherency", "gain", "phase")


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


def _mark_critical(panel: Panel, result: Any, line: Any) -> None:
    options = panel.options
    own = options.hue is not None and "critical_value" in result.coords
    for level, dashes in zip(options.drawn_levels(result), itertools.cycle(LEVEL_DASHES)):
        critical, label = critical_value(result, level), f"{text.percent(level)} critical value"
        style = {"color": line.get_color() if own else ink(), "lw": 1, "ls": dashes, "label": label}
        if critical.ndim:
            panel.line(panel.axis.take(critical), **style)
        elif np.isfinite(critical):
            panel.level(float(critical), **style)


def _finish_coherency(panel: Panel, outer: bool = True) -> None:
    panel.axis.finish(panel.ax, outer)
    panel.label("squared coherency")
    panel.set_range(0, 1)


def coherency(data: xr.DataArray, options: Options) -> Any:
    """Draw squared coherency with its critical value."""
    panel, lines = Panel(data, options), []
    for series, style in each_series(data, options):
        lines.append(panel.line(panel.axis.take(series), **style))
        _mark_critical(panel, series, lines[-1])
    _finish_coherency(panel)
    return lines


def multiple_coherency(result: xr.Dataset, options: Options) -> Any:
    """Draw the coherency with all the inputs, and with each while the others are held fixed."""
    together = result["multiple_coherency"]
    panel, lines = Panel(together, options), []
    for series, style in each_series(together, options, label="all inputs", linewidth=2):
        lines.append(panel.line(panel.axis.take(series), **style))
    count = result.sizes.get("input", 1)
    dof = float(result.coords["dof"].min() if "dof" in result.coords else result.attrs["dof"])
    critical = {"": lambda level: critical_multiple_coherency(count, dof, level)}
    if options.hue is None and count > 1:
        for series, style in each_series(result["partial_coherency"], Options(hue="input")):
            own = {"label": f"partial: {style['label']}", "linewidth": 1}
            lines.append(panel.line(panel.axis.take(series), **(style | own)))
        critical["partial "] = lambda level: critical_coherency(dof - 2 * count + 2, level)
    for level in options.drawn_levels(result):
        for (kind, value), dashes in zip(critical.items(), LEVEL_DASHES, strict=False):
            label = f"{text.percent(level)} {kind}critical value"
            panel.level(value(level), color=ink(), lw=1, ls=dashes, label=label)
    _finish_coherency(panel)
    return lines


def _is_coherent(result: xr.Dataset) -> xr.DataArray:
    level = result.attrs.get("confidence", 0.95)
    if "p_value" in result:
        return result["p_value"] < 1 - level
    return result["squared_coherency"] > critical_value(result, level)


def _faded_unless_coherent(
    panel: Panel, result: xr.Dataset, name: str, style: dict[str, Any]
) -> Any:
    """Draw one variable with its limits, solid where the coherency is significant."""
    columns = [result[name], result[f"{name}_lower"], result[f"{name}_upper"], _is_coherent(result)]
    table = np.array([panel.axis.values, *map(panel.axis.take, columns)])
    at, value, lower, upper, coherent = broken_at_wraps(table) if name == "phase" else table
    solid = coherent > 0
    alone = solid & ~np.r_[False, solid[:-1]] & ~np.r_[solid[1:], False]
    line = panel.line(
        np.where(solid, value, np.nan), at, **({"marker": ".", "markevery": alone.tolist()} | style)
    )
    faint = {
        "color": line.get_color(),
        "alpha": 0.3 * style.get("alpha", 1),
        "lw": line.get_linewidth(),
    }
    panel.line(value, at, ls=style.get("linestyle", "-"), **faint)
    if panel.options.bands:
        panel.shade(lower, upper, line, at=at, alpha=0.07)
        panel.shade(lower, upper, line, at=at, where=solid)
    return line


def _finish_gain(panel: Panel, results: xr.Dataset, outer: bool) -> None:
    gain = results["gain"]
    panel.finish(text.label_of(gain), outer=outer)
    # The limits run away where coherency is low, so they do not set the range there.
    top = panel.axis.take(
        results["gain_upper"].where(_is_coherent(results), gain).transpose("frequency", ...)
    )
    top = top[panel.axis.in_view(panel.axis.values)]
    if np.isfinite(top).any():
        linear = panel.value_axis.get_scale() == "linear"
        panel.set_range(0 if linear else float(gain.min()) / 2, 1.1 * top[np.isfinite(top)].max())


def _draw_parts(results: xr.Dataset, options: Options, names: Sequence[str]) -> Any:
    options.require_own_level(results)
    panels, lines = {}, []
    for name, ax in zip(names, np.ravel(options.ax), strict=True):
        scales = {} if name == "gain" else {"yscale" if options.y is None else "xscale": None}
        panels[name] = Panel(results[name], replace(options, ax=ax, **scales))  # type: ignore[arg-type]
    for result, style in each_series(results, options):
        for name, panel in panels.items():
            lines.append(_faded_unless_coherent(panel, result, name, style))
            if name == "squared_coherency":
                _mark_critical(panel, result, lines[-1])
    for name, panel in panels.items():
        outer = name == names[0 if panel.sideways else -1]
        if name == "gain":
            _finish_gain(panel, results, outer)
        elif name == "phase":
            finish_phase(panel, results["phase"], outer)
        else:
            _finish_coherency(panel, outer)
    return lines


def cross_analysis(results: xr.Dataset, options: Options) -> Any:
    """Draw coherency, gain and phase with limits, faded where coherency is not significant."""
    return _draw_parts(results, options, PARTS)


def one_part(results: xr.Dataset, options: Options) -> Any:
    """Draw one of those three."""
    return _draw_parts(results, options, [results.attrs["tsa_main"]])
