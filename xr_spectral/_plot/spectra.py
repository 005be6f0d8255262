"""Figures of the spectrum of one series, or of a vector."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results import attributes
from .._labelled.results import limits as result_limits
from ..core._base.tiles import Array
from ..core._statistics.limits import chi_square_point, local_dof
from . import text
from .axes import LEVEL_DASHES, FrequencyAxis, current, ink
from .lines import each_series, shade
from .options import Options


def preserving_variance(density: xr.DataArray) -> xr.DataArray:
    """Return frequency times a density, whose area against log frequency is variance."""
    linear: Any = np.exp(density) if density.attrs.get("log") else density
    product = linear * density["frequency"] * attributes.sides(density)
    product.attrs = density.attrs | {
        "long_name": "frequency \N{MULTIPLICATION SIGN} density",
        "log": 0,
    }
    return product.assign_attrs(units=attributes.variance_units(density))


class _Density:
    """Axes for densities, plain or times frequency."""

    def __init__(self, data: xr.DataArray, options: Options) -> None:
        self.data, self.options, self.ax = data, options, current(options)
        self.x = FrequencyAxis.horizontal(data, options, log=True)

    def height(self, density: xr.DataArray) -> Array:
        like_data = density.assign_attrs(self.data.attrs)
        return self.x.take(
            preserving_variance(like_data) if self.options.variance_preserving else density
        )

    def line(self, density: xr.DataArray, **style: Any) -> Any:
        return self.ax.plot(self.x.values, self.height(density), **style)

    def band(
        self, lower: xr.DataArray, upper: xr.DataArray, line: Any, bands: int = 1, **more: Any
    ) -> None:
        shade(self.ax, self.x.values, self.height(lower), self.height(upper), line, bands, **more)

    def _bar_ends(self) -> Array | None:
        """Return the ends of a bandwidth, placed where it is neither a dot nor the whole axis."""
        width, frequency = self.data.attrs.get("bandwidth"), self.x.frequency
        if not width or len(frequency) < 2:
            return None
        middle = frequency.mean()
        if self.x.scale == "log":
            middle = min(np.sqrt(frequency.min() * frequency.max()), 4 * width)
        ends = max(middle, width) + width * np.array([-0.5, 0.5])
        if ends[0] < frequency.min() or ends[1] > frequency.max():
            return None
        return np.sort(attributes.turn(self.data) / ends if self.x.in_periods else ends)

    def bandwidth_bar(self) -> None:
        """Show the bandwidth above the data, unless the axes have such a bar already."""
        from matplotlib.collections import LineCollection

        ax, ends, height = self.ax, self._bar_ends(), 0.94
        if ends is None or any(each.get_gid() == "bandwidth" for each in ax.collections):
            return
        where = ax.get_xaxis_transform()
        bar = LineCollection([[(end, height) for end in ends]], colors=ink(), transform=where)
        ax.add_collection(bar, autolim=False).set_gid("bandwidth")
        # The word goes on the side that has more room.
        scaled = np.log if self.x.scale == "log" else np.asarray
        on_the_left = scaled(ends).sum() > scaled(self.x.values[[0, -1]]).sum()
        end, offset, align = (ends[0], -4, "right") if on_the_left else (ends[1], 4, "left")
        style = {"textcoords": "offset points", "ha": align, "va": "center", "fontsize": "small"}
        ax.annotate("bandwidth", (end, height), (offset, 0), xycoords=where, **style)
        ax.margins(y=0.16)

    def finish(self) -> None:
        data, preserving = self.data, self.options.variance_preserving
        linear = data.attrs.get("log") or preserving or not (data > 0).any()
        self.ax.set_yscale(self.options.yscale or ("linear" if linear else "log"))
        if preserving and self.ax.get_yscale() == "linear":
            self.ax.set_ylim(bottom=0, auto=None)
        text.set_ylabel(self.ax, text.label_of(preserving_variance(data) if preserving else data))
        self.x.finish(self.ax)


def _with_limits(axes: _Density, spectrum: xr.DataArray, style: dict[str, Any]) -> Any:
    """Draw a spectrum, and a band for each level."""
    lines, levels = axes.line(spectrum, **style), axes.options.levels(spectrum)
    for level in levels if axes.options.limits and result_limits.has_limits(spectrum) else ():
        limits = result_limits.limits(spectrum, level)
        named = len(levels) > 1 and level == levels[0] and axes.options.hue is None
        label = {"label": f"{', '.join(map(text.percent, levels))} limits"} if named else {}
        axes.band(limits["lower"], limits["upper"], lines[0], len(levels), **label)
    return lines


def spectrum(data: xr.DataArray, options: Options) -> Any:
    """Draw a spectrum with its confidence band."""
    axes, lines = _Density(data, options), []
    axes.bandwidth_bar()
    for series, style in each_series(data, options):
        lines += _with_limits(axes, series, style)
    axes.finish()
    return lines


def _threshold(test: xr.Dataset, level: float) -> xr.DataArray:
    """Return the threshold of a red-noise test at any level, from that at its own."""
    own, spectrum = test.attrs["confidence"], test["spectrum"]
    if level == own:
        return test["threshold"]
    dof = result_limits.recorded_dof(spectrum, "plot").values
    dof = local_dof(dof, result_limits.mirror_overlap(spectrum))
    ratio = (chi_square_point(dof, 1 - level) - 1) / (chi_square_point(dof, 1 - own) - 1)
    return test["background"] + (test["threshold"] - test["background"]) * ratio


def red_noise_test(tests: xr.Dataset, options: Options) -> Any:
    """Draw a spectrum over its red-noise background and threshold."""
    axes, levels = _Density(tests["spectrum"], options), options.drawn_levels(tests)
    lines, alone = [], options.hue is None
    axes.bandwidth_bar()
    for test, style in each_series(tests, options, label="spectrum", zorder=3):
        lines += axes.line(test["spectrum"], **style)
        reference = {"color": ink() if alone else lines[-1].get_color(), "lw": 1 if alone else 0.6}
        noise = f" ($r_1$ = {float(test['lag1']):.2f})" * (alone and options.add_legend)
        axes.line(test["background"], label=f"red noise{noise}", **reference)
        for level, dashes in zip(levels, LEVEL_DASHES * len(levels), strict=False):
            threshold = _threshold(test, level)
            axes.line(threshold, ls=dashes, label=f"{text.percent(level)} threshold", **reference)
            above = axes.height(test["spectrum"]) > axes.height(threshold)
            axes.band(
                threshold, test["spectrum"], lines[-1], where=above, interpolate=True, alpha=0.3
            )
    axes.finish()
    return lines


def rotary_spectrum(results: xr.Dataset, options: Options) -> Any:
    """Draw the clockwise spectrum against the counterclockwise."""
    own = options.levels(results) == [results.attrs["confidence"]]
    axes = _Density(results["clockwise"].assign_attrs(long_name="spectral density"), options)
    lines: list[Any] = []
    axes.bandwidth_bar()
    for result, style in each_series(results, options):
        for name, dashes in (("clockwise", "-"), ("counterclockwise", "--")):
            label = f"{style['label']}, {name}" if "label" in style else name
            if options.hue is not None and dashes == "--":
                style = style | {"color": lines[-1].get_color()}
            line_style = style | {"label": label, "linestyle": dashes}
            if not own:
                lines += _with_limits(axes, result[name], line_style)
                continue
            lines += axes.line(result[name], **line_style)
            if options.limits:
                axes.band(result[f"{name}_lower"], result[f"{name}_upper"], lines[-1])
    axes.finish()
    return lines


def line_test(results: xr.Dataset, options: Options) -> Any:
    """Draw the amplitude, and ring each line. By default the level is 1/n, as for a search."""
    ax, x = current(options), FrequencyAxis.horizontal(results["amplitude"], options)
    searched = [1 - 1 / results.attrs["n_samples"]]
    levels = (searched if options.confidence is None else options.levels(results)) * options.limits
    lines: list[Any] = []
    for result, style in each_series(results, options, linewidth=0.8):
        amplitude, p_value = x.take(result["amplitude"]), x.take(result["p_value"])
        lines += ax.plot(x.values, amplitude, **style)
        for rank, level in enumerate(levels):
            found = p_value < 1 - level
            ring = {"facecolors": "none", "edgecolors": ink(), "s": 25 * (1 + rank) ** 2}
            ax.scatter(x.values[found], amplitude[found], label=f"p < {1 - level:.2g}", **ring)
    ax.set_yscale(options.yscale or "linear")
    text.set_ylabel(ax, text.label_of(results["amplitude"]))
    x.finish(ax)
    return lines
