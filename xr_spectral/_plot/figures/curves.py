"""Figures of other functions of frequency: phases, gains, responses and ratios of spectra."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.labels.collect import Result
from ...core._base.tiles import Array
from ..kinds import main_variable
from ..options import Options
from ..parts import text
from ..parts.axes import ink, plain_log_ticks
from ..parts.frequency import Panel
from ..parts.lines import each_series, limits_of
from .spectra import preserving_variance


def broken_at_wraps(table: Array) -> Array:
    """Return rows of positions and angles with NaN where the second wraps, to lift the pen."""
    return np.insert(table, np.flatnonzero(np.abs(np.diff(table[1])) > np.pi) + 1, np.nan, 1)


def finish_phase(panel: Panel, phase: xr.DataArray, outer: bool = True) -> None:
    """Give a panel of phase its ticks, and say who leads."""
    panel.finish("phase [rad]", note=text.sign_of(phase), outer=outer)
    ticks = text.phase_ticks(phase.attrs.get("phase_range") != "positive")
    panel.value_axis.set_ticks(list(ticks), list(ticks.values()))
    panel.set_range(min(ticks) - 0.5, max(ticks) + 0.5)


def _two_parts(panel: Panel, values: Array, style: dict[str, Any]) -> list[Any]:
    real = panel.line(values.real, **({"label": "cospectrum"} | style))
    second: dict[str, Any] = {"label": "quadrature", "linestyle": "--"}
    if panel.options.hue is not None:
        second |= {"color": real.get_color(), "linewidth": min(0.8, real.get_linewidth())}
    return [real, panel.line(values.imag, **(style | second))]


def curve(result: Result, options: Options) -> Any:
    """Draw any function of frequency with its limits, and a complex one as its two parts."""
    data, preserving = main_variable(result), options.variance_preserving
    kind = data.attrs.get("tsa_result")
    panel, lines = Panel(data, options, log=kind == "response" or preserving), []

    def take(values: xr.DataArray) -> Array:
        return panel.axis.take(
            preserving_variance(values.assign_attrs(data.attrs)) if preserving else values
        )

    for series, style in each_series(result, options):
        values = take(main_variable(series))
        if values.dtype.kind == "c":
            lines += _two_parts(panel, values, style)
            continue
        table = np.array([panel.axis.values, values])
        at, values = broken_at_wraps(table) if kind == "phase" else table
        lines.append(panel.line(values, at, **style))
        if options.bands and (limits := limits_of(series)):
            panel.shade(take(limits[0]), take(limits[1]), lines[-1])
    if kind == "response":
        panel.level(0.5, color=ink(), lw=0.6, ls=":")
    if kind == "phase":
        finish_phase(panel, data)
    else:
        panel.finish(text.label_of(preserving_variance(data) if preserving else data))
    return lines


def comparison(results: xr.Dataset, options: Options) -> Any:
    """Draw the ratio of two spectra with its limits. They differ where the band leaves 1."""
    options.require_own_level(results)
    panel, lines = Panel(results["ratio"], options, log=True), []
    take = panel.axis.take
    for result, style in each_series(results, options):
        if options.hue is None and "p_value_global" in result:
            chance = text.probability(float(result["p_value_global"]))
            style = {"label": f"ratio ({chance} for any difference)"} | style
        lines.append(panel.line(take(result["ratio"]), **style))
        if options.bands:
            named = (
                {"label": f"{text.percent(results.attrs['confidence'])} limits"}
                if options.hue is None
                else {}
            )
            panel.shade(
                take(result["ratio_lower"]), take(result["ratio_upper"]), lines[-1], **named
            )
    panel.level(1, color=ink(), lw=0.8)
    panel.finish(text.label_of(results["ratio"]), "log")
    if panel.value_axis.get_scale() == "log":
        plain_log_ticks(panel.value_axis, np.array(panel.value_axis.get_view_interval()))
    return lines
