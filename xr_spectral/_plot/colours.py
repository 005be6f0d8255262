"""What the colours of a figure show, their scale, and their bar."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results import attributes
from . import text
from .kinds import Result, main_variable
from .options import Options
from .spectra import preserving_variance


def coloured(result: Result, options: Options) -> xr.DataArray:
    """Return what the colours show, within the part that is drawn."""
    data = main_variable(result)
    if data.dtype.kind == "c":
        data = abs(data).assign_attrs(
            data.attrs, long_name=f"modulus, {data.attrs.get('long_name')}"
        )
    if options.variance_preserving and data.attrs.get("tsa_result") in attributes.DENSITIES:
        data = preserving_variance(data)
    return data


def colour_scale(result: Result, options: Options) -> dict[str, Any]:
    """Return the style of the mesh, with a scale for the whole result unless the user gave one."""
    from matplotlib import colors

    data, style = coloured(result, options), dict(options.style)
    kind, low, high = data.attrs.get("tsa_result"), style.pop("vmin", None), style.pop("vmax", None)
    if "wavenumber" in data.dims:
        data = data.where(abs(data["wavenumber"]) <= options.wavenumbers)
    values = data.values[np.isfinite(data.values)]
    least, most = (values.min(), values.max()) if values.size else (0, 1)
    logged = data.attrs.get("log") or options.variance_preserving
    scale: Any = colors.Normalize
    if kind in (
        "squared_coherency",
        "multiple_coherency",
        "partial_coherency",
        "stability",
        "p_value",
    ):
        least, most = 0, 1
    elif kind == "phase":
        least, most = (0, 2 * np.pi) if most > np.pi * 1.001 else (-np.pi, np.pi)
        style.setdefault("cmap", "twilight_shifted")
    elif kind == "ratio":
        least, most = 1, max(np.percentile(values, 99) if values.size else 2, 1.5)
        style.setdefault("cmap", "YlOrRd")
    elif most > 0 and not logged and (kind == "spectrum" or (kind == "density" and least >= 0)):
        scale, least = (
            colors.LogNorm,
            np.percentile(values[values > 0], 10 if "tsa_time" in data.attrs else 1),
        )
    elif least < 0 < most and not logged:
        most = max(-least, most)
        least = -most
        style.setdefault("cmap", "RdBu_r")
    if style.pop("robust", False) and values.size:
        least, most = np.percentile(
            values[values > 0] if scale is colors.LogNorm else values, [2, 98]
        )
    norm = scale(least if low is None else low, most if high is None else high)
    if (levels := style.pop("levels", None)) is not None:
        edges = levels if np.ndim(levels) else norm.inverse(np.linspace(0, 1, levels))
        norm = colors.BoundaryNorm(edges, 256, extend="both")
    style.setdefault("norm", norm)
    return style


def colour_bar(mesh: Any, axes: Any, result: Result, options: Options) -> None:
    """Add the colour bar of one or more axes."""
    data, first = coloured(result, options), np.ravel(axes)[0]
    label = text.fitted(text.label_of(data), text.letters(first, "height"))
    if data.attrs.get("tsa_result") == "phase":
        label += f"\n> 0: {text.leader(data)}"
    below, above = bool((data < mesh.norm.vmin).any()), bool((data > mesh.norm.vmax).any())
    extend = ["neither", "min", "max", "both"][below + 2 * above]
    style = {"label": label, "extend": extend, "pad": 0.03} | options.style.get("cbar_kwargs", {})
    first.figure.colorbar(mesh, ax=axes, **style)
