"""Labelled analyses of several series at once: a vector, or an output with its inputs."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import Any

import xarray as xr

from ...core._analyses.multiple import MultipleCoherency, critical_multiple_coherency
from ...core._analyses.rotary import rotary_spectrum as rotary_statistics
from ...core._base import checks
from ...core._statistics.coherency import critical_coherency
from .. import units as udunits
from ..apply import Output
from ..record import Record
from ..results.attributes import label
from ..results.needs import coordinate
from .pairs import FromSeries, Statistic, bounded
from .spectra import estimate_attrs


def rotary_spectrum(record: Record, method: Any, confidence: float) -> xr.Dataset:
    """Return the clockwise and counterclockwise spectra, and the ellipse that they make."""
    stated = [
        units for units, x in zip(record.units, record.inputs, strict=True) if x.attrs.get("units")
    ]
    if len(stated) == 2 and udunits.multiply((stated[0], 1), (stated[1], -1)) != "1":
        raise ValueError(
            f"the two components have different units, {stated[0]!r} and {stated[1]!r}. "
            "Convert one, or spell them alike."
        )
    record.units = (stated or ["1"])[:1] * 2
    source = FromSeries(record, method, 0, "density", confidence)
    pair = source.pair
    outputs: dict[str, Output] = {}
    for name in ("counterclockwise", "clockwise"):
        # The gap coordinates are those of u and v, so `limits` must not take them for its own.
        attrs = {k: v for k, v in pair.spectrum("", pair.x_units).items() if k != "gap_limits"}
        outputs |= pair.bounded(name, f"{name} spectrum", pair.x_units)
        outputs[name] = Output(
            "frequency", attrs | {"long_name": f"{name} spectrum{record.subject}"}
        )
    outputs |= pair.bounded("rotary_coefficient", "rotary coefficient", "1")
    outputs |= pair.bounded("orientation", "orientation", "rad")
    outputs |= pair.bounded("stability", "stability", "1")
    outputs["p_value"] = pair.output("p_value", "p-value against no stable orientation", "1")
    function = functools.partial(
        rotary_statistics,
        dtype=pair.dtype,
        confidence=pair.attrs["confidence"],
        overlap=source.plan.mirror_overlap(),
        definite=source.plan.definite and not record.skip,
    )
    attrs = label("rotary_spectrum", f"rotary spectrum{record.subject}", None, pair.shared)
    return source.run(Statistic(function, outputs, attrs))


def multiple_coherency(
    record: Record, names: Sequence[Hashable], method: Any, confidence: float
) -> xr.Dataset:
    """Return the regression of the record's last series on the others, which have `names`."""
    confidence, count = checks.probability("confidence", confidence), len(names)
    plan, scale = record.plan(method), record.scaling()
    if plan.dof < 2 * count + 1:
        raise ValueError(
            f"method={plan.estimator!r} has {plan.dof:.3g} degrees of freedom, and {count} inputs "
            f"need at least {2 * count + 1}. Smooth more, or pass fewer inputs."
        )
    subject = f" of {record.titles[-1]} on {', '.join(map(str, names))}"
    attrs = estimate_attrs(record, plan, scale) | {
        "tsa_series": subject.removeprefix(" of "),
        "tsa_input": "the input",
        "confidence": confidence,
        "critical_value": critical_multiple_coherency(count, plan.dof, confidence),
        "partial_critical_value": float(critical_coherency(plan.dof - 2 * count + 2, confidence)),
    }
    *of_inputs, of_output = record.units
    gains = {udunits.multiply((of_output, 1), (units, -1)) for units in of_inputs}
    gain_units: Any = gains.pop() if len(gains) == 1 else None
    noise_units = scale.density_units(udunits.multiply((of_output, 2)))
    each: list[Hashable] = ["input", "frequency"]
    outputs = {
        name: Output(dim, label(name, title, "1", attrs))
        for name, dim, title in [
            ("multiple_coherency", each[1:], f"squared multiple coherency{subject}"),
            ("p_value", each[1:], "p-value against no coherency"),
            ("partial_coherency", each, f"squared partial coherency{subject}"),
            ("partial_p_value", each, "p-value against no partial coherency"),
        ]
    }
    outputs |= bounded("noise_spectrum", "noise spectrum", noise_units, attrs, subject=subject)
    outputs["noise_spectrum"] = Output(
        "frequency", {**outputs["noise_spectrum"].attrs, "tsa_result": "density"}
    )
    outputs |= bounded("gain", "gain", gain_units, attrs, each, subject)
    outputs |= bounded("phase", "phase", "rad", attrs, each, subject)
    if record.preparation.missing in ("skip", "interpolate"):
        outputs["dof"] = coordinate("dof")
    analysis = MultipleCoherency(plan, count, scale.density, confidence, record.dtype)
    axes = scale.frequency_axis(plan) | {"input": xr.Variable("input", list(names))}
    result = record.run(analysis, outputs, axes)
    return result.assign_attrs(
        label("multiple_coherency", f"multiple coherency{subject}", None, attrs)
    )
