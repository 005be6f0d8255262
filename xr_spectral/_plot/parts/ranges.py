"""The range of an axis of values, fitted to what is in view."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core._base.tiles import Array
from ..options import Options

# On a log axis, values so many decades below all the rest are zeros that rounding has left.
_DECADES_TO_ZERO = 4


def _drawn_points(ax: Any) -> Iterator[Array]:
    """Yield the points of each line, band and scatter."""
    from matplotlib.collections import PathCollection

    for line in ax.lines:
        if line.get_transform() == ax.transData:
            yield line.get_xydata()
    for each in ax.collections:
        if isinstance(each, PathCollection):
            yield np.asarray(each.get_offsets())
        elif each.get_transform() == ax.transData:
            yield from (path.vertices for path in each.get_paths())


def _without_zeros(values: Array) -> Array:
    values = np.sort(values[values > 0])
    steps = np.diff(np.log10(values[: len(values) // 2 + 1]))
    return values[max(np.flatnonzero(steps > _DECADES_TO_ZERO), default=-1) + 1 :]


def start_at_zero(line: Any, sideways: bool = False) -> None:
    """Have the axis of a line's values reach zero, and get no margin beyond it."""
    (line.sticky_edges.x if sideways else line.sticky_edges.y).append(0)


def refit(ax: Any, sideways: bool = False) -> None:
    """Fit the vertical axis, or if `sideways` the horizontal one, unless its range is fixed."""
    along, across = (ax.yaxis, ax.xaxis) if sideways else (ax.xaxis, ax.yaxis)
    low, high = sorted(along.get_view_interval())
    shown = [np.zeros(0)]
    for points in _drawn_points(ax):
        at, values = points.T[::-1] if sideways else points.T
        shown.append(values[(at >= low) & (at <= high) & np.isfinite(values)])
    values = np.concatenate(shown)
    if across.get_scale() == "log":
        values = _without_zeros(values)
    if not len(values):
        return
    reference = ax.get_xaxis_transform() if sideways else ax.get_yaxis_transform()
    levels = [
        line.get_data()[not sideways][0] for line in ax.lines if line.get_transform() == reference
    ]
    edges = [edge for line in ax.lines for edge in getattr(line.sticky_edges, across.axis_name)]
    ends = np.array([values.min(), values.max(), *levels, *edges])
    ax.dataLim.update_from_data_xy(np.c_[ends, ends], True, updatex=sideways, updatey=not sideways)
    ax.autoscale_view(scalex=sideways, scaley=not sideways)


def set_ranges(ax: Any, options: Options) -> None:
    """Apply `xlim` and `ylim`. On an axis of dates they may be text."""
    from matplotlib.dates import DateLocator

    for ends, axis, apply in (
        (options.xlim, ax.xaxis, ax.set_xlim),
        (options.ylim, ax.yaxis, ax.set_ylim),
    ):
        if ends is not None:
            dated = isinstance(axis.get_major_locator(), DateLocator)
            apply(*(np.datetime64(end) if dated and isinstance(end, str) else end for end in ends))
