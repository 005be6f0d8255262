"""Labelled wavelets and spectrograms, in whose results time stays."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import xarray as xr

from ...core._analyses import wavelets
from ...core._analyses.spectrogram import Spectrogram
from ...core._base import checks
from ...core._estimators import Morlet, Welch, make_plan, of_kind
from ...core._estimators.morlet import MorletPlan, cone_of_influence
from ...core._estimators.welch import WelchPlan
from ...core._statistics.coherency import critical_coherency
from ...core._statistics.wavelets import coherency_dof
from ..apply import Output
from ..record import Record
from ..results.attributes import Attrs, label, limit_attrs
from ..results.needs import coordinate
from .spectra import background_outputs

#: The degrees of freedom of one squared complex coefficient.
_DOF = 2.0


class _Wavelet:
    """A record and its wavelet: the plan, the axes and the attributes."""

    def __init__(self, record: Record, method: Any, caller: str, scaling: str = "density") -> None:
        record.refuse_skip(caller)
        plan = make_plan(of_kind(method, Morlet, caller), record.sampling()._replace(pair=False))
        assert isinstance(plan, MorletPlan)
        self.plan, self.scale = plan, record.scaling(scaling)
        self.attrs = self.scale.plan_attrs(plan) | record.attrs | {"tsa_time": str(record.dim)}
        self.dims: list[Hashable] = ["frequency", record.dim]
        described = {"long_name": "cone of influence", "units": self.scale.time_unit}
        cone = cone_of_influence(record.n, plan.omega) * self.scale.step
        self.axes = record.time_axis() | self.scale.frequency_axis(plan)
        self.axes["cone_of_influence"] = xr.Variable((record.dim,), cone, described)


def wavelet(record: Record, method: Any, confidence: float, scaling: str) -> xr.Dataset:
    """Return the wavelet power with its red-noise test."""
    confidence = checks.probability("confidence", confidence)
    source = _Wavelet(record, method, "wavelet", scaling)
    units = source.scale.density_units(record.product_units)
    attrs, title = source.attrs | {"confidence": confidence}, f"wavelet power{record.subject}"
    of_power = {"dof": _DOF, "log": 0} | limit_attrs(_DOF, confidence)
    outputs = {
        "power": Output(source.dims, label("spectrum", title, units, attrs, of_power)),
        "p_value": Output(source.dims, label("p_value", "p-value against red noise", "1", attrs)),
        **background_outputs(units, attrs),
        "lag1": Output(None, label("lag1", "lag-1 autocorrelation", "1", record.attrs)),
    }
    analysis = wavelets.WaveletPower(source.plan, source.scale.density, confidence)
    result = record.in_given_order(record.run(analysis, outputs, source.axes))
    return result.assign_attrs(label("wavelet", title, None, attrs))


def wavelet_transform(record: Record, method: Any) -> xr.DataArray:
    """Return the complex transform."""
    name, source = "wavelet_transform", _Wavelet(record, method, "wavelet_transform")
    attrs = label(name, f"wavelet transform{record.subject}", record.units[0], source.attrs)
    analysis = wavelets.WaveletTransform(source.plan)
    result = record.run(analysis, {name: Output(source.dims, attrs)}, source.axes)
    return record.in_given_order(result)[name]


def wavelet_coherency(record: Record, method: Any, confidence: float) -> xr.Dataset:
    """Return squared coherency and phase, with the critical value at each period."""
    confidence = checks.probability("confidence", confidence)
    source = _Wavelet(record, method, "wavelet_coherency")
    plan, attrs = source.plan, source.attrs | {"confidence": confidence}
    dof = coherency_dof(plan.scales, plan.kept, plan.voices, plan.omega)
    for name, values in {"dof": dof, "critical_value": critical_coherency(dof, confidence)}.items():
        source.axes[name] = xr.Variable("frequency", values, dict(coordinate(name).attrs))
    outputs = {
        name: Output(source.dims, label(name, title + record.subject, units, attrs))
        for name, title, units in [
            ("squared_coherency", "squared coherency", "1"),
            ("phase", "phase", "rad"),
        ]
    }
    result = record.run(wavelets.WaveletCoherency(plan, record.dtype), outputs, source.axes)
    title = f"wavelet coherency{record.subject}"
    return record.in_given_order(result).assign_attrs(
        label("wavelet_coherency", title, None, attrs)
    )


def spectrogram(record: Record, method: Any, scaling: str) -> xr.DataArray:
    """Return the periodogram of each segment, stamped at its middle."""
    plan, scale = record.plan(of_kind(method, Welch, "spectrogram")), record.scaling(scaling)
    assert isinstance(plan, WelchPlan)
    own: Attrs = {"dof": _DOF, "log": 0, "tsa_time": str(record.dim)} | limit_attrs(_DOF, 0.95)
    units, title = scale.density_units(record.product_units), f"spectral density{record.subject}"
    attrs = label("spectrum", title, units, scale.plan_attrs(plan), record.attrs, own)
    middles = slice(
        plan.segment // 2, plan.segment // 2 + (plan.count - 1) * plan.hop + 1, plan.hop
    )
    result = record.run(
        Spectrogram(plan, scale.density),
        {"spectrogram": Output(["frequency", record.dim], attrs)},
        record.time_axis(middles) | scale.frequency_axis(plan),
    )
    return record.in_given_order(result)["spectrogram"]
