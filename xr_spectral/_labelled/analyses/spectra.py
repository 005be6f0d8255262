"""Labelled analyses of one series in the frequency domain, and the cross spectrum."""

from __future__ import annotations

from typing import Any

import xarray as xr

from ...core._analyses import spectra as core_spectra
from ...core._base import checks
from ..apply import Output
from ..record import Record
from ..results.attributes import DOF, label, limit_attrs, spectrum_label


def spectrum(
    record: Record, method: Any, log: bool, scaling: str, confidence: float
) -> xr.DataArray:
    """Return the spectrum."""
    log, confidence = checks.flag("log", log), checks.probability("confidence", confidence)
    plan, scale = record.plan(method), record.scaling(scaling)
    attrs = spectrum_label(
        record.subject,
        scale.density_units(record.product_units),
        log,
        scale.plan_attrs(plan),
        limit_attrs(plan.dof, confidence, log),
        record.attrs,
    )
    return record.run(
        core_spectra.Spectrum(plan, scale.density, log),
        {"spectrum": Output("frequency", attrs)},
        scale.frequency_axis(plan.divisions),
        {"dof": DOF},
    )["spectrum"]


def cross_spectrum(record: Record, method: Any, shift: int, scaling: str) -> xr.DataArray:
    """Return the complex cross spectrum."""
    plan, scale = record.plan(method, shift), record.scaling(scaling)
    attrs = label(
        "cross_spectrum",
        f"cross spectral density{record.subject}",
        scale.density_units(record.product_units),
        scale.plan_attrs(plan),
        {"shift": int(shift)},
        record.attrs,
    )
    return record.run(
        core_spectra.CrossSpectrum(plan, scale.density),
        {"cross_spectrum": Output("frequency", attrs)},
        scale.frequency_axis(plan.divisions),
        {"dof": DOF},
    )["cross_spectrum"]


def red_noise_test(record: Record, method: Any, scaling: str, confidence: float) -> xr.Dataset:
    """Return the spectrum with its AR(1) background, threshold and p-value."""
    confidence = checks.probability("confidence", confidence)
    plan, scale = record.plan(method), record.scaling(scaling)
    units = scale.density_units(record.product_units)
    shared = scale.plan_attrs(plan) | {"confidence": confidence} | record.attrs
    threshold = f"{100 * confidence:g}% red-noise threshold"
    limits = limit_attrs(plan.dof, confidence)
    outputs = {
        "spectrum": Output(
            "frequency", spectrum_label(record.subject, units, False, shared, limits)
        ),
        "background": Output("frequency", label("density", "red-noise background", units, shared)),
        "threshold": Output("frequency", label("threshold", threshold, units, shared)),
        "p_value": Output("frequency", label("p_value", "p-value against red noise", "1", shared)),
        "lag1": Output(None, label("lag1", "lag-1 autocorrelation", "1", record.attrs)),
    }
    analysis = core_spectra.RedNoiseTest(plan, record.n, scale.density, confidence)
    result = record.run(analysis, outputs, scale.frequency_axis(plan.divisions), {"dof": DOF})
    return result.assign_attrs(
        label("red_noise_test", f"red-noise test{record.subject}", None, shared)
    )


def fourier_coefficients(record: Record) -> xr.Dataset:
    """Return the cosine and sine coefficients, the periodogram and the mean."""
    if record.skip:
        raise ValueError(
            'missing="skip" cannot be used by fourier_coefficients, which needs every sample. '
            'Pass missing="interpolate".'
        )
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
    axes = record.scaling().frequency_axis(record.n)
    result = record.run(core_spectra.FourierCoefficients(), outputs, axes)
    title = f"Fourier coefficients{record.subject}"
    return result.assign_attrs(label("fourier_coefficients", title, None, attrs))
