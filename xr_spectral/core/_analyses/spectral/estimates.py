"""The spectra of one series or a pair, with all that their limits depend on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note, merged
from ..._base.tiles import Array, Results, row_counts
from ..._engine.analysis import XX, XY, YY, AnalysisOfSums, Pair, Sums
from ..._estimators import Plan
from ..._statistics.corrections import gaps
from ..._statistics.corrections.uneven_variance import (
    Innovations,
    dof_with_kurtosis,
    excess_kurtosis,
    has_stormy_season,
    inflation,
    innovations,
    own_sums,
    shared_sums,
)
from ..._statistics.means import pooled_dof
from .leakage import Leakage, estimates_of


@dataclass
class Spectra:
    """Estimates, a row for each series. What was not asked for, or does not apply, is None."""

    #: The degrees of freedom, allowing for gaps. They may differ by frequency.
    dof: Array
    #: The same for limits that take no account of the noise that skipping adds.
    plain_dof: Array
    #: The samples that count, as a column.
    count: Array

    x: Array | None = None
    y: Array | None = None
    cross: Array | None = None

    #: U, the level of each estimate's noise, where skipped gaps make it differ from the estimate.
    x_noise: Array | None = None
    y_noise: Array | None = None
    cross_noise: Array | None = None

    #: B, the share of power that interpolation left, and each series' own degrees of freedom.
    x_gain: Array | None = None
    y_gain: Array | None = None
    x_dof: Array | None = None
    y_dof: Array | None = None

    #: The mean square of x, and the number of times at which no input was filled in.
    variance: Array | None = None
    observed: Array | None = None
    #: The members of a pool.
    members: Array | None = None
    #: The order of each series' autoregression.
    order: Array | None = None
    #: 1 for a series that was prewhitened for its leakage, as a column.
    mended: Array | None = None
    #: The sums that show heavy tails in one series, or a variance that two share.
    variances: Array | None = None

    def with_heavy_tails(self, dof: Array, samples_in_a_variance: float = 1) -> Array:
        """Return degrees of freedom, lowered for the kurtosis of one series if that was found."""
        if self.variances is None or self.observed is None:
            return dof
        kurtosis = excess_kurtosis(self.variances, samples_in_a_variance)
        return dof_with_kurtosis(
            dof, kurtosis, self.observed * (1 if self.members is None else self.members)
        )

    def level_error(self, samples_in_a_variance: float) -> Array:
        """Return sqrt(kappa / N), the relative error that heavy tails add at all frequencies."""
        inverse = 1 / self.with_heavy_tails(np.full((1, 1), 1e12), samples_in_a_variance)
        return np.sqrt(2 * inverse)

    def with_shared_variance(self, dof: Array) -> Array:
        """Return the degrees of freedom of a pair, lowered if its variances vary together."""
        if self.variances is None:
            return dof
        return np.maximum(dof / inflation(self.variances), np.minimum(dof, 2.01))

    def as_member(self) -> Results:
        """Return what adds up over a pool. A series without a result adds nothing."""
        parts = {name: value for name, value in vars(self).items() if value is not None}
        usable = ~np.isnan(self.dof[:, :1])
        for name in {"x", "y", "cross"} & parts.keys():
            usable = usable & ~np.isnan(parts[name][:, :1])
        parts = {
            name: 1 / value if name.endswith("dof") else value for name, value in parts.items()
        }
        return {
            name: np.where(usable, value, 0) for name, value in (parts | {"members": 1}).items()
        }

    @classmethod
    def pooled(cls, totals: Results) -> Spectra:
        """Return the mean spectra of a pool, from the totals of `as_member`."""
        members = totals["members"]
        means = {
            name: pooled_dof(members, total) if name.endswith("dof") else total / members
            for name, total in totals.items()
        }
        return cls(**(means | {"members": members, "count": totals["count"]}))


# Above this excess kurtosis, `compare` and `log_bins` miss their level.
_HEAVY = 5
_NAMES = {XX: "x", YY: "y", XY: "cross"}


def _allow_for_interpolation(spectra: Spectra, plan: Plan, series: Sequence[Series]) -> None:
    filled = [each.filled for each in series if each.filled is not None]
    for name, own in zip("xy", filled, strict=False):
        gain = gaps.interpolation_gain(own.observed, own.lag1, plan.frequencies)
        share = gaps.dof_share(own.observed, own.observed, plan.bandwidth)
        setattr(spectra, f"{name}_gain", gain)
        setattr(spectra, f"{name}_dof", spectra.dof * share)
    masks = filled[0].observed, filled[-1].observed
    spectra.variance = filled[0].variance
    spectra.observed = row_counts(masks[0] & masks[1])[:, None]
    if len(filled) > 1:
        share = gaps.dof_share(*masks, plan.bandwidth)
    usable = ~np.isnan(series[0].variance + series[-1].variance)
    spectra.dof = spectra.plain_dof = np.where(usable, spectra.dof * share, np.nan)


def estimate_spectra(
    leaks: Leakage, sums: Sums, series: Sequence[Series], notes: Results, gap_limits: bool
) -> Spectra:
    """Return the estimates, with what gaps do to their limits if that is wanted."""
    plan, coverage = leaks.plan, sums.coverage
    own = plan.own_values(series[0].transformed(plan)) if plan.own_names else {}
    dof = plain_dof = np.atleast_2d(own.get("dof", plan.dof))
    if plan.dof_by_frequency is not None:
        dof = plain_dof = plan.dof_by_frequency[None]
    if coverage is not None:
        dof, plain_dof = (np.where(sums.count > 1, d, np.nan) for d in plan.dof_with_gaps(coverage))
    spectra = Spectra(
        dof if gap_limits else plain_dof, plain_dof, sums.count, order=own.get("order")
    )
    found = estimates_of(leaks, sums, series, notes, gap_limits)
    for pair, estimate in found.values.items():
        setattr(spectra, _NAMES[pair], estimate)
        setattr(spectra, f"{_NAMES[pair]}_noise", found.noise.get(pair))
    spectra.mended = found.mended
    spectra.observed = sums.count
    spectra.variance = series[0].variance if series else np.full((1, 1), np.nan)
    if gap_limits and series and series[0].filled is not None:
        _allow_for_interpolation(spectra, plan, series)
    return spectra


def gap_coordinates(spectra: Spectra, gap_limits: bool) -> Results:
    """Return the degrees of freedom of each series, and what else its limits need."""
    dof = spectra.dof if gap_limits else spectra.plain_dof
    results = {"dof": dof[:, 0] if dof.shape[-1] == 1 else dof}
    if spectra.order is not None:
        results["order"] = spectra.order
    if not gap_limits:
        return results
    pair = spectra.cross is not None
    for name in ("x", "y", "cross"):
        estimate, noise = getattr(spectra, name), getattr(spectra, f"{name}_noise")
        prefix = f"{name}_" if pair and name != "cross" else ""
        if noise is not None and (name != "cross" or spectra.x is None):
            results[f"{prefix}gap_noise"] = np.where(noise == estimate, 1, noise / estimate)
        if (gain := getattr(spectra, f"{name}_gain", None)) is not None:
            results[f"{prefix}gap_gain"] = gain
            if pair:
                results[f"{prefix}dof"] = getattr(spectra, f"{name}_dof")[:, 0]
    return results


class SpectralAnalysis(AnalysisOfSums):
    """A `conclusion` from the spectra of a series or a pair.

    For a pool it gives each member's share instead, and `conclude_pool` takes their totals.
    """

    #: The samples in a year, if it is to warn of a variance that follows the seasons.
    year: float | None = None

    def __init__(
        self,
        leaks: Leakage,
        pairs: Sequence[Pair],
        conclusion: Callable[[Spectra], Results],
        gap_limits: bool = False,
        pooled: bool = False,
        uneven_variance: bool = False,
        bandwidth: float | None = None,
    ) -> None:
        super().__init__(plan := leaks.plan, pairs)
        self.plan, self.leaks, self.conclusion = plan, leaks, conclusion
        self.gap_limits, self.pooled = gap_limits, pooled
        self.uneven_variance, self.bandwidth = uneven_variance, bandwidth or plan.bandwidth

    def transform(self, series: Series) -> Innovations:
        """Return the innovations, which an index then needs only once."""
        return innovations(series)

    def spectra(self, sums: Sums, series: Sequence[Series], notes: Results) -> Spectra:
        """Return the spectra, and note those whose limits are in doubt."""
        spectra = estimate_spectra(self.leaks, sums, series, notes, self.gap_limits)
        if self.year and series and not self.uneven_variance:
            notes[Note.STORMY_SEASON] = has_stormy_season(series[0], self.year)
        if self.warns_of_tails and sums.variances is not None:
            notes[Note.HEAVY_TAILS] = excess_kurtosis(sums.variances)[:, 0] > _HEAVY
            notes[Note.TESTED] = sums.variances[:, 0] > 0
            return spectra
        spectra.variances = sums.variances
        if self.uneven_variance and (sums.variances is None or not self.streams):
            x, *y = (each.transformed(self) for each in series)
            spectra.variances = shared_sums(x, y[0], self.bandwidth) if y else own_sums(x)
        return spectra

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Estimate the spectra, and conclude from them."""
        notes: Results = {}
        spectra = self.spectra(sums, series, notes)
        return merged(spectra.as_member() if self.pooled else self.conclusion(spectra), notes)

    def conclude_pool(self, totals: Results) -> Results:
        """Conclude from the mean spectra of a pool."""
        return self.conclusion(Spectra.pooled(totals))
