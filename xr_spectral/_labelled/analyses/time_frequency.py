"""Labelled wavelets and spectrograms, in whose results time stays."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Unpack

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
from ..keywords import PairKeywords, SeriesKeywords
from ..reading import read_record
from ..record import Record
from ..results.attributes import Attrs, label, limit_attrs
from ..results.needs import coordinate
from .significance import background_outputs

#: The degrees of freedom of one squared complex coefficient.
_DOF = 2.0


class _Wavelet:
    """A record and its wavelet: the plan, the axes and the attributes."""

    def __init__(self, record: Record, method: Any, caller: str, scaling: str = "density") -> None:
        plan = make_plan(of_kind(method, Morlet, caller), record.sampling()._replace(pair=False))
        assert isinstance(plan, MorletPlan)
        self.plan, self.scale = plan, record.scaling(scaling)
        self.attrs = self.scale.plan_attrs(plan) | record.attrs | {"tsa_time": str(record.dim)}
        self.dims: list[Hashable] = ["frequency", record.dim]
        described = {"long_name": "cone of influence", "units": self.scale.time_unit}
        cone = cone_of_influence(record.n, plan.omega) * self.scale.step
        self.axes = record.time_axis() | self.scale.frequency_axis(plan)
        self.axes["cone_of_influence"] = xr.Variable((record.dim,), cone, described)


def wavelet(
    x: xr.DataArray,
    method: Morlet | str | None = None,
    *,
    confidence: float = 0.95,
    scaling: str = "density",
    **keywords: Unpack[SeriesKeywords],
) -> xr.Dataset:
    """Find the wavelet power at each time and period, and test it against red noise.

    The power is a density, so a band of it integrates to the variance at that time, and its
    mean over time is ``spectrum("morlet")``. The result is over 100 times the input.

    Parameters
    ----------
    {morlet}
    {confidence}
    {scaling}
    {keywords}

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
    record = read_record([x], keywords, every_sample_for="wavelet")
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


def wavelet_transform(
    x: xr.DataArray, method: Morlet | str | None = None, **keywords: Unpack[SeriesKeywords]
) -> xr.DataArray:
    """Return the wavelet transform W, scaled as by Torrence and Compo (1998).

    Parameters
    ----------
    {morlet}
    {keywords}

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
    record = read_record([x], keywords, every_sample_for="wavelet_transform")
    name, source = "wavelet_transform", _Wavelet(record, method, "wavelet_transform")
    attrs = label(name, f"wavelet transform{record.subject}", record.units[0], source.attrs)
    analysis = wavelets.WaveletTransform(source.plan)
    result = record.run(analysis, {name: Output(source.dims, attrs)}, source.axes)
    return record.in_given_order(result)[name]


def wavelet_coherency(
    x: xr.DataArray,
    other: xr.DataArray,
    method: Morlet | str | None = None,
    *,
    confidence: float = 0.95,
    **keywords: Unpack[PairKeywords],
) -> xr.Dataset:
    """Find the squared coherency and the phase at each time and period.

    The critical value holds clear of the ends. Beyond the cone of influence, and over the last
    octave of the default periods, unrelated series pass it up to four times too often.

    Parameters
    ----------
    {other}
    {morlet}
    {confidence}
    {keywords}

    Returns
    -------
    Dataset
        `squared_coherency`, and `phase` in radians, which is positive when x leads y. The
        coordinates `critical_value` and `dof` are on `frequency`, `cone_of_influence` on time.

    Examples
    --------
    >>> result = soi.tsa.wavelet_coherency(u.sel(lat=0, lon=180))
    >>> round(float(result.critical_value.median()), 2)
    0.74
    """
    record = read_record([x, other], keywords, every_sample_for="wavelet_coherency")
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


def spectrogram(
    x: xr.DataArray,
    method: Welch | str | None = None,
    *,
    scaling: str = "density",
    **keywords: Unpack[SeriesKeywords],
) -> xr.DataArray:
    """Return the periodogram of each of Welch's segments. Their mean is that `spectrum`.

    Parameters
    ----------
    method : Welch, optional
        The segments and their window. By default ``Welch()``.
    {scaling}
    {keywords}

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
    record = read_record([x], keywords)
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
