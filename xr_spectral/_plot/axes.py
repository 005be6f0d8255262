"""What all figures share: the axes, their scales and the legend."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from .._extras import require
from .._labelled.results import attributes
from ..core._base import checks
from ..core._base.tiles import Array
from . import text
from .options import Options

#: The dashes of the lines of several confidence levels, from the lowest.
LEVEL_DASHES = ("--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))


def pyplot() -> Any:
    """Import matplotlib, or say how to get it."""
    return require("matplotlib.pyplot", "plot", "Figures")


def ink() -> Any:
    """Return the colour of text in the user's style, for reference lines."""
    return pyplot().rcParams["text.color"]


def layout() -> dict[str, Any]:
    """Return a layout that keeps labels inside a new figure, unless the user has one."""
    return {} if pyplot().rcParams["figure.autolayout"] else {"layout": "constrained"}


def current(options: Options) -> Any:
    """Return the axes to draw on, making a figure if there is none."""
    if np.ndim(options.ax):
        raise ValueError(f"ax holds {np.size(options.ax)} axes, and this figure has one. Pass one.")
    if options.ax is not None:
        return options.ax
    plt = pyplot()
    return (plt.gcf() if plt.get_fignums() else plt.figure(**layout())).gca()


def plain_log_ticks(axis: Any, values: Array) -> None:
    """Label a logarithmic axis with round numbers such as 1, 2, 5, 10, as far as there is room."""
    from matplotlib import ticker

    if not len(values) or values.min() <= 1e-4 or values.max() >= 1e5:
        return
    room = max(axis.get_tick_space(), 3) / max(np.log10(values.max() / values.min()), 0.1)
    if axis.axis_name == "x":  # matplotlib allows for labels of four letters
        powers = 10 ** np.floor(np.log10([values.min(), values.max()]))
        room *= min(1, 4 / (2 + max(len(f"{power:g}") for power in powers)))
    subs = (1,) if room < 1.8 else (1, 2, 5) if room < 9 else (1, 1.5, 2, 3, 4, 5, 7)
    axis.set_major_locator(ticker.LogLocator(subs=subs, numticks=99))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


class FrequencyAxis:
    """An axis of frequency or period, without the zero frequency where it has no place."""

    def __init__(self, data: xr.DataArray, along: str, scale: str | None, log: bool) -> None:
        frequency = data["frequency"]
        self.in_periods = checks.choice("x", along, ("frequency", "period")) == "period"
        self.scale = scale or ("log" if log or self.in_periods else "linear")
        self.keep = (frequency.values > 0) | (self.scale != "log" and not self.in_periods)
        self.frequency = frequency.values[self.keep]
        if self.in_periods:
            self.values = attributes.periods(data)[self.keep]
            self.label = text.axis_label("period", data.attrs.get("time_unit"))
        else:
            self.values, self.label = self.frequency, text.label_of(frequency)

    @classmethod
    def horizontal(cls, data: xr.DataArray, options: Options, log: bool = False) -> FrequencyAxis:
        """Return the axis that the user asked for."""
        return cls(data, options.x, options.xscale, log)

    def take(self, data: Any) -> Array:
        """Return the values that have a place on the axis, of an array with frequency first."""
        return np.asarray(np.asarray(data)[self.keep])

    def finish(self, ax: Any, label: bool = True) -> None:
        """Scale and label the horizontal axis."""
        ax.set_xscale(self.scale)
        ax.margins(x=0)
        if self.scale == "log":
            plain_log_ticks(ax.xaxis, self.values)
        if label:
            ax.set_xlabel(self.label)


def positions(data: xr.DataArray, dim: Any) -> tuple[Array, str]:
    """Return where the steps of a dimension lie on an axis, and its label.

    Dates on a model calendar become decimal years, and words are numbered.
    """
    coordinate = data[dim]
    if zone := getattr(coordinate.to_index(), "tz", None):
        return coordinate.to_index().tz_localize(None).values, f"time [{zone}]"
    if coordinate.dtype.kind == "M":
        return coordinate.values, ""
    if coordinate.dtype.kind in "fiu":
        return coordinate.values, text.label_of(coordinate)
    if isinstance(coordinate.to_index(), xr.CFTimeIndex):
        return coordinate.dt.decimal_year.values, "year"
    return np.arange(coordinate.size), text.plain(dim)


def mark_steps(axis: Any, data: xr.DataArray, dim: Any) -> None:
    """Give an axis of `positions` its label, and short dates or its words as ticks."""
    from matplotlib import dates

    at, label = positions(data, dim)
    axis.set_label_text(label)
    if at.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=2, maxticks=max(4, axis.get_tick_space()))
        axis.set_major_locator(locator)
        axis.set_major_formatter(dates.ConciseDateFormatter(locator))
    elif data[dim].dtype.kind not in "fiu" and label != "year":
        shown = at[:: -(-len(at) // max(axis.get_tick_space(), 2))]
        axis.set_ticks(shown, [text.plain(word) for word in data[dim].values[shown]])


def entries(*axes: Any) -> dict[str, Any]:
    """Return the artists of some axes by their labels, each label once."""
    found: dict[str, Any] = {}
    for ax in axes:
        for artist, label in zip(*ax.get_legend_handles_labels(), strict=True):
            found.setdefault(label, artist)
    return found


def legend_within(owner: Any, found: dict[str, Any], width: float, **where: Any) -> Any:
    """Give axes or a figure a legend, in as many columns as fit `width` pixels."""
    style = {"frameon": False, "fontsize": "small", "columnspacing": 1.0, "handletextpad": 0.5}
    for columns in range(min(len(found), 6), 0, -1):
        legend = owner.legend(found.values(), found.keys(), ncols=columns, **style, **where)
        if columns == 1 or legend.get_window_extent().width <= width:
            return legend
        legend.remove()


def legend_above(ax: Any) -> None:
    """Put the legend between the axes and their title, where it can cover nothing."""
    if not (found := entries(ax)):
        return
    before = ax.get_legend().get_window_extent().height if ax.get_legend() else 0
    where = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
    height = legend_within(ax, found, ax.bbox.width, **where).get_window_extent().height
    ax.set_title(ax.get_title(), fontsize="medium", pad=3 + height * 72 / ax.figure.dpi)
    if ax.figure.get_layout_engine() is None:  # nothing else will make room
        left, bottom, width, tall = ax.get_position().bounds
        shorter = tall - (height - before) / ax.figure.bbox.height
        ax.set_position([left, bottom, width, max(shorter, tall / 2)])
        ax.set_in_layout(True)


def say_empty(ax: Any) -> None:
    """Say on empty axes why they are."""
    if ax.has_data():
        return
    why = "All values are NaN: the series\nis masked, is constant,\nor has gaps (see missing=)."
    ax.tick_params(which="both", bottom=False, left=False, labelbottom=False, labelleft=False)
    ax.text(0.5, 0.5, why, ha="center", va="center", transform=ax.transAxes, fontsize="small")
