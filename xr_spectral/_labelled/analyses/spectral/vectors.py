"""Labelled analyses of several series at once: a vector, or an output with its inputs."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import xarray as xr

from ....core._analyses.spectral.leakage import Leakage
from ....core._analyses.spectral.multiple import (
    BandMultipleCoherency,
    MultipleCoherency,
    critical_multiple_coherency,
)
from ....core._analyses.spectral.rotary import rotary_spectrum as rotary_statistics
from ....core._base.messages import passing, refusal
from ....core._estimators import Method
from ....core._estimators.base import Plan
from ....core._statistics.bands import fourier_shares
from ....core._statistics.corrections.detrending import share_left
from ....core._statistics.distributions.coherency import critical_coherency
from ... import units as udunits
from ...apply import Output
from ...grid import named_variable
from ...options import Band
from ...record import Record
from ...results.labels.attributes import DOF, Attrs, Row, label, table, titled
from ...results.labels.needs import coordinate
from ...time.find import with_dates_as_coordinates
from .bands import fourier_band
from .pair_statistics import FromSeries, Statistic
from .spectra import estimate_attrs


def in_one_unit(record: Record) -> Record:
    """Return the record of a vector, whose components must not state different units."""
    stated = [
        units for units, x in zip(record.units, record.inputs, strict=True) if x.attrs.get("units")
    ]
    if len(stated) == 2 and udunits.multiply((stated[0], 1), (stated[1], -1)) != "1":
        raise ValueError(
            f"the two components have different units, {stated[0]!r} and {stated[1]!r}. "
            "Convert one, or spell them alike."
        )
    return replace(record, units=[stated[0] if stated else "1"] * 2)


def rotary_spectrum(record: Record, method: Method | None = None) -> xr.Dataset:
    """Split the vector whose first component this is into two circles at each frequency.

    Parameters
    ----------
    v : DataArray
        The second component, 90 degrees counterclockwise of this one, in the same units.

    Returns
    -------
    Dataset
        The densities `counterclockwise` and `clockwise`, which add up to the spectra of u and
        v. `rotary_coefficient` is their difference over their sum: 1 is a counterclockwise
        circle, and 0 a line. `orientation` is the major axis, in radians counterclockwise of
        u, and `stability` its steadiness, from 0 to 1. Each has `_lower` and `_upper`.
        `critical_value` and `p_value` are for the stability.

    Examples
    --------
    >>> angle = xr.DataArray(-2 * np.pi * np.arange(240) / 12)
    >>> result = np.cos(angle).tsa.rotary_spectrum(np.sin(angle), xrs.Welch(48))
    >>> round(float(result.rotary_coefficient.sel(frequency=1 / 12)), 6)
    -1.0
    """
    record = in_one_unit(record)
    source = FromSeries(record, method or "parzen", 0, "density")
    pair = source.pair
    outputs: dict[str, Output] = {}
    for name in ("counterclockwise", "clockwise"):
        # The gap coordinates are those of u and v, so `limits` must not take them for its own.
        attrs = {k: v for k, v in pair.spectrum("", pair.x_units).items() if k != "gap_limits"}
        outputs |= table(
            pair.shared, "frequency", **{name: Row(f"{name} spectrum", pair.x_units, limits=True)}
        )
        outputs[name] = Output(
            "frequency", attrs | {"long_name": f"{name} spectrum{record.subject}"}
        )
    outputs |= table(
        pair.shared,
        "frequency",
        rotary_coefficient=Row("rotary coefficient", limits=True),
        orientation=Row("orientation", "rad", limits=True),
        stability=Row("stability", limits=True),
        p_value="p-value against no stable orientation",
    )
    function = functools.partial(
        rotary_statistics,
        dtype=pair.dtype,
        confidence=pair.attrs["confidence"],
        overlap=source.plan.mirror_overlap(),
        kept=share_left(
            source.plan, record.n, record.detrend if record.axis.times is None else None
        ),
        definite=source.plan.definite and not record.skip,
    )
    attrs = label("rotary_spectrum", f"rotary spectrum{record.subject}", None, pair.shared)
    return source.run(Statistic(function, outputs, attrs))


def _names(inputs: Any) -> list[Hashable]:
    return (
        list(inputs) if isinstance(inputs, Iterable) and not isinstance(inputs, str) else [inputs]
    )


def inputs_and_output(data: xr.Dataset, inputs: Any, output: Hashable) -> list[xr.DataArray]:
    """Return the series of `multiple_coherency`."""
    data, names = with_dates_as_coordinates(data), _names(inputs)
    series = [named_variable(data, "inputs", name) for name in names]
    series.append(named_variable(data, "output", output))
    if not names or len({*names, output}) <= len(names):
        raise ValueError(
            f"inputs={names} must name one variable or more, each once, and not "
            f"output={output!r}. Choose among {list(data.data_vars)}."
        )
    return series


def _critical_values(record: Record, plan: Plan) -> Attrs:
    count, dof = len(record.inputs) - 1, plan.dof * record.members
    if dof < 2 * count + 1:
        raise refusal(
            f"`method={plan.estimator!r}` has {dof:.3g} degrees of freedom, and {count} "
            f"inputs need at least {2 * count + 1}. Smooth more, or pass fewer inputs."
        )
    return {
        "confidence": record.confidence,
        "critical_value": critical_multiple_coherency(count, dof, record.confidence),
        "partial_critical_value": float(critical_coherency(dof - 2 * count + 2, record.confidence)),
    }


def multiple_coherency(
    record: Record,
    inputs: Sequence[Hashable],
    output: Hashable,
    method: Method | None = None,
    *,
    period: Band = None,
    frequency: Band = None,
) -> xr.Dataset:
    """Relate one variable to several others, each with the rest held fixed.

    Frequencies at which the inputs are nearly copies of each other give NaN. Within a bandwidth
    of zero and Nyquist, the tests pass too often. A band is taken as a whole, as in
    `band_coherency`. Each input then has one gain and one phase for all of it, so a delay that
    turns the phase across a wide band is not wholly removed.

    Parameters
    ----------
    inputs : sequence of str
        The names of q variables. They broadcast against each other and the output.
    output : str
        The name of another.

    Returns
    -------
    Dataset
        `multiple_coherency`, which is squared, with its `p_value`, and the `noise_spectrum`
        that the inputs leave. On the dimension `input`: the squared `partial_coherency` with
        its `partial_p_value`, `gain` in the output's units per the input's, and `phase`, which
        is positive when the input leads. Noise, gain and phase have `_lower` and `_upper`. The
        attributes `critical_value` and `partial_critical_value` are for complete series. For a
        band there is no `frequency`, and `lag_time` in `time_unit` stands beside the phase.

    Examples
    --------
    >>> data = sample.assign(west=u.sel(lat=0, lon=160, drop=True))
    >>> data.tsa.multiple_coherency(["soi", "west"], "u").partial_coherency.dims
    ('input', 'frequency', 'lat', 'lon')
    """
    count, names = len(record.inputs) - 1, _names(inputs)
    scale, in_band = record.scaling(), period is not None or frequency is not None
    subject = f" of {record.titles[-1]} on {', '.join(map(str, names))}"
    if in_band and (method is not None or record.skip):
        raise refusal(
            'a band is a sum of whole periodograms, so it takes no `method`, nor `missing="skip"`.',
            passing(missing="interpolate") if record.skip else "leave the method out",
        )
    if in_band:
        band, attrs = fourier_band(record, "multiple_coherency", period, frequency)
        plan = replace(record, season_lengths=()).plan("periodogram")
    else:
        plan = record.plan(method or "parzen")
        attrs = estimate_attrs(record, plan, scale) | _critical_values(record, plan)
    attrs |= {"tsa_series": subject.removeprefix(" of "), "tsa_input": "the input"}
    *of_inputs, of_output = record.units
    gains = {udunits.multiply((of_output, 1), (units, -1)) for units in of_inputs}
    gain_units: Any = gains.pop() if len(gains) == 1 else None
    noise_units = scale.density_units(udunits.multiply((of_output, 2)))
    each: list[Hashable] = ["input"] if in_band else ["input", "frequency"]
    outputs = table(
        attrs,
        each[1:],
        multiple_coherency=f"squared multiple coherency{subject}",
        p_value="p-value against no coherency",
        partial_coherency=Row(f"squared partial coherency{subject}", dim=each),
        partial_p_value=Row("p-value against no partial coherency", dim=each),
        noise_spectrum=Row(f"noise spectrum{subject}", noise_units, kind="density", limits=True),
        gain=Row(f"gain{subject}", gain_units, each, limits=True),
        phase=Row(f"phase{subject}", "rad", each, limits=True),
    )
    if record.preparation.missing in ("skip", "interpolate") or record.pooled:
        outputs["dof"] = coordinate("dof")
    leaks = Leakage(plan, record.n, scale.density)
    axes: dict[Hashable, xr.Variable] = {"input": xr.Variable("input", list(names))}
    settings = (count, record.confidence, record.dtype, record.pooled)
    if in_band:
        leaks = Leakage(
            plan, record.n, scale.density, fourier_shares(record.n, band.low, band.high)
        )
        analysis: MultipleCoherency = BandMultipleCoherency(
            leaks, *settings, band=band, step=scale.step
        )
        outputs |= table(
            attrs, None, dof=DOF, lag_time=Row(f"lag{subject}", scale.time_unit, each, limits=True)
        )
    else:
        analysis, axes = MultipleCoherency(leaks, *settings), scale.frequency_axis(plan) | axes
    result = record.run(analysis, outputs, axes, analysis.conclude_pool)
    return titled(result, "multiple_coherency", f"multiple coherency{subject}", attrs)
