"""An axis of frequency or period, and a panel of lines along it, upright or on its side."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.labels import attributes
from ...core._base import checks
from ...core._base.messages import warn
from ...core._base.tiles import Array
from ..options import Options
from . import text
from .axes import current, halo, ink, plain_log_ticks
from .lines import band_style


class FrequencyAxis:
    """An axis of frequency or period, without the zero frequency where it has no place."""

    def __init__(
        self, data: xr.DataArray, along: str, options: Options, *, vertical: bool, log: bool
    ) -> None:
        frequency = data["frequency"]
        along = checks.choice("y" if vertical else "x", along, ("frequency", "period"))
        self.in_periods, self.vertical, self.marks = along == "period", vertical, options.marks
        scale, self.range = (
            (options.yscale, options.ylim) if vertical else (options.xscale, options.xlim)
        )
        self.scale = scale or ("log" if log or self.in_periods else "linear")
        self.keep = (frequency.values > 0) | (self.scale != "log" and not self.in_periods)
        self.frequency, self.turn = frequency.values[self.keep], attributes.turn(data)
        self.values = self.place(self.frequency)
        self.label = text.label_of(frequency)
        if self.in_periods:
            self.label = text.axis_label("period", data.attrs.get("time_unit"))

    @classmethod
    def asked_for(cls, data: xr.DataArray, options: Options, log: bool = False) -> FrequencyAxis:
        """Return the axis that `x` or `y` asks for."""
        vertical = options.y is not None
        return cls(data, options.y if vertical else options.x, options, vertical=vertical, log=log)

    def place(self, frequency: Any) -> Array:
        """Return where some frequencies lie on the axis."""
        return np.asarray(self.turn / frequency if self.in_periods else frequency)

    def take(self, data: Any) -> Array:
        """Return the values that have a place on the axis, of an array with frequency first."""
        return np.asarray(np.asarray(data)[self.keep])

    def in_view(self, places: Array) -> Array:
        """Return which places lie within the range that the user gave."""
        first, second = (None, None) if self.range is None else self.range
        if self.vertical and self.in_periods and None in (first, second):
            first, second = second, first
        low, high = sorted([0 if first is None else first, np.inf if second is None else second])
        return np.asarray((places >= low) & (places <= high))

    def finish(self, ax: Any, label: bool = True) -> None:
        """Scale and label the axis, and draw its marks. Long periods are at the bottom."""
        axis, shown = (
            ax.yaxis if self.vertical else ax.xaxis,
            self.values[self.in_view(self.values)],
        )
        (ax.set_yscale if self.vertical else ax.set_xscale)(self.scale)
        ax.margins(**{axis.axis_name: 0})
        if self.vertical and self.in_periods:
            axis.set_inverted(True)
        if self.scale == "log":
            plain_log_ticks(axis, shown if len(shown) > 1 else self.values)
        if label:
            axis.set_label_text(self.label)
        self.draw_marks(ax)

    def draw_marks(self, ax: Any) -> None:
        """Draw a labelled line at each period of `mark`."""
        for name, period in self.marks.items():
            at = self.place(self.turn / period)
            if not self.values.min() * 0.999 <= at <= self.values.max() * 1.001:
                periods = self.turn / self.frequency[self.frequency > 0]
                warn(
                    f"mark={period:g} is not drawn: this result has periods from "
                    f"{periods.min():.4g} "
                    f"to {periods.max():.4g}. Give it in the result's unit of time."
                )
            elif self.in_view(at):
                self._mark(ax, float(at), text.plain(name))

    def _mark(self, ax: Any, at: float, name: str) -> None:
        line = {"color": ink(), "lw": 0.7, "ls": (0, (4, 3)), "path_effects": halo(1.4)}
        word: dict[str, Any] = {
            "textcoords": "offset points",
            "fontsize": "small",
            "path_effects": halo(2.5),
        }
        word |= {"annotation_clip": True, "in_layout": False, "ha": "right", "zorder": 6}
        if self.vertical:
            ax.axhline(at, **line)
            ax.annotate(name, (0.99, at), (0, 2), ax.get_yaxis_transform(), **word)
        else:
            ax.axvline(at, **line)
            ax.annotate(
                name, (at, 0.985), (-1, 0), ax.get_xaxis_transform(), rotation=90, va="top", **word
            )


class Panel:
    """Axes on which values are drawn along a `FrequencyAxis`."""

    def __init__(self, data: xr.DataArray, options: Options, log: bool = False) -> None:
        self.ax, self.options = current(options), options
        self.axis = FrequencyAxis.asked_for(data, options, log)
        self.sideways = self.axis.vertical
        self.value_axis = self.ax.xaxis if self.sideways else self.ax.yaxis

    def xy(self, at: Any, values: Any) -> tuple[Any, Any]:
        """Return places on the axis and their values as x and y."""
        return (values, at) if self.sideways else (at, values)

    def line(self, values: Array, at: Any = None, /, **style: Any) -> Any:
        """Draw a line, by default through all the places on the axis."""
        return self.ax.plot(*self.xy(self.axis.values if at is None else at, values), **style)[0]

    def level(self, value: float, **style: Any) -> None:
        """Draw a line at one value."""
        (self.ax.axvline if self.sideways else self.ax.axhline)(value, **style)

    def shade(
        self,
        lower: Array,
        upper: Array,
        line: Any,
        bands: int = 1,
        /,
        at: Any = None,
        **more: Any,
    ) -> None:
        """Shade one of several nested `bands` in the colour of a line."""
        fill = self.ax.fill_betweenx if self.sideways else self.ax.fill_between
        fill(
            self.axis.values if at is None else at, lower, upper, **(band_style(line, bands) | more)
        )

    def set_range(self, low: float, high: float) -> None:
        """Fix the range of the values."""
        (self.ax.set_xlim if self.sideways else self.ax.set_ylim)(low, high)

    def label(self, label: str, note: str = "") -> None:
        """Label the axis of the values."""
        if self.sideways:
            lines = [text.fitted(label, text.letters(self.ax, "width")), note]
            self.ax.set_xlabel("\n".join(filter(None, lines)))
        else:
            text.set_ylabel(self.ax, label, note)

    def finish(self, label: str, scale: str = "linear", note: str = "", outer: bool = True) -> None:
        """Scale and label both axes. Only the `outer` panel of several names the frequencies."""
        self.axis.finish(self.ax, outer)
        if self.sideways:
            self.ax.set_xscale(self.options.xscale or scale)
        else:
            self.ax.set_yscale(self.options.yscale or scale)
        self.label(label, note)
