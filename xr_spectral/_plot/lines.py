"""What figures of lines share: a line for each `hue`, and bands around it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..core._base.tiles import Array
from . import text
from .axes import FrequencyAxis, current
from .options import Options

# Lines differ in more than colour, so that they can be told apart in grey.
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 2.5)))


def full_names(style: dict[str, Any]) -> dict[str, Any]:
    """Return a line's style without short forms such as "ls", which would clash with defaults."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    return normalize_kwargs(style, Line2D)


def each_series(
    result: Any, options: Options, **defaults: Any
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield each series of a result, and the style of its line."""
    style = full_names(options.style)
    if options.hue is None:
        yield result, defaults | style
        return
    for index, dashes in zip(range(result.sizes[options.hue]), itertools.cycle(_DASHES)):
        # matplotlib leaves a label that starts with an underscore out of the legend.
        label = text.place(options.hue, result[options.hue][index]).lstrip("_")
        own = {"linestyle": dashes} | defaults | {"label": label}
        yield result.isel({options.hue: index}), own | style


def shade(
    ax: Any, at: Array, lower: Any, upper: Any, line: Any, bands: int = 1, **more: Any
) -> None:
    """Shade one of several nested `bands` in the colour of a line."""
    style = {"color": line.get_color(), "alpha": 0.2 if bands == 1 else 0.13, "lw": 0}
    ax.fill_between(at, lower, upper, **(style | more))


def broken_at_wraps(table: Array) -> Array:
    """Return rows of positions and angles with NaN where the second wraps, to lift the pen."""
    return np.insert(table, np.flatnonzero(np.abs(np.diff(table[1])) > np.pi) + 1, np.nan, 1)


def mark_phase(ax: Any, result: xr.DataArray | xr.Dataset) -> None:
    """Give an axis of phase its ticks, and say who leads."""
    signed = result.attrs.get("phase_range") != "positive"
    ticks = [-np.pi, 0, np.pi] if signed else [0, np.pi, 2 * np.pi]
    ax.set_yticks(ticks, [r"$-\pi$", "0", r"$\pi$"] if signed else ["0", r"$\pi$", r"$2\pi$"])
    ax.set_ylim(ticks[0] - 0.5, ticks[-1] + 0.5)
    of_one = str(result.attrs.get("long_name")).startswith("phase at")
    text.set_ylabel(ax, "phase [rad]", "" if of_one else f"> 0: {text.leader(result)}")


def curve(data: xr.DataArray, options: Options) -> Any:
    """Draw any function of frequency, and a complex one as its two parts."""
    ax, x, lines = current(options), FrequencyAxis.horizontal(data, options), []
    is_phase = data.attrs.get("tsa_result") == "phase"
    for series, style in each_series(data, options):
        values = x.take(series)
        if values.dtype.kind != "c":
            table = np.array([x.values, values])
            lines += ax.plot(*(broken_at_wraps(table) if is_phase else table), **style)
            continue
        lines += ax.plot(x.values, values.real, **({"label": "cospectrum"} | style))
        second: dict[str, Any] = {"label": "quadrature", "linestyle": "--"}
        second |= {} if options.hue is None else {"color": lines[-1].get_color(), "linewidth": 0.8}
        lines += ax.plot(x.values, values.imag, **(style | second))
    ax.set_yscale(options.yscale or "linear")
    text.set_ylabel(ax, text.label_of(data))
    if is_phase:
        mark_phase(ax, data)
    x.finish(ax)
    return lines
