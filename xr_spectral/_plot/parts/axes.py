"""What all figures share: the axes, their ticks and their labels."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..._extras import require
from ...core._base.tiles import Array
from ..options import Options
from . import text

#: The dashes of the lines of several confidence levels, from the lowest.
LEVEL_DASHES = ("--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))


def pyplot() -> Any:
    """Import matplotlib, or say how to get it."""
    return require("matplotlib.pyplot", "plot", "Figures")


def ink() -> Any:
    """Return the colour of text in the user's style, for reference lines."""
    return pyplot().rcParams["text.color"]


def halo(width: float, colour: Any = None) -> list[Any]:
    """Return the path effects that set a line or a word off from whatever lies behind it."""
    from matplotlib.patheffects import withStroke

    behind = pyplot().rcParams["axes.facecolor"] if colour is None else colour
    return [withStroke(linewidth=width, foreground=behind, alpha=0.7)]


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


def say_empty(ax: Any, result: xr.DataArray | xr.Dataset) -> None:
    """Say on empty axes why they are."""
    if ax.has_data():
        return
    why = "All values are NaN: the series\nis masked, is constant,\nor has gaps (see missing=)."
    if what := {"peaks": "peak", "significant_bands": "band"}.get(
        result.attrs.get("tsa_result", "")
    ):
        why = f"No {what} passes the test."
    ax.tick_params(which="both", bottom=False, left=False, labelbottom=False, labelleft=False)
    ax.text(0.5, 0.5, why, ha="center", va="center", transform=ax.transAxes, fontsize="small")
