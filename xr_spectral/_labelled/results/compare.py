"""Whether two finished spectra, or two variances in a band, differ."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ...core._analyses.significance import compare as core
from ...core._base import checks
from ...core._base.messages import refusal
from ...core._base.tiles import Array
from ...core._engine.row_job import RowJob
from ...core._statistics.bands import band_weights
from ...core._statistics.neighbours import independent_estimates
from .. import units as udunits
from ..apply import Output, apply
from ..grid import named_variable
from ..options import Band
from .bands import band_title, band_within
from .estimate import Finished, unit_ratio
from .labels import attributes, needs
from .labels.attributes import Attrs, Row, table, titled
from .labels.collect import Result, variable_of
from .limits import left_by_detrending

_BAND = ("period_min", "period_max", "frequency_min", "frequency_max")


def _require_alike(first: xr.DataArray, second: xr.DataArray, keys: Sequence[str]) -> None:
    for key in keys:
        if (a := first.attrs.get(key)) != (b := second.attrs.get(key)):
            raise ValueError(
                f"this has {key}={a!r}, and other has {b!r}. Estimate both with the same."
            )
    units = [str(each.attrs.get("units")) for each in (first, second)]
    if not udunits.are_same(*(re.sub(r"\bdeg[CK]\b|\bkelvin\b", "K", each) for each in units)):
        raise ValueError(
            f"this is in {units[0]}, and other in {units[1]}. Convert one of the series, or give "
            "both the same units attribute."
        )


def _labels(
    first: Attrs, second: Attrs, attrs: Attrs, dim: str | None, title: str
) -> dict[str, Output]:
    """Describe the ratio and its test. The names of the two series are added to `attrs`."""
    names = [attributes.series_named(each).get("tsa_series") for each in (first, second)]
    if all(names):
        attrs["tsa_series"] = " over ".join(dict.fromkeys(map(str, names)))
    ratio = Row(title, kind="comparison", limits=True)
    return table(attrs, dim, ratio=ratio, p_value="p-value against no difference")


def _shared_frequencies(wide: Finished, narrow: Finished, low: float, high: float) -> Array:
    """Return which of the wider spectrum's frequencies can be compared."""
    whitened = wide.is_prewhitened or narrow.is_prewhitened
    grid, other, slack = wide.frequency, narrow.frequency, 1e-6 * narrow.spacing
    low, high = max(low, other[0]), min(high, other[-1])
    inside = (grid >= low - slack) & (grid <= high + slack)
    inside &= grid > wide.bandwidth * (1 if whitened else 0.5) + slack
    if np.diff(narrow.steps).max() > 1:  # some were dropped, as for a line
        inside &= np.isin(np.rint(grid / narrow.spacing), narrow.steps)
    if not inside.any():
        raise refusal(
            f"the two spectra share no frequency in the band, above the {wide.bandwidth:.3g} of "
            "their wider bandwidth. Widen `period`, or estimate them with less smoothing."
        )
    return np.flatnonzero(inside)


def _averaged(own: Finished, frequency: Array, width: float) -> core.Averaged:
    windows = core.boxes(frequency / own.spacing, max(width / own.spacing, 1))
    left = left_by_detrending(own.density)
    short = (own.frequency >= max(frequency[0], own.per_cycle / 4)) & (
        own.frequency <= frequency[-1]
    )
    variance = attributes.sides(own.density) * band_weights(own.frequency, 0, np.inf)
    leakage = core.ExpectedLeakage(short, own.leakage[short].sum() * variance)
    return core.Averaged(windows, own.steps, own.rho, left, own.plan.dof_shortfall, leakage)


def _of_spectra(
    first: Finished, second: Finished, period: Band, frequency: Band, confidence: float | None
) -> xr.Dataset:
    second = second.in_unit(first.attrs["time_unit"])
    _require_alike(first.density, second.density, ["time_unit", "scaling"])
    confidence = first.level(confidence)
    wide, narrow = sorted(
        [first, second], key=lambda each: (-float(f"{each.bandwidth:.9g}"), -each.spacing)
    )
    low, high, band = band_within(wide.density, period, frequency)
    used = _shared_frequencies(wide, narrow, low, high)
    width = math.sqrt(max(wide.bandwidth**2 - narrow.bandwidth**2, 0))
    means = []
    for each in (first, second):
        needs.warn_if_limits_are_in_doubt(each.density, False)
        smoothed = each is narrow and not wide.is_prewhitened
        means.append(_averaged(each, wide.frequency[used], width if smoothed else 0))

    dtype = np.result_type(first.dtype, second.dtype)
    function = functools.partial(
        core.comparison,
        dtype=dtype,
        first=means[0],
        second=means[1],
        independent=independent_estimates(wide.rho, wide.steps[used]),
        confidence=confidence,
    )
    attrs = band | {key: wide.attrs[key] for key in ("time_unit", "scaling")}
    attrs |= {"confidence": confidence, "bandwidth": wide.bandwidth}
    outputs = _labels(first.attrs, second.attrs, attrs, "frequency", "spectral ratio")
    outputs |= table(attrs, None, p_value_global="p-value for any difference at all")
    result = apply(
        RowJob(function, dtype),
        [first.bare, second.bare],
        "frequency",
        outputs,
        {name: variable[used] for name, variable in wide.axis.items()},
        [v for each in (first, second) for v in (*each.dof_and_gap_factors, each.level_error)],
    )
    return titled(result, "compare", "spectral ratio", attrs, "ratio")


