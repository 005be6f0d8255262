"""The attributes and coordinates of results: how they are written, and how they are read back.

Saved results must stay readable. Add attributes freely; to rename one or change its meaning,
raise `FORMAT` and translate the older form in `recorded`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ....core._analyses.spectral.spectra import density_scale, frequency_scale
from ....core._base import checks
from ....core._base.tiles import Array
from ....core._estimators import Estimator, Plan, Sampling, make_plan, parsed_estimator
from ....core._estimators.base import Ability
from ....core._statistics.distributions import limits as chi_square
from ... import units as udunits
from ...apply import Output

FORMAT = 1

Attrs = dict[str, Any]

#: Kinds of result that can be integrated over frequency.
DENSITIES = ("spectrum", "density")


def label(kind: str, long_name: str, units: str | None, *groups: Mapping[str, Any]) -> Attrs:
    """Return the attributes of a result; `kind` tells the methods on results what it is."""
    attrs: Attrs = {"long_name": long_name}
    if units is not None:
        attrs["units"] = units if kind == "mean" else udunits.of_difference(units)
        if kind != "mean" and udunits.holds_temperature(units):
            attrs["units_metadata"] = "temperature: difference"  # CF 1.11, section 3.1.2
    for group in groups:
        attrs |= group
    return attrs | {"tsa_result": kind, "tsa_format": FORMAT}


@dataclass(frozen=True)
class Scaling:
    """The step of a record, and the convention for its densities."""

    step: float
    time_unit: str
    name: str = "density"

    def __post_init__(self) -> None:
        checked = checks.choice("scaling", self.name, ("density", "angular"))
        object.__setattr__(self, "name", checked)

    @property
    def density(self) -> float:
        """The factor from a two-sided density per cycle per sample."""
        return density_scale(self.name, self.step)

    @property
    def frequency(self) -> float:
        """The factor from cycles per sample."""
        return frequency_scale(self.name, self.step)

    @property
    def attrs(self) -> Attrs:
        """The step, as attributes."""
        return {"time_step": self.step, "time_unit": self.time_unit}

    def density_units(self, variance_units: str) -> str:
        """Return the units of a density that integrates to `variance_units`."""
        frequency = udunits.per_time(self.time_unit, self.name)
        return udunits.multiply((variance_units, 1), (frequency, -1))

    def frequency_axis(self, plan: Plan) -> dict[Hashable, xr.Variable]:
        """Return the coordinates for the frequencies of a plan."""
        return self.frequency_axis_of(plan.cycles, plan.divisions)

    def frequency_axis_of(self, cycles: Array, divisions: int) -> dict[Hashable, xr.Variable]:
        """Return the coordinates for the frequencies `cycles` / `divisions` cycles per sample."""
        length = divisions * self.step
        with np.errstate(divide="ignore"):
            period = length / cycles
        angular = self.name == "angular"
        one_cycle = 2 * np.pi if angular else 1
        attrs = {
            "long_name": "angular frequency" if angular else "frequency",
            "units": udunits.per_time(self.time_unit, self.name),
        }
        return {
            "frequency": xr.Variable("frequency", cycles / length * one_cycle, attrs),
            "period": xr.Variable(
                "frequency", period, {"long_name": "period", "units": self.time_unit}
            ),
        }

    def lag_axis(self, lags: Any) -> dict[Hashable, xr.Variable]:
        """Return the coordinates for lags counted in samples."""
        lags = np.asarray(lags)
        return {
            "lag": xr.Variable("lag", lags, {"long_name": "lag", "units": "sample"}),
            "lag_time": xr.Variable(
                "lag", lags * self.step, {"long_name": "lag", "units": self.time_unit}
            ),
        }

    def plan_attrs(self, plan: Plan, members: int = 1) -> Attrs:
        """Return what a spectral result records of its estimator, for a full pool of `members`."""
        attrs: Attrs = {"estimator": repr(plan.estimator)}
        if plan.can(Ability.EVEN_GRID):
            attrs["divisions"] = plan.divisions
        attrs["scaling"] = self.name
        if plan.uniform:
            attrs |= {"dof": plan.dof * members, "bandwidth": plan.bandwidth * self.frequency}
        return attrs


def limit_attrs(dof: float | None, confidence: float, log: bool = False) -> Attrs:
    """Return the multipliers that give a spectrum's limits, or their logarithms."""
    if dof is None:
        return {"confidence": confidence}
    lower, upper = (float(np.log(m) if log else m) for m in chi_square.multipliers(dof, confidence))
    return {"confidence": confidence, "ci_lower": lower, "ci_upper": upper}


def spectrum_label(subject: str, units: str, log: bool, *groups: Mapping[str, Any]) -> Attrs:
    """Return the attributes of an auto spectrum."""
    name = f"{'log ' if log else ''}spectral density{subject}"
    return label(
        "spectrum", name, f"ln(re 1 {units})" if log else units, *groups, {"log": int(log)}
    )


def recorded(result: xr.DataArray | xr.Dataset) -> Attrs:
    """Return the attributes of a result, which may have been saved by another release."""
    if result.attrs.get("tsa_format", FORMAT) > FORMAT:
        raise ValueError(
            f"this result has tsa_format={result.attrs['tsa_format']}, and this release reads "
            f"up to {FORMAT}. Upgrade xr_spectral."
        )
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in result.attrs.items()
    }


