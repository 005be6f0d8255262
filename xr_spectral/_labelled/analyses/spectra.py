"""Labelled analyses of one series in the frequency domain, and the cross spectrum."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses import red_noise as core_red_noise
from ...core._analyses import spectra as core_spectra
from ...core._analyses.estimates import SpectralAnalysis
from ...core._analyses.lines import LineTest
from ...core._analyses.regions import MeanSpectrum
from ...core._base import checks
from ...core._engine.analysis import XX, XY
from ...core._estimators import LagWindowPlan, LombScargle, Multitaper, Plan, of_kind
from ...core._estimators.multitaper import MultitaperPlan
from ..apply import Output
from ..grid import checked_weights
from ..record import Record
from ..results.attributes import Attrs, Scaling, label, limit_attrs, spectrum_label
from ..results.means import SINGLE_DOF
from ..results.needs import coordinate


def estimate_attrs(record: Record, plan: Plan, scale: Scaling) -> Attrs:
    """Return what every spectral result records of its estimator and its input."""
    attrs = scale.plan_attrs(plan, record.members) | record.attrs
    with_gaps = record.preparation.missing in ("skip", "interpolate")
    return attrs | ({"gap_limits": 1} if record.gap_limits and with_gaps else {})


def own_coordinates(record: Record, plan: Plan, *prefixes: str) -> dict[str, Output]:
    """Describe the coordinates that gaps and pools give, to the spectra with these `prefixes`."""
    filled = record.gap_limits and record.preparation.missing == "interpolate"
    noisy = record.gap_limits and record.skip and isinstance(plan, LagWindowPlan)
    names: dict[str, Any] = {"dof": None} if record.skip or record.pooled or filled else {}
    for prefix in prefixes:
        names |= {f"{prefix}gap_noise": "frequency"} if noisy else {}
        names |= {f"{prefix}gap_gain": "frequency", f"{prefix}dof": None} if filled else {}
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


def _spectrum(
    record: Record, method: Any, log: bool, scaling: str, confidence: float
) -> tuple[SpectralAnalysis, dict[str, Output], dict[Any, xr.Variable]]:
    """Return the analysis of a spectrum, its outputs and its axes."""
    log, confidence = checks.flag("log", log), checks.probability("confidence", confidence)
    plan, scale = record.plan(method), record.scaling(scaling)
    shared = estimate_attrs(record, plan, scale)
    units = scale.density_units(record.product_units)
    limits = limit_attrs(shared.get("dof"), confidence, log)
    conclusion = functools.partial(
        core_spectra.spectrum,
        log=log,
        definite=plan.definite and not record.skip,
        gap_limits=record.gap_limits,
    )
    analysis = SpectralAnalysis(
        plan, [XX], scale.density, conclusion, record.gap_limits, record.pooled
    )
    output = Output("frequency", spectrum_label(record.subject, units, log, shared, limits))
    outputs = {"spectrum": output, **own_coordinates(record, plan, "")}
    return analysis, outputs, spectrum_axis(plan, scale)


def spectrum(
    record: Record, method: Any, log: bool, scaling: str, confidence: float
) -> xr.DataArray:
    """Return the spectrum."""
    analysis, outputs, axes = _spectrum(record, method, log, scaling, confidence)
    return record.run(analysis, outputs, axes, analysis.conclude_pool)["spectrum"]


def mean_spectrum(
    record: Record, over: Any, method: Any, weights: Any, log: bool, scaling: str, confidence: float
) -> xr.DataArray:
    """Return the mean spectrum of cells that may be correlated."""
    record.refuse_skip("mean_spectrum")
    if record.n < 8:
        raise ValueError(f"mean_spectrum needs 8 samples, not {record.n}. Pass a longer record.")
    record.gap_limits, record.pool = True, record.other_dims("over", [] if over is None else over)
    cell, outputs, axes = _spectrum(record, method, log, scaling, confidence)
    record.require_classical(cell.plan, "mean_spectrum")
    attrs = {
        key: value for key, value in outputs["spectrum"].attrs.items() if key not in SINGLE_DOF
    }
    outputs["spectrum"] = Output("frequency", attrs | {"over": " ".join(map(str, record.pool))})
    outputs["dof"] = coordinate("dof", "frequency")
    analysis = MeanSpectrum(cell, record.n)
    weights = checked_weights(weights, record.inputs[0], record.dim)
    return record.run(analysis, outputs, axes, analysis.conclude_pool, [weights])["spectrum"]


def cross_spectrum(record: Record, method: Any, shift: int, scaling: str) -> xr.DataArray:
    """Return the complex cross spectrum."""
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
        plan, [XY], scale.density, conclusion, record.gap_limits, record.pooled
    )
    own = own_coordinates(record, plan, *([""] if record.skip else ["x_", "y_"]))
    outputs = {"cross_spectrum": Output("frequency", attrs), **own}
    axes = scale.frequency_axis(plan)
    return record.run(analysis, outputs, axes, analysis.conclude_pool)["cross_spectrum"]


_PARAMETERS = {
    "ar1": {},
    "arma11": {
        "ar_coefficient": "autoregressive coefficient",
        "ma_coefficient": "moving-average coefficient",
    },
    "power-law": {"slope": "minus the exponent of frequency"},
}


def _check_table_fit(record: Record, plan: Plan, null: str, fit: str) -> None:
    asked = f"null={null!r} with fit={fit!r}"
    record.require_classical(plan, asked)
    if record.skip and isinstance(plan, LagWindowPlan):
        raise ValueError(
            f'{asked} cannot use a lag window under missing="skip", whose estimate may be '
            'negative. Use Welch, or missing="interpolate".'
        )
    if plan.size < 4 or core_red_noise.table_size(null, plan) > core_red_noise.MAX_TABLE:
        raise ValueError(
            f"{asked} cannot be fitted to {plan.size} frequencies. Use an estimator with "
            + ("more." if plan.size < 4 else "fewer, such as a lag window or Welch.")
        )


def background_outputs(units: str, attrs: Attrs) -> dict[str, Output]:
    """Describe the red-noise background, and its threshold at the confidence in `attrs`."""
    threshold = f"{100 * attrs['confidence']:g}% red-noise threshold"
    return {
        "background": Output("frequency", label("density", "red-noise background", units, attrs)),
        "threshold": Output("frequency", label("threshold", threshold, units, attrs)),
    }


def red_noise_test(
    record: Record, method: Any, scaling: str, confidence: float, null: str, fit: str
) -> xr.Dataset:
    """Return the spectrum with its background, threshold and p-values."""
    confidence = checks.probability("confidence", confidence)
    null = checks.choice("null", null, core_red_noise.NULLS)
    fit = checks.choice("fit", fit, core_red_noise.FITS)
    plan, scale = record.plan(method), record.scaling(scaling)
    if not plan.estimator._tests_red_noise:
        raise ValueError(
            f"method={plan.estimator!r} is itself a model of the noise, and cannot be tested "
            "against one. Use a lag window, Welch or Multitaper."
        )
    if (null, fit) != ("ar1", "standard"):
        _check_table_fit(record, plan, null, fit)
        record.gap_limits = True
    units = scale.density_units(record.product_units)
    test = {"confidence": confidence, "null": null, "fit": fit}
    shared = estimate_attrs(record, plan, scale) | test
    limits = limit_attrs(shared.get("dof"), confidence)
    parameters = {"lag1": "lag-1 autocorrelation", **_PARAMETERS[null]}
    outputs = {
        "spectrum": Output(
            "frequency", spectrum_label(record.subject, units, False, shared, limits)
        ),
        **background_outputs(units, shared),
        "p_value": Output("frequency", label("p_value", "p-value against red noise", "1", shared)),
        "p_value_global": Output(
            None, label("p_value", "p-value for any peak at all", "1", shared)
        ),
        **{k: Output(None, label(k, title, "1", record.attrs)) for k, title in parameters.items()},
        **own_coordinates(record, plan, ""),
    }
    if isinstance(plan.estimator, LombScargle):
        described = label("persistence", "decay time of the noise", scale.time_unit, record.attrs)
        outputs["persistence"] = Output(None, described)
    analysis = core_red_noise.RedNoiseTest(
        plan, record.n, scale.density, confidence, null, fit, record.gap_limits
    )
    result = record.run(analysis, outputs, spectrum_axis(plan, scale))
    return result.assign_attrs(
        label("red_noise_test", f"red-noise test{record.subject}", None, shared)
    )


def fourier_coefficients(record: Record) -> xr.Dataset:
    """Return the cosine and sine coefficients, the periodogram and the mean."""
    record.refuse_skip("fourier_coefficients")
    attrs, units = record.attrs, record.units[0]
    outputs = {
        name: Output("frequency", label(name, f"{name} coefficient", units, attrs))
        for name in ("cosine", "sine")
    } | {
        "periodogram": Output(
            "frequency", label("periodogram", "periodogram", record.product_units, attrs)
        ),
        "mean": Output(None, label("mean", "mean", units, attrs)),
    }
    axes = record.scaling().frequency_axis_of(np.arange(record.n // 2 + 1), record.n)
    result = record.run(core_spectra.FourierCoefficients(), outputs, axes)
    title = f"Fourier coefficients{record.subject}"
    return result.assign_attrs(label("fourier_coefficients", title, None, attrs))


def line_test(record: Record, method: Any) -> xr.Dataset:
    """Return the amplitude, phase and significance of a line at each frequency."""
    plan = record.plan(replace(of_kind(method, Multitaper, "line_test"), adaptive=False))
    assert isinstance(plan, MultitaperPlan)
    if plan.count < 2:
        raise ValueError(
            f"method={plan.estimator!r} has one taper, and line_test needs two. "
            "Pass more tapers, or an nw of at least 1.5."
        )
    scale = record.scaling()
    attrs = scale.plan_attrs(plan) | record.attrs
    described = {
        "amplitude": (f"line amplitude{record.subject}", record.units[0]),
        "phase": ("phase at the first sample", "rad"),
        "statistic": ("F ratio", "1"),
        "p_value": ("p-value against no line", "1"),
    }
    outputs = {k: Output("frequency", label(k, *text, attrs)) for k, text in described.items()}
    result = record.run(LineTest(plan, record.dtype), outputs, scale.frequency_axis(plan))
    return result.assign_attrs(label("line_test", f"line test{record.subject}", None, attrs))
