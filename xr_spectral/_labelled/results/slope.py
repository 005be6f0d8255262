"""The slope of a finished spectrum."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses.significance.slope import PowerLaw
from ...core._base.messages import Remedy, passing, refusal, warn
from ...core._engine.row_job import RowJob
from ...core._estimators.base import Ability
from ..apply import apply
from ..options import Band
from .bands import band_within
from .estimate import Finished
from .labels import attributes, needs
from .labels.attributes import Row, table, titled
from .limits import left_by_detrending


def slope(
    spectrum: xr.DataArray,
    *,
    period: Band = None,
    frequency: Band = None,
    confidence: float | None = None,
) -> xr.Dataset:
    """Fit the power law ``level * (f / f0)**-slope`` to this spectrum, within a band.

    The fit is Whittle's, so no logarithm biases it, and its limits allow for the correlation of
    neighbouring estimates. Frequencies within one bandwidth of zero are not used. A line such as a
    tide ruins the fit, so drop its frequencies first. A slope above 1.5 needs a spectrum by
    `Welch`, or a prewhitened one.

    Returns
    -------
    Dataset
        `slope`, which is positive for a red spectrum, and `level`, the density at the attribute
        `reference_frequency`, each with `_lower` and `_upper`. On `frequency`: the `spectrum`, not
        logged, and the `fit` within the band. A series that is not positive there gives NaN.

    Examples
    --------
    >>> fit = soi.tsa.spectrum("welch").tsa.slope(period=(0.25, 3))
    >>> print(f"{fit.slope:.2f} ({fit.slope_lower:.2f} to {fit.slope_upper:.2f})")
    1.25 (0.90 to 1.59)
    """
    own = Finished.of(spectrum, "slope", Ability.EVEN_GRID)
    if own.attrs.get("uneven"):
        warn(
            "uneven samples scatter the power of long periods over the short ones, which flattens "
            "a steep slope.",
            Remedy("check it against a spectrum with {}", {"resample": True}, of="spectrum"),
        )
    low, high, band = band_within(own.density, period, frequency)
    grid, width, confidence = own.frequency, own.bandwidth, own.level(confidence)
    (used,) = np.nonzero((grid >= max(low, width) * (1 - 1e-9)) & (grid <= high * (1 + 1e-9)))
    if len(used) < 3 or np.ptp(grid[used]) < 2 * width * (1 - 1e-9):
        raise refusal(
            f"the band holds {len(used)} frequencies above the bandwidth of {width:.3g}, and a "
            "slope needs three that span two bandwidths. Widen `period`, or estimate the "
            "spectrum with less smoothing."
        )
    needs.warn_if_limits_are_in_doubt(own.density, False)
    if "resample" in own.attrs and grid[used[-1]] * own.attrs[
        "resample"
    ] > 0.2001 * attributes.turn(spectrum):
        warn(
            "resampling damps the periods under five steps, which steepens the slope.",
            passing(period=(5 * own.attrs["resample"], None)),
        )

    reference, whitened = math.sqrt(grid[used[0]] * grid[used[-1]]), own.is_prewhitened
    law = PowerLaw(
        used,
        own.steps[used],
        own.rho,
        frequency=grid[used] / reference,
        half_width=0 if whitened else width / math.sqrt(12) / reference,
        left=left_by_detrending(own.density)[used],
        confidence=confidence,
        leaks=not ({"prewhiten", "uneven"} & own.attrs.keys() or own.plan.can(Ability.SEGMENTS)),
    )
    kept = {key: own.attrs[key] for key in ("n_samples", "time_step", "time_unit", "estimator")}
    attrs = band | kept | attributes.series_named(own.attrs)
    attrs |= {"confidence": confidence, "reference_frequency": reference}
    units: Any = own.attrs.get("units")
    outputs = table(
        attrs,
        None,
        slope=Row("spectral slope", limits=True),
        level=Row("density at the reference frequency", units, limits=True),
        fit=Row("fitted power law", units, "frequency"),
    )
    job = RowJob(law, own.dtype, own.dtype)
    result = apply(job, [own.bare], "frequency", outputs, own.axis, own.dof_and_gap_factors)
    return titled(result.assign(spectrum=own.density), "slope", "spectral slope", attrs, "slope")
