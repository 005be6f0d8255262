"""Labelled analyses of one series in the frequency domain, and the cross spectrum."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.spectral import spectra as core_spectra
from ....core._analyses.spectral.estimates import SpectralAnalysis
from ....core._analyses.spectral.leakage import Leakage
from ....core._analyses.spectral.regions import MeanSpectrum
from ....core._base import checks
from ....core._engine.analysis import XX, XY
from ....core._estimators import Method, Plan
from ....core._estimators.base import Ability
from ...apply import Output
from ...grid import checked_weights
from ...record import Record
from ...results.labels.attributes import (
    Attrs,
    Row,
    Scaling,
    label,
    limit_attrs,
    spectrum_label,
    table,
    titled,
)
from ...results.labels.needs import coordinate
from ...results.means import SINGLE_DOF


def estimate_attrs(record: Record, plan: Plan, scale: Scaling) -> Attrs:
    """Return what every spectral result records of its estimator and its input."""
    attrs = scale.plan_attrs(plan, record.members) | record.attrs
    with_gaps = record.preparation.missing in ("skip", "interpolate")
    return attrs | ({"gap_limits": 1} if record.gap_limits and with_gaps else {})


def _gap_coordinates(record: Record, plan: Plan, prefix: str) -> dict[str, Any]:
    """Return the dimension of each coordinate that lets one spectrum's limits allow for gaps."""
    if record.gap_limits and record.preparation.missing == "interpolate":
        return {f"{prefix}gap_gain": "frequency", f"{prefix}dof": None}
    if record.gap_limits and record.skip and plan.can(Ability.GAP_NOISE):
        return {f"{prefix}gap_noise": "frequency"}
    return {}


def own_coordinates(record: Record, plan: Plan, *prefixes: str) -> dict[str, Output]:
    """Describe the coordinates that gaps and pools give, to the spectra with these `prefixes`."""
    filled = record.gap_limits and record.preparation.missing == "interpolate"
    names: dict[str, Any] = {"dof": None} if record.skip or record.pooled or filled else {}
    for prefix in prefixes:
        names |= _gap_coordinates(record, plan, prefix)
    names |= {name: "frequency" if each else None for name, each in plan.own_names.items()}
    if plan.dof_by_frequency is not None and "dof" in names:
        names["dof"] = "frequency"
    return {name: coordinate(name, dim) for name, dim in names.items()}


def spectrum_axis(plan: Plan, scale: Scaling) -> dict[Any, xr.Variable]:
    """Return the coordinates on frequency that all series share."""
    axis = scale.frequency_axis(plan)
    if plan.dof_by_frequency is not None:
        axis["dof"] = xr.Variable("frequency", plan.dof_by_frequency, dict(coordinate("dof").attrs))
    return axis


def _spectrum_outputs(record: Record, plan: Plan, scale: Scaling, log: bool) -> dict[str, Output]:
    """Describe a spectrum, and the coordinates that differ from one series to the next."""
    shared, units = estimate_attrs(record, plan, scale), scale.density_units(record.product_units)
    limits = limit_attrs(shared.get("dof"), record.confidence, checks.flag("log", log))
    output = Output("frequency", spectrum_label(record.subject, units, log, shared, limits))
    return {"spectrum": output, **own_coordinates(record, plan, "")}


def _spectrum_analysis(
    record: Record, plan: Plan, scale: Scaling, log: bool, asked: bool
) -> SpectralAnalysis:
    """Return the analysis of one spectrum.

    Heavy tails give each series degrees of freedom of its own. So they are allowed for if `asked`,
    or where each series has its own anyway.
    """
    # Series with the same gaps share their plain degrees of freedom, so that their spectra merge.
    has_own_dof = "dof" in own_coordinates(record, plan, "") and (
        record.gap_limits or not record.skip
    )
    of_single_samples = asked or record.preparation.missing == "interpolate"
    conclusion = functools.partial(
        core_spectra.spectrum,
        samples_in_a_variance=1 if of_single_samples else plan.samples_in_a_variance,
        log=log,
        definite=plan.definite and not record.skip,
        gap_limits=record.gap_limits,
        heavy_tails=asked,
    )
    analysis = SpectralAnalysis(
        Leakage(plan, record.n, scale.density),
        [XX],
        conclusion,
        record.gap_limits,
        record.pooled,
        asked or has_own_dof,
    )
    analysis.warns_of_tails = not analysis.uneven_variance and plan.can(Ability.CLASSICAL)
    # A variance that follows the year widens the scatter only if the window mixes its side bands.
    if analysis.warns_of_tails and (year := record.cycles.get("annual", 0)) * plan.bandwidth > 0.5:
        analysis.year = year
    analysis.streams = not asked
    return analysis


def spectrum(
    record: Record,
    method: Method = "parzen",
    *,
    log: bool = False,
    scaling: str = "density",
    heavy_tails: bool = False,
) -> xr.DataArray:
    """Estimate the spectral density.

    The density is one-sided and doubled at every frequency, zero and Nyquist included, so
    that ``.integrate("frequency")`` gives the variance.

    Parameters
    ----------
    log : bool
        Whether to return the natural logarithm, which is NaN unless the estimate is positive.
    heavy_tails : bool
        Whether to allow for rare, large values, as of rain. It adds the coordinates `dof` and
        `level_error`, which `limits`, `log_bins` and `compare` then use. Without it such a series
        gives a warning.

    Returns
    -------
    DataArray
        On `frequency`, with a `period` coordinate, in the series' units squared times
        `time_unit`. Its attributes include `dof`, `bandwidth`, and `ci_lower` and `ci_upper`,
        which multiply the estimate to give its limits (or add to its logarithm). Where the
        degrees of freedom differ by frequency, `dof` is a coordinate instead: use `limits`.

    Examples
    --------
    >>> spectrum = u.tsa.spectrum(deseason=True)
    >>> spectrum.dims, spectrum.attrs["units"], spectrum.attrs["dof"]
    (('frequency', 'lat', 'lon'), 'm^2 s^-2 year', 18.0)
    """
    plan, scale = record.plan(method), record.scaling(scaling)
    outputs = _spectrum_outputs(record, plan, scale, log)
    if checks.flag("heavy_tails", heavy_tails):
        outputs.setdefault("dof", coordinate("dof", None if plan.uniform else "frequency"))
        outputs["level_error"] = coordinate("level_error")
    analysis = _spectrum_analysis(record, plan, scale, log, heavy_tails)
    return record.run(analysis, outputs, spectrum_axis(plan, scale), analysis.conclude_pool)[
        "spectrum"
    ]


