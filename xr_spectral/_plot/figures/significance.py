"""Figures of the tests against red noise and for lines."""

from __future__ import annotations

import itertools
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results import limits as result_limits
from ..._labelled.results.peaks import passing_level, significant_bands, steps_in_a_peak
from ...core._base.messages import SpectralWarning
from ...core._statistics.bands import summits
from ...core._statistics.distributions.limits import chi_square_point, local_dof
from ..options import Options
from ..parts import text
from ..parts.axes import LEVEL_DASHES, halo, ink
from ..parts.frequency import Panel
from ..parts.lines import each_series
from ..parts.ranges import start_at_zero
from .spectra import Density

_MOST_NAMED, _LETTERS_APART = 5, 4
NULL_NAMES = {
    "ar1": "red noise",
    "ar1-means": "means of red noise",
    "arma11": "ARMA(1,1) noise",
    "power-law": "power-law noise",
    "best": "the best background",
}


def _threshold(test: xr.Dataset, level: float) -> xr.DataArray:
    """Return the threshold of a red-noise test at any level, from that at its own."""
    own, spectrum = test.attrs["confidence"], test["spectrum"]
    if level == own:
        return test["threshold"]
    dof = result_limits.recorded_dof(spectrum, "plot").values
    dof = local_dof(dof, result_limits.mirror_overlap(spectrum))
    ratio = (chi_square_point(dof, 1 - level) - 1) / (chi_square_point(dof, 1 - own) - 1)
    return test["background"] + (test["threshold"] - test["background"]) * ratio


def _null_named(test: xr.Dataset, with_value: bool) -> str:
    """Return the name of the noise that was fitted, with what describes it."""
    null = test.attrs.get("null", "ar1")
    name = NULL_NAMES[null]
    if null == "best" and with_value and "best_null" in test:
        return f"best background: {NULL_NAMES.get(test['best_null'].item(), 'none')}"
    details = ["robust fit"] if test.attrs.get("fit") == "robust" else []
    if with_value and null == "power-law":
        details.insert(0, f"slope {float(test['slope']):.2f}")
    elif with_value:
        details.insert(0, f"$r_1$ = {float(test['lag1']):.2f}")
    return f"{name} ({', '.join(details)})" if details else name


def _shade_bands(panel: Density, test: xr.Dataset, level: float, colour: Any) -> None:
    """Shade the bands that pass a search at a `level`, and name the periods of the greatest."""
    if not {"estimator", "n_samples"} <= test.attrs.keys() or "p_value" not in test:
        return
    ax, axis = panel.ax, panel.axis
    at_level = test.assign(threshold=_threshold(test, level)).assign_attrs(confidence=level)
    with warnings.catch_warnings():  # the legend says which bands do not survive
        warnings.simplefilter("ignore", SpectralWarning)
        bands = significant_bands(at_level)
    if not bands.sizes["band"]:
        ax.fill_between([], [], alpha=0, label="no significant band")
        return
    span = ax.axhspan if panel.sideways else ax.axvspan
    where = ax.get_yaxis_transform() if panel.sideways else ax.get_xaxis_transform()
    word = {"fontsize": "small", "ha": "center", "va": "center", "path_effects": halo(2.5)}
    style = {"color": colour, "alpha": 0.15, "lw": 1, "zorder": 0, "label": "significant band"}
    doubtful = {"fill": False, "hatch": "//", "alpha": 0.35, "label": "band that does not survive"}
    named: list[float] = []
    for band in (bands.sel(band=number) for number in bands["band"].values):
        periods = np.array([band[f"{end}period"] for end in ("shortest_", "longest_", "")])
        *edges, top = axis.place(axis.turn / periods)
        span(*edges, **(style | doubtful if band["survives"] == 0 else style))
        in_view = axis.values[axis.in_view(axis.values) & (axis.values > 0)]
        scaled = np.log if axis.scale == "log" else np.asarray
        room = text.letters(ax, "height" if panel.sideways else "width") / np.ptp(scaled(in_view))
        apart = np.abs(scaled(top) - scaled(np.array(named))) * room > _LETTERS_APART
        if apart.all() and len(named) < _MOST_NAMED and axis.in_view(top):
            named.append(top)
            place = panel.xy(top, 0.05)
            ax.annotate(text.rounded(periods[2], 2), place, xycoords=where, in_layout=False, **word)