def _band_dof(band: xr.Dataset) -> xr.Variable:
    if {"pool", "season"} & band.attrs.keys():
        return band["dof"].variable
    kurtosis = band["kurtosis"].variable if "kurtosis" in band else 0
    return core.unbiased_band_dof(band["dof"].variable, kurtosis, int(band.attrs["n_samples"]))


def _of_bands(first: xr.Dataset, second: xr.Dataset, confidence: float | None) -> xr.Dataset:
    variances = [each["variance"] for each in (first, second)]
    factor = unit_ratio(second.attrs, first.attrs["time_unit"]) or 1
    edges = {
        k: second.attrs[k] * factor ** (1 if "period" in k else -1)
        for k in _BAND
        if k in second.attrs
    }
    if factor != 1 and all(
        math.isclose(v, first.attrs.get(k, 0), rel_tol=1e-3) for k, v in edges.items()
    ):
        variances[1] = variances[1].assign_attrs({k: first.attrs[k] for k in ("time_unit", *edges)})
    _require_alike(variances[0], variances[1], ["time_unit", *_BAND])
    own = attributes.recorded(first)
    confidence = checks.probability(
        "confidence", own["confidence"] if confidence is None else confidence
    )
    attrs = {key: own[key] for key in ("time_unit", *_BAND) if key in own} | {
        "confidence": confidence
    }
    title = band_title(attrs, attrs, "variance ratio")
    dofs = [_band_dof(first), _band_dof(second)]
    dtype = np.result_type(*(each.dtype for each in variances))
    job = RowJob(functools.partial(core.band_comparison, confidence=confidence), dtype)
    outputs = _labels(own, second.attrs, attrs, None, title)
    result = apply(
        job, [each.expand_dims("_band") for each in variances], "_band", outputs, {}, dofs
    )
    return titled(result, "compare", title, attrs, "ratio")


def compare(
    spectrum: Result,
    other: Result,
    *,
    period: Band = None,
    frequency: Band = None,
    confidence: float | None = None,
) -> xr.Dataset:
    """Test whether this spectrum differs from another, of an independent series.

    The two may differ in length, step, unit of time and estimator:
    the sharper one is smoothed to match. Their
    other dimensions broadcast. Two results of `band_power` for one band compare too. For rain,
    estimate the spectra with ``heavy_tails=True``.

    Parameters
    ----------
    other : DataArray or Dataset
        A spectrum in the same units, or a result of `band_power`.

    Returns
    -------
    Dataset
        `ratio`, of this over `other`, with `_lower` and `_upper`. `p_value` is two-sided, for a
        frequency that was chosen beforehand. `p_value_global` is for any difference in the band.

    Examples
    --------
    >>> early, late = soi[:174].tsa.spectrum(), soi[174:].tsa.spectrum()
    >>> round(float(early.tsa.compare(late).p_value_global), 2)
    0.85
    """
    if not isinstance(other, xr.DataArray | xr.Dataset):
        raise TypeError(f"other is a {type(other).__name__}. Pass a result of .tsa.spectrum().")
    of_bands = [each.attrs.get("tsa_result") == "band_power" for each in (spectrum, other)]
    if isinstance(spectrum, xr.Dataset) and isinstance(other, xr.Dataset) and all(of_bands):
        if (period, frequency) != (None, None):
            raise ValueError(
                "these results have their band already. Leave period and frequency out."
            )
        return _of_bands(spectrum, other, confidence)
    if isinstance(spectrum, xr.Dataset) or any(of_bands):
        raise ValueError("only one of the two is a result of band_power. Pass two, or two spectra.")
    if isinstance(other, xr.Dataset):
        named_variable(other, "the name", spectrum.name)
        other = variable_of(other, spectrum.name)
    pair = Finished.of(spectrum, "compare"), Finished.of(other, "compare")
    return _of_spectra(*pair, period, frequency, confidence)
