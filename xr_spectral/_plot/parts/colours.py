"""What the colours of a figure show, their scale, and their bar."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.tiles import Array
from ..figures.spectra import preserving_variance
from ..kinds import LAGS, TIMINGS, Result, main_variable, own_p_value
from ..options import Options
from . import text
from .axes import plain_log_ticks, pyplot

# Both are among matplotlib's own: ColorBrewer's, and one that is perceptually uniform.
_DIVERGING, _CYCLIC = "RdBu_r", "twilight_shifted"

_SHARES = ("squared_coherency", "multiple_coherency", "partial_coherency", "stability", "p_value")

# With these keywords of a mesh, `levels` gives cells in so many colours.
_OF_CELLS = {"shading", "edgecolors", "edgecolor", "snap"}

#: The opacity of a phase or a lag that means nothing.
FADED = 0.18


class _Scale(NamedTuple):
    low: float
    high: float
    cmap: str | None = None
    log: bool = False


def coloured(result: Result, options: Options) -> xr.DataArray:
    """Return what the colours show, within the part that is drawn."""
    data = main_variable(result)
    if data.dtype.kind == "c":
        data = abs(data).assign_attrs(
            data.attrs, long_name=f"modulus, {data.attrs.get('long_name')}"
        )
    if options.variance_preserving and data.attrs.get("tsa_result") != "periodogram":
        data = preserving_variance(data)
    return data


def _typical_range(values: Array) -> tuple[float, float]:
    """Return the range of some values, without those that lie far beyond nine tenths of them."""
    low, high = np.percentile(values, 5, method="higher"), np.percentile(values, 95, method="lower")
    if high <= low:
        return values.min(), values.max()
    return max(values.min(), 2 * low - high), min(values.max(), 2 * high - low)


def _cycle(data: xr.DataArray, values: Array) -> tuple[float, float] | None:
    """Return the ends of the range of what goes round, such as a phase or a time of day."""
    kind = data.attrs.get("tsa_result")
    if kind == "phase":
        return (0, 2 * np.pi) if values.max() > np.pi * 1.001 else (-np.pi, np.pi)
    if kind == "orientation":
        return -np.pi / 2, np.pi / 2
    if "tsa_cycle" in data.attrs:
        first = 1 if kind == "peak_day" else 0
        return first, first + data.attrs["tsa_cycle"]
    if kind == "peak_time" and data["period"].size == 1:
        return 0, data["period"].item()
    return None


def _default_scale(data: xr.DataArray, options: Options, is_map: bool) -> _Scale:
    kind, values = data.attrs.get("tsa_result"), data.values[np.isfinite(data.values)]
    if kind in _SHARES or not values.size:
        return _Scale(0, 1)
    if cycle := _cycle(data, values):
        return _Scale(*cycle, _CYCLIC)
    if kind == "ratio":
        return _Scale(1, max(np.percentile(values, 99), 1.5), "YlOrRd")
    if kind == "comparison":
        factor = np.exp(max(np.abs(_typical_range(np.log(values))).max(), 0.1))
        return _Scale(1 / factor, factor, _DIVERGING, log=True)
    if kind == "peak_period" and values.max() > 10 * values.min() > 0:
        return _Scale(values.min(), values.max(), log=True)
    logged = data.attrs.get("log") or options.variance_preserving
    positive = values.max() > 0 and (
        kind == "spectrum" or (kind == "density" and values.min() >= 0)
    )
    if positive and not logged and not is_map:
        least = np.percentile(values[values > 0], 10 if "tsa_time" in data.attrs else 1)
        return _Scale(least, values.max(), log=True)
    guarded = is_map and options.style.get("robust") is None
    least, most = _typical_range(values) if guarded else (values.min(), values.max())
    if (least < 0 < most and not logged) or kind in (*LAGS, "correlation", "anomaly"):
        return _Scale(min(least, -most), max(-least, most), _DIVERGING)
    return _Scale(least, most)


def _scale(data: xr.DataArray, options: Options, is_map: bool) -> _Scale:
    """Return the scale of the colours, with the ends that the user gave."""
    scale, style = _default_scale(data, options, is_map), options.style
    values = data.values[np.isfinite(data.values)]
    centred = scale.cmap == _DIVERGING and not scale.log
    low, high = style.get("vmin"), style.get("vmax")
    if style.get("robust") and values.size:
        least, most = np.percentile(values[values > 0] if scale.log else values, [2, 98])
        scale = scale._replace(
            low=min(least, -most) if centred else least, high=max(most, -least) if centred else most
        )
    if centred and low is None and high is not None and high > 0:
        low = -high
    return scale._replace(
        low=scale.low if low is None else low, high=scale.high if high is None else high
    )


def _contour_levels(levels: Any, scale: _Scale) -> Array:
    from matplotlib import ticker

    if np.ndim(levels):
        return np.asarray(levels)
    count = checks.whole("levels", levels, 2)
    if scale.log or scale.cmap == _CYCLIC:
        return (np.geomspace if scale.log else np.linspace)(scale.low, scale.high, count)
    return np.asarray(ticker.MaxNLocator(count - 1).tick_values(scale.low, scale.high))


def _that_count(data: xr.DataArray, result: Result) -> xr.DataArray:
    """Return the lags that set the scale: not those of pairs that are opposed, or unrelated."""
    if data.name not in LAGS or not isinstance(result, xr.Dataset) or "opposed" not in result:
        return data
    counts = (result["opposed"] == 0) | (data.name == "nearest_lag")
    if "p_value" in result:
        counts &= result["p_value"] < 1 - result.attrs.get("confidence", 0.95)
    return data.where(counts) if counts.sum() > 3 else data


def colour_scale(result: Result, options: Options, is_map: bool = False) -> dict[str, Any]:
    """Return the style of the colours, with one scale for the whole result."""
    from matplotlib import colors

    data, style = coloured(result, options), dict(options.style)
    if "norm" in style or (is_map and {"center", "colors"} & style.keys()):
        return style
    if "wavenumber" in data.dims:
        data = data.where(abs(data["wavenumber"]) <= options.wavenumbers)
    scale = _scale(_that_count(data, result), options, is_map)
    for key in ("vmin", "vmax", "robust"):
        style.pop(key, None)
    if scale.cmap is not None:
        style.setdefault("cmap", scale.cmap)
    if style.get("levels") is None:
        style.pop("levels", None)
        return style | {
            "norm": (colors.LogNorm if scale.log else colors.Normalize)(scale.low, scale.high)
        }
    levels = _contour_levels(style["levels"], scale)
    # Contours would run through every colour where a phase wraps.
    if scale.cmap == _CYCLIC or _OF_CELLS & style.keys():
        shades = pyplot().get_cmap(style.get("cmap")).N
        return {k: v for k, v in style.items() if k != "levels"} | {
            "norm": colors.BoundaryNorm(levels, shades)
        }
    style.setdefault("extend", _beyond(data, levels[0], levels[-1]))
    if is_map:  # xarray makes the norm
        return style | {"levels": levels}
    shades = pyplot().get_cmap(style.get("cmap")).N
    return style | {
        "levels": levels,
        "norm": colors.BoundaryNorm(levels, shades, extend=style["extend"]),
    }


def _beyond(data: xr.DataArray, low: float, high: float) -> str:
    """Return matplotlib's word for the ends of a range that some values pass."""
    slack = 1e-6 * min(abs(low), abs(high))
    below, above = bool((data < low - slack).any()), bool((data > high + slack).any())
    return ["neither", "min", "max", "both"][below + 2 * above]


