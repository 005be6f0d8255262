"""A finished spectrum, with all that the scatter of its weighted sums depends on."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.form import Series
from ...core._base.messages import Remedy, refusal
from ...core._base.tiles import Array
from ...core._estimators.base import Ability, Plan
from ...core._statistics.corrections.leakage import leakage_shape
from ...core._statistics.neighbours import correlation_by_step
from .. import units as udunits
from ..time.dates import YEAR_DAYS
from .bands import ascending
from .labels import attributes, needs
from .labels.attributes import Attrs, Scaling
from .limits import as_density, gap_factor, plan_and_places, recorded_dof


def unlogged(spectrum: xr.DataArray) -> xr.DataArray:
    """Return a spectrum as a density, if it is a logarithm."""
    if not spectrum.attrs.get("log"):
        return spectrum
    attrs: Attrs = attributes.recorded(spectrum) | {"log": 0}
    attrs |= {key: math.exp(attrs[key]) for key in ("ci_lower", "ci_upper") if key in attrs}
    for key, start, end in (("units", "ln(re 1 ", ")"), ("long_name", "log ", "")):
        if key in attrs:
            attrs[key] = attrs[key].removeprefix(start).removesuffix(end)
    return (
        spectrum.copy(deep=False, data=np.exp(spectrum.data))
        .drop_attrs(deep=False)
        .assign_attrs(attrs)
    )


def unit_ratio(attrs: Attrs, unit: str) -> float | None:
    """Return a result's unit of time in another `unit`, if both are times."""
    year = attrs.get("year_days", YEAR_DAYS["standard"])
    own, other = (udunits.seconds_in(each, year) for each in (attrs["time_unit"], unit))
    return own / other if own and other else None


@dataclass(frozen=True)
class Finished:
    """A density in rising order of frequency, and how it was estimated."""

    density: xr.DataArray
    plan: Plan
    #: Where its frequencies lie on the plan's grid.
    steps: Array

    @classmethod
    def of(
        cls, spectrum: xr.DataArray, caller: str, needed: Ability = Ability.CLASSICAL
    ) -> Finished:
        """Check a user's spectrum, whose estimator must have the `needed` ability."""
        attrs = attributes.spectral_attrs(spectrum, caller, ["spectrum"])
        if "binned_estimator" in attrs:
            raise ValueError(f"{caller} cannot use a binned spectrum. Call it before log_bins.")
        spectrum = ascending(spectrum, caller)
        if (found := plan_and_places(spectrum)) is None:
            raise ValueError(
                f"{caller} needs the attributes estimator, n_samples and time_step, which this "
                "spectrum lacks. Call it before arithmetic or reductions that drop attributes."
            )
        estimator = found[0].estimator
        if not estimator._can(Ability.DENSITY):
            raise ValueError(
                f"{caller} needs a density. Estimate the spectrum without normalize=False."
            )
        # Adaptive weights change the degrees of freedom, and hardly how neighbours go together.
        if not (
            estimator._can(Ability.RED_NOISE | Ability.EVEN_GRID) and needed in estimator._abilities
        ):
            raise refusal(
                f"{caller} cannot use a spectrum by {type(estimator).__name__}, as the errors at "
                "its frequencies go together in another way.",
                Remedy(
                    "estimate it with {}, a lag window or Multitaper",
                    {"method": "welch"},
                    "spectrum",
                ),
            )
        recorded_dof(spectrum, caller)
        return cls(unlogged(as_density(spectrum, caller)), *found)

    def in_unit(self, unit: str) -> Finished:
        """Return the same spectrum in another unit of time, if it can be converted."""
        if unit == (own := self.attrs["time_unit"]) or not (factor := unit_ratio(self.attrs, unit)):
            return self
        density, step = self.density, self.attrs["time_step"] * factor
        units = udunits.multiply((self.attrs.get("units"), 1), (own, -1), (unit, 1))
        axes = Scaling(step, unit, self.attrs["scaling"]).frequency_axis_of(
            self.steps, self.plan.divisions
        )
        density = density.copy(data=density.data * factor).assign_coords(axes)
        return replace(
            self, density=density.assign_attrs(time_unit=unit, time_step=step, units=units)
        )

    @functools.cached_property
    def attrs(self) -> Attrs:
        """Its attributes."""
        return attributes.recorded(self.density)

    @property
    def is_prewhitened(self) -> bool:
        """Whether every series was prewhitened, at every frequency."""
        return self.attrs.get("prewhiten", "auto") != "auto"

    @property
    def frequency(self) -> Array:
        """Its frequencies, in the unit of their coordinate."""
        return self.density["frequency"].values.astype(float)

    @property
    def per_cycle(self) -> float:
        """One cycle per sample, in that unit."""
        return float(attributes.turn(self.density) / self.attrs["time_step"])

    @property
    def bandwidth(self) -> float:
        """In that unit."""
        return self.plan.bandwidth * self.per_cycle

    @property
    def spacing(self) -> float:
        """The step of its grid, in that unit."""
        return self.per_cycle / self.plan.divisions

    @property
    def dtype(self) -> Any:
        """The precision of results."""
        return checks.working_dtype("the spectrum", self.density.dtype)

    @functools.cached_property
    def rho(self) -> Array:
        """The correlation of two estimates, by the steps between them."""
        return correlation_by_step(self.plan, int(self.attrs["n_samples"]))

    @property
    def dof_and_gap_factors(self) -> list[xr.Variable]:
        """The degrees of freedom, `gap_noise` and `gap_gain`."""
        factors = (gap_factor(self.density, name) for name in ("gap_noise", "gap_gain"))
        return [recorded_dof(self.density, "limits"), *factors]

    @property
    def level_error(self) -> xr.Variable:
        """The relative error that all its frequencies share, which averaging does not lessen."""
        own = attributes.series_coordinate(self.density, "level_error")
        return xr.Variable((), 0.0) if own is None else own.variable

    @functools.cached_property
    def leakage(self) -> Array:
        """The density that the ends of a record are expected to leak, for each unit of variance."""
        n, ones = int(self.attrs["n_samples"]), np.ones((1, 1))
        plain = "prewhiten" not in self.attrs and self.attrs.get("missing") != "skip"
        power = self.plan.step_power(Series(np.ones((1, n)), ones, ones, ones)) if plain else None
        cycles = np.maximum(self.frequency / self.per_cycle, 0.25)
        per_variance = 2 / attributes.sides(self.density) / self.per_cycle
        return (0 if power is None else power.item()) * leakage_shape(cycles) * per_variance

    @property
    def bare(self) -> xr.DataArray:
        """The density without the coordinates that describe the estimate."""
        return needs.without_own_coordinates(self.density)

    @property
    def axis(self) -> dict[Hashable, xr.Variable]:
        """Its coordinates on frequency alone."""
        return {k: c.variable for k, c in self.bare.coords.items() if c.dims == ("frequency",)}

    def level(self, confidence: float | None) -> float:
        """Return the confidence level that is stated, or else the spectrum's own."""
        own = self.attrs.get("confidence", 0.95)
        return checks.probability("confidence", own if confidence is None else confidence)