def red_noise_test(tests: xr.Dataset, options: Options) -> Any:
    """Draw a spectrum under its background and threshold, with its significant bands."""
    panel, levels = Density(tests["spectrum"], options), options.drawn_levels(tests)
    lines, alone = [], options.hue is None
    width = {"linewidth": 0.6} if tests.sizes["frequency"] > 1000 else {}
    for test, style in each_series(tests, options, label="spectrum", **width):
        spectrum = panel.height(test["spectrum"])
        lines.append(panel.line(spectrum, **style))
        reference = {
            "color": ink() if alone or options.many else lines[-1].get_color(),
            "zorder": 3,
        }
        reference |= {
            "lw": 1 if alone else 0.6,
            "alpha": style.get("alpha") if options.many else None,
        }
        named = _null_named(test, alone and options.add_legend)
        panel.line(panel.height(test["background"]), label=named, **reference)
        for level, dashes in zip(levels, itertools.cycle(LEVEL_DASHES)):
            threshold = panel.height(_threshold(test, level))
            panel.line(threshold, ls=dashes, label=f"{text.percent(level)} threshold", **reference)
            if options.bands and not alone:
                panel.shade(
                    threshold,
                    spectrum,
                    lines[-1],
                    where=spectrum > threshold,
                    interpolate=True,
                    alpha=0.3,
                )
    if alone and options.limits:
        _shade_bands(panel, tests, levels[0], lines[0].get_color())
    return panel.close(lines)


def line_test(results: xr.Dataset, options: Options) -> Any:
    """Draw the amplitude, and ring each line once. By default the level allows for the search."""
    panel, lines = Panel(results["amplitude"], options), []
    take, reach = panel.axis.take, steps_in_a_peak(results)
    levels = {f"p < {1 - each:.2g}": 1 - each for each in options.drawn_levels(results)}
    if options.limits and options.confidence is None:
        search = text.percent(round(1 - options.confidences(results)[0], 12))
        levels = {f"a line, at {search} for the whole search": passing_level(results)}
    for result, style in each_series(results, options, linewidth=0.8):
        amplitude, p_value = take(result["amplitude"]), take(result["p_value"])
        lines.append(panel.line(amplitude, **style))
        highest = summits(take(result["statistic"]), reach)
        for rank, (label, level) in enumerate(levels.items()):
            found = highest & (p_value < level)
            ring = {"facecolors": "none", "edgecolors": ink(), "s": 25 * (1 + rank) ** 2}
            panel.ax.scatter(
                *panel.xy(panel.axis.values[found], amplitude[found]), label=label, **ring
            )
    panel.finish(text.label_of(results["amplitude"]))
    return lines


def bands_against_period(bands: xr.Dataset, options: Options) -> Any:
    """Draw each significant band as a bar between its edges, at the height of its variance."""
    bands = bands.dropna("band", subset=["period"]).set_coords("frequency")
    panel = Panel(bands["variance"], options if options.y else replace(options, x="period"))
    heights = bands["variance"].values
    line = panel.line(heights, **({"marker": "o", "linestyle": "none"} | options.style))
    edges = (panel.axis.turn / bands[f"{end}_period"].values for end in ("shortest", "longest"))
    bars = panel.ax.vlines if panel.sideways else panel.ax.hlines
    bars(heights, *map(panel.axis.place, edges), color=line.get_color(), lw=4, alpha=0.35)
    panel.finish(text.label_of(bands["variance"]))
    panel.ax.margins(0.12)
    start_at_zero(line, panel.sideways)
    return [line]
