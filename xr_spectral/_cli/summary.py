"""What the command says and draws of each result."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from .._labelled.results.collect import Result
from .._plot.kinds import main_variable

_MOST_PANELS = 6


class Summary(NamedTuple):
    """A few lines on one result, and what to draw of it."""

    text: str
    shown: Result
    #: The number of series that were averaged to give `shown`, if any were.
    averaged: int


def _unit(attrs: Any) -> str:
    return "" if attrs["time_unit"] == "1" else f" {attrs['time_unit']}"


def _shape(mean: xr.DataArray) -> str:
    peak = float(mean.tsa.peak_period())
    if not peak > 0:
        return "has no peak"
    if mean.sel(frequency=1 / peak, method="nearest") < mean.max() / 2:
        return "is highest at the longest periods"  # and the peak is only a ripple on the slope
    return f"peaks at a period of {peak:.3g}{_unit(mean.attrs)}"


def _estimator(attrs: Any) -> str:
    text = f"  {attrs['estimator']}"
    if "dof" in attrs:
        text += f": {attrs['dof']:.3g} degrees of freedom"
    if "ci_lower" in attrs:
        text += f", 95% limits x{attrs['ci_lower']:.2f} to x{attrs['ci_upper']:.2f}"
    return text + " without gaps" * bool(attrs.get("gap_limits") and "dof" in attrs)


def summary(name: Hashable, result: Result) -> Summary:
    """Summarise a result. The spectra of many series are averaged, without weights."""
    kind = result.attrs["tsa_result"]
    main = main_variable(result)
    attrs, others = main.attrs, [dim for dim in main.dims if dim != "frequency"]
    cells = math.prod(main.sizes[dim] for dim in others)
    on_frequency = "frequency" in main.dims
    # One compute, so that the file is read once.
    usable = main.variable.notnull().any("frequency") if on_frequency else main.variable.notnull()
    found = xr.Dataset({"mean": main.variable.mean(others), "valid": usable.sum()}).compute()
    valid, lines = int(found["valid"]), []
    lines.append(
        f"{name}: {valid} of {cells} series, {attrs['n_samples']} samples every "
        f"{attrs['time_step']:.4g}{_unit(attrs)}"
    )
    if not on_frequency:
        quantity = attrs["long_name"].partition(" of ")[0]
        lines += [f"  the mean {quantity} is {float(found['mean']):.3g}"] * bool(valid)
        spare = dict.fromkeys(others[:-2], 0)
        return Summary("\n".join(lines), result.isel(spare).compute(), 0)
    plain = {k: v for k, v in attrs.items() if k not in ("dof", "tsa_needs", "critical_value")}
    axis = {key: main.coords[key].variable for key in ("frequency", "period")}
    mean = xr.DataArray(found["mean"].variable, axis, attrs=plain)
    lines.append(_estimator(attrs))
    if valid:
        lines.append(
            f"  the mean {'coherency' if kind == 'cross_analysis' else 'spectrum'} {_shape(mean)}"
        )
    if valid and kind == "red_noise_test":
        peaked = int((result["p_value_global"] < 0.05).sum().compute())
        lines.append(
            f"  {peaked} of {valid} have a peak beyond red noise, at 5% for the whole spectrum"
        )
    if cells == 1:
        return Summary("\n".join(lines), result.squeeze(others).compute(), 0)
    return Summary("\n".join(lines), mean, valid)


def draw(summaries: Sequence[Summary], path: Path) -> None:
    """Save a figure with a panel for each of the first few results."""
    from matplotlib.figure import Figure

    summaries = summaries[:_MOST_PANELS]
    rows = [3 if each.shown.attrs["tsa_result"] == "cross_analysis" else 1 for each in summaries]
    figure = Figure(
        figsize=(7, sum(3.4 if count == 1 else 6.4 for count in rows)), layout="constrained"
    )
    panels = list(figure.subplots(sum(rows), squeeze=False)[:, 0])
    for (_, shown, averaged), count in zip(summaries, rows, strict=True):
        axes, panels = panels[:count], panels[count:]
        options: dict[str, Any] = {"x": "period"} if "frequency" in shown.dims else {}
        if shown.attrs["tsa_result"] == "spectrum":
            options["variance_preserving"] = True
        shown.tsa.plot(ax=axes if count > 1 else axes[0], **options)
        if averaged > 1:
            axes[0].title.set_text(f"{axes[0].get_title()}\nmean of {averaged} series")
    figure.savefig(path, dpi=130)
