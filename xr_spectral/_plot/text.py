"""The words of a figure. Names from the data stay plain text, and lines are cut to fit."""

from __future__ import annotations

import re
import textwrap
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results.attributes import series_named
from .._labelled.results.needs import describes_estimate


def plain(text: Any) -> str:
    """Return text in which matplotlib sees no formula."""
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")


def axis_label(name: str, units: Any) -> str:
    """Return "name [units]", with powers raised."""
    if units in (None, "", "1"):
        return name
    raised = re.sub(r"\^(-?\d+)", r"$^{\1}$", plain(units)).replace("degC", "°C")
    return f"{name} [{raised.replace('(1e-3)', '‰')}]"


def label_of(data: xr.DataArray) -> str:
    """Return what a variable is and its units, without what it was computed from."""
    name = str(data.attrs.get("long_name", data.name or ""))
    if data.attrs.get("tsa_result") not in (None, "limit", "standard_error"):
        name = name.partition(" of ")[0]
    return axis_label(plain(name), data.attrs.get("units"))


def percent(level: float) -> str:
    """Return a confidence level such as "95%"."""
    return f"{100 * level:g}%"


def place(name: Any, coordinate: xr.DataArray) -> str:
    """Return one value of a coordinate, with its name unless it is a word itself."""
    value = coordinate.values[()]
    if isinstance(value, str | bytes):
        return plain(value.decode(errors="replace") if isinstance(value, bytes) else value)
    if coordinate.dtype.kind == "M":
        value = np.datetime_as_string(value, "auto")
    return plain(f"{name} = {value:.4g}" if coordinate.dtype.kind == "f" else f"{name} = {value}")


def subject(result: xr.DataArray | xr.Dataset) -> str:
    """Return the names of a result's series."""
    return plain(series_named(result.attrs).get("tsa_series", ""))


def places(result: xr.DataArray | xr.Dataset) -> str:
    """Return where a result was selected, and which way its lags count."""
    hidden = (
        ["cone_of_influence", "frequency"] if "period" in result.coords else ["cone_of_influence"]
    )
    selected = [
        place(name, coordinate)
        for name, coordinate in sorted(result.coords.items(), key=lambda item: str(item[0]))
        if not coordinate.ndim and name not in hidden and not describes_estimate(name)
    ]
    two_sided = "lag" in result.dims and "tsa_input" in result.attrs and result["lag"].min() < 0
    if two_sided:
        selected.append(f"lag > 0: {leader(result)}")
    return ", ".join(selected)


def leader(result: xr.DataArray | xr.Dataset) -> str:
    """Return what a positive phase or lag means."""
    name = str(result.attrs.get("tsa_input", "x"))
    return f"{plain(name if len(name) <= 28 else name[:27] + '…')} leads"


def letters(ax: Any, side: str) -> int:
    """Return about how many letters fit along the "width" or "height" of some axes."""
    points = getattr(ax.bbox, side) * 72 / ax.figure.dpi
    return max(18, int(points / (0.56 * ax.xaxis.label.get_fontsize())))


def fitted(label: str, room: int) -> str:
    """Return a label with its units on a line of their own, if it has more than `room` letters."""
    if len(re.sub(r"\\\w+|[$^{}]", "", label)) <= room:
        return label
    name, bracket, units = label.partition(" [")
    lines = textwrap.wrap(name, room)
    return "\n".join([*lines, f"[{units}"] if bracket else lines)


def set_ylabel(ax: Any, label: str, second_line: str = "") -> None:
    """Label the vertical axis, within its height."""
    room, middle = letters(ax, "height"), ax.bbox.intervaly.mean()
    # One line may reach beyond the axes, though not beyond the figure.
    to_the_edge = min(np.abs(ax.figure.bbox.intervaly - middle))
    overhang = min(1.5, 1.8 * to_the_edge / ax.bbox.height)
    ax.set_ylabel(
        "\n".join([fitted(label, int(room * max(overhang, 1))), *textwrap.wrap(second_line, room)])
    )


def set_title(ax: Any, *lines: str) -> None:
    """Title the axes, within their width."""
    wrapped = (textwrap.wrap(line, letters(ax, "width"), max_lines=3) for line in lines)
    ax.set_title("\n".join(part for parts in wrapped for part in parts), fontsize="medium")
