"""The confidence limits of a finished spectrum."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.messages import Remedy, refusal
from ...core._base.tiles import Array
from ...core._engine.row_job import RowJob
from ...core._estimators.base import Ability, Plan
from ...core._statistics.corrections.detrending import share_left
from ...core._statistics.distributions import limits as chi_square
from ..apply import Output, apply
from ..doubts import looked_at, refuse_if_no_density
from .labels import attributes
from .labels.attributes import label, titled
from .labels.needs import warn_if_limits_are_in_doubt


def recorded_dof(spectrum: xr.DataArray, caller: str, stated: Any = None) -> xr.Variable:
    """Return the degrees of freedom that are stated, else the coordinate, else the attribute."""
    if isinstance(stated, xr.DataArray):
        if not set(stated.dims) <= set(spectrum.dims):
            raise ValueError(f"dof is on {stated.dims}. Pass it on some of {spectrum.dims}.")
        xr.align(spectrum, stated, join="exact", copy=False)
        if stated.chunks is None and (stated < 1).any():
            raise ValueError(f"dof goes down to {float(stated.min()):g}. Pass at least 1.")
        return stated.variable
    if stated is not None:
        if checks.real("dof", stated) < 1:
            raise ValueError(f"dof={stated} is too small. Pass at least 1.")
        return xr.Variable((), float(stated))
    if (own := attributes.series_coordinate(spectrum, "dof")) is not None:
        return own.variable - spectrum.attrs.get("dof_lost", 0)
    if "dof" not in spectrum.attrs:
        raise ValueError(
            f"{caller} needs the dof attribute, which this spectrum lacks. Call it before "
            "arithmetic or reductions that drop attributes, give spectrum_from_covariance "
            "n_samples=, or state limits(dof=). For a ratio of spectra, call .tsa.compare()."
        )
    return xr.Variable((), float(spectrum.attrs["dof"]))


def as_density(spectrum: xr.DataArray, caller: str) -> xr.DataArray:
    """Return a spectrum that is refused if it has values which its estimator cannot give."""
    attrs = attributes.recorded(spectrum)
    if attrs.get("log") or attrs.get("tsa_result") != "spectrum":
        return spectrum
    plan = attributes.recorded_plan(attrs)
    definite = plan is not None and plan.definite and attrs.get("missing") != "skip"
    check = functools.partial(refuse_if_no_density, definite=definite, caller=caller)
    return looked_at(spectrum, check)


def has_limits(spectrum: xr.DataArray) -> bool:
    """Whether a spectrum records its degrees of freedom."""
    return "dof" in spectrum.attrs or attributes.series_coordinate(spectrum, "dof") is not None


def gap_factor(spectrum: xr.DataArray, name: str) -> xr.Variable:
    """Return the coordinate "gap_noise" or "gap_gain", which is 1 if there is none."""
    own = attributes.series_coordinate(spectrum, name)
    return xr.Variable((), 1.0) if own is None else own.variable


def plan_and_places(spectrum: xr.DataArray) -> tuple[Plan, Array] | None:
    """Return the plan that made a result, and which of its frequencies the result still has."""
    plan = attributes.recorded_plan(attributes.recorded(spectrum))
    if plan is None or (cycles := attributes.cycles_per_sample(spectrum)) is None:
        return None
    index = np.rint(np.interp(cycles, plan.frequencies, np.arange(plan.size))).astype(int)
    if not np.allclose(cycles * plan.divisions, plan.cycles[index], 1e-6, 1e-3):
        raise refusal(
            "frequency is not the coordinate that the spectrum was estimated on: it has been "
            "converted or interpolated.",
            Remedy(
                "call this first, or choose the unit with {}", {"time_unit": ...}, of="spectrum"
            ),
        )
    return plan, index


def mirror_overlap(spectrum: xr.DataArray) -> Array:
    """Return R at each frequency of a result, where the degrees of freedom are dof / (1 + R)."""
    found = plan_and_places(spectrum)
    return np.zeros(1) if found is None else found[0].mirror_overlap()[found[1]]


def left_by_detrending(spectrum: xr.DataArray) -> Array:
    """Return the share of the power that detrending has left at each frequency of a result."""
    attrs, found = spectrum.attrs, plan_and_places(spectrum)
    if (own := attributes.series_coordinate(spectrum, "detrend_gain")) is not None:
        return np.asarray(own.values)
    # The loss is not known on uneven time, at one time of a wavelet, or for a residual.
    local = "tsa_time" in attrs and not attributes.made_by(attrs, Ability.SEGMENTS, False)
    if found is None or local or attrs.get("uneven") or "dof_lost" in attrs:
        return np.ones(spectrum["frequency"].size)
    detrend = attrs.get("detrend", "none")
    if detrend == "none":
        by_itself = "season" in attrs or attributes.made_by(attrs, Ability.SEGMENTS, False)
        detrend = "mean" if attrs.get("deseason") and not by_itself else None
    return np.asarray(share_left(found[0], int(attrs["n_samples"]), detrend)[found[1]])


def _in_bandwidths(spectrum: xr.DataArray) -> Array | None:
    """Return the frequencies of a default spectrum in bandwidths, if it has the first three."""
    attrs, frequency = spectrum.attrs, spectrum["frequency"].values
    if attrs.get("prewhiten") != "auto" or not attrs.get("bandwidth") or len(frequency) < 4:
        return None
    at = frequency / attrs["bandwidth"]
    return at if at[0] < 0.3 and at[-1] >= 3 and 0 < np.diff(at).min() < 0.5 else None


def limits(
    spectrum: xr.DataArray,
    confidence: float | None = None,
    *,
    dof: float | xr.DataArray | None = None,
) -> xr.Dataset:
    """Return the confidence limits of this spectrum.

    Unlike the attributes `ci_lower` and `ci_upper`, they widen towards zero and Nyquist, where
    the degrees of freedom fall to half. At the longest periods they restore the power that
    detrending removed, so they may lie above the estimate. Those of the default spectrum widen
    within its first bandwidth if it is steep there. They use each series' own degrees of
    freedom, and allow for gaps if the spectrum was made with ``gap_limits=True``.

    Parameters
    ----------
    confidence : float, optional
        The level. By default the one that the spectrum was made with.
    dof : float or DataArray, optional
        The degrees of freedom, at least 1. By default the coordinate, else the attribute.

    Returns
    -------
    Dataset
        `lower` and `upper`, in the spectrum's units, and logged if it is.

    Examples
    --------
    >>> spectrum = soi.tsa.spectrum()
    >>> limits = spectrum.tsa.limits(0.9)
    >>> enso = limits.sel(frequency=1 / 4, method="nearest")
    >>> print(f"{enso.lower:.2f} to {enso.upper:.2f}")
    0.59 to 1.82
    """
    attrs = attributes.spectral_attrs(spectrum, "limits", ["spectrum"])
    degrees = recorded_dof(spectrum, "limits", dof)
    if confidence is None:
        confidence = attrs.get("confidence", 0.95)
    confidence = checks.probability("confidence", confidence)
    if not spectrum["frequency"].ndim:
        result = limits(spectrum.expand_dims("frequency"), confidence, dof=dof)
        return result.isel(frequency=0).assign_coords(spectrum.coords)

    overlap = mirror_overlap(spectrum)
    warn_if_limits_are_in_doubt(spectrum, dof is not None)
    function = functools.partial(
        chi_square.spectrum_limits,
        overlap=overlap,
        left=left_by_detrending(spectrum),
        confidence=confidence,
        log=bool(attrs.get("log")),
        in_bandwidths=_in_bandwidths(spectrum),
    )
    (dim,) = spectrum["frequency"].dims
    shared = {"confidence": confidence} | attributes.series_named(attrs)
    outputs = {
        side: Output(
            dim, label("limit", f"{side} {100 * confidence:g}% limit", attrs.get("units"), shared)
        )
        for side in ("lower", "upper")
    }
    axes = {name: c.variable for name, c in spectrum.coords.items() if dim in c.dims}
    result = apply(
        RowJob(function, checks.working_dtype("the spectrum", spectrum.dtype)),
        [as_density(spectrum, "limits")],
        dim,
        outputs,
        axes,
        [degrees, gap_factor(spectrum, "gap_noise"), gap_factor(spectrum, "gap_gain")],
    )
    return titled(result, "limits", "confidence limits", shared)