def mean_spectrum(
    record: Record,
    over: Hashable | Iterable[Hashable],
    method: Method = "parzen",
    *,
    weights: xr.DataArray | None = None,
    log: bool = False,
    scaling: str = "density",
) -> xr.DataArray:
    """Estimate the mean of the spectra of a region, whose cells may be correlated.

    How many independent cells the region amounts to is found from the data, frequency by
    frequency. Series that give NaN, such as land, are left out.

    Parameters
    ----------
    over : str or sequence of str
        The dimensions to average over.
    weights : DataArray, optional
        Never negative, such as the cosine of latitude.
    log : bool
        Whether to return the natural logarithm of the mean.

    Returns
    -------
    DataArray
        A density as from `spectrum`, without `over`, and with `dof` as a coordinate.

    Examples
    --------
    >>> mean = u.tsa.mean_spectrum(["lat", "lon"], deseason=True)
    >>> round(float(mean.dof.sel(frequency=3)))  # far below 18 for each of 286 cells
    157
    """
    if record.n < 8:
        raise ValueError(f"mean_spectrum needs 8 samples, not {record.n}. Pass a longer record.")
    region = record.other_dims("over", [] if over is None else over)
    record = replace(record, gap_limits=True, pool=region)
    plan, scale = record.plan(method), record.scaling(scaling)
    outputs, axes = _spectrum_outputs(record, plan, scale, log), spectrum_axis(plan, scale)
    attrs = {
        key: value for key, value in outputs["spectrum"].attrs.items() if key not in SINGLE_DOF
    }
    outputs["spectrum"] = Output("frequency", attrs | {"over": " ".join(map(str, record.pool))})
    outputs["dof"] = coordinate("dof", "frequency")
    analysis = MeanSpectrum(_spectrum_analysis(record, plan, scale, log, False), record.n)
    weight = checked_weights(weights, record.inputs[0], record.dim)
    return record.run(analysis, outputs, axes, analysis.conclude_pool, [weight])["spectrum"]


def cross_spectrum(
    record: Record, method: Method = "parzen", *, shift: int = 0, scaling: str = "density"
) -> xr.DataArray:
    """Estimate the cross spectral density X conj(Y), the conjugate of `scipy.signal.csd`.

    Returns
    -------
    DataArray
        Complex, in the units of x times y times `time_unit`, with `dof` and `bandwidth`. Its
        angle is positive when x leads y.

    Examples
    --------
    >>> soi.tsa.cross_spectrum(u).dtype
    dtype('complex64')
    """
    plan, scale = record.plan(method, shift), record.scaling(scaling)
    attrs = label(
        "cross_spectrum",
        f"cross spectral density{record.subject}",
        scale.density_units(record.product_units),
        estimate_attrs(record, plan, scale),
        {"shift": int(shift)},
    )
    conclusion = functools.partial(core_spectra.cross_spectrum, gap_limits=record.gap_limits)
    analysis = SpectralAnalysis(
        Leakage(plan, record.n, scale.density), [XY], conclusion, record.gap_limits, record.pooled
    )
    own = own_coordinates(record, plan, *([""] if record.skip else ["x_", "y_"]))
    outputs = {"cross_spectrum": Output("frequency", attrs), **own}
    axes = scale.frequency_axis(plan)
    return record.run(analysis, outputs, axes, analysis.conclude_pool)["cross_spectrum"]


def fourier_coefficients(record: Record) -> xr.Dataset:
    """Return the cosine and sine coefficients at the Fourier frequencies k/n, as SPSS does.

    They are 2/n times the sums of ``x[t] cos(2 pi k t / n)`` and ``x[t] sin(2 pi k t / n)``,
    with t from 0. Both are 0 at zero frequency, for which `mean` stands. At Nyquist the cosine
    is twice the wave's amplitude.

    Returns
    -------
    Dataset
        `cosine`, `sine` and `mean` in the series' units, and `periodogram`, which is
        ``(cosine**2 + sine**2) n / 2``.

    Examples
    --------
    >>> wave = xr.DataArray(3 * np.sin(2 * np.pi * np.arange(12) / 4))
    >>> round(float(wave.tsa.fourier_coefficients().sine.sel(frequency=0.25)), 6)
    3.0
    """
    attrs, units = record.attrs, record.units[0]
    outputs = table(
        attrs,
        "frequency",
        cosine=Row("cosine coefficient", units),
        sine=Row("sine coefficient", units),
        periodogram=Row("periodogram", record.product_units),
        mean=Row("mean", units, None),
    )
    axes = record.scaling().frequency_axis_of(np.arange(record.n // 2 + 1), record.n)
    result = record.run(core_spectra.FourierCoefficients(), outputs, axes)
    title = f"Fourier coefficients{record.subject}"
    return titled(result, "fourier_coefficients", title, attrs)