def _tick(bar: Any, data: xr.DataArray) -> None:
    """Mark a bar with multiples of pi, months, hours or round ratios, where they suit."""
    kind, ends = data.attrs.get("tsa_result"), np.array([bar.norm.vmin, bar.norm.vmax])
    ticks: dict[float, str] = {}
    if kind == "phase" and np.ptp(ends) > 6:
        ticks = text.phase_ticks(ends[0] < 0)
    elif kind == "peak_day" and np.ptp(ends) > 359:
        months = ["Jan", "Mar", "May", "Jul", "Sep", "Nov"]
        ticks = {1 + np.ptp(ends) * i / 6: name for i, name in enumerate(months)}
    elif kind in ("peak_hour", "peak_solar_hour") and np.ptp(ends) == 24:
        ticks = {hour: str(hour) for hour in range(0, 25, 6)}
    axis = bar.ax.yaxis if bar.orientation == "vertical" else bar.ax.xaxis
    if ticks:
        bar.set_ticks(list(ticks), labels=list(ticks.values()))
    elif axis.get_scale() == "log":
        plain_log_ticks(axis, ends)
    elif bar.boundaries is not None:
        axis.set_major_formatter("{x:.3g}")


def colour_bar(mesh: Any, axes: Any, result: Result, options: Options) -> None:
    """Add the colour bar of one or more axes."""
    data, first = coloured(result, options), np.ravel(axes)[0]
    room = text.letters(first, "height")
    label = "\n".join(
        [text.fitted(text.label_of(data), room), *textwrap.wrap(text.sign_of(data), room)]
    )
    style = {"label": label, "pad": 0.03}
    if options.style.get("levels") is None:
        style["extend"] = options.style.get("extend") or _beyond(
            data, mesh.norm.vmin, mesh.norm.vmax
        )
    own = options.style.get("cbar_kwargs") or {}
    where = (
        {"ax": axes}
        if "cax" not in own and "cbar_ax" not in options.style
        else {"cax": options.style.get("cbar_ax")}
    )
    if "cax" in where:
        del style["pad"]
    elif hasattr(first, "projection") and np.size(axes) == 1 and not own:
        # A map keeps its shape, so the bar is hung on it and not on the room that it was given.
        where, _ = {"cax": first.inset_axes([1.03, 0, 0.03, 1])}, style.pop("pad")
    bar = first.figure.colorbar(mesh, **(where | style | own))
    if not {"ticks", "format"} & own.keys():
        _tick(bar, data)


def fades(result: Result) -> bool:
    """Whether the colours are of a phase or a time, beside a p-value that says where it counts."""
    timing = main_variable(result).attrs.get("tsa_result") in TIMINGS
    return timing and own_p_value(result) is not None
