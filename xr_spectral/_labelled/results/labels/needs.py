"""The coordinates that the limits of a spectrum rest on, and whether it still has them."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import xarray as xr

from ....core._base.messages import Remedy, warn
from ....core._estimators.base import Ability
from ...apply import Output
from .attributes import Attrs, made_by, series_coordinate

#: The coordinates that the limits of a spectrum are worked out from.
OWN = ("dof", "gap_noise", "gap_gain", "level_error")

_TITLES = {
    "dof": "degrees of freedom",
    "gap_noise": "noise level of the estimate, over the estimate",
    "gap_gain": "share of the power that interpolation leaves",
    "level_error": "relative error that heavy tails add at all frequencies",
    "detrend_gain": "share of the power that detrending leaves",
    "critical_value": "critical squared coherency",
    "standard_error": "standard error under white noise",
    "n_valid": "samples present",
    "order": "order of the autoregression",
}


def coordinate(name: str, dim: str | None = None) -> Output:
    """Describe a coordinate that differs by series. That of one of a pair starts x_ or y_."""
    title = _TITLES[name.removeprefix("x_").removeprefix("y_")]
    return Output(dim, {"long_name": title, "units": "1"}, is_coordinate=True)


def prefix_of(name: Hashable) -> str | None:
    """Return what comes before "dof" or the like in a name, or None if it ends in no such word."""
    for ending in _TITLES:
        if name == ending or str(name).endswith(f"_{ending}"):
            return str(name).removesuffix(ending)
    return None


def describes_estimate(name: Hashable) -> bool:
    """Whether a coordinate describes an estimate, and not where it was made."""
    return prefix_of(name) is not None


def without_own_coordinates(result: xr.DataArray) -> xr.DataArray:
    """Return a result without the coordinates that describe its estimate."""
    return result.drop_vars([name for name in result.coords if describes_estimate(name)])


def needed(spectrum: xr.DataArray) -> Attrs:
    """Return the attribute that lists what a mean, or a ratio of two cells, would drop."""
    names: list[Any] = []
    for dim in spectrum.dims:
        if dim != "frequency" and dim in spectrum.indexes:
            names += spectrum.indexes[dim].names if spectrum.indexes[dim].nlevels > 1 else [dim]
    names += [c.name for name in OWN if (c := series_coordinate(spectrum, name)) is not None]
    listed = " ".join(name for name in names if isinstance(name, str) and " " not in name)
    return {"tsa_needs": listed} if listed else {}


def with_needs(result: xr.Dataset) -> xr.Dataset:
    """Record, on each spectrum of a new result, the coordinates that it needs."""
    for name, variable in result.variables.items():
        if variable.attrs.get("tsa_result") == "spectrum":
            variable.attrs.pop("tsa_needs", None)
            variable.attrs.update(needed(result[name]))
    return result


def gaps_widen_limits(attrs: Attrs) -> bool:
    """Whether a result was made in a way for which limits need a gap coordinate."""
    if attrs.get("missing") == "skip":
        return made_by(attrs, Ability.GAP_NOISE, False)
    return attrs.get("missing") == "interpolate"


def _is_of_two_spectra(spectrum: xr.DataArray) -> bool:
    """Whether it bears the mark of arithmetic, which drops the attributes that differ."""
    attrs, own = spectrum.attrs, series_coordinate(spectrum, "dof")
    if "scaling" in attrs and (
        "long_name" not in attrs or ("detrend" in attrs and "n_samples" not in attrs)
    ):
        return True
    if own is None or "frequency" not in spectrum.dims:
        return False
    if not attrs:  # as in versions of xarray that drop them all
        return own.attrs.get("long_name") == _TITLES["dof"]
    if "frequency" in own.dims:
        return "ci_lower" in attrs
    return "dof" not in attrs and bool({"pool", "season"} & attrs.keys())


def is_derived(result: xr.DataArray) -> bool:
    """Whether a result has been through arithmetic, as a residual or a ratio has.

    xarray then drops the attributes in which the two differ, and keeps those that only one has.
    """
    attrs = result.attrs
    if (kind := attrs.get("tsa_result")) in (None, "surrogates"):
        return False
    is_density = kind == "spectrum" and not attrs.get("log") and result.chunks is None
    if is_density and (result < 0).sum() > result.count() / 4:
        return True
    of_a_series = kind in ("filter", "anomalies", "baseline", "reconstruction", "wave_filter")
    has_traces = {"standard_name", "cell_methods", "source", "history"} & attrs.keys()
    if of_a_series and (has_traces or (kind == "reconstruction" and result.name is None)):
        return True
    return "long_name" not in attrs or (kind == "spectrum" and _is_of_two_spectra(result))


def warn_if_limits_are_in_doubt(spectrum: xr.DataArray, stated_dof: bool) -> None:
    """Warn of a spectrum that has lost, or never had, coordinates that its limits need."""
    attrs = spectrum.attrs
    gone = [name for name in str(attrs.get("tsa_needs", "")).split() if name not in spectrum.coords]
    if _is_of_two_spectra(spectrum) and not stated_dof:
        warn(
            "this looks like a ratio or a difference of two spectra, for which the limits of one "
            "of them are too narrow. Call first.tsa.compare(second) instead."
        )
    elif gone and not stated_dof:
        warn(
            f"this spectrum has lost the coordinates {gone}, as a plain mean or a ratio does, so "
            "the limits of one series may not apply. Average with .tsa.mean(), take a ratio with "
            ".tsa.compare(), or state "
            "limits(dof=). If they were only dropped or renamed, the limits are right."
        )
    if gaps_widen_limits(attrs) and not attrs.get("gap_limits"):
        warn(
            f"these limits are those of a complete series, and are too narrow if "
            f"missing={attrs['missing']!r} met many gaps.",
            Remedy(
                "estimate the spectrum from the series with {}", {"gap_limits": True}, of="spectrum"
            ),
        )
