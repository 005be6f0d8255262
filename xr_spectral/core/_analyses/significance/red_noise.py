"""The test of a spectrum against a continuum that is fitted to it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.ar1 import ar1_spectrum
from ..._base.form import Coverage, Series
from ..._base.notes import Note, mark, merged
from ..._base.tiles import Array, Results
from ..._engine.analysis import XX, AnalysisOfSums, Sums
from ..._estimators.base import Ability, Plan, RedNoise, Sampling
from ..._estimators.morlet import MorletPlan
from ..._statistics import red_noise
from ..._statistics.corrections.detrending import share_left
from ..._statistics.distributions import limits
from ..spectral.estimates import Spectra, estimate_spectra, gap_coordinates
from ..spectral.leakage import Leakage
from .background import Background, runs_away, wavelet_noise
from .nulls import Null


class RedNoiseTest(AnalysisOfSums):
    """The spectrum against the estimate that a `null` process would give, leakage included."""

    #: Whether it also gives the background of `null="best"`, by which its bands are checked.
    keeps_best = False

    def __init__(
        self,
        plan: Plan,
        sampling: Sampling,
        scale: float,
        confidence: float,
        null: Null,
        gap_limits: bool,
        members: int = 1,
    ) -> None:
        super().__init__(plan, [XX])
        self.plan, self.scale = plan, scale
        self.n, self.detrend = sampling.n, sampling.detrend
        self.confidence, self.null, self.with_gap_coordinates = confidence, null, gap_limits
        self.redundancy = max(plan.redundancy, 2, 4000 / self.n if null.from_table else 0)
        self.overlap = plan.mirror_overlap()
        self.above_zero = plan.frequencies > 0
        self.tests = red_noise.independent_tests(plan.bandwidth, plan.frequencies)
        #: Whether detrending leaves only rounding at the first frequency.
        self.starts_empty = (
            plan.can(Ability.EVEN_GRID) and share_left(plan, self.n, self.detrend)[0] == 0
        )
        self.streams = null.pooled
        self.leaks = Leakage(plan, self.n, scale)
        self.background = Background(null, plan, self.n, self.detrend, members)

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Fit the noise to each series and test it, or give each member's share of a pool."""
        notes: Results = {}
        spectra = estimate_spectra(self.leaks, sums, series, notes, True)
        if self.null.pooled:
            return merged(spectra.as_member(), notes)
        (x,) = series
        red, weights = None, None
        if not self.null.from_table or spectra.x_noise is not None:
            red = self._red_noise(x, sums.coverage, spectra)
            mark(notes, Note.SPARSE, np.isnan(red.parameters["lag1"]) & (x.variance[:, 0] > 0))
        if red is not None and red.noise is not red.expected and not self.null.whitened:
            weights = np.clip(np.nan_to_num(red.expected / red.noise), 1e-3, 1) ** 2
        fit = functools.partial(self._fitted, x, spectra, weights, None)
        noise = fit(self.null, notes) if red is None or self.null.from_table else red
        return merged(self._tested(spectra, noise, x.values.dtype), self._best(fit), notes)

    def conclude_pool(self, totals: Results) -> Results:
        """Fit the noise to the mean spectrum, and test that."""
        notes: Results = {}
        spectra = Spectra.pooled({k: v for k, v in totals.items() if k != "neighbours"})
        lag1 = np.divide(*totals["neighbours"].T) if "neighbours" in totals else None
        fit = functools.partial(self._fitted, None, spectra, None, lag1)
        return merged(self._tested(spectra, fit(self.null, notes), float), self._best(fit), notes)

    def _best(self, fit: Callable[[Null, Results], RedNoise]) -> Results:
        if not self.keeps_best:
            return {}
        return {"best_background": fit(self.null._replace(model="best"), {}).expected}

    def _red_noise(self, x: Series, coverage: Coverage | None, spectra: Spectra) -> RedNoise:
        """Return AR(1) noise with the variance and the lag-1 correlation of each series."""
        parameters, expected, noise = self.plan.red_noise(x, coverage, self.null.lag1)
        if spectra.mended is not None and len(rows := np.flatnonzero(spectra.mended)):
            variance = (x.variance if x.filled is None else x.filled.variance)[rows]
            true = ar1_spectrum(variance, parameters["lag1"][rows, None], self.plan.frequencies)
            expected[rows] += self.leaks.clear * (true - expected[rows])
            noise[rows] = expected[rows]
        factor = self.scale * (1 if spectra.x_gain is None else spectra.x_gain)
        scaled = factor * expected
        return RedNoise(parameters, scaled, scaled if noise is expected else factor * noise)

    def _fitted(
        self,
        x: Series | None,
        spectra: Spectra,
        weights: Array | None,
        lag1: Array | None,
        null: Null,
        notes: Results,
    ) -> RedNoise:
        """Return a background that is fitted to the spectrum."""
        assert spectra.x is not None
        if isinstance(self.plan, MorletPlan) and x is not None:
            parameters, expected, _ = wavelet_noise(self.plan, x, null, self.detrend)
            expected = expected * self.scale * (1 if spectra.x_gain is None else spectra.x_gain)
        else:
            expected, parameters, *_ = replace(self.background, null=null)(spectra, weights, lag1)
            notes[Note.RUNAWAY] = runs_away(expected, spectra.x)
        if spectra.x_noise is None:
            return RedNoise(parameters, expected, expected)
        return RedNoise(parameters, expected, expected + np.maximum(spectra.x_noise - spectra.x, 0))

    def _tested(self, spectra: Spectra, noise: RedNoise, dtype: Any) -> Results:
        """Compare the estimate with the background, one frequency at a time and as a whole."""
        assert spectra.x is not None
        dof = limits.local_dof(spectra.dof, self.overlap)
        p_value = red_noise.tail_probability(spectra.x, noise.expected, noise.noise, dof, dtype)
        if self.starts_empty:
            p_value[:, 0] = 1 + 0 * p_value[:, 1]
        point = limits.local_point(spectra.dof, self.overlap, 1 - self.confidence)
        results: Results = {
            **noise.parameters,
            "spectrum": spectra.x,
            "background": noise.expected,
            "threshold": noise.expected + noise.noise * (point - 1),
            "p_value": p_value,
            "p_value_global": red_noise.global_probability(self.least(p_value), self.tests),
            **gap_coordinates(spectra, self.with_gap_coordinates),
        }
        mark(results, Note.NEGATIVE, spectra.x < 0)
        if self.null.lag1 is None and self.null.model == "ar1":
            ratio = spectra.x / noise.expected
            if noise.noise is not noise.expected:
                ratio = 1 + (spectra.x - noise.expected) / noise.noise
            results[Note.SMOOTHED] = red_noise.looks_smoothed(ratio, self.plan.frequencies, self.n)
            results[Note.TESTED] = ~np.isnan(ratio[:, -1])
        return results

    def least(self, p_value: Array) -> Array:
        """Return the least p-value above zero frequency."""
        return np.fmin.reduce(p_value[:, int(not self.above_zero[0]) :], -1)
