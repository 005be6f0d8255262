"""Labelled wavelets and spectrograms, in whose results time stays."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.significance.background import wavelet_noise
from ....core._analyses.significance.nulls import Null
from ....core._analyses.spectral import wavelets
from ....core._analyses.spectral.spectrogram import Spectrogram
from ....core._base.tiles import Array
from ....core._estimators import Morlet, Welch, make_plan
from ....core._estimators.morlet import MorletPlan, cone_of_influence
from ....core._estimators.welch import WelchPlan
from ....core._statistics.distributions.coherency import coherency_probability, critical_coherency
from ....core._statistics.wavelets import coherency_dof, coherency_dof_in_time
from ...apply import Output
from ...options import Band
from ...record import PRESENT, Record
from ...results.bands import band_title, band_weights_of
from ...results.labels.attributes import DOF, Attrs, Row, label, limit_attrs, table, titled
from ...results.labels.needs import coordinate
from .significance import background_outputs, checked_null, noise_outputs, with_named_noise

#: The degrees of freedom of one squared complex coefficient.
_DOF = 2.0


class _Wavelet:
    """A record and its wavelet: the plan, the axes and the attributes."""

    def __init__(self, record: Record, method: Any, scaling: str = "density") -> None:
        plan = make_plan(method, record.sampling()._replace(pair=False))
        assert isinstance(plan, MorletPlan)
        self.plan, self.scale = plan, record.scaling(scaling)
        self.attrs = self.scale.plan_attrs(plan) | record.attrs | {"tsa_time": str(record.dim)}
        self.dims: list[Hashable] = ["frequency", record.dim]
        described = {"long_name": "cone of influence", "units": self.scale.time_unit}
        cone = cone_of_influence(record.n, plan.omega) * self.scale.step
        self.axes = record.time_axis() | self.scale.frequency_axis(plan)
        self.axes["cone_of_influence"] = xr.Variable((record.dim,), cone, described)


def _noise(record: Record, null: Null) -> wavelets.Noise:
    return functools.partial(wavelet_noise, null=null, detrend=record.detrend)


def _power_p_value(power: Array, background: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.exp(-power / background))


def _with_p_value(
    result: xr.Dataset, output: Output, function: Any, *inputs: xr.Variable
) -> xr.Dataset:
    """Add a lazy p-value."""
    p_value = xr.apply_ufunc(
        function, *inputs, dask="parallelized", output_dtypes=[inputs[0].dtype]
    )
    p_value.attrs = dict(output.attrs)
    return result.assign(p_value=p_value)


def wavelet(
    record: Record,
    method: Morlet | str | None = None,
    *,
    scaling: str = "density",
    null: str = "ar1",
    lag1: float | None = None,
) -> xr.Dataset:
    """Find the wavelet power at each time and period, and test it against red noise.

    The power is a density, so a band of it integrates to the variance at that time, and its
    mean over time is ``spectrum("morlet")``. The result is over 100 times the input.

    Returns
    -------
    Dataset
        `power`, in the series' units squared times `time_unit`, and its `p_value` at that one
        time and period. `background` and `threshold` are on `frequency`, and `lag1` describes
        the noise. Periods above the coordinate `cone_of_influence` feel the ends of the record
        and are too low; nothing is masked.

    Examples
    --------
    >>> power = xrs.load_sample("nino3").nino3.tsa.wavelet().power
    >>> enso = power.tsa.band_variance(period=(2, 7))
    >>> enso.dims, int(enso.idxmax().dt.year)
    (('time',), 1972)
    """
    source, noise = _Wavelet(record, method, scaling), checked_null(record, null, "standard", lag1)
    units = source.scale.density_units(record.product_units)
    attrs, title = (
        source.attrs | {"confidence": record.confidence, "null": noise.model},
        f"wavelet power{record.subject}",
    )
    of_power = {"dof": _DOF, "log": 0} | limit_attrs(_DOF, record.confidence)
    outputs = {
        "power": Output(source.dims, label("spectrum", title, units, attrs, of_power)),
        **table(attrs, source.dims, p_value="p-value against red noise"),
        **background_outputs(units, attrs),
        **noise_outputs(record, noise),
    }
    names = list(outputs)
    # A lazy p-value is a step of its own, so that it costs nothing unless it is used.
    later = outputs.pop("p_value") if record.is_lazy else None
    analysis = wavelets.WaveletPower(
        source.plan, source.scale.density, record.confidence, _noise(record, noise), later is None
    )
    result = record.run(analysis, outputs, source.axes)
    if later is not None:
        result = _with_p_value(
            result, later, _power_p_value, result["power"].variable, result["background"].variable
        )
    result = record.in_given_order(with_named_noise(result[names]))
    return titled(result, "wavelet", title, attrs)


def wavelet_band_power(
    record: Record,
    method: Morlet | str | None = None,
    *,
    period: Band = None,
    frequency: Band = None,
    null: str = "ar1",
    lag1: float | None = None,
) -> xr.Dataset:
    """Follow the variance in a band through time, and test it against red noise.

    This is the scale-averaged power of Torrence and Compo (1998). It equals
    ``wavelet().power.tsa.band_variance(...)``, and is several times quicker. Near the ends of the
    record, within about the band's longest period, it is too low.

    Returns
    -------
    Dataset
        On time: `variance`, with `_lower` and `_upper`, in the series' units squared, and its
        `p_value`. For each series: the noise's `background`, `threshold` and `lag1`, and the `dof`
        of the limits.

    Examples
    --------
    >>> enso = xrs.load_sample("nino3").nino3.tsa.wavelet_band_power(period=(2, 8))
    >>> int(enso.variance.idxmax().dt.year), round(float(enso.threshold), 2)
    (1972, 0.44)
    """
    source, noise = _Wavelet(record, method), checked_null(record, null, "standard", lag1)
    axis = source.scale.frequency_axis(source.plan)
    like_power = xr.DataArray(axis["period"], axis, attrs=source.attrs)
    weights, band = band_weights_of(like_power, period, frequency)
    attrs = source.attrs | band | {"confidence": record.confidence, "null": noise.model}
    title, units = band_title(band, attrs, "variance"), record.product_units
    variance = Row(title + record.subject, units, limits=True)
    outputs = table(attrs, record.dim, variance=variance, p_value="p-value against red noise")
    outputs |= background_outputs(units, attrs, None) | table(attrs, None, dof=DOF)
    outputs |= noise_outputs(record, noise)
    analysis = wavelets.WaveletBandPower(
        source.plan, weights * source.scale.density, record.confidence, _noise(record, noise)
    )
    result = record.run(analysis, outputs, record.time_axis())
    result = record.in_given_order(with_named_noise(result))
    return titled(result, "wavelet_band_power", title + record.subject, attrs, "variance")


def wavelet_transform(record: Record, method: Morlet | str | None = None) -> xr.DataArray:
    """Return the wavelet transform W, scaled as by Torrence and Compo (1998).

    Returns
    -------
    DataArray
        Complex, in the series' units, with `cone_of_influence`. For white noise the mean of
        ``abs(W)**2`` is the variance. The angle grows with time, and is 0 at a crest.

    Examples
    --------
    >>> soi.tsa.wavelet_transform().dims
    ('frequency', 'time')
    """
    name, source = "wavelet_transform", _Wavelet(record, method)
    attrs = label(name, f"wavelet transform{record.subject}", record.units[0], source.attrs)
    analysis = wavelets.WaveletTransform(source.plan)
    result = record.run(analysis, {name: Output(source.dims, attrs)}, source.axes)
    return record.in_given_order(result)[name]


def wavelet_coherency(record: Record, method: Morlet | str | None = None) -> xr.Dataset:
    """Find the squared coherency and the phase at each time and period.

    Judge it by `p_value`, which allows for the ends of the record. `critical_value` does not:
    beyond the cone of influence, unrelated series pass it up to four times too often.

    Returns
    -------
    Dataset
        `squared_coherency`, its `p_value`, and `phase` in radians, which is positive when x leads
        y. The coordinates `critical_value` and `dof` are on `frequency`, and `cone_of_influence` is
        on time.

    Examples
    --------
    >>> result = soi.tsa.wavelet_coherency(u.sel(lat=0, lon=180))
    >>> round(float(result.critical_value.median()), 2)
    0.74
    """
    source = _Wavelet(record, method)
    plan, attrs = source.plan, source.attrs | {"confidence": record.confidence}
    dof = coherency_dof(plan.scales, plan.kept, plan.voices, plan.omega)
    for name, values in {
        "dof": dof,
        "critical_value": critical_coherency(dof, record.confidence),
    }.items():
        source.axes[name] = xr.Variable("frequency", values, dict(coordinate(name).attrs))
    outputs = table(
        attrs,
        source.dims,
        squared_coherency=f"squared coherency{record.subject}",
        phase=Row(f"phase{record.subject}", "rad"),
        p_value="p-value against no coherency",
    )
    test = outputs.pop("p_value")
    local = xr.Variable(
        source.dims, coherency_dof_in_time(dof, plan.scales, record.n).astype(record.dtype)
    )
    if record.is_lazy:
        result = record.run(
            wavelets.WaveletCoherency(plan, record.dtype, None), outputs, source.axes
        )
        result = _with_p_value(
            result, test, coherency_probability, result["squared_coherency"].variable, local
        )
    else:
        analysis = wavelets.WaveletCoherency(plan, record.dtype, local.values)
        result = record.run(analysis, outputs | {"p_value": test}, source.axes)
    title = f"wavelet coherency{record.subject}"
    return titled(record.in_given_order(result), "wavelet_coherency", title, attrs)


def spectrogram(
    record: Record, method: Welch | str | None = None, *, scaling: str = "density"
) -> xr.DataArray:
    """Return the periodogram of each of Welch's segments. Their mean is that `spectrum`.

    Returns
    -------
    DataArray
        A density with 2 degrees of freedom, in the series' units squared times `time_unit`,
        stamped at the middle of each segment. A segment with a skipped gap is NaN.

    Examples
    --------
    >>> dict(soi.tsa.spectrogram(xrs.Welch(96)).sizes)
    {'frequency': 49, 'time': 6}
    """
    plan, scale = record.plan(method), record.scaling(scaling)
    assert isinstance(plan, WelchPlan)
    own: Attrs = {"dof": _DOF, "log": 0, "tsa_time": str(record.dim)} | limit_attrs(
        _DOF, record.confidence
    )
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
    return record.in_given_order(result.drop_vars(PRESENT, errors="ignore"))["spectrogram"]
