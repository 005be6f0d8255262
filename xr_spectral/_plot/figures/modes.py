"""The figure of modes: for each its pattern, and its series below."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core._base.messages import refusal
from ..options import Options
from ..parts import text
from ..parts.axes import ink, layout, mark_steps, positions, pyplot, say_empty
from . import maps

#: A cell's phase is drawn if the mode explains this share of its variance.
ENOUGH = 0.25
_MOST_ARROWS = 24


def _arrows(ax: Any, mode: xr.Dataset, options: Options) -> None:
    """Draw the phases, and mark the cell from which they count."""
    names = maps.map_axes(mode["amplitude"], options, hasattr(ax, "coastlines"))
    x, y = (mode[name].broadcast_like(mode["phase"]).values for name in names)
    if x.dtype.kind not in "fiu" or y.dtype.kind not in "fiu":
        return
    phase = mode["phase"].where(mode["explained"] >= ENOUGH).values
    placed = {}
    if hasattr(ax, "coastlines"):
        import cartopy.crs

        ax.set(xticks=[], xlabel="")  # which lets the key below be seen
        placed = {"transform": options.style.get("transform") or cartopy.crs.PlateCarree()}
    some = tuple(slice(None, None, -(-size // _MOST_ARROWS)) for size in phase.shape)
    style = {"pivot": "middle", "scale": 1.3 * _MOST_ARROWS, "width": 0.005, "color": "k"}
    ax.quiver(x[some], y[some], np.cos(phase[some]), np.sin(phase[some]), **style, **placed)
    at = np.nanargmin(np.abs(mode["phase"].values) / mode["amplitude"].values)
    ax.plot(x.flat[at], y.flat[at], "o", mfc="w", mec="k", **placed)
    ax.set_xlabel(f"{ax.get_xlabel()}\nphase: → in step with ○, ↑ a quarter cycle later")


def _map(ax: Any, mode: xr.Dataset, options: Options) -> Any:
    size, real = mode["amplitude"], mode.attrs.get("standing_only")
    style = (
        options.style if real else {"cmap": "YlOrRd", "vmin": 0, "robust": False} | options.style
    )
    signed = size.copy(data=(size * np.cos(mode["phase"])).values) if real else size
    mesh = maps.stippled_map(signed, replace(options, ax=ax, style=style))
    if not real:
        _arrows(ax, mode, options)
    return mesh


def _curves(ax: Any, mode: xr.Dataset, options: Options) -> Any:
    """Draw the amplitude along one dimension, and the lag on an axis of its own."""
    size = mode["amplitude"]
    at, known = positions(size, size.dims[0])[0], (mode["explained"] >= ENOUGH).values
    lines = ax.plot(at, size.values, **options.style)
    ax.set_ylabel(text.label_of(size), color=lines[0].get_color())
    ax.set_ylim(0, None)
    mark_steps(ax.xaxis, size, size.dims[0])
    wrapped = mode["phase"].values[known]
    phase = np.unwrap(wrapped)
    phase -= (phase - wrapped)[np.abs(wrapped).argmin()] if known.any() else 0
    twin = ax.twinx()
    twin.plot(at[known], phase * float(mode["period"]) / (2 * np.pi), ".", color=ink())
    twin.set_ylabel(f"{text.label_of(mode['lag_time'])}, as dots")
    return lines


def _series(ax: Any, mode: xr.Dataset) -> None:
    dim = mode.attrs["tsa_time"]
    mode = mode.isel({each: 0 for each in mode["series"].dims if each != dim})  # of a pool
    at, envelope = positions(mode["series"], dim)[0], mode["envelope"].values
    ax.fill_between(at, -envelope, envelope, color="0.85", lw=0)
    ax.plot(at, mode["series"].values, color=ink(), lw=0.8)
    ax.margins(x=0)
    ax.set_ylabel("series")
    mark_steps(ax.xaxis, mode["series"], dim)


def _caption(mode: xr.Dataset) -> str:
    """Return a mode's share and its period."""
    period = text.duration(float(mode["period"]), mode.attrs["time_unit"], 2)
    doubt = "" if mode["separated"] else " (not separated)"
    return f"mode {int(mode['mode'])}: {float(mode['variance_fraction']):.0%}, {period}{doubt}"


def _new_axes(count: int, rows: int, style: dict[str, Any]) -> list[Any]:
    columns = min(count, 3)
    bands, of_maps = -(-count // columns), style.pop("subplot_kws", {})
    size = style.pop("figsize", (0.8 + 5.2 * columns, (2 + 1.4 * rows) * bands))
    figure = pyplot().figure(figsize=size, **layout())
    grid = figure.add_gridspec(rows * bands, columns, height_ratios=[3, 1][:rows] * bands)
    return [
        figure.add_subplot(grid[i // columns * rows + row, i % columns], **({} if row else of_maps))
        for row in range(rows)
        for i in range(count)
    ]


def patterns(modes: xr.Dataset, options: Options) -> list[Any]:
    """Draw each mode, on new axes or on those for the patterns and then those for the series."""
    modes = modes.squeeze()
    modes = modes if "mode" in modes.dims else modes.expand_dims("mode")
    if modes["amplitude"].ndim not in (2, 3) or modes["variance"].ndim > 1:
        raise refusal(
            f"these modes lie on {modes['amplitude'].dims}, and a figure takes one "
            "pattern of each, on one or two.",
            "select from them with .isel()",
        )
    count, rows = modes.sizes["mode"], 2 if "series" in modes else 1
    panels = _new_axes(count, rows, options.style) if options.ax is None else np.ravel(options.ax)
    if len(panels) not in (count, rows * count):
        raise refusal(
            f"ax holds {len(panels)} axes.",
            f"pass {count}, or {rows * count} to draw the series too",
        )
    drawn = []
    for index in range(count):
        mode, ax = modes.isel(mode=index), panels[index]
        if mode["amplitude"].isnull().all():
            say_empty(ax, mode)
            continue
        drawn.append((_map if mode["amplitude"].ndim == 2 else _curves)(ax, mode, options))
        text.set_title(ax, text.subject(modes), _caption(mode))
        if len(panels) > count:
            _series(panels[count + index], mode)
    return drawn
