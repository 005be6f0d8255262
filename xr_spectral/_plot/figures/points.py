"""Figures of a few values against their periods: harmonics and peaks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._labelled.results.labels.collect import Result
from ...core._base.tiles import Array
from ..kinds import main_variable
from ..options import Options
from ..parts import text
from ..parts.axes import halo, pyplot
from ..parts.frequency import Panel
from ..parts.lines import each_series, hollow, limits_of
from ..parts.ranges import refit, start_at_zero


def _name_points(panel: Panel, at: Array, heights: Array, names: Sequence[str]) -> None:
    """Write each name above its point, and higher where another name is in the way."""
    ax, size = panel.ax, pyplot().rcParams["font.size"]
    refit(ax, panel.sideways)
    places = ax.transData.transform(np.transpose(panel.xy(at, heights))) * 72 / ax.figure.dpi
    taken: list[tuple[float, float, float]] = []
    for index in np.argsort(heights)[: np.isfinite(heights).sum()]:
        (x, y), half, lift = places[index], 0.3 * size * len(names[index]), 4.0
        while any(abs(x - a) < half + width and abs(y + lift - b) < size for a, b, width in taken):
            lift += size / 2
        taken.append((x, y + lift, half))
        style = {"ha": "center", "fontsize": "small", "path_effects": halo(2.5), "in_layout": False}
        ax.annotate(
            names[index],
            panel.xy(at[index], heights[index]),
            (0, lift),
            textcoords="offset points",
            **style,
        )


def against_period(results: Result, options: Options) -> Any:
    """Draw a stem for each harmonic or peak, with its limits. One that may be noise is hollow."""
    data = main_variable(results)
    dim = "harmonic" if "harmonic" in data.dims else "peak"
    if options.y is None:
        options = replace(options, x="period")
    lines = []
    for result, style in each_series(results, options, marker="o", linestyle="none"):
        if dim == "peak":
            result = result.dropna(dim, subset=["frequency"]).set_coords("frequency")
        heights = main_variable(result).assign_attrs(time_unit=results.attrs["time_unit"])
        panel = Panel(heights, options)
        at, tops = panel.axis.values, heights.values
        lines.append(panel.line(tops, **(style | {"marker": style["marker"] or "."})))
        colour, stems = (
            lines[-1].get_color(),
            panel.ax.hlines if panel.sideways else panel.ax.vlines,
        )
        if options.hue is None:
            stems(at, 0, tops, color=colour, lw=0.6)
        if options.bands and (limits := limits_of(result)):
            stems(at, limits[0].values, limits[1].values, color=colour, lw=4, alpha=0.35)
            tops = np.fmax(tops, limits[1].values)
        if options.bands and dim == "harmonic" and "p_value" in getattr(result, "data_vars", ()):
            level = 1 - options.confidences(result)[0]
            weak = result["p_value"].values >= level
            x, y = panel.xy(at[weak], heights.values[weak])
            hollow(panel.ax, x, y, lines[-1], level)
    panel.finish(text.label_of(data), note=text.sign_of(data))
    panel.ax.margins(0.12)
    if panel.value_axis.get_scale() == "linear":
        start_at_zero(lines[0], panel.sideways)
    names = (
        result[dim].values
        if dim == "harmonic"
        else [f"{each:.3g}" for each in result["period"].values]
    )
    if dim == "harmonic" or options.hue is None:
        _name_points(panel, at, tops, [text.plain(name) for name in names])
    return lines