def series_coordinate(result: xr.DataArray, name: str) -> xr.DataArray | None:
    """Return a coordinate such as "dof". In a Dataset, each variable's has its own prefix."""
    own = result.coords.get(f"{result.attrs.get('tsa_prefix', '')}{name}")
    return result.coords.get(name) if own is None else own


def _is_angular(result: xr.DataArray) -> bool:
    """Whether the frequencies of a result are in radians."""
    if "scaling" in result.attrs:
        return bool(result.attrs["scaling"] == "angular")
    return str(result["frequency"].attrs.get("units")).startswith("rad")


def turn(result: xr.DataArray) -> float:
    """Return one cycle in the measure of a result's frequencies."""
    return 2 * np.pi if _is_angular(result) else 1.0


def sides(density: xr.DataArray) -> int:
    """Return 2 if as much variance again lies at negative frequencies, as in NAG's scaling."""
    return 2 if _is_angular(density) else 1


def variance_units(density: xr.DataArray) -> str:
    """Return the units of a density, logged or not, times those of its frequency."""
    units = density.attrs.get("units")
    if units and density.attrs.get("log"):
        units = units.removeprefix("ln(re 1 ").removesuffix(")")
    return udunits.multiply((units, 1), (density["frequency"].attrs.get("units"), 1))


def recorded_estimator(text: str) -> Estimator:
    """Return the estimator that a result records."""
    try:
        return parsed_estimator(text)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"the attribute estimator={text!r} is not one that xr_spectral wrote. "
            "Restore it, or delete it to use one number for the degrees of freedom."
        ) from error


def made_by(attrs: Mapping[Any, Any], ability: Ability, unknown: bool) -> bool:
    """Whether a result's estimator has an `ability`; `unknown` stands in if it records none."""
    text = attrs.get("estimator", attrs.get("binned_estimator"))
    return unknown if text is None else recorded_estimator(text)._can(ability)


def recorded_plan(attrs: Attrs) -> Plan | None:
    """Return the plan that made a result, if its attributes say."""
    if "estimator" not in attrs or "n_samples" not in attrs:
        return None
    n = int(attrs["n_samples"])
    # Of uneven stamps a finished result needs to know only that they were.
    times = np.arange(float(n)) if attrs.get("uneven") else None
    sampling = Sampling(n, step=float(attrs.get("time_step", 1)), times=times)
    return make_plan(recorded_estimator(attrs["estimator"]), sampling)


def cycles_per_sample(result: xr.DataArray) -> Array | None:
    """Return a result's frequencies in cycles per sample, if its attributes say how."""
    if "time_step" not in result.attrs:
        return None
    return np.asarray(result["frequency"].values * float(result.attrs["time_step"]) / turn(result))


def spectral_attrs(data: xr.DataArray, caller: str, kinds: Iterable[str] | None) -> Attrs:
    """Return the attributes of a real function of frequency, which must be one of `kinds`."""
    attrs = recorded(data)
    if "frequency" not in data.coords:
        raise ValueError(
            f"{caller} needs a spectrum, and these data, on {data.dims}, have no frequency "
            "coordinate. Call .tsa.spectrum() first."
        )
    if data.dtype.kind == "c":
        raise TypeError(f"{caller} needs real values, not {data.dtype}. Take .real or abs() first.")
    if kinds is not None and attrs.get("tsa_result", "spectrum") not in kinds:
        raise ValueError(
            f"{caller} needs a spectrum, and this is {attrs.get('long_name', 'not one')}. "
            "Call it on the result of .tsa.spectrum(); cross_analysis has limits of its own."
        )
    return attrs


def periods(result: xr.DataArray) -> Array:
    """Return the period at each frequency. The coordinate may be absent, or lazy."""
    with np.errstate(divide="ignore"):
        return np.asarray(turn(result) / result["frequency"].values)


def series_named(attrs: Attrs) -> Attrs:
    """Return the attribute that names a result's series, for a result that is made from it."""
    name = attrs.get("tsa_series") or str(attrs.get("long_name", "")).partition(" of ")[2]
    return {"tsa_series": name} if name else {}


class Row(NamedTuple):
    """One variable of a result, in a `table`."""

    title: str
    units: str | None = "1"
    #: Its dimension, if that is not the table's.
    dim: Any = ...
    #: What the methods of results take it for, if that is not its name.
    kind: str | None = None
    #: Whether it has `_lower` and `_upper` too.
    limits: bool = False


#: The variables that many results have.
DOF, LAG1 = Row("degrees of freedom"), Row("lag-1 autocorrelation", dim=None)


def table(attrs: Attrs, dim: Any, /, **rows: Row | str) -> dict[str, Output]:
    """Describe the variables of a result, which share some `attrs`. A bare title has no units."""
    outputs = {}
    for name, given in rows.items():
        row = Row(given) if isinstance(given, str) else given
        own = dim if row.dim is ... else row.dim
        kind = row.kind or name.removesuffix("_global")
        outputs[name] = Output(own, label(kind, row.title, row.units, attrs))
        for side in ("lower", "upper") if row.limits else ():
            title = f"{side} limit of {row.title.partition(' of ')[0]}"
            limit = label(kind if kind == "mean" else "limit", title, row.units, attrs)
            outputs[f"{name}_{side}"] = Output(own, limit)
    return outputs


def titled(result: xr.Dataset, kind: str, title: str, attrs: Attrs, main: str = "") -> xr.Dataset:
    """Label a whole result. Its figure is about the `main` variable."""
    return result.assign_attrs(label(kind, title, None, attrs, {"tsa_main": main} if main else {}))
