"""Figures of the spectrum of one series, or of a vector."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results import limits as result_limits
from ..._labelled.results.labels import attributes
from ..._labelled.results.labels.needs import is_derived
from ...core._base.tiles import Array
from ..options import Options
from ..parts import text
from ..parts.axes import halo, ink
from ..parts.frequency import Panel
from ..parts.lines import each_series
from ..parts.ranges import start_at_zero


def preserving_variance(density: xr.DataArray) -> xr.DataArray:
    """Return frequency times a density, whose area against log frequency is variance."""
    linear: Any = np.exp(density) if density.attrs.get("log") else density
    product = linear * density["frequency"] * attributes.sides(density)
    product.attrs = density.attrs | {
        "long_name": "frequency \N{MULTIPLICATION SIGN} density",
        "log": 0,
    }
    return product.assign_attrs(units=attributes.variance_units(density))


class Density(Panel):
    """A panel for densities, plain or times frequency, with a bar that shows the bandwidth."""

    def __init__(self, data: xr.DataArray, options: Options) -> None:
        super().__init__(data, options, log=True)
        self.data = data
        self._bandwidth_bar()

    def height(self, density: xr.DataArray) -> Array:
        """Return the values to draw of a density."""
        if self.options.variance_preserving:
            density = preserving_variance(density.assign_attrs(self.data.attrs))
        return self.axis.take(density)

    def with_limits(self, spectrum: xr.DataArray, style: dict[str, Any]) -> Any:
        """Draw a spectrum, and a band for each level."""
        line, levels = self.line(self.height(spectrum), **style), self.options.confidences(spectrum)
        known = result_limits.has_limits(spectrum) and not is_derived(spectrum)
        for level in levels if self.options.bands and known else ():
            limits = result_limits.limits(spectrum, level)
            named = len(levels) > 1 and level == levels[0] and self.options.hue is None
            label = f"{', '.join(map(text.percent, levels))} limits" if named else None
            self.shade(
                self.height(limits["lower"]),
                self.height(limits["upper"]),
                line,
                len(levels),
                label=label,
            )
        return line

    def _bar_ends(self, frequency: Array) -> Array | None:
        """Return the ends of a bandwidth, placed where it is neither a dot nor the whole axis."""
        width = self.data.attrs.get("bandwidth")
        if not width or len(frequency) < 2:
            return None
        middle = frequency.mean()
        if self.axis.scale == "log":
            middle = min(np.sqrt(frequency.min() * frequency.max()), 4 * width)
        ends = max(middle, width, 1.1 * frequency.min() + width / 2) + width * np.array([-0.5, 0.5])
        return np.sort(self.axis.place(ends)) if ends[1] <= frequency.max() else None

    def _bandwidth_bar(self) -> None:
        """Show the bandwidth beside the data, unless the axes have such a bar already."""
        from matplotlib.collections import LineCollection

        ax, axis = self.ax, self.axis
        shown = axis.in_view(axis.values)
        ends = self._bar_ends(axis.frequency[shown])
        if ends is None or any(each.get_gid() == "bandwidth" for each in ax.collections):
            return
        height = 0.06 if axis.marks else 0.94  # the names of marks take the top
        where = ax.get_yaxis_transform() if self.sideways else ax.get_xaxis_transform()
        bar = LineCollection(
            [[self.xy(end, height) for end in ends]], colors=ink(), transform=where
        )
        ax.add_collection(bar, autolim=False).set_gid("bandwidth")
        # The word goes on the side that has more room.
        scaled = np.log if axis.scale == "log" else np.asarray
        below = scaled(ends).sum() > scaled(axis.values[shown][[0, -1]]).sum()
        end, offset = ends[0] if below else ends[1], -4 if below else 4
        style = {"ha": "right" if below else "left", "va": "center", "rotation_mode": "anchor"}
        if self.sideways:
            style["rotation"], offset = (-90, -offset) if axis.in_periods else (90, offset)  # type: ignore[assignment]
        word = {"textcoords": "offset points", "fontsize": "small", "annotation_clip": True}
        ax.annotate(
            "bandwidth",
            self.xy(end, height),
            self.xy(offset, 0),
            where,
            in_layout=False,
            **word,
            **style,
        )
        ax.margins(**{self.value_axis.axis_name: 0.16})

    def close(self, lines: list[Any]) -> list[Any]:
        """Scale and label the axes, and return the main `lines`."""
        data, preserving = self.data, self.options.variance_preserving
        linear = (
            data.attrs.get("log")
            or preserving
            or not (data > 0).any()
            or (is_derived(data) and (data < 0).any())
        )
        self.finish(
            text.label_of(preserving_variance(data) if preserving else data),
            "linear" if linear else "log",
        )
        if preserving and self.value_axis.get_scale() == "linear":
            start_at_zero(lines[0], self.sideways)
        return lines


def spectrum(data: xr.DataArray, options: Options) -> Any:
    """Draw a spectrum with its confidence band."""
    panel = Density(data, options)
    dots = {"marker": "."} if "bin_lower" in data.coords else {}
    return panel.close([panel.with_limits(*each) for each in each_series(data, options, **dots)])


def slope(fits: xr.Dataset, options: Options) -> Any:
    """Draw a spectrum under the power law that was fitted to it."""
    panel, lines = Density(fits["spectrum"], options), []
    for fit, style in each_series(fits, options, linewidth=1):
        value = "slope {:.2f} ({:.2f} to {:.2f})".format(
            *(float(fit[f"slope{end}"]) for end in ("", "_lower", "_upper"))
        )
        if options.hue is not None and not options.many:
            style["label"] += f": {value}"
        lines.append(panel.with_limits(fit["spectrum"], style))
        own = (
            {"color": ink(), "label": value}
            if options.hue is None
            else {"color": lines[-1].get_color()}
        )
        if not options.many:
            law = panel.height(fit["fit"])
            fitted = np.isfinite(law)
            panel.line(
                law[fitted],
                panel.axis.values[fitted],
                lw=1.8,
                zorder=4,
                path_effects=halo(3),
                **own,
            )
    return panel.close(lines)


def rotary_spectrum(results: xr.Dataset, options: Options) -> Any:
    """Draw the clockwise spectrum against the counterclockwise."""
    own = options.confidences(results) == [results.attrs["confidence"]]
    panel = Density(results["clockwise"].assign_attrs(long_name="spectral density"), options)
    lines: list[Any] = []
    for result, style in each_series(results, options):
        for name, dashes in (("clockwise", "-"), ("counterclockwise", "--")):
            label = f"{style['label']}, {name}" if style.get("label") else name
            if options.many and not style["label"]:
                label = "_"
            if options.hue is not None and dashes == "--":
                style = style | {"color": lines[-1].get_color()}
            line_style = style | {"label": label, "linestyle": dashes}
            if not own:
                lines.append(panel.with_limits(result[name], line_style))
                continue
            lines.append(panel.line(panel.height(result[name]), **line_style))
            if options.bands:
                lower, upper = (
                    panel.height(result[f"{name}_{side}"]) for side in ("lower", "upper")
                )
                panel.shade(lower, upper, lines[-1])
    return panel.close(lines)
