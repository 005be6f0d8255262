"""Labelled coherency, cross analysis and linear system, from series or from their spectra."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.spectral import pairs as core_pairs
from ....core._analyses.spectral.leakage import Leakage
from ....core._base import checks
from ....core._base.tiles import Results
from ....core._estimators import Plan
from ....core._statistics.distributions.coherency import critical_coherency, response_lags
from ... import units as udunits
from ...apply import Output
from ...record import Record, of
from ...results.labels.attributes import (
    Attrs,
    Row,
    Scaling,
    label,
    limit_attrs,
    spectrum_label,
    table,
)
from ...results.labels.needs import coordinate, gaps_widen_limits
from .spectra import estimate_attrs, own_coordinates


@dataclass(frozen=True)
class Pair:
    """What the results of a pair need to know about it."""

    attrs: Attrs  # includes dof and record.confidence
    dtype: Any
    x_units: str  # of the input's spectrum
    y_units: str
    cross_units: str
    titles: tuple[Any, Any] = (None, None)
    plan: Plan | None = None  # None for spectra that the user supplies

    @functools.cached_property
    def shared(self) -> Attrs:
        """The attributes that all results of the pair have."""
        critical = critical_coherency(self.attrs["dof"], self.attrs["confidence"])
        return {"critical_value": float(critical)} | self.attrs

    def spectrum(self, subject: str, units: str, lost: int = 0) -> Attrs:
        """Return the attributes of a spectrum that has `lost` degrees of freedom."""
        dof = self.attrs["dof"] - lost
        limits = limit_attrs(dof, self.attrs["confidence"])
        return spectrum_label(subject, units, False, self.attrs, {"dof": dof}, limits)

    def prefix(self, prefix: str) -> Attrs:
        """Return the attribute that leads one of the two spectra to its own gap coordinates."""
        return {"tsa_prefix": prefix} if self.attrs.get("gap_limits") else {}

    @property
    def status(self) -> Output:
        """The description of the failure flags."""
        masks = np.array(
            [1 << bit for bit in range(len(core_pairs.STATUS))], core_pairs.STATUS_DTYPE
        )
        flags = {"flag_masks": masks, "flag_meanings": " ".join(core_pairs.STATUS)}
        return Output("frequency", label("status", "failure flags", "1", flags))

    @property
    def gain_units(self) -> str:
        """The units of the output over those of the input."""
        return udunits.multiply((self.cross_units, 1), (self.x_units, -1))


@dataclass(frozen=True)
class Statistic:
    """A function of the three spectra of a pair, and the labels of what it returns."""

    function: Callable[..., Results]
    outputs: dict[str, Output]
    attrs: Attrs
    axes: Mapping[Hashable, xr.Variable] | None = None  # besides frequency
    #: Whether its limits allow for the noise that skipping adds.
    uses_gap_noise: bool = True
    #: Whether its test allows for a variance that the two series share.
    uneven_variance: bool = False

    def finished(self, result: xr.Dataset) -> xr.Dataset:
        """Label the result. A lone impulse response takes its error along, for its figure."""
        # As an attribute: a coordinate would stop two of them from merging.
        error = result.get("impulse_response_se")
        if error is not None and not error.ndim and error.chunks is None:
            result.variables["impulse_response"].attrs["standard_error"] = float(error)
        return result.assign_attrs(self.attrs)


def coherency(pair: Pair) -> Statistic:
    """Describe the squared coherency."""
    outputs = table(
        pair.shared, "frequency", squared_coherency=f"squared coherency{of(*pair.titles)}"
    )
    function = functools.partial(core_pairs.coherency, dtype=pair.dtype)
    return Statistic(function, outputs, {})


def cross_analysis(pair: Pair, phase_range: str) -> Statistic:
    """Describe all the cross-spectral statistics."""
    phase_range = checks.choice("phase_range", phase_range, ("signed", "positive"))
    reverse_units = udunits.multiply((pair.gain_units, -1))
    outputs = {
        "spectrum_x": Output(
            "frequency", pair.spectrum(of(pair.titles[0]), pair.x_units) | pair.prefix("x_")
        ),
        "spectrum_y": Output(
            "frequency", pair.spectrum(of(pair.titles[1]), pair.y_units) | pair.prefix("y_")
        ),
        **table(
            pair.shared,
            "frequency",
            cospectrum=Row("cospectrum", pair.cross_units, kind="density"),
            quadrature=Row("quadrature spectrum", pair.cross_units, kind="density"),
            amplitude=Row("cross amplitude", pair.cross_units, limits=True),
            squared_coherency=Row("squared coherency", limits=True),
            gain=Row("gain", pair.gain_units, limits=True),
            gain_reverse=Row("reverse gain", reverse_units, kind="gain"),
            phase=Row("phase", "rad", limits=True),
            p_value="p-value against no coherency",
        ),
        "status": pair.status,
    }
    function = functools.partial(
        core_pairs.cross_analysis,
        dtype=pair.dtype,
        confidence=pair.attrs["confidence"],
        signed=phase_range == "signed",
        overlap=pair.plan.mirror_overlap() if pair.plan else None,
    )
    title, extra = f"cross analysis{of(*pair.titles)}", {"phase_range": phase_range}
    attrs = label("cross_analysis", title, None, pair.shared, extra)
    return Statistic(function, outputs, attrs, uneven_variance=True)


def linear_system(pair: Pair, divisions: int, scaling: Scaling) -> Statistic:
    """Describe the noise spectrum and the impulse response."""
    noise = pair.spectrum(" of the noise", pair.y_units, lost=2) | {"dof_lost": 2}
    error = "standard error of the impulse response"
    outputs = table(
        pair.shared,
        "frequency",
        noise_spectrum=Row("noise spectrum", pair.y_units, limits=True),
        impulse_response=Row("impulse response", pair.gain_units, "lag"),
        impulse_response_se=Row(error, pair.gain_units, None, "standard_error"),
    )
    outputs |= {"noise_spectrum": Output("frequency", noise), "status": pair.status}
    function = functools.partial(
        core_pairs.linear_system,
        dtype=pair.dtype,
        confidence=pair.attrs["confidence"],
        divisions=divisions,
    )
    attrs = label("linear_system", f"linear system{of(*pair.titles)}", None, pair.shared)
    axes = scaling.lag_axis(response_lags(divisions))
    return Statistic(function, outputs, attrs, axes, uses_gap_noise=False)


class FromSeries:
    """A pair of series and an estimator, ready for any `Statistic`."""

    def __init__(self, record: Record, method: Any, shift: int, scaling: str) -> None:
        self.record, self.plan = record, record.plan(method, shift)
        self.scaling = record.scaling(scaling)
        core_pairs.require_smoothing(
            self.plan.dof * record.members, f"method={self.plan.estimator!r}"
        )
        settings = {"confidence": record.confidence, "shift": int(shift)}
        x, y = record.units
        self.pair = Pair(
            estimate_attrs(record, self.plan, self.scaling) | settings,
            record.dtype,
            x_units=self.scaling.density_units(udunits.multiply((x, 2))),
            y_units=self.scaling.density_units(udunits.multiply((y, 2))),
            cross_units=self.scaling.density_units(record.product_units),
            titles=(record.titles[0], record.titles[1]),
            plan=self.plan,
        )

    def run(self, statistic: Statistic) -> xr.Dataset:
        """Estimate the three spectra and apply `statistic` to them."""
        record, plan = self.record, self.plan
        gap_limits = record.gap_limits and (statistic.uses_gap_noise or not record.skip)
        own = own_coordinates(record, plan, *(["x_", "y_"] if statistic.uses_gap_noise else []))
        conclusion = statistic.function
        if own:
            on_frequency = "frequency" if "x_gap_noise" in own else None
            own["critical_value"] = coordinate("critical_value", on_frequency)
            conclusion = functools.partial(
                core_pairs.with_coordinates,
                statistic=conclusion,
                confidence=self.pair.attrs["confidence"],
                gap_limits=gap_limits,
            )
        # The critical value is all that a plain coherency has to go by.
        in_doubt = gaps_widen_limits(self.pair.attrs) and not record.gap_limits
        alone = len(statistic.outputs) == 1
        analysis = core_pairs.PairAnalysis(
            Leakage(plan, record.n, self.scaling.density),
            conclusion,
            gap_limits=gap_limits or not alone,
            pooled=record.pooled,
            warns_of_gaps=in_doubt and alone,
            uneven_variance=statistic.uneven_variance,
        )
        axes = {**self.scaling.frequency_axis(plan), **(statistic.axes or {})}
        result = record.run(analysis, statistic.outputs | own, axes, analysis.conclude_pool)
        return statistic.finished(result)
