"""The confidence limits of a finished spectrum."""

from __future__ import annotations

import functools

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._engine.row_job import RowJob
from ...core._statistics import limits as chi_square
from ..apply import Output, apply
from . import attributes
from .attributes import label


def limits(spectrum: xr.DataArray, confidence: float | None) -> xr.Dataset:
    """Return the confidence limits of a spectrum, frequency by frequency."""
    attrs = attributes.spectral_attrs(spectrum, "limits", ["spectrum"])
    if "dof" not in attrs:
        raise ValueError(
            "limits needs the dof attribute, which this spectrum lacks. Call it before arithmetic "
            "or reductions that drop attributes, or give spectrum_from_covariance n_samples=."
        )
    if confidence is None:
        confidence = attrs.get("confidence", 0.95)
    confidence = checks.probability("confidence", confidence)
    if not spectrum["frequency"].ndim:
        result = limits(spectrum.expand_dims("frequency"), confidence)
        return result.isel(frequency=0).assign_coords(spectrum.coords)

    plan, cycles = attributes.recorded_plan(attrs), attributes.cycles_per_sample(spectrum)
    overlap = np.zeros(1)
    if plan is not None and cycles is not None:
        index = np.rint(cycles * plan.divisions).astype(int)
        on_grid = np.allclose(cycles * plan.divisions, index, 1e-6, 1e-3)
        if not on_grid or np.any((index < 0) | (index >= plan.size)):
            raise ValueError(
                "frequency is not the coordinate that the spectrum was estimated on: it has been "
                "converted or interpolated. Call limits first, or choose the unit with time_unit=."
            )
        overlap = plan.mirror_overlap()[index]
    own = attributes.series_coordinate(spectrum, "dof")
    dof = xr.Variable((), attrs["dof"]) if own is None else own.variable - attrs.get("dof_lost", 0)
    function = functools.partial(
        chi_square.spectrum_limits,
        overlap=overlap,
        confidence=confidence,
        log=bool(attrs.get("log")),
    )
    (dim,) = spectrum["frequency"].dims
    shared = {"confidence": confidence}
    outputs = {
        side: Output(
            dim, label("limit", f"{side} {100 * confidence:g}% limit", attrs.get("units"), shared)
        )
        for side in ("lower", "upper")
    }
    axes = {name: c.variable for name, c in spectrum.coords.items() if dim in c.dims}
    result = apply(
        RowJob(function, checks.working_dtype("the spectrum", spectrum.dtype)),
        [spectrum],
        dim,
        outputs,
        axes,
        [dof],
    )
    return result.assign_attrs(label("limits", "confidence limits", None, shared))
