"""Figures of frequency against zonal wavenumber, with the curves of the equatorial waves."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.labels.collect import Result
from ..._labelled.units import seconds_in
from ...core._base.tiles import Array
from ...core._statistics.equatorial_waves import wave_frequency, wave_named
from ..kinds import main_variable
from ..options import Options
from ..parts import text
from ..parts.axes import halo, ink
from ..parts.frequency import FrequencyAxis
from ..parts.ranges import set_ranges
from .sections import Plane, cell_edges

#: The waves of each symmetry, by name in the legend, with the short name and mode of each branch.
_CURVES = {
    "symmetric": {
        "Kelvin": [("kelvin", -1)],
        "ER": [("er", 1)],
        "IG, n = 1": [("eig", 1), ("wig", 1)],
    },
    "antisymmetric": {
        "MRG": [("mrg", 0)],
        "EIG": [("eig", 0)],
        "IG, n = 2": [("eig", 2), ("wig", 2)],
    },
}
_DEPTHS = (12, 25, 50)

# The curves leave the plane near this many cycles a day, above which there is little to see.
HIGHEST_DRAWN = 0.8
# Labels need this share of the height between them.
_ROOM = 0.045


def _write_depths(ax: Any, k: Array, curves: Array) -> None:
    """Label the three curves of a wave, at the largest wavenumber where there is room."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    across, up = (k - left) / (right - left), (curves - bottom) / (top - bottom)
    inside = (abs(across - 0.5) < 0.42) & (abs(up - 0.5) < 0.5 - _ROOM).all(-1) & (abs(k) > 1)
    for row in np.flatnonzero(inside & (np.diff(up) > _ROOM).all(-1))[-1:]:
        for depth, frequency in zip(_DEPTHS, curves[row], strict=True):
            style = {"ha": "center", "va": "center", "fontsize": "x-small", "color": "k"}
            ax.text(
                k[row], frequency, f"{depth} m", path_effects=halo(2.5, "w"), clip_on=True, **style
            )


def _dispersion_curves(ax: Any, data: xr.DataArray, days: float) -> None:
    """Draw the curves of one symmetry, on an axis whose unit of time is so many `days`."""
    curves = _CURVES[data["symmetry"].item()]
    for (label, branches), dashes in zip(curves.items(), ("-", "--", ":"), strict=True):
        for name, mode in branches:
            wave = wave_named(name)
            k = wave.direction * np.linspace(0, abs(data["wavenumber"].values).max() + 1, 65)
            frequency = wave_frequency(k[:, None], np.array(_DEPTHS), wave, mode) * days
            lines = ax.plot(k, frequency, color="k", lw=0.7, ls=dashes, path_effects=halo(1.7, "w"))
        lines[0].set_label(label)
        _write_depths(ax, k, frequency)


def _period_axis(ax: Any, unit: str | None) -> None:
    """Add round periods on the right, as many as there is room for."""
    bottom, top = ax.get_ylim()
    periods: list[float] = []
    for period in np.outer(10.0 ** np.arange(-4, 7), [1, 1.5, 2, 3, 4, 5, 6]).ravel():
        apart = not periods or 1 / periods[-1] - 1 / period > 1.3 * _ROOM * (top - bottom)
        if bottom < 1 / period <= top and apart:
            periods.append(period)
    right = ax.secondary_yaxis("right")
    right.set_yticks(1 / np.array(periods), [f"{period:g}" for period in periods])
    right.set_ylabel(text.axis_label("period", unit))


def by_wavenumber(result: Result, options: Options) -> Any:
    """Draw frequency against wavenumber, with the curves of three equivalent depths."""
    result = result.isel(wavenumber=abs(result["wavenumber"].values) <= options.wavenumbers)
    result = result.isel(frequency=result["frequency"].values > 0)
    data = main_variable(result)
    k, y = (
        data["wavenumber"].values,
        FrequencyAxis(data, "frequency", options, vertical=True, log=False),
    )
    plane = Plane(result, options, "wavenumber", "frequency", k, y.values)
    ax, mesh, unit = plane.ax, plane.mesh(), data.attrs.get("time_unit")
    ax.axvline(0, color=ink(), lw=0.5)
    y.finish(ax)
    days = (seconds_in(unit or "", 365.25) or np.inf) / 86400
    lowest, highest = y.values.min(), y.values.max()
    top = min(highest, HIGHEST_DRAWN * days) if HIGHEST_DRAWN * days > lowest else highest
    filled = options.style.get("levels") is not None
    ax.set(
        xlim=(k if filled else cell_edges(k, False))[[0, -1]],
        ylim=(lowest if filled else lowest / 2, top),
    )
    set_ranges(ax, options)
    if "symmetry" in data.coords and np.isfinite(days):
        _dispersion_curves(ax, data, days)
    if ax.get_subplotspec() is None or ax.get_subplotspec().is_last_col() or options.col is None:
        _period_axis(ax, unit)
    ax.set_xlabel(text.fitted("zonal wavenumber [east > 0]", text.letters(ax, "width")))
    plane.arrows()
    return mesh
