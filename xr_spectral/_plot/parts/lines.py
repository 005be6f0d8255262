"""What figures of lines share: a line for each `hue`, and bands around it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.labels.collect import Result
from ...core._base.tiles import Array
from ..kinds import main_variable
from ..options import Options
from . import text

# Lines differ in more than colour, so that they can be told apart in grey.
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 2.5)))


def full_names(style: dict[str, Any]) -> dict[str, Any]:
    """Return a line's style without short forms such as "ls", which would clash with defaults."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    return normalize_kwargs(style, Line2D)


def _next_colour(ax: Any) -> Any:
    (probe,) = ax.plot([], [])
    probe.remove()
    return probe.get_color()


def each_series(
    result: Any, options: Options, **defaults: Any
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield each series of a result, and the style of its line."""
    style, hue = full_names(options.style), options.hue
    if hue is None:
        yield result, defaults | style
    elif options.many:
        count = result.sizes[hue]
        thin: dict[str, Any] = {
            "linewidth": 0.5,
            "alpha": float(np.clip(3 / np.sqrt(count), 0.15, 0.7)),
            "zorder": 1.5,
        }
        thin |= {"marker": "", "color": style.get("color") or _next_colour(np.ravel(options.ax)[0])}
        label = style.pop("label", f"{count} series along {text.plain(hue)}")
        for index in range(count):
            named = {"label": label if index == 0 else None}
            yield result.isel({hue: index}), defaults | thin | named | style
    else:
        for index, dashes in zip(range(result.sizes[hue]), itertools.cycle(_DASHES)):
            series = result.isel({hue: index})
            # matplotlib leaves a label that starts with an underscore out of the legend.
            label = text.place(hue, series).lstrip("_")
            yield series, {"linestyle": dashes} | defaults | {"label": label} | style


def band_style(line: Any, bands: int = 1) -> dict[str, Any]:
    """Return the style of one of several nested `bands`, in the colour of a line."""
    return {"color": line.get_color(), "alpha": 0.2 if bands == 1 else 0.13, "lw": 0}


def shade_envelopes(lines: list[Any], sideways: bool, median: bool) -> None:
    """Shade from the least to the greatest of the lines that are alike, and draw any `median`."""
    groups: dict[Any, list[Any]] = {}
    for line in lines:
        groups.setdefault((line.axes, line.get_linestyle()), []).append(line)
    for first, *rest in groups.values():
        at = first.get_data()[sideways]
        if all(np.array_equal(each.get_data()[sideways], at) for each in rest):
            values = np.array([each.get_data()[not sideways] for each in (first, *rest)], float)
            fill = first.axes.fill_betweenx if sideways else first.axes.fill_between
            fill(at, np.fmin.reduce(values), np.fmax.reduce(values), **band_style(first, 2))
            if median:
                middle = np.ma.median(np.ma.masked_invalid(values), 0)
                style = {"color": first.get_color(), "ls": first.get_linestyle(), "lw": 2}
                first.axes.plot(
                    *((middle, at) if sideways else (at, middle)), label="their median", **style
                )


def limits_of(result: Result) -> tuple[xr.DataArray, xr.DataArray] | None:
    """Return the limits of the main variable, if the result holds them."""
    name = main_variable(result).name
    if isinstance(result, xr.Dataset) and f"{name}_lower" in result and f"{name}_upper" in result:
        return result[f"{name}_lower"], result[f"{name}_upper"]
    return None


def hollow(ax: Any, x: Array, y: Array, line: Any, level: float) -> None:
    """Blank the markers of those points of a line that are not significant at a `level`."""
    if len(x):
        style = {"marker": line.get_marker(), "color": line.get_color(), "mfc": ax.get_facecolor()}
        ax.plot(
            x, y, ls="none", label=f"not significant at {text.percent(round(level, 9))}", **style
        )
