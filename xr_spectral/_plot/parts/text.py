"""The words of a figure. Names from the data stay plain text, and lines are cut to fit."""

from __future__ import annotations

import re
import textwrap
from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.labels.attributes import DENSITIES, series_named
from ..._labelled.results.labels.needs import describes_estimate, is_derived
from ..._labelled.units import TIME_UNITS
from ..kinds import LAGS

_SIGNS = {"degC": "°C", "(1e-3)": "‰", "degrees_east": "°E", "degrees_north": "°N"}

_WAVES = {
    "kelvin": "Kelvin waves",
    "equatorial_rossby": "equatorial Rossby waves",
    "mixed_rossby_gravity": "mixed Rossby-gravity waves",
    "eastward_inertio_gravity": "eastward inertio-gravity waves",
    "westward_inertio_gravity": "westward inertio-gravity waves",
    "mjo": "Madden-Julian oscillation",
    "tropical_depression": "tropical depressions",
}


def plain(text: Any) -> str:
    """Return text in which matplotlib sees no formula."""
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")


def axis_label(name: str, units: Any) -> str:
    """Return "name [units]", with powers raised."""
    if units in (None, "", "1"):
        return name
    units = plain(units)
    for word, sign in _SIGNS.items():
        units = units.replace(word, sign)
    raised = re.sub(r"(?:\^|\*\*)(-?\d+)|(?<=[a-zA-Z])(?<!\de)(-\d+)\b", r"$^{\1\2}$", units)
    return f"{name} [{raised}]"


def label_of(data: xr.DataArray) -> str:
    """Return what a variable is and its units, without what it was computed from."""
    attrs, kind = data.attrs, data.attrs.get("tsa_result")
    name, units = str(attrs.get("long_name", data.name or "")), attrs.get("units")
    if kind not in (None, "limit", "standard_error", "surrogates", "dof", "kurtosis"):
        name = name.partition(" of ")[0]
    if is_derived(data):
        name, units = "derived values", None if kind in DENSITIES else units
    elif kind == "wave_filter":
        name = _WAVES.get(attrs.get("wave", ""), "filtered field")
    elif kind == "reconstruction":
        name = re.sub(" part$", " component", name)
    elif kind == "peak_day":
        name, units = "time of the annual peak", None
    elif (
        kind in ("spectrum", "density", "cross_spectrum")
        and units == attrs.get("time_unit", "") != "1"
    ):
        # The series had no units, so those of its density would read as a time.
        turn = "radian" if attrs.get("scaling") == "angular" else "cycle"
        units = f"{'covariance' if 'tsa_input' in attrs else 'variance'} per {turn}/{units}"
    return axis_label(plain(name), units)


def percent(level: float) -> str:
    """Return a confidence level such as "95%"."""
    return f"{100 * level:g}%"


def probability(p_value: float) -> str:
    """Return a p-value as it is usually quoted."""
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{1 if p_value < 0.01 else 2}g}"


def phase_ticks(signed: bool) -> dict[float, str]:
    """Return the ticks of a phase, from minus pi or from zero."""
    if signed:
        return {-np.pi: r"$-\pi$", 0: "0", np.pi: r"$\pi$"}
    return {0: "0", np.pi: r"$\pi$", 2 * np.pi: r"$2\pi$"}


def rounded(value: Any, digits: int = 3) -> str:
    """Return a value to so many digits, without an exponent unless it is very large or small."""
    return f"{float(f'{float(value):.{digits}g}'):g}"


def duration(value: float, unit: Any, digits: int = 4) -> str:
    """Return a length of time, such as "43 days"."""
    number = rounded(value, digits)
    if unit in (None, "1"):
        return number
    return f"{number} {unit}{'s' if unit in TIME_UNITS and number.lstrip('-') != '1' else ''}"


def place(name: Any, selection: xr.DataArray | xr.Dataset) -> str:
    """Return the one value of a coordinate, with its name unless it is a word itself."""
    if name == "lag" and "lag_time" in selection.coords:
        lag, unit = (
            float(selection.coords["lag_time"]),
            selection.coords["lag_time"].attrs.get("units"),
        )
        if unit == "year" and abs(lag) < 3 and abs(12 * lag - round(12 * lag)) < 1e-6:
            lag, unit = 12 * lag, "month"
        return f"lag = {duration(lag, unit)}"
    if name in ("frequency", "period") and "period" in selection.coords:
        period = selection.coords["period"]
        return f"period = {duration(float(period), period.attrs.get('units'))}"
    coordinate = selection[name]
    value = coordinate.values[()]
    if isinstance(value, str | bytes):
        return plain(value.decode(errors="replace") if isinstance(value, bytes) else value)
    if name == "group" and len(title := coordinate.attrs.get("long_name", name)) <= 20:
        name = title
    if coordinate.dtype.kind == "M":
        value = np.datetime_as_string(value, "auto")
    return plain(f"{name} = {value:.4g}" if coordinate.dtype.kind == "f" else f"{name} = {value}")


def subject(result: xr.DataArray | xr.Dataset) -> str:
    """Return the names of a result's series."""
    names = series_named(result.attrs).get("tsa_series", "")
    if names and isinstance(result, xr.DataArray) and is_derived(result):
        names = f"computed from {names}"
    for wave, title in _WAVES.items():  # of a field that was filtered first
        names = names.replace(f"{wave.replace('_', ' ')} part", title)
    return plain(names)


def places(result: xr.DataArray | xr.Dataset) -> str:
    """Return where a result was selected, and which way its lags count."""
    hidden = {"cone_of_influence", "near_end", "bin_lower", "bin_upper"}
    for shown, others in {
        "period": ["frequency"],
        "lag": ["lag_time"],
        "harmonic": ["period"],
        "constituent": ["period"],
    }.items():
        hidden |= set(others) if shown in result.coords else set()
    selected = [
        place(name, result)
        for name, coordinate in sorted(result.coords.items(), key=lambda item: str(item[0]))
        if not coordinate.ndim and name not in hidden and not describes_estimate(name)
    ]
    if "season" in result.attrs and "season" not in result.coords:
        selected.append(plain(f"in {result.attrs['season']}"))
    two_sided = "lag" in result.dims and "tsa_input" in result.attrs and result["lag"].min() < 0
    if two_sided:
        selected.append(f"lag > 0: {leader(result)}")
    return ", ".join(selected)


def leader(result: xr.DataArray | xr.Dataset) -> str:
    """Return what a positive phase or lag means."""
    name = str(result.attrs.get("tsa_input", "x"))
    return f"{plain(name if len(name) <= 28 else name[:27] + '…')} leads"


def sign_of(data: xr.DataArray) -> str:
    """Return what a positive value means, if the data are the phase or the lag of a pair."""
    of_one = str(data.attrs.get("long_name")).startswith("phase at")
    if of_one or data.attrs.get("tsa_result") not in ("phase", *LAGS):
        return ""
    return f"> 0: {leader(data)}"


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


def set_title(ax: Any, *parts: str) -> None:
    """Title the axes in at most two lines. If room is short, the first part is cut."""
    room = int(0.93 * letters(ax, "width"))  # the layout may still narrow the axes
    first, *rest = [part for part in parts if part] or [""]
    lines = textwrap.wrap(", ".join(rest), room, max_lines=2, placeholder="…")
    if len(lines) < 2:
        lines[:0] = textwrap.wrap(first, room, max_lines=2 - len(lines), placeholder="…")
    ax.set_title("\n".join(lines), fontsize="medium")
